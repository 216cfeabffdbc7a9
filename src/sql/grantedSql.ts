import type { Model } from '../model/model.js';
import type { Holder } from '../policy/condition.js';
import { mayHaveGroups, type Groups } from '../policy/facts.js';
import { permissionName } from '../policy/permission.js';
import { arrayParam, arrayText, join, literal, param, sql, type Sql } from './template.js';

/** The grant counts now or, with `until`, for at least that long. */
export function inForceSql(grant: string, until?: string): Sql {
  const lasts = until === undefined ? '> statement_timestamp()' : sql`>= ${param(until, 'timestamptz')}`;
  return sql`${grant}.status = 'APPROVED' and (${grant}.expires_at is null or ${grant}.expires_at ${lasts})`;
}

/** The statement that loads a viewer's facts sets it, until its transaction ends. Unset, it is no array, and fails. */
export const LATE_GROUPS_SETTING = 'grantline.groups';
export const LATE_GROUPS = `(select current_setting('${LATE_GROUPS_SETTING}')::uuid[])::uuid[]`;

export function groupsSql(groups: Groups): Sql {
  const ids = typeof groups === 'function' ? groups() : groups;
  return ids ? arrayParam(ids, 'uuid') : LATE_GROUPS;
}

export function heldBySql(grant: string, { userId, groupIds }: Holder): Sql {
  const ways = [
    ...(userId === undefined ? [] : [sql`${grant}.user_id = ${param(userId)}`]),
    ...(mayHaveGroups(groupIds) ? [sql`${grant}.group_id = any(${groupsSql(groupIds)})`] : []),
  ];
  return sql`(${join(ways, ' or ') || 'false'})`;
}

/** A grant on an object gives one of these actions, by name or through a role. */
export function givesSql(grant: string, model: Model, actions: readonly string[]): Sql {
  const permissions = model.family.flatMap((member) => actions.map((action) => permissionName(member, action)));
  const names = literal(arrayText(permissions), 'text[]');
  const labels = literal(arrayText(model.family.map(({ label }) => label)), 'text[]');
  const byRole = sql`${grant}.role_id = any((select grantline.roles_with(${names}))::uuid[]) and ${grant}.model = any(${labels})`;
  return sql`(${grant}.permission = any(${names}) or ${grant}.role_id is not null and ${byRole})`;
}

/** The grant gives one of the actions and is in force, whoever holds it. */
export function countsSql(grant: string, model: Model, actions: readonly string[], until: string | undefined): Sql {
  return sql`${givesSql(grant, model, actions)} and ${inForceSql(grant, until)}`;
}
