import type { Model } from '../model/model.js';
import type { Holder } from '../policy/condition.js';
import { permissionName } from '../policy/permission.js';
import { arrayParam, arrayText, join, literal, param, sql, type Sql } from './template.js';

/** The grant counts now or, with `until`, for at least that long. */
export function inForceSql(grant: string, until?: string): Sql {
  const lasts = until === undefined ? '> statement_timestamp()' : sql`>= ${param(until, 'timestamptz')}`;
  return sql`${grant}.status = 'APPROVED' and (${grant}.expires_at is null or ${grant}.expires_at ${lasts})`;
}

export function heldBySql(grant: string, { userId, groupIds }: Holder): Sql {
  const ways = [
    ...(userId === undefined ? [] : [sql`${grant}.user_id = ${param(userId)}`]),
    ...(groupIds.length === 0 ? [] : [sql`${grant}.group_id = any(${arrayParam(groupIds, 'uuid')})`]),
  ];
  return sql`(${join(ways, ' or ') || 'false'})`;
}

/** A grant on an object gives this action, by name or through a role. */
export function givesSql(grant: string, model: Model, action: string): Sql {
  const names = literal(arrayText(model.family.map((member) => permissionName(member, action))), 'text[]');
  const labels = literal(arrayText(model.family.map(({ label }) => label)), 'text[]');
  const byRole = sql`${grant}.role_id = any((select grantline.roles_with(${names}))::uuid[]) and ${grant}.model = any(${labels})`;
  return sql`(${grant}.permission = any(${names}) or ${grant}.role_id is not null and ${byRole})`;
}

/** The grant gives the action and is in force, whoever holds it. */
export function countsSql(grant: string, model: Model, action: string, until: string | undefined): Sql {
  return sql`${givesSql(grant, model, action)} and ${inForceSql(grant, until)}`;
}
