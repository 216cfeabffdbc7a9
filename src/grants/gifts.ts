import { notFound } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import type { Model } from '../model/model.js';
import { arrayParam, sql } from '../sql/template.js';
import { requireVisible } from './decisions.js';
import { checkedName } from './input.js';

/** All that a grant or a role hands out, by name. */
export interface Gift {
  readonly permissions: readonly string[];
  readonly roles: readonly string[];
}

/** The ids of the roles with these names. */
export async function findRoles(judge: Judge, names: readonly string[], field: string): Promise<string[]> {
  const wanted = [...new Set(names)].map((name) => checkedName(name, field));
  if (wanted.length === 0) return [];
  const model = judge.engine.policy.builtin('Role');
  const rows = await judge.session.query<{ id: string }>(
    sql`select id from grantline.role where name = any(${arrayParam(wanted)})`,
  );
  if (rows.length < wanted.length) throw notFound(model, field);
  const keys = rows.map(({ id }) => [id]);
  await requireVisible(judge, model, keys, field);
  return rows.map(({ id }) => id);
}

/** These roles and all that they include. */
export function includedRoles({ session }: Judge, ids: readonly string[]) {
  return session.query<{ id: string; name: string; permissions: string[] }>(
    sql`with recursive included(id) as (
       select unnest(${arrayParam(ids, 'uuid')})
       union
       select included_id from grantline.included_role join included on role_id = included.id
     )
     select id, name, permissions from grantline.role join included using (id) order by name`,
  );
}

/** A role that is granted for one model, or on its objects, gives only that model's permissions and not its name. */
export async function giftOfRole(judge: Judge, id: string, models?: readonly Model[]): Promise<Gift> {
  const roles = await includedRoles(judge, [id]);
  const permissions = [...new Set(roles.flatMap((role) => role.permissions))];
  if (!models) return { permissions, roles: roles.map(({ name }) => name) };
  const { policy } = judge.engine;
  const counted = new Set(models.flatMap((model) => policy.allOf(model).map(({ name }) => name)));
  return { permissions: permissions.filter((name) => counted.has(name)), roles: [] };
}
