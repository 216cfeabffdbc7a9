import type { Judge } from '../decisions/Judge.js';
import { idOf } from '../model/ids.js';
import type { Key } from '../model/model.js';
import { permissionName, type Permission } from '../policy/permission.js';
import { givesSql, heldBySql, inForceSql } from '../sql/grantedSql.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { keySql, tableSql } from '../sql/sql.js';
import { arrayParam, join, param, sql, type Sql } from '../sql/template.js';
import { groupChain, roleChain, type RoleGoal } from './chains.js';
import { reason, type Reason } from './Decision.js';
import { givesRoleSql, givesWholeModelSql, wholeModelGrants } from './wholeModelGrantSql.js';

const SHOWN_GRANTS = 10;

interface GrantRow {
  id: string;
  status: string;
  group_id: string | null;
  permission: string | null;
  role_id: string | null;
  model: string | null;
  object_id: string | null;
  expiry: string | null;
  in_force: boolean;
}

/** The subject's grants that bear on a question and that the reader may view, each with its groups and roles. */
export class GrantReasons {
  constructor(
    private readonly subject: Judge,
    private readonly reader: Judge,
  ) {}

  /** Also those that are suspended, expired or only requested, which is often the answer to "why not". */
  forPermission(permission: Permission, key: Key | undefined): Promise<Reason[]> {
    const { model, action, name } = permission;
    const sources = [sql`${wholeModelGrants} g where ${givesWholeModelSql('g', permission)}`];
    if (key && model.objectGrants) {
      const isIt = keySql(model.key, (column) => `g.key_${model.key.indexOf(column)}`, key);
      sources.push(
        sql`${tableSql(grantTableOf(model))} g where ${isIt} and ${givesSql('g', model, [action])}`,
        sql`${wholeModelGrants} g where status = 'REQUESTED' and permission = ${param(name)} and object_id = ${param(idOf(key))}`,
      );
    }
    const names = model.family.map((member) => permissionName(member, action));
    return this.#reasons(sources, (role) => role.permissions.find((held) => names.includes(held)));
  }

  forRoles(names: readonly string[]): Promise<Reason[]> {
    const sources = [sql`${wholeModelGrants} g where ${givesRoleSql('g', names)}`];
    return this.#reasons(sources, (role) => (names.includes(role.name) ? '' : undefined));
  }

  async #reasons(sources: readonly Sql[], goal: RoleGoal): Promise<Reason[]> {
    const { subject, reader } = this;
    if (!subject.viewer) return [];
    const { groupIds } = await subject.binder.facts();
    const holder = { userId: subject.viewer.id, groupIds, until: undefined };
    const selects = sources.map(
      (source) => sql`select g.id, status, group_id, permission, role_id, model, object_id,
        grantline.instant_text(expires_at) as expiry, (${inForceSql('g')}) as in_force
        from ${source} and ${heldBySql('g', holder)}`,
    );
    const rows = await subject.session.query<GrantRow>(
      sql`${join(selects, ' union all ')} order by in_force desc, group_id nulls first, permission, id`,
    );
    const seen = await Promise.all(rows.map(({ id }) => reader.sees(reader.engine.policy.builtin('Grant'), [id])));
    const shown = rows.filter((_, index) => seen[index]).slice(0, SHOWN_GRANTS);
    const granted = await Promise.all(
      shown.map(async (row) => {
        const chains = await Promise.all([
          row.group_id === null ? [] : groupChain(reader, holder, row.group_id, subject.viewer?.asserted?.groups),
          row.role_id === null ? [] : roleChain(reader, row.role_id, goal),
        ]);
        return reason('GRANT', row.in_force, this.#describe(row), chains.flat());
      }),
    );
    return [...(await this.#assertedRoles(goal)), ...granted];
  }

  /** The roles that the identity asserts, as far as the reader can see that they lead to the goal. */
  async #assertedRoles(goal: RoleGoal): Promise<Reason[]> {
    const { subject, reader } = this;
    const names = subject.viewer?.asserted?.roles ?? [];
    if (names.length === 0) return [];
    const stored = await reader.session.query<{ id: string; name: string }>(
      sql`select id, name from grantline.role where name = any(${arrayParam(names)})`,
    );
    const reasons = names.map(async (name) => {
      const text = `The user's identity gives the role "${name}"`;
      if (goal({ name, permissions: [] }) !== undefined) return reason('ROLE', true, text);
      const id = stored.find((role) => role.name === name)?.id;
      const chain = id === undefined ? [] : await roleChain(reader, id, goal);
      return chain.length > 0 ? reason('ROLE', true, text, chain) : [];
    });
    return (await Promise.all(reasons)).flat();
  }

  #describe(row: GrantRow): string {
    const model = row.model === null ? undefined : this.reader.engine.policy.findModel(row.model);
    const what = row.permission === null ? 'a role' : `"${row.permission}"`;
    const where = !model ? '' : ` on ${row.object_id === null ? 'every' : 'this'} ${model.verboseName}`;
    if (row.status === 'REQUESTED') return `A request for ${what}${where} is waiting for approval`;
    const grant = `A grant of ${what}${where} to ${row.group_id === null ? 'the user' : 'a group'}`;
    if (row.status === 'SUSPENDED') return `${grant} is suspended`;
    if (row.expiry === null) return grant;
    return row.in_force ? `${grant}, until ${row.expiry}` : `${grant} expired at ${row.expiry}`;
  }
}
