import { setTimeout } from 'node:timers/promises';
import type { MikroORM } from '@mikro-orm/postgresql';
import { sql, type Kysely } from 'kysely';
import { sqlState } from '../database/databaseErrors.js';

export interface ConcurrentIndex {
  /** Both quoted, with their schema. */
  readonly index: string;
  readonly table: string;
  /** The `create index concurrently` statement. */
  readonly create: string;
}

const ATTEMPTS = 10;
/** A deadlock, or a name that is taken: another server began at the same moment. */
const RIVAL = ['40P01', '42P07'];

/**
 * Builds an index while its table takes writes. Servers that start together take no lock for this: a build waits for
 * every older statement, so it would deadlock with one that waits for the lock. They watch each other instead.
 */
export async function buildConcurrently(orm: MikroORM, wanted: ConcurrentIndex): Promise<void> {
  const client = orm.em.getConnection('write').getClient();
  for (let attempt = 1; ;) {
    const { rows } = await sql<{ valid: boolean | null; building: boolean }>`select
      (select indisvalid from pg_index where indexrelid = to_regclass(${wanted.index})) as valid,
      exists (select from pg_stat_progress_create_index
        where datname = current_database() and relid = to_regclass(${wanted.table})) as building`.execute(client);
    if (rows[0]?.valid) return;
    try {
      if (!rows[0]?.building)
        return await client.connection().execute((held) => build(held, wanted, rows[0]?.valid === false));
    } catch (error) {
      if (!RIVAL.includes(sqlState(error) ?? '') || attempt++ === ATTEMPTS) throw error;
    }
    await setTimeout(200 + Math.random() * 800);
  }
}

/** With `leftOver`, an earlier build was cut short. */
async function build(held: Kysely<unknown>, { index, create }: ConcurrentIndex, leftOver: boolean): Promise<void> {
  const run = (statement: string) => sql.raw<{ name: string }>(statement).execute(held);
  const drop = () => run(`drop index concurrently if exists ${index}`);
  // No transaction can frame these, so a session's settings are touched only where they would stop the build.
  const { rows: timeouts } = await run(
    `select name from pg_settings where name in ('statement_timeout', 'lock_timeout', 'transaction_timeout') and setting <> '0'`,
  );
  try {
    for (const { name } of timeouts) await run(`set ${name} = 0`);
    if (leftOver) await drop();
    await run(create);
  } catch (error) {
    // An invalid index still slows writes, and a unique one refuses some.
    if (!RIVAL.includes(sqlState(error) ?? '')) await drop().catch(() => {});
    throw error;
  } finally {
    for (const { name } of timeouts) await run(`reset ${name}`);
  }
}
