import type { MikroORM } from '@mikro-orm/postgresql';
import { Session } from '../database/Session.js';

/** Distinct from the keys in locks.ts. */
const MIGRATION_LOCK = '1735549296, 0';

/** Runs `work` in a transaction, while no other server migrates. */
export function underMigrationLock<T>(orm: MikroORM, work: (session: Session) => Promise<T>): Promise<T> {
  // Each statement must see what another server committed while this one waited for the lock.
  const options = { isolationLevel: 'read committed' } as const;
  return orm.em.fork({ disableTransactions: false }).transactional(async (em) => {
    const session = new Session(em);
    // All of this ends with the transaction, so it is safe behind a pooler.
    await session.query('set local statement_timeout = 0');
    await session.query(`select pg_advisory_xact_lock(${MIGRATION_LOCK})`);
    // Opening a catalog table also makes this connection drop the names that it has cached.
    await session.query('select from pg_class limit 0');
    // While a change waits for a table, every request for that table waits behind it.
    await session.query(`set local lock_timeout = '10s'`);
    return work(session);
  }, options);
}
