import type { AbstractSqlConnection } from '@mikro-orm/postgresql';
import { CompiledQuery, type Kysely, type QueryResult } from 'kysely';
import { sqlState } from './databaseErrors.js';
import { fitsSql, pinnedForReads } from './hostSettings.js';
import { PlannedQuery, settings, type Manner, type Premise, type Read } from './PlannedQuery.js';
import { RoundTrips } from './RoundTrips.js';

type Outcome = PromiseSettledResult<QueryResult<unknown>>;

export const roundTrips = new RoundTrips<Read, QueryResult<unknown>>();

/** The first two are node-postgres pools. The others are any other dialect, by whether its server differs from the settings. */
type Pool = 'keeps plans' | 'loses plans' | 'needs settings' | 'needs none';

const pools = new WeakMap<AbstractSqlConnection, Pool>();

const UNKNOWN_STATEMENT = '26000';
/** What a kept statement fails with after a column or a type has changed. */
const outdated = /^(0A000|42...|XX000)$/;

export function takesPremises(connection: AbstractSqlConnection): boolean {
  return pools.get(connection) === 'keeps plans' || pools.get(connection) === 'loses plans';
}

/** Runs a read under its own settings. It goes by way of Kysely, so that the application's hooks on its connections apply. */
export async function runPlanned<Row>(
  connection: AbstractSqlConnection,
  transaction: Kysely<unknown> | undefined,
  read: Read,
  premise?: Premise,
): Promise<QueryResult<Row>> {
  read.budget?.read(0);
  if (premise && (transaction || !takesPremises(connection))) premise.abandon();
  const client = transaction ?? connection.getClient();
  if (!pools.has(connection)) pools.set(connection, await poolOf(connection, client));
  const pool = pools.get(connection);
  const needsNoSettings = pool === 'needs none' || (pool === 'needs settings' && read.planning === 'function');
  if (needsNoSettings) return client.executeQuery<Row>(compiled(read));
  if (pool === 'needs settings') {
    return transaction ? runInSteps(transaction, read) : client.transaction().execute((own) => runInSteps(own, read));
  }

  // A failure would end the transaction, so nothing that may need a second try is used in one.
  if (transaction) {
    const sendAll = (reads: readonly Read[]) => send(client, reads, { named: false, inTransaction: true });
    return (await roundTrips.run(transaction, read, sendAll)) as QueryResult<Row>;
  }
  const ahead: Read[] = premise
    ? [{ text: premise.text, values: premise.values, planning: 'function', check: (rows) => premise.check(rows) }]
    : [];
  const run = async (named: boolean) => {
    const outcomes = send(client, [...ahead, read], { named, inTransaction: false });
    premise?.sent(outcomes);
    const outcome = (await outcomes).at(-1);
    if (outcome?.status === 'fulfilled') return outcome.value as QueryResult<Row>;
    throw outcome?.reason;
  };
  if (pool === 'loses plans') return run(false);
  try {
    return await run(true);
  } catch (error) {
    const state = sqlState(error) ?? '';
    if (state === UNKNOWN_STATEMENT) pools.set(connection, 'loses plans');
    else if (read.planning === 'each' || !outdated.test(state)) throw error;
    return run(false);
  }
}

/** The budget travels along for the embedded dialect, which counts rows as they come. */
function compiled({ text, values, budget }: Read): CompiledQuery & Pick<Read, 'budget'> {
  return { ...CompiledQuery.raw(text, values), budget };
}

/** Where one read fails, those before it keep their answers. */
async function send(client: Kysely<unknown>, reads: readonly Read[], manner: Manner): Promise<Outcome[]> {
  const query = new PlannedQuery(reads, manner);
  let reason: unknown;
  // Kysely hands this to `client.query` as it is.
  const planned = { ...CompiledQuery.raw(query.statements), sql: query as unknown as string };
  try {
    await client.executeQuery(planned);
  } catch (error) {
    reason = error;
  }
  const { answers } = query;
  if (reason === undefined) query.release();
  const failed = reason === undefined ? reads.length : Math.min(answers.length, reads.length - 1);
  return reads.map((_, index) =>
    index < failed ? { status: 'fulfilled', value: { rows: answers[index] ?? [] } } : { status: 'rejected', reason },
  );
}

async function poolOf(connection: AbstractSqlConnection, client: Kysely<unknown>): Promise<Pool> {
  // MikroORM has no pool to show where it was given a ready-made dialect.
  const native: unknown = await connection.getNativeClient().catch(() => undefined);
  if ('idleCount' in Object(native)) return 'keeps plans';
  const differs = ['pg_jit_available()', ...pinnedForReads.map((setting) => `not ${fitsSql(setting)}`)].join(' or ');
  const { rows } = await client.executeQuery<{ differs: boolean }>(CompiledQuery.raw(`select ${differs} as differs`));
  return rows[0]?.differs === false ? 'needs none' : 'needs settings';
}

/** Holds the connection throughout, so that no statement of the application comes between. */
function runInSteps<Row>(transaction: Kysely<unknown>, read: Read): Promise<QueryResult<Row>> {
  return transaction.getExecutor().provideConnection(async (held) => {
    await held.executeQuery(CompiledQuery.raw(settings.borrow));
    const result = await held.executeQuery<Row>(compiled(read));
    await held.executeQuery(CompiledQuery.raw(settings.restore));
    return result;
  });
}
