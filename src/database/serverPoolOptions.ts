import type pg from 'pg';
import { isThenable } from '../base/maybePromise.js';
import { READ_ONLY, sqlState } from './databaseErrors.js';
import { cancelStatement, dropConnection, isPoolTimeout } from './pgInternals.js';
import { PlannedQuery } from './PlannedQuery.js';
import { databaseBusy, mustRun, takeShare } from './poolShares.js';
import { Lifetime } from './request/Lifetime.js';

export interface StatementTimeout {
  /** 0 for none. */
  ms: number;
  /** How many callers have lifted it for now. */
  lifted: number;
}

interface PoolSettings {
  connectionString: string;
  poolSize: number;
  connectTimeoutMs: number;
  timeout: StatementTimeout;
}

const CANCEL_GRACE_MS = 2000;

/** The request that has each connection. */
const borrowers = new WeakMap<pg.PoolClient, Lifetime>();

/** MikroORM's `driverOptions` for a pool that outlives a restart of the server, and works through PgBouncer. */
export function serverPoolOptions({ connectionString, poolSize, connectTimeoutMs, timeout }: PoolSettings) {
  return {
    // MikroORM's own `clientUrl` would drop `sslmode` and the other parameters.
    connectionString,
    max: poolSize,
    connectionTimeoutMillis: connectTimeoutMs,
    keepAlive: true,
    fallback_application_name: 'grantline',
    // The ORM can read no other style. PgBouncer keeps this setting apart for each of its clients.
    onConnect: (client: pg.ClientBase) => client.query(`set DateStyle = 'ISO'`),
    onPoolCreated(pool: pg.Pool) {
      // After a fail-over all connections lead to the old primary, so the first write that it refuses retires them all.
      let trusted = new WeakSet<pg.PoolClient>();
      pool.on('connect', (client) => {
        trusted.add(client);
        limitStatements(client, timeout, () => trusted.has(client) && (trusted = new WeakSet()));
      });
      const connect = pool.connect.bind(pool) as (callback?: unknown) => Promise<pg.PoolClient>;
      async function acquire(): Promise<pg.PoolClient> {
        // A new socket would keep the request in which it was opened.
        const client = await Lifetime.apart(connect).catch((cause: Error) => {
          throw isPoolTimeout(cause) ? databaseBusy(cause) : cause;
        });
        if (trusted.has(client)) return client;
        client.release(true);
        return acquire();
      }
      async function borrow(): Promise<pg.PoolClient> {
        const lifetime = Lifetime.current;
        const giveBack = lifetime && (await takeShare(lifetime, pool, poolSize));
        try {
          return lend(await acquire(), lifetime, giveBack);
        } catch (error) {
          giveBack?.();
          throw error;
        }
      }
      pool.connect = (callback?: unknown) => (callback ? connect(callback) : borrow());
    },
  };
}

/** Takes a connection back when it is lost, and from a request that has ended but whose code holds on to it. */
function lend(client: pg.PoolClient, lifetime: Lifetime | undefined, giveBack?: () => void): pg.PoolClient {
  const release = client.release;
  let released = false;
  let timer: NodeJS.Timeout | undefined;
  const reclaim = () => void (timer = setTimeout(() => dropConnection(client), CANCEL_GRACE_MS));
  const releaseOnce = (error?: Error | boolean) => {
    if (released) return;
    released = true;
    clearTimeout(timer);
    lifetime?.onEnd.delete(reclaim);
    borrowers.delete(client);
    client.off('error', releaseOnce);
    release(error);
    giveBack?.();
  };
  if (lifetime) borrowers.set(client, lifetime);
  if (lifetime?.reason) reclaim();
  else lifetime?.onEnd.add(reclaim);
  // Kysely never releases a connection whose BEGIN or ROLLBACK failed, so each restart would shrink the pool for good.
  client.on('error', releaseOnce);
  client.release = releaseOnce;
  return client;
}

/**
 * Cancels a statement that runs too long, or whose request ends. It is timed on the client: PgBouncer refuses
 * `statement_timeout` as a start-up parameter and would pass a `SET` on to other clients, and a server that has gone
 * silent enforces nothing.
 */
function limitStatements(client: pg.PoolClient, timeout: StatementTimeout, onReadOnly: () => void): void {
  const query = client.query.bind(client) as (...args: unknown[]) => unknown;
  const limited = (...args: unknown[]) => {
    const [statement] = args;
    const lifetime = mustRun(statement) ? undefined : borrowers.get(client);
    const givesPromise = typeof statement === 'string' || statement instanceof PlannedQuery;
    if (lifetime?.reason && givesPromise) return Promise.reject(lifetime.reason);
    const result = query(...args);
    if (!isThenable(result)) return result;
    let cancelling: Promise<void> | undefined;
    const cancel = () => {
      if (cancelling) return;
      cancelling = cancelStatement(client, CANCEL_GRACE_MS);
      clearTimeout(timer);
      timer = setTimeout(() => dropConnection(client), CANCEL_GRACE_MS);
    };
    let timer = timeout.ms > 0 && timeout.lifted === 0 ? setTimeout(cancel, timeout.ms) : undefined;
    lifetime?.onEnd.add(cancel);
    if (statement instanceof PlannedQuery) statement.cancel = cancel;
    return Promise.resolve(result)
      .catch((error: unknown) => {
        if (sqlState(error) === READ_ONLY) onReadOnly();
        throw lifetime?.reason ?? error;
      })
      .finally(() => {
        clearTimeout(timer);
        lifetime?.onEnd.delete(cancel);
        // A cancel request still on its way would hit the connection's next statement.
        return cancelling;
      });
  };
  client.query = limited as pg.PoolClient['query'];
}
