import { notFound } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { tableSql } from '../sql/sql.js';
import { arrayParam, join, param, sql } from '../sql/template.js';
import { actorOf, writeGrants } from './audit.js';
import type { ParsedGrant } from './parseGrant.js';
import { subjectRows } from './subjectRows.js';

/** With the object's key, these make a grant unique. */
export const identityColumns = 'user_id, group_id, permission, role_id, model';

/** The grants that a call speaks of, as SQL. */
function wantedGrants({ userId, groupId, permissions, model, on }: ParsedGrant, roleId: string | undefined) {
  const names = roleId ? [null] : permissions.map(({ name }) => name);
  const labels = roleId ? [model?.label ?? null] : permissions.map((permission) => permission.model.label);
  const rows = on && subjectRows(on);
  const table = on ? tableSql(grantTableOf(on.model)) : 'grantline."grant"';
  const gifts = sql`unnest(${arrayParam(names)}, ${arrayParam(labels)}) with ordinality as p(permission, model, n)`;
  const from = rows ? sql`${rows.from} cross join ${gifts}` : gifts;
  const [user, group, role] = [param(userId), param(groupId, 'uuid'), param(roleId, 'uuid')];
  return { rows, table, from, user, group, role, count: (on?.keys.length ?? 1) * names.length };
}

/** Writes and audits the grants that are new or differ. `renewed` are those that existed and were changed. */
export async function upsertGrants(judge: Judge, parsed: ParsedGrant, roleId: string | undefined) {
  const { on, expiresAt } = parsed;
  const { rows, table, from, user, group, role, count } = wantedGrants(parsed, roleId);
  const actor = param(actorOf(judge));
  // One order for all writers, so that two calls on the same objects wait for each other and do not deadlock.
  const order = rows ? `${rows.values}, p.permission` : 'p.permission';

  const written = await writeGrants(
    judge,
    sql`insert into ${table} as g (${identityColumns}, created_by, decided_by, approved_at, expires_at
       ${rows ? `, object_id, ${rows.columns}${rows.copies}` : ''})
     select distinct on (${order}) ${user}, ${group}, p.permission, ${role}, p.model, ${actor}, ${actor}, now(),
       ${param(expiresAt, 'timestamptz')} ${rows ? `, ${rows.objectId}, ${rows.values}${rows.copiedValues}` : ''}
     from ${from} order by ${order}
     on conflict ${rows ? `(${rows.columns}, ${identityColumns})` : `(${identityColumns}) where object_id is null`}
     do update set status = 'APPROVED', expires_at = excluded.expires_at, decided_by = excluded.decided_by, approved_at = now()
     where g.status <> 'APPROVED' or g.expires_at is distinct from excluded.expires_at`,
    `case when g.xmax = 0 then 'grant.create' else 'grant.renew' end`,
  );

  // A statement of its own, because only a new one sees what a racing call has just made.
  const found = await findGrants(judge, parsed, roleId);
  if (on && found.length < count) throw notFound(on.model, 'ids');
  return {
    ids: [...new Set(found)],
    renewed: written.filter(({ action }) => action === 'grant.renew').map(({ id }) => id),
  };
}

/** The ids of those of the call's grants that exist, by object and then by permission. */
export async function findGrants(judge: Judge, parsed: ParsedGrant, roleId: string | undefined): Promise<string[]> {
  const { userId } = parsed;
  const { rows, table, from, user, group, role } = wantedGrants(parsed, roleId);
  const same = [
    rows ? rows.isGranted : 'g.object_id is null',
    userId === undefined
      ? sql`g.user_id is null and g.group_id = ${group}`
      : sql`g.user_id = ${user} and g.group_id is null`,
    roleId ? sql`g.permission is null and g.role_id = ${role}` : 'g.permission = p.permission',
    'g.model is not distinct from p.model',
  ];
  // A look-up for each row, since the planner knows nothing yet of the grants that were just written.
  const found = await judge.session.query<{ id: string | null }>(
    sql`select (select g.id from only ${table} g where ${join(same, ' and ')}) as id
     from ${from} order by ${rows ? 'k.n, ' : ''} p.n`,
  );
  return found.flatMap(({ id }) => id ?? []);
}
