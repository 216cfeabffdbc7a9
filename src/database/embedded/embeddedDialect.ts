import { setImmediate } from 'node:timers/promises';
import type { PGlite } from '@electric-sql/pglite';
import { createPostgreSqlTypeParsers } from '@mikro-orm/postgresql';
import { PostgresDialect, type Dialect, type PostgresPool } from 'kysely';
import pg from 'pg';
import { databaseBusy, mustRun, takeShare } from '../poolShares.js';
import type { Budget } from '../request/Budget.js';
import { Lifetime } from '../request/Lifetime.js';
import { FIRST_USER_OID } from '../SystemCatalog.js';
import { readInPages } from './readInPages.js';

const BYTEA_OID = 17;
const TEXT_ARRAY_OID = 1009;
const STALL_TICKS = 20;

/**
 * Presents PGlite as a pool of one node-postgres client, so that values, scripts and transactions behave as they do on
 * a server. Kysely's own PGlite dialect refuses scripts, ignores READ ONLY and waits for its connection without end.
 */
export function embeddedDialect(pglite: PGlite, connectTimeoutMs: number): Dialect {
  pglite.parsers = serverParsers();
  // Parameters are PostgreSQL's own text, which PGlite refuses for this type alone.
  pglite.serializers[BYTEA_OID] = (value) =>
    typeof value === 'string' ? value : `\\x${Buffer.from(value).toString('hex')}`;
  const waiting: { resolve(): void; reject(error: Error): void }[] = [];
  let taken = false;
  let borrower: { lifetime: Lifetime; giveBack(): void } | undefined;
  // A long queue that moves is no fault: one operation alone can have hundreds of statements in it.
  let stalled: NodeJS.Timeout | undefined;
  function watchQueue(): void {
    clearInterval(stalled);
    if (waiting.length === 0) return;
    // Counted in ticks, so that time in which the whole process was blocked is not held against the holder.
    let ticks = 0;
    stalled = setInterval(() => {
      if (++ticks < STALL_TICKS) return;
      clearInterval(stalled);
      const cause = new Error('The embedded database has one connection, and a transaction is holding it.');
      for (const { reject } of waiting.splice(0)) reject(databaseBusy(cause));
    }, connectTimeoutMs / STALL_TICKS);
  }

  /** That of the statement which is about to run. */
  let budget: Budget | undefined;
  const readCounted = async (sql: string, parameters: readonly unknown[], counted: Budget) =>
    (await readInPages(pglite, sql, [...parameters], (bytes) => counted.read(bytes))).rows;

  const client = {
    async query(sql: string, parameters: readonly unknown[] = []) {
      if (borrower?.lifetime.reason && !mustRun(sql)) throw borrower.lifetime.reason;
      if (budget) return { command: 'SELECT', rowCount: 0, rows: await readCounted(sql, parameters, budget) };
      const result = parameters.length > 0 ? await pglite.query(sql, [...parameters]) : (await pglite.exec(sql)).at(-1);
      return { command: result?.command, rowCount: result?.rowCount ?? 0, rows: result?.rows ?? [] };
    },
    release() {
      borrower?.giveBack();
      borrower = undefined;
      const next = waiting.shift();
      watchQueue();
      if (next) next.resolve();
      else taken = false;
    },
  };

  const turn = () =>
    new Promise<void>((resolve, reject) => {
      if (waiting.push({ resolve, reject }) === 1) watchQueue();
    });

  const pool = {
    options: {},
    async connect() {
      const lifetime = Lifetime.current;
      const own = lifetime && { lifetime, giveBack: await takeShare(lifetime, pglite, 1) };
      try {
        if (taken) await turn();
      } catch (error) {
        own?.giveBack();
        throw error;
      }
      taken = true;
      borrower = own;
      // PGlite never waits for I/O, so a busy one would starve sockets and signals.
      await setImmediate();
      return client;
    },
    async end() {},
  };
  return new PostgresDialect({
    pool: pool as unknown as PostgresPool,
    // Kysely gives the client only a statement's text and values.
    async onCreateConnection(connection) {
      const execute = connection.executeQuery.bind(connection);
      connection.executeQuery = (query, ...rest) => {
        budget = Reflect.get(query, 'budget');
        try {
          return execute(query, ...rest);
        } finally {
          budget = undefined;
        }
      };
    },
  });
}

function serverParsers(): PGlite['parsers'] {
  const parserOf = pg.types.getTypeParser as <Value>(oid: number) => (text: string) => Value;
  const builtIn = Array.from({ length: FIRST_USER_OID }, (_, oid) => [oid, parserOf(oid)] as const);
  return { ...Object.fromEntries(builtIn), ...createPostgreSqlTypeParsers(parserOf<string[]>(TEXT_ARRAY_OID)) };
}
