import type { Session } from './Session.js';
import { param } from './sql.js';

// A write holds shared locks from its first decision to its commit, and whatever takes permissions away holds an
// exclusive one. So a revoke either comes before the decision or returns after the write. Giving needs no such lock.
const EVERYONE = '1735549294, 0';
const user = (id: string) => `1735549295, hashtext(${param(id)})`;

/** Keeps a user's permissions from being taken away until the transaction ends. */
export async function holdPermissions(session: Session, userId: string): Promise<void> {
  await session.query(
    `select pg_advisory_xact_lock_shared(${EVERYONE}), pg_advisory_xact_lock_shared(${user(userId)})`,
  );
}

/**
 * Waits for the writes that rest on one user's permissions or, without `userId`, on anyone's, and keeps new ones waiting
 * until the transaction ends. Take it before `holdPermissions`: two holders that both ask for more would deadlock.
 */
export async function lockPermissions(session: Session, userId?: string): Promise<void> {
  await session.query(
    userId === undefined
      ? `select pg_advisory_xact_lock(${EVERYONE})`
      : `select pg_advisory_xact_lock_shared(${EVERYONE}), pg_advisory_xact_lock(${user(userId)})`,
  );
}
