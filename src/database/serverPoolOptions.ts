import type pg from 'pg';
import { GrantlineError } from '../base/errors.js';
import { isThenable } from '../base/maybePromise.js';
import { cancelStatement, dropConnection, isPoolTimeout } from './pgInternals.js';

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
      pool.on('connect', (client) => timeout.ms > 0 && limitStatements(client, timeout));
      const acquire = pool.connect.bind(pool) as (callback?: unknown) => Promise<pg.PoolClient>;
      pool.connect = (callback?: unknown) =>
        callback
          ? acquire(callback)
          : acquire().then(releaseWhenLost, (cause: Error) => {
              throw isPoolTimeout(cause) ? databaseBusy(cause) : cause;
            });
    },
  };
}

export function databaseBusy(cause?: unknown): GrantlineError {
  return new GrantlineError('UNAVAILABLE', 'The database is busy. Try again.', { cause });
}

/** Kysely never releases a connection whose BEGIN or ROLLBACK failed, so each restart would shrink the pool for good. */
function releaseWhenLost(client: pg.PoolClient): pg.PoolClient {
  const release = client.release;
  let released = false;
  const releaseOnce = (error?: Error | boolean) => {
    if (released) return;
    released = true;
    client.off('error', releaseOnce);
    release(error);
  };
  client.on('error', releaseOnce);
  client.release = releaseOnce;
  return client;
}

/**
 * Times statements on the client. PgBouncer refuses `statement_timeout` as a start-up parameter and would pass a `SET`
 * on to other clients, and a server that has gone silent enforces nothing.
 */
function limitStatements(client: pg.PoolClient, timeout: StatementTimeout): void {
  const query = client.query.bind(client) as (...args: unknown[]) => unknown;
  const limited = (...args: unknown[]) => {
    const result = query(...args);
    if (timeout.lifted > 0 || !isThenable(result)) return result;
    let cancelling: Promise<void> | undefined;
    let timer = setTimeout(() => {
      cancelling = cancelStatement(client, CANCEL_GRACE_MS);
      timer = setTimeout(() => dropConnection(client), CANCEL_GRACE_MS);
    }, timeout.ms);
    return Promise.resolve(result).finally(() => {
      clearTimeout(timer);
      // A cancel request still on its way would hit the connection's next statement.
      return cancelling;
    });
  };
  client.query = limited as pg.PoolClient['query'];
}
