import fc from 'fast-check';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { idsOf } from '../orm/restartable.js';
import { root, startApp } from '../support/app.js';
import { exactly, holds, scaled, seed } from './support/runs.js';

const sdl = /* GraphQL */ `
  type Folder @model @allow(actions: ["view"], via: "parent") {
    id: Int!
    parent: Folder
  }
  type Doc @model(ordering: ["-rank"]) @allow(actions: ["view"], via: "folder") {
    id: Int!
    rank: Int!
    folder: Folder!
  }
`;

const [doc, folder, rank] = [fc.nat(3), fc.nat(3), fc.nat(9)];
const user = fc.constantFrom('ann', 'bob');
const grantSql = (model) => (args) =>
  `insert into grantline.grant_on_app_${model} (user_id, permission, model, object_id, key_0)
   values ('${args[0]}', 'app.view_${model}', 'app.${model}', ${args[1]}, ${args[1]}) on conflict do nothing`;
const statement = fc.oneof(
  { weight: 3, arbitrary: fc.tuple(user, doc).map(grantSql('doc')) },
  { weight: 3, arbitrary: fc.tuple(doc, rank).map(([id, to]) => `update app_doc set rank = ${to} where id = ${id}`) },
  fc.tuple(user, folder).map(grantSql('folder')),
  fc.tuple(doc, folder).map(([id, to]) => `update app_doc set folder_id = ${to} where id = ${id}`),
  fc.tuple(folder, folder).map(([id, to]) => `update app_folder set parent_id = ${to} where id = ${id}`),
  fc.tuple(doc, doc, rank).map(([id, to, at]) => `update app_doc set id = ${to}, rank = ${at} where id = ${id}`),
  fc.tuple(doc, rank).map(([id, at]) => `insert into app_doc values (${id}, ${at}, 0) on conflict do nothing`),
  doc.map((id) => `delete from app_doc where id = ${id}`),
  user.map((id) => `delete from grantline."grant" where user_id = '${id}'`),
);
const transaction = fc.record({
  level: fc.constantFrom('read committed', 'repeatable read'),
  statements: exactly(2, statement),
  pause: fc.nat(8),
});

const visibleSql = (id) => `with recursive held(id) as (
    select key_0 from grantline.grant_on_app_folder where user_id = '${id}'
    union select f.id from app_folder f join held on parent_id = held.id)
  select id::text from app_doc
  where folder_id in (select id from held) or id in (select key_0 from grantline.grant_on_app_doc where user_id = '${id}')
  order by rank desc, app_doc.id`;

/** A lost race, a missing object, or a key that is taken. */
const expected = ['40001', '40P01', '23503', '23505'];

test.runIf(process.env.DATABASE_URL)('lists stay true under concurrent moves, grants and deletes', async () => {
  const app = await startApp(sdl);
  const pool = new pg.Pool({ connectionString: app.url, options: '-c deadlock_timeout=20' });
  onTestFinished(async () => {
    // The pool ends before its sockets have closed, so dropping the database can still hang up on one.
    await pool.on('error', () => {}).end();
    await app.close();
  });
  const [{ copy }] = await app.sql(`select attname as copy from pg_attribute
    where attrelid = 'grantline.grant_on_app_doc'::regclass and attname like 'sort%'`);
  const outcomes = new Set();

  async function run({ level, statements, pause }) {
    const client = await pool.connect();
    const steps = [`begin isolation level ${level}`, ...statements, 'commit'];
    const outcome = await client.query(steps.join(`; select pg_sleep(${pause / 2000}); `)).then(
      () => 'committed',
      ({ code }) => client.query('rollback').then(() => code),
    );
    client.release();
    expect([...expected, 'committed']).toContain(outcome);
    outcomes.add(outcome);
  }
  const throughApi = async ([id, on]) => {
    const grant = `mutation { grant(input: { user: "${id}", permissions: ["app.view_doc"], ids: [${on}] }) { id } }`;
    expect([[], ['NOT_FOUND'], ['CONFLICT']]).toContainEqual(await app.codes(root, grant));
  };

  const property = fc.asyncProperty(exactly(5, transaction), fc.tuple(user, doc), async (transactions, granted) => {
    await app.sql(`delete from app_doc; delete from app_folder; insert into app_folder select generate_series(0, 3);
      insert into app_doc select n, 5, n from generate_series(0, 3) n`);
    await Promise.all([...transactions.map(run), throughApi(granted)]);
    const stale = `select from grantline.grant_on_app_doc join app_doc d on d.id = key_0 where ${copy} <> rank`;
    expect(await app.sql(stale)).toEqual([]);
    for (const id of ['ann', 'bob']) {
      const visible = (await app.sql(visibleSql(id))).map((row) => row.id);
      expect(await idsOf(app, id, 'docs')).toEqual(visible);
      expect(await idsOf(app, id, 'docs(first: 1)')).toEqual(visible.slice(0, 1));
    }
  });
  await holds(property, { seed, numRuns: scaled(60) });
  expect([...outcomes]).toEqual(expect.arrayContaining(['committed', '40001']));
});
