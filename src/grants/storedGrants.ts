import { GrantlineError, notFound } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { arrayParam, sql } from '../sql/template.js';

export interface StoredGrant {
  id: string;
  status: 'REQUESTED' | 'APPROVED' | 'SUSPENDED' | 'DENIED' | 'WITHDRAWN';
  userId: string | null;
  groupId: string | null;
  permission: string | null;
  roleId: string | null;
  model: string | null;
  objectId: string | null;
  expiresAt: string | null;
}

/** Whoever may view them: decide on them before anything of them is told. */
export async function readGrants(judge: Judge, ids: readonly string[]): Promise<StoredGrant[]> {
  const rows = await judge.session.query<StoredGrant>(
    sql`select id, status, user_id as "userId", group_id as "groupId", permission, role_id as "roleId", model, object_id as "objectId",
       grantline.instant_text(expires_at) as "expiresAt"
     from grantline."grant" where id = any(${arrayParam(ids, 'uuid')}) order by id`,
  );
  if (rows.length < ids.length) throw notFound(judge.engine.policy.builtin('Grant'));
  return rows;
}

/** Locks first and reads afterwards, since a request that was approved meanwhile has moved to another table. */
export async function lockGrants(judge: Judge, ids: readonly string[]): Promise<StoredGrant[]> {
  await judge.session.query(
    sql`select count(*) from (
       select from grantline."grant" where id = any(${arrayParam(ids, 'uuid')}) order by id for update
     ) locked`,
  );
  return readGrants(judge, ids);
}

export function requirePending(grants: readonly StoredGrant[]): void {
  const decided = grants.find(({ status }) => status !== 'REQUESTED');
  if (decided) throw new GrantlineError('CONFLICT', `${decided.id} is no pending request: it is ${decided.status}.`);
}
