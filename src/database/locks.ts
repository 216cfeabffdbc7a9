import type { Viewer } from '../policy/viewer.js';
import { arrayParam, join, param, sql, type Sql } from '../sql/template.js';
import { LockBusy } from './poolShares.js';
import type { Session } from './Session.js';

// A write holds shared locks from its first decision to its commit, and whatever takes permissions away holds an
// exclusive one. So a revoke either comes before the decision or returns after the write. Giving needs no such lock.
const EVERYONE = '1735549294, 0';
const user = (id: string) => sql`1735549295, hashtext(${param(id)})`;
// Groups share 256 locks, so that a member of thousands cannot fill PostgreSQL's table of locks.
const group = (id: Sql) => sql`1735549297, hashtext(${id}) & 255`;

/** True once the lock is held. The functions that wait give no value, and those that try give a boolean. */
const take = (lock: 'lock' | 'lock_shared', key: Sql, mayWait: boolean) =>
  sql`(pg_${mayWait ? '' : 'try_'}advisory_xact_${lock}(${key})::text <> 'false')`;

/** Whose permissions a write takes away: one user's, those of a group's members, or with neither anyone's. */
export interface Losers {
  readonly userId?: string | null;
  readonly groupId?: string | null;
}

/**
 * Keeps a user's permissions from being taken away until the transaction ends. Gives the groups that it holds too.
 * Unless it `mayWait` for a revoke, it throws `LockBusy`.
 */
export async function holdPermissions(session: Session, viewer: Viewer, mayWait: boolean): Promise<Set<string>> {
  const named = viewer.asserted?.groups ?? [];
  const stored = sql`select value as id from grantline.facts_of(${param(viewer.id)}, null) where kind = 'group'`;
  const asserted = sql`union (with recursive member_of(id) as (
      select id from grantline."group" where name = any(${arrayParam(named)})
      union select group_id from grantline.subgroup join member_of on subgroup_id = id
    ) select id::text from member_of)`;
  const [held] = await session.query<{ level: string; taken: boolean; groups: string[] }>(
    sql`select current_setting('transaction_isolation') as level,
      ${take('lock_shared', EVERYONE, mayWait)} and ${take('lock_shared', user(viewer.id), mayWait)} as taken,
      array(select case when ${take('lock_shared', group('id'), mayWait)} then id else '' end
        from (${stored} ${named.length > 0 ? asserted : ''}) own) as groups`,
  );
  if (!held?.taken || held.groups.includes('')) throw new LockBusy();
  if (held.level !== 'read committed') await session.query(unchangedSql(viewer));
  return new Set(held.groups);
}

/** For groups that the user has joined since `holdPermissions`. */
export async function holdGroups(session: Session, ids: readonly string[]): Promise<void> {
  await session.query(sql`select pg_advisory_xact_lock_shared(${group('id')}) from unnest(${arrayParam(ids)}) id`);
}

/**
 * Above read committed, decisions read a snapshot from before the lock, which may still show what has been taken away.
 * Locking a row that has changed since fails with 40001, and only a row with an `xmax` can have. One that is being
 * changed right now is passed over: that is no revoke, since the lock keeps those waiting.
 */
function unchangedSql({ id: userId, asserted }: Viewer): Sql {
  const isNamedGroup = sql`name = any(${arrayParam(asserted?.groups ?? [])})`;
  const groups = 'any(array(select id from member_of))';
  const roles = 'any(array(select id from held_role))';
  const holder = sql`(user_id = ${param(userId)} or group_id = ${groups})`;
  const locks = Object.entries({
    '"grant"': holder,
    '"group"': isNamedGroup,
    membership: sql`user_id = ${param(userId)}`,
    subgroup: `subgroup_id = ${groups}`,
    role: `id = ${roles}`,
    included_role: `role_id = ${roles}`,
  }).map(([table, where]) => sql`select from grantline.${table} where ${where} and xmax <> '0' for share skip locked`);
  return sql`with recursive member_of(id) as (
      select group_id from grantline.membership where user_id = ${param(userId)}
      union select id from grantline."group" where ${isNamedGroup}
      union select group_id from grantline.subgroup join member_of on subgroup_id = id
    ), held_role(id) as (
      select role_id from grantline."grant" where role_id is not null and ${holder}
      union select id from grantline.role where name = any(${arrayParam(asserted?.roles ?? [])})
      union select included_id from grantline.included_role join held_role on role_id = id
    )
    select ${join(
      locks.map((lock) => sql`(select count(*) from (${lock}) locked)`),
      ' + ',
    )}`;
}

/**
 * Waits for the writes that rest on the losers' permissions, and keeps new ones waiting until the transaction ends. Take
 * it before `holdPermissions`: two holders that both ask for more would deadlock.
 */
export async function lockPermissions(session: Session, { userId, groupId }: Losers, mayWait: boolean): Promise<void> {
  const key = userId ? user(userId) : groupId && group(sql`${param(groupId, 'uuid')}::text`);
  const locks = key
    ? sql`${take('lock_shared', EVERYONE, mayWait)} and ${take('lock', key, mayWait)}`
    : take('lock', EVERYONE, mayWait);
  const [held] = await session.query<{ taken: boolean }>(sql`select ${locks} as taken`);
  if (!held?.taken) throw new LockBusy();
}
