import { GrantlineError, notFound } from '../base/errors.js';
import { remember } from '../base/maybePromise.js';
import type { Judge } from '../decisions/Judge.js';
import { idOf, parseId, parseIds } from '../model/ids.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { tableSql } from '../sql/sql.js';
import { arrayParam, param, sql } from '../sql/template.js';
import { write } from '../writes/pipeline.js';
import { verdictUnopposed } from '../writes/verdicts.js';
import { actorOf, writeGrants } from './audit.js';
import { builtinPermission } from './decisions.js';
import { checkedExpiry, checkedList } from './input.js';
import type { ParsedGrant } from './parseGrant.js';
import { requireHolding, type Subjects } from './requireHolding.js';
import { lockGrants, readGrants, requirePending, type StoredGrant } from './storedGrants.js';
import { pinSubjects, subjectRows } from './subjectRows.js';
import { identityColumns } from './upsertGrants.js';

/** The requests for one permission. `ids` and `keys` run side by side. */
interface Batch extends Subjects {
  readonly permission: string;
  readonly ids: readonly string[];
}

/** Approves all or none. A request keeps its id, unless its user has such a grant already, which it then renews. */
export async function approveRequests(
  outer: Judge,
  givenIds: readonly string[],
  expiry?: Date | null,
): Promise<string[]> {
  const approve = builtinPermission(outer, 'Grant', 'approve');
  const keys = parseIds(approve.model, checkedList(outer, givenIds, 'ids'), 'ids');
  const ids = keys.map(idOf);
  const expiresAt = checkedExpiry(outer, expiry);

  async function prepare(judge: Judge) {
    const requests = await lockGrants(judge, ids);
    requirePending(requests);
    const batches = batchesOf(judge, requests);
    for (const batch of batches) {
      await pinSubjects(judge, batch);
      await requireHolding(judge, { permissions: [batch.permission], roles: [] }, { on: batch, expiresAt });
    }
    async function apply() {
      const grantIds = new Map<string, string>();
      for (const batch of batches) {
        for (const { requestId, id } of await move(judge, batch, expiresAt)) grantIds.set(requestId, id);
      }
      return [...new Set(ids.flatMap((id) => grantIds.get(id) ?? []))].map((id) => [id]);
    }
    return { verdict: verdictUnopposed(builtinPermission(judge, 'Grant', 'add')), apply };
  }
  const [granted = []] = await write(outer, { model: approve.model, permission: approve, keys, prepare });
  return granted.map(idOf);
}

/** Call it once the grants are written. Approves the pending requests for just those, where the granter may. */
export async function settleRequests(judge: Judge, { userId, permissions, on, expiresAt }: ParsedGrant): Promise<void> {
  if (userId === undefined || !on || permissions.length === 0) return;
  // One that is locked is being decided right now.
  const pending = await judge.session.query<{ id: string }>(
    sql`select id from only grantline."grant" where status = 'REQUESTED' and user_id = ${param(userId)}
       and permission = any(${arrayParam(permissions.map(({ name }) => name))})
       and object_id = any(${arrayParam(on.keys.map(idOf))}) for update skip locked`,
  );
  const approve = builtinPermission(judge, 'Grant', 'approve');
  const allowed = await Promise.all(pending.map(({ id }) => judge.can(approve, [id])));
  const ids = pending.filter((_, index) => allowed[index]).map(({ id }) => id);
  if (ids.length === 0) return;
  for (const batch of batchesOf(judge, await readGrants(judge, ids))) await move(judge, batch, expiresAt);
}

function batchesOf(judge: Judge, requests: readonly StoredGrant[]): Batch[] {
  const byPermission = new Map<string, StoredGrant[]>();
  for (const request of requests) remember(byPermission, request.permission ?? '', () => []).push(request);
  return [...byPermission].map(([permission, items]) => {
    const model = judge.engine.policy.permissions.get(permission)?.model;
    if (!model?.objectGrants)
      throw new GrantlineError('CONFLICT', `"${permission}" can no longer be granted on objects.`);
    const keys = items.map(({ objectId }) => parseId(model, objectId));
    return { permission, model, keys, ids: items.map(({ id }) => id) };
  });
}

/**
 * Moves requests into the table of their objects' grants. A grant in force is never shortened by that. It takes the
 * request's reason, empty if there was none, by which its user can tell that they asked for it.
 */
async function move(judge: Judge, batch: Batch, expiresAt: string | undefined) {
  const rows = subjectRows(batch);
  const table = tableSql(grantTableOf(batch.model));
  const ids = arrayParam(batch.ids, 'uuid');
  const from = sql`${rows.from} join unnest(${ids}) with ordinality as asked(id, n) on asked.n = k.n
    join only grantline."grant" r on r.id = asked.id`;
  await writeGrants(
    judge,
    sql`insert into ${table} as g (id, user_id, permission, model, reason, created_by, requested_at,
       decided_by, approved_at, expires_at, object_id, ${rows.columns}${rows.copies})
     select distinct on (${rows.values}, r.user_id) r.id, r.user_id, r.permission, r.model, r.reason, r.created_by,
       r.requested_at, ${param(actorOf(judge))}, now(), ${param(expiresAt, 'timestamptz')}, ${rows.objectId}, ${rows.values}
       ${rows.copiedValues}
     from ${from} order by ${rows.values}, r.user_id
     on conflict (${rows.columns}, ${identityColumns}) do update
     set status = 'APPROVED', decided_by = excluded.decided_by, approved_at = now(),
       reason = coalesce(excluded.reason, ''), requested_at = excluded.requested_at, expires_at = case
       when g.status = 'APPROVED' and coalesce(g.expires_at, 'infinity') > excluded.expires_at then g.expires_at
       else excluded.expires_at end`,
    param('request.approve'),
  );
  const moved = await judge.session.query<{ requestId: string; id: string }>(
    sql`with removed as (delete from only grantline."grant" where id = any(${ids}))
     select r.id as "requestId", (
       select g.id from ${table} g
       where ${rows.isGranted} and (g.user_id, g.permission, g.model) = (r.user_id, r.permission, r.model)
     ) as id from ${from}`,
  );
  if (moved.length < batch.ids.length) throw notFound(batch.model, 'ids');
  return moved;
}
