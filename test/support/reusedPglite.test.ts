import { expect, test } from 'vitest';
import { openDatabase } from '../../src/database/openDatabase.js';
import { root, startApp } from './app.js';
import { reusingPglite } from './reusedPglite.js';

async function open() {
  const { orm, close } = await reusingPglite(() => openDatabase());
  const sql = (text) => orm.em.getConnection().execute(text);
  const [{ started }] = await sql('select pg_postmaster_start_time()::text as started');
  return { sql, close, started };
}

test('the next test gets the same database, without its tables, settings, locks or transaction', async () => {
  const first = await open();
  await first.sql(`create table a (); create schema other; create table other.b (); create temp table c ();
    set work_mem = '77MB'; select pg_advisory_lock(1); commit; begin; create table d ()`);
  await first.close();
  const second = await open();
  await expect(first.sql('create table late ()')).rejects.toThrow('closed');
  const [left] = await second.sql(`select current_setting('work_mem') as memory,
    (select count(*)::int from pg_tables where schemaname !~ '^(pg_catalog|information_schema)$') as tables,
    (select count(*)::int from pg_locks where locktype = 'advisory') as locks`);
  await second.close();
  expect([second.started, left]).toEqual([first.started, { memory: '4MB', tables: 0, locks: 0 }]);
});

test('a database that has served a list is used again', async () => {
  const starts = [];
  for (let round = 0; round < 2; round++) {
    const app = await startApp('type Note @model { id: ID! }');
    await app.data(root, '{ notes { nodes { id } } }');
    starts.push(await app.sql('select pg_postmaster_start_time()::text'));
    await app.close();
  }
  expect(starts[1]).toEqual(starts[0]);
});

test('roles and the settings of the database are gone too', async () => {
  const first = await open();
  await first.sql(`create role left_behind; grant create on database postgres to left_behind;
    alter database postgres set role = left_behind; set role left_behind; create schema own`);
  await first.close();
  const second = await open();
  expect(await second.sql(`select from pg_roles where rolname = 'left_behind'`)).toEqual([]);
  expect(await second.sql('select from pg_db_role_setting')).toEqual([]);
  expect(await second.sql('select current_user as name')).toEqual([{ name: 'postgres' }]);
  await second.close();
  expect(second.started).toBe(first.started);
});

test('a database with something that cannot be cleared is not used again', async () => {
  const first = await open();
  await first.sql('select lo_create(77)');
  await first.close();
  const second = await open();
  expect(await second.sql('select from pg_largeobject_metadata')).toEqual([]);
  await second.close();
});

test('databases that are open together are apart', async () => {
  const [first, second] = await Promise.all([open(), open()]);
  await first.sql('create table a ()');
  await expect(second.sql('select from a')).rejects.toThrow('does not exist');
  await Promise.all([first.close(), second.close()]);
});
