import type { Model } from '../model/model.js';
import type { Holder } from '../policy/condition.js';
import { permissionName } from '../policy/permission.js';
import { arrayParam, param } from './sql.js';

/** The grant counts now or, with `until`, for at least that long. */
export function inForceSql(grant: string, until?: string): string {
  const lasts = until === undefined ? '> statement_timestamp()' : `>= ${param(until, 'timestamptz')}`;
  return `${grant}.status = 'APPROVED' and (${grant}.expires_at is null or ${grant}.expires_at ${lasts})`;
}

export function heldBySql(grant: string, { userId, groupIds }: Holder): string {
  const ways = [
    ...(userId === undefined ? [] : [`${grant}.user_id = ${param(userId)}`]),
    ...(groupIds.length === 0 ? [] : [`${grant}.group_id = any(${arrayParam(groupIds, 'uuid')})`]),
  ];
  return `(${ways.join(' or ') || 'false'})`;
}

/** A grant on an object gives this action, by name or through a role. */
export function givesSql(grant: string, model: Model, action: string): string {
  const names = arrayParam(model.family.map((member) => permissionName(member, action)));
  const labels = arrayParam(model.family.map(({ label }) => label));
  const byRole = `${grant}.role_id = any((select grantline.roles_with(${names}))::uuid[]) and ${grant}.model = any(${labels})`;
  return `(${grant}.permission = any(${names}) or ${grant}.role_id is not null and ${byRole})`;
}
