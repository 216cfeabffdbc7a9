import { randomUUID } from 'node:crypto';
import { badInput, notFound } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import type { Permission } from '../policy/permission.js';
import { arrayParam, param, sql } from '../sql/template.js';
import { applying } from '../writes/RowChange.js';
import { write } from '../writes/pipeline.js';
import { auditChange } from './audit.js';
import { builtinChange, builtinId, saving } from './decisions.js';
import { findRoles, includedRoles } from './gifts.js';
import { checkedList, checkedName } from './input.js';
import { requireHolding } from './requireHolding.js';
import { uniqueName } from './uniqueName.js';

export interface RoleInput {
  name: string;
  permissions?: readonly string[] | null;
  /** Names of other roles. */
  includes?: readonly string[] | null;
}

interface Role {
  name: string;
  permissions: string[];
  /** Ids. */
  includes: string[];
}

export async function createRole(caller: Judge, input: RoleInput): Promise<string> {
  const change = builtinChange(caller, 'Role', 'add');
  const id = randomUUID();
  await write(caller, { ...change, prepare: (judge) => savingRole(judge, change.permission, id, input) });
  return id;
}

export async function updateRole(caller: Judge, givenId: string, input: RoleInput): Promise<string> {
  const id = builtinId(caller, 'Role', givenId);
  const change = builtinChange(caller, 'Role', 'change', id);
  const prepare = async (judge: Judge) => savingRole(judge, change.permission, id, input, await readRole(judge, id));
  await write(caller, { ...change, takesAway: {}, prepare });
  return id;
}

export async function deleteRole(caller: Judge, givenId: string): Promise<string> {
  const id = builtinId(caller, 'Role', givenId);
  const prepare = async (judge: Judge) => ({
    apply: applying([], async () => {
      const was = await readRole(judge, id);
      await judge.session.query(sql`delete from grantline.role where id = ${param(id, 'uuid')}`);
      await auditChange(judge, 'Role', 'delete', id, was);
    }),
  });
  await write(caller, { ...builtinChange(caller, 'Role', 'delete', id), takesAway: {}, prepare });
  return id;
}

async function readRole(judge: Judge, id: string): Promise<Role> {
  const [role] = await judge.session.query<Role>(
    sql`select name, permissions,
       array(select included_id::text from grantline.included_role where role_id = id order by included_id) as includes
     from grantline.role where id = ${param(id, 'uuid')}`,
  );
  if (!role) throw notFound(judge.engine.policy.builtin('Role'));
  return role;
}

/** Whatever the role gains goes to all its holders, so the viewer must hold it: permissions, included roles and a name. */
async function savingRole(judge: Judge, permission: Permission, id: string, input: RoleInput, stored?: Role) {
  const was = stored ?? { name: '', permissions: [], includes: [] };
  const role = await parseRole(judge, input, was);
  // Where identities name roles, a new name gives the whole role to other people.
  const had = judge.viewer?.asserted && role.name !== was.name ? { permissions: [], includes: [] } : was;
  const included = await includedRoles(judge, gained(role.includes, had.includes));
  if (included.some((each) => each.id === id)) {
    throw badInput('This would form a cycle: a role cannot include itself.', 'includes');
  }
  await requireHolding(judge, {
    permissions: [...gained(role.permissions, had.permissions), ...included.flatMap((each) => each.permissions)],
    roles: [...gained([role.name], [was.name]), ...included.map(({ name }) => name)],
  });
  const [roleId, includes] = [param(id, 'uuid'), arrayParam(role.includes, 'uuid')];
  const save = () =>
    judge.session.query(
      sql`with saved as (
       insert into grantline.role (id, name, permissions) values (${roleId}, ${param(role.name)}, ${arrayParam(role.permissions)})
       on conflict (id) do update set name = excluded.name, permissions = excluded.permissions
     ), dropped as (
       delete from grantline.included_role where role_id = ${roleId} and included_id <> all(${includes})
     )
     insert into grantline.included_role (role_id, included_id) select ${roleId}, unnest(${includes}) on conflict do nothing`,
    );
  return saving(judge, permission, id, { ...role }, async () => {
    await uniqueName(save(), 'a role');
    if (!stored) await auditChange(judge, 'Role', 'create', id, role);
    else if (JSON.stringify(role) !== JSON.stringify(was))
      await auditChange(judge, 'Role', 'update', id, { ...role, was });
  });
}

async function parseRole(judge: Judge, input: RoleInput, was: Role): Promise<Role> {
  const { policy } = judge.engine;
  const name = checkedName(input.name);
  if (name === 'staff' || name === 'superuser')
    throw badInput(`"${name}" is an account flag, and names no role.`, 'name');
  // A permission that has left the schema may stay, so that it does not stand in the way of other edits.
  const permissions = checkedList(judge, input.permissions ?? was.permissions, 'permissions').flatMap((given) =>
    was.permissions.includes(given) ? given : policy.expand([given]).map((permission) => permission.name),
  );
  let { includes } = was;
  if (input.includes) {
    const seen = await Promise.all(includes.map((id) => judge.sees(policy.builtin('Role'), [id])));
    const hidden = includes.filter((_, index) => !seen[index]);
    includes = [...hidden, ...(await findRoles(judge, checkedList(judge, input.includes, 'includes'), 'includes'))];
  }
  return { name, permissions: [...new Set(permissions)].toSorted(), includes: includes.toSorted() };
}

function gained(now: readonly string[], before: readonly string[]): string[] {
  const had = new Set(before);
  return now.filter((item) => !had.has(item));
}
