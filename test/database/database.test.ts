import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { embeddedLock } from '../../src/database/embedded/embeddedLock.js';
import { openDatabase } from '../../src/database/openDatabase.js';
import { folderWith } from '../support/cli.js';
import { testDatabase } from '../support/database.js';
import { emptyCluster } from '../support/emptyCluster.js';
import { reusingPglite } from '../support/reusedPglite.js';

describe('either database', () => {
  let database;
  const run = (sql: string) => database.orm.em.fork().execute(sql);
  beforeAll(async () => {
    database = await testDatabase({ poolSize: 1, connectTimeoutMs: 1500 });
    await run('create table item (id int primary key); insert into item values (1)');
  });
  afterAll(() => database.close());

  test('gives the same values', async () => {
    const [row] = await run(`select 9007199254740993::int8 big, 1::int8 small, '2024-02-29'::date as day,
      '2024-02-29 10:00:00.123456'::timestamp stamp, array['2024-02-29'::date] days, 1.10 amount, '{"a":[1]}'::jsonb doc`);
    expect(row).toEqual({
      big: '9007199254740993',
      small: '1',
      day: '2024-02-29',
      stamp: '2024-02-29 10:00:00.123456',
      days: ['2024-02-29'],
      amount: '1.10',
      doc: { a: [1] },
    });
  });

  test('keeps an open transaction from other callers', async () => {
    let outside;
    const failing = database.orm.em.fork().transactional(async (em) => {
      await em.execute('insert into item values (2)');
      outside = run('select id from item');
      throw new Error('undo');
    });
    await expect(failing).rejects.toThrow('undo');
    expect(await outside).toEqual([{ id: 1 }]);
  });

  test('honours a read-only transaction', async () => {
    const writing = database.orm.em.fork().transactional((em) => em.execute('delete from item'), { readOnly: true });
    await expect(writing).rejects.toMatchObject({ code: '25006' });
  });

  test('gives up on a connection that never frees, and recovers', async () => {
    const stuck = database.orm.em.fork().transactional(() => run('select 1'));
    await expect(stuck).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    expect(await run('select id from item')).toEqual([{ id: 1 }]);
  });
});

describe('the embedded folder', () => {
  async function dataFolder() {
    const dataDir = join(folderWith(), 'données 1');
    cpSync(await emptyCluster(), dataDir, { recursive: true });
    return dataDir;
  }

  // Folders that users have were written in this format. A PGlite that changes it needs an upgrade path first.
  test('has the format that was released, from a pinned PGlite', async () => {
    const dataDir = await dataFolder();
    const { orm, close } = await openDatabase({ dataDir });
    const [format] = await orm.em
      .fork()
      .execute('select pg_control_version, catalog_version_no from pg_control_system()');
    await close();
    expect(format).toEqual({ pg_control_version: 1905, catalog_version_no: 202_610_061 });
    expect(readFileSync(join(dataDir, 'postgres/PG_VERSION'), 'utf8')).toBe('19\n');
    expect(JSON.parse(readFileSync('package.json', 'utf8')).dependencies['@electric-sql/pglite']).toMatch(
      /^\d+\.\d+\.\d+$/,
    );
  });

  test('of another PostgreSQL major is refused', async () => {
    const dataDir = await dataFolder();
    writeFileSync(join(dataDir, 'postgres/PG_VERSION'), '20\n');
    await expect(openDatabase({ dataDir })).rejects.toThrow(
      /written by PostgreSQL 20, but this release embeds PostgreSQL 19/,
    );
  });

  test.each(['PG_VERSION', 'global/pg_control'])('that lacks %s is refused, and not started afresh', async (file) => {
    const dataDir = await dataFolder();
    rmSync(join(dataDir, 'postgres', file));
    await expect(openDatabase({ dataDir })).rejects.toThrow(/is damaged/);
    expect(existsSync(join(dataDir, 'postgres', file))).toBe(false);
    expect(readdirSync(dataDir)).toEqual(['postgres']);
  });

  test.each([
    ['a short', 'a'],
    ['a long', 'a'.repeat(150)],
  ])('with %s path has one holder at a time', async (_, name) => {
    const folder = join(folderWith(), name);
    mkdirSync(folder);
    const unlock = await embeddedLock(folder);
    await expect(embeddedLock(folder)).rejects.toThrow(`is in use by process ${process.pid}`);
    await unlock();

    const racing = await Promise.allSettled(Array.from({ length: 8 }, () => embeddedLock(folder)));
    const winners = racing.filter((result) => result.status === 'fulfilled');
    expect(winners.length).toBeLessThanOrEqual(1);
    await winners[0]?.value();
    await (
      await embeddedLock(folder)
    )();
  });
});

test('a bad database URL is explained without its password', async () => {
  const error = await openDatabase({ url: 'mysql://user:hunter2@127.0.0.1/x' }).catch((thrown) => thrown);
  expect(error.message).toContain('postgres://user:password@host');
  expect(error.message).not.toContain('hunter2');
});

test('the embedded database serves a queue that is longer than the wait for a connection', async () => {
  const { orm, close } = await reusingPglite(() => openDatabase({ connectTimeoutMs: 2000 }));
  onTestFinished(close);
  const sleep = (n) => orm.em.fork().execute(`select ${n} as n, pg_sleep(0.1)`);
  const numbers = Array.from({ length: 30 }, (_, n) => n);
  expect((await Promise.all(numbers.map(sleep))).map(([{ n }]) => n)).toEqual(numbers);
});

test('the embedded database does not give up on a queue because the process was blocked', async () => {
  const { orm, close } = await reusingPglite(() => openDatabase({ connectTimeoutMs: 1000 }));
  onTestFinished(close);
  let queued;
  await orm.em.fork().transactional(async () => {
    queued = orm.em.getConnection().execute('select 1 as n');
    await setTimeout(50);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
    await setTimeout(1);
  });
  expect(await queued).toEqual([{ n: 1 }]);
});
