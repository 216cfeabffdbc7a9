import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { cancelStatement, dropConnection, isPoolTimeout, Query } from '../../src/database/pgInternals.js';
import { sql } from '../support/database.js';

const connectionString = process.env.DATABASE_URL;

async function connected() {
  const pool = new pg.Pool({ connectionString, max: 1 });
  const client = await pool.connect();
  client.on('error', () => {});
  onTestFinished(async () => {
    client.release(true);
    await pool.end();
  });
  return { pool, client };
}

/** Resolves once the server is in the middle of a statement, with how that statement ends. */
async function sleeping(client) {
  const [{ pid }] = (await client.query('select pg_backend_pid() as pid')).rows;
  const ended = client.query('select pg_sleep(30)').catch((error) => error);
  const asleep = `select from pg_stat_activity where pid = $1 and wait_event = 'PgSleep'`;
  await vi.waitUntil(async () => (await sql(connectionString, asleep, [pid])).length > 0, 20_000);
  return { ended };
}

describe.runIf(connectionString)('node-postgres', () => {
  test('lets a query write its own messages, and hands it each answer', async () => {
    const { client } = await connected();
    const calls = [];
    const run = (value) =>
      new Promise((resolve) => {
        const query = Object.assign(new Query('unused'), {
          callback: (error, result) => resolve(error?.code ?? result.rows),
          submit(wire) {
            wire.stream.cork();
            wire.close({ type: 'S', name: 'kept' });
            wire.parse({ name: 'kept', text: 'select $1::int as n' });
            wire.bind({ statement: 'kept', values: [value] });
            wire.describe({ type: 'P' });
            wire.execute();
            wire.sync();
            wire.stream.uncork();
          },
        });
        for (const name of ['handleDataRow', 'handleCommandComplete', 'handleError']) {
          query[name] = (...args) => (calls.push(name), Query.prototype[name].apply(query, args));
        }
        expect(client.query(query)).toBe(query);
      });
    expect([await run('1'), await run('x'), await run('2')]).toEqual([[{ n: 1 }], '22P02', [{ n: 2 }]]);
    const answered = ['handleDataRow', 'handleCommandComplete'];
    expect(calls).toEqual([...answered, 'handleError', ...answered]);
  });

  test('keeps the key that cancels a statement', async () => {
    const { client } = await connected();
    const { ended } = await sleeping(client);
    await cancelStatement(client, 20_000);
    expect(await ended).toMatchObject({ code: '57014' });
  });

  test('fails a statement whose socket is dropped', async () => {
    const { client } = await connected();
    const { ended } = await sleeping(client);
    dropConnection(client);
    expect(await ended).toMatchObject({ message: expect.stringContaining('terminated') });
    await cancelStatement(client, 20_000);
  });

  test('tells a full pool from another failure by its message', async () => {
    const { pool, client } = await connected();
    pool.options.connectionTimeoutMillis = 10;
    const errors = await Promise.all([pool.connect(), client.query('nonsense')].map((work) => work.catch((e) => e)));
    expect(errors.map(isPoolTimeout)).toEqual([true, false]);
  });
});
