import { describe, expect, onTestFinished, test } from 'vitest';
import { idsOf, restartable } from '../orm/restartable.js';
import { problemsOf } from '../orm/support.js';
import { root, startApp } from '../support/app.js';
import { cli, folderWith, jwtSecret } from '../support/cli.js';

const docs = (options = 'ordering: ["-rank"]', fields = 'rank: Int!, title: String!') =>
  `type Doc @model(${options}) { id: Int!, ${fields} }`;
const ROWS = `insert into app_doc (id, rank, title) values (1, 20, 'c'), (2, 30, 'a'), (3, 10, 'b'), (4, 40, 'd')`;
const grantsOn = (
  ids,
  user = 'ann',
) => `insert into grantline.grant_on_app_doc (user_id, permission, model, object_id, key_0)
  select '${user}', 'app.view_doc', 'app.doc', n, n from ${ids} n`;
const GRANTS = grantsOn(`unnest('{1,2,3}'::int[])`);
const TOUCHED = 'at: DateTime! @field(default: "$now", onUpdate: "$now")';
const COPIES = `select attname as name from pg_attribute
  where attrelid = 'grantline.grant_on_app_doc'::regclass and attname like 'sort%' order by attnum`;
const pending = async ({ grantline }) => (await grantline.planMigration()).map(({ name }) => name.split(':')[0]);

test('grants follow their objects through plain SQL and the API, and give nobody else anything', async () => {
  const app = await startApp(docs());
  onTestFinished(app.close);
  await app.sql(`${ROWS}; ${GRANTS}`);
  const { statements } = await app.run('ann', '{ docs { nodes { id } } }');
  expect(statements.at(-1)).toContain((await app.sql(COPIES))[0].name);
  expect(await idsOf(app, 'ann', 'docs')).toEqual(['2', '1', '3']);

  await app.sql('update app_doc set rank = 99 where id = 3');
  expect(await idsOf(app, 'ann', 'docs(first: 1)')).toEqual(['3']);
  await app.sql('update app_doc set id = 7, rank = 0 where id = 2; update app_doc set id = 8 where id = 1');
  expect(await idsOf(app, 'ann', 'docs')).toEqual(['3', '8', '7']);
  await app.data(root, 'mutation { updateDoc(id: 7, input: { rank: 50 }) { id } deleteDoc(id: 3) }');
  await app.data(root, 'mutation { grant(input: { user: "ann", permissions: ["app.view_doc"], ids: [4] }) { id } }');
  expect(await idsOf(app, 'ann', 'docs(first: 2)')).toEqual(['7', '4']);
  expect(await idsOf(app, 'ann', 'docs(last: 1)')).toEqual(['8']);
  expect(await idsOf(app, 'bob', 'docs')).toEqual([]);
  expect(await app.sql(`select object_id from grantline.audit_event where action = 'grant.end'`)).toEqual([
    { object_id: '3' },
  ]);

  await app.sql(`update grantline.grant_on_app_doc set status = 'SUSPENDED' where key_0 = 7;
    update grantline.grant_on_app_doc set expires_at = now() where key_0 = 4`);
  expect(await idsOf(app, 'ann', 'docs(first: 1)')).toEqual(['8']);
  await expect(app.sql(grantsOn(`unnest('{55}'::int[])`))).rejects.toMatchObject({ code: '23503' });
  const [{ name }] = await app.sql(COPIES);
  await expect(app.sql(`update grantline.grant_on_app_doc set ${name} = 1`)).rejects.toMatchObject({ code: '23503' });
});

test.each([
  ['DateTime', ['2020-01-01T00:00:00.000001Z', '2020-01-01T00:00:00.000002Z', 'infinity']],
  ['Date', ['0044-03-15 BC', '2020-02-29', '2020-03-01']],
  ['Float', ['0.3', '0.30000000000000004', 'NaN']],
  ['Decimal', ['0.1', '0.10000000000000000001', '10']],
  ['BigInt', ['-1', '9007199254740992', '9007199254740993']],
  ['String', ['', 'a"b', 'null']],
])('a copy of a %s is exact', async (type, values) => {
  const app = await startApp(docs('ordering: ["-rank"]', `rank: ${type}!`));
  onTestFinished(app.close);
  for (const [index, value] of values.entries()) await app.sql(`insert into app_doc values (${index + 1}, '${value}')`);
  await app.sql(GRANTS);
  expect(await app.sql(COPIES)).toHaveLength(1);
  expect(await idsOf(app, 'ann', 'docs(first: 2)')).toEqual(['3', '2']);
});

describe('which models have one', () => {
  test.each([
    ['no ordering', 'app: "app"', 'rank: Int!', 0],
    ['two terms', 'ordering: ["-rank", "title"]', undefined, 2],
    ['the switch off', 'ordering: ["rank"], grantIndex: false', undefined, 0],
    ['a nullable order', 'ordering: ["rank"]', 'rank: Int', 0],
    ['an order that each update changes', 'ordering: ["at"]', TOUCHED, 0],
    ['that, with the switch on', 'ordering: ["at"], grantIndex: true', TOUCHED, 1],
  ])('%s', async (_, options, fields, columns) => {
    const { start, sql } = await restartable();
    const app = await start(docs(options, fields));
    expect(await sql(COPIES)).toHaveLength(columns);
    expect(await pending(app)).toEqual([]);
  });

  test('the switch is refused where it cannot work', async () => {
    expect(await problemsOf(startApp(docs('ordering: ["rank"], grantIndex: true', 'rank: Int')))).toEqual([
      expect.stringContaining('Doc cannot have grantIndex, since "rank" in its ordering can be null.'),
    ]);
  });

  test('a table that is not managed needs the switch, and a unique index of its owner', async () => {
    const { start, sql } = await restartable();
    await sql(`create table app_doc (id int primary key, rank int not null, title text not null); ${ROWS}`);
    await start(docs('managed: false, ordering: ["-rank"]'));
    await sql(GRANTS);
    const wanting = docs('managed: false, ordering: ["-rank"], grantIndex: true');
    const before = await start(wanting);
    expect(await sql(COPIES)).toEqual([]);
    const [advice, more] = await before.grantline.missingIndexes();
    expect([advice.sql, more]).toEqual([
      'create unique index concurrently on "app_doc" ("rank" desc, "id")',
      undefined,
    ]);
    expect(await idsOf(before, 'ann', 'docs')).toEqual(['2', '1', '3']);

    await sql(advice.sql);
    const after = await start(wanting);
    expect(await sql(COPIES)).toHaveLength(1);
    expect(await idsOf(after, 'ann', 'docs')).toEqual(['2', '1', '3']);
  });

  test('text that is too long for it does not stop an upgrade', async () => {
    const { start, sql } = await restartable();
    await start(docs('ordering: ["title"], grantIndex: false'));
    await sql(`${ROWS}; ${GRANTS};
      update app_doc set title = (select 'z' || string_agg(md5(n::text), '') from generate_series(1, 83) n) where id = 2`);
    const app = await start(docs('ordering: ["title"]'));
    expect(await sql(COPIES)).toEqual([]);
    expect(await idsOf(app, 'ann', 'docs')).toEqual(['3', '1', '2']);
  });
});

describe('as the schema changes', () => {
  test('servers with two orderings serve side by side, until a migration drops the older index', async () => {
    const { start, sql } = await restartable();
    const older = await start(docs());
    await sql(`${ROWS}; ${GRANTS}`);
    const newer = await start(docs('ordering: ["title"]'));
    await older.grantline.trusted().grant({ user: 'ann', permissions: ['app.view_doc'], ids: ['4'] });
    expect(await idsOf(older, 'ann', 'docs')).toEqual(['4', '2', '1', '3']);
    expect(await idsOf(newer, 'ann', 'docs')).toEqual(['2', '3', '1', '4']);
    expect(await sql(COPIES)).toHaveLength(2);

    const [reader, granter] = [await start(docs()), await start(docs())];
    await newer.grantline.migrate();
    expect(await sql(COPIES)).toHaveLength(1);
    expect(await idsOf(newer, 'ann', 'docs')).toEqual(['2', '3', '1', '4']);
    // The older servers then do without.
    await granter.grantline.trusted().grant({ user: 'bob', permissions: ['app.view_doc'], ids: ['3', '4'] });
    expect(await idsOf(reader, 'bob', 'docs')).toEqual(['4', '3']);
    expect(await idsOf(newer, 'bob', 'docs')).toEqual(['3', '4']);
  });

  test.each([
    ['retyped', docs(undefined, 'rank: Decimal!, title: String!'), [], 1],
    ['widened', docs(undefined, 'rank: BigInt!, title: String!'), [], 1],
    ['made nullable', docs(undefined, 'rank: Int, title: String!'), [], 0],
    ['renamed', docs('ordering: ["-score"]', 'score: Int! @field(renamedFrom: "rank"), title: String!'), [], 1],
  ])('a sort column can be %s', async (_, sdl, allow, columns) => {
    const { start, sql } = await restartable();
    await start(docs());
    await sql(`${ROWS}; ${GRANTS}`);
    const app = await start(sdl);
    await sql(grantsOn(`unnest('{4}'::int[])`));
    await app.grantline.migrate({ allow });
    expect(await pending(app)).toEqual([]);
    expect(await sql(COPIES)).toHaveLength(columns);
    expect(await idsOf(app, 'ann', 'docs')).toEqual(['4', '2', '1', '3']);
  });

  test('a sort column can be dropped', async () => {
    const { start, sql } = await restartable();
    await start(docs());
    await sql(`${ROWS}; ${GRANTS}`);
    const app = await start(docs('app: "app"', 'title: String!'), { migrate: false });
    await app.grantline.migrate({ allow: ['drop-column:app_doc.rank'] });
    expect(await sql(COPIES)).toEqual([]);
    expect(await idsOf(app, 'ann', 'docs')).toEqual(['1', '2', '3']);
  });

  test('it goes along with a renamed model', async () => {
    const { start, sql } = await restartable();
    await start(docs());
    await sql(`${ROWS}; ${GRANTS}`);
    const app = await start(docs('ordering: ["-rank"], renamedFrom: "Doc"').replace('type Doc', 'type Page'));
    expect(await pending(app)).toEqual([]);
    expect(await idsOf(app, 'ann', 'pages')).toEqual(['2', '1', '3']);
  });

  test('one that has lost its foreign key refuses grants without values, and is built anew', async () => {
    const { start, sql } = await restartable();
    await start(docs());
    await sql(`${ROWS}; ${GRANTS}`);
    const [{ name }] = await sql(COPIES);
    await sql(`alter table grantline.grant_on_app_doc drop constraint ${name.slice(0, -2)};
      update app_doc set rank = 99 where id = 3`);
    await expect(sql(grantsOn(`unnest('{4}'::int[])`))).rejects.toThrow('Run "grantline migrate"');
    expect(await idsOf(await start(docs(), { migrate: false }), 'ann', 'docs(first: 1)')).toEqual(['3']);
    const app = await start(docs());
    expect(await pending(app)).toEqual([]);
    expect(await idsOf(app, 'ann', 'docs(first: 1)')).toEqual(['3']);
  });
});

describe.runIf(process.env.DATABASE_URL)('on a server', () => {
  async function large(options) {
    const app = await startApp(docs(options));
    onTestFinished(app.close);
    await app.sql(`insert into app_doc select n, n, 'title' from generate_series(1, 12000) n;
      ${grantsOn('generate_series(1, 11000)')}; analyze`);
    return app;
  }
  const envOf = (app) => ({ DATABASE_URL: app.url, GRANTLINE_JWT_SECRET: jwtSecret });
  const command = (app, ...args) =>
    cli([...args, folderWith({ 'schema.graphql': docs() }), '--identity', 'jwt'], { env: envOf(app) });

  test('two servers build it on a large table that takes writes meanwhile', async () => {
    const app = await large('ordering: ["-rank"], grantIndex: false');
    expect((await command(app, 'reindex', '--check')).stdout).toContain('Grants on Doc: missing or unfinished.');
    let done = false;
    const migrated = Promise.all([command(app, 'migrate'), command(app, 'migrate')]).finally(() => (done = true));
    let writes = 0;
    for (; !done && writes < 1000; writes++) {
      await app.sql(`update app_doc set rank = -rank where id = ${writes + 1}`);
      await app.sql(grantsOn(`unnest('{${11001 + writes}}'::int[])`));
      await app.sql('select pg_sleep(0.01)');
    }
    expect((await migrated).map(({ code, stderr }) => [code, stderr])).toEqual([
      [0, ''],
      [0, ''],
    ]);
    expect(await command(app, 'reindex', '--check')).toMatchObject({ code: 0, stdout: 'Grants on Doc: right.\n' });
    expect(await idsOf(app, 'ann', 'docs(first: 1)')).toEqual([String(11000 + writes)]);
  });

  test('a fault in it shows no row, and `reindex` finds and mends it', async () => {
    const app = await large();
    await app.sql(`begin; set local session_replication_role = replica;
      update app_doc set rank = 50000 + id where id in (5, 6000, 11999); commit`);
    expect(await idsOf(app, 'ann', 'docs(first: 2)')).toEqual(['11000', '10999']);
    expect(await command(app, 'reindex', '--check')).toMatchObject({
      code: 1,
      stdout: 'Grants on Doc: 2 out of place.\n',
    });
    expect(await command(app, 'reindex')).toMatchObject({ code: 0, stdout: expect.stringContaining('2 out of place') });
    expect(await idsOf(app, 'ann', 'docs(first: 3)')).toEqual(['6000', '5', '11000']);
  });
});

test('a page is full although row-level security hides granted objects, and a hidden parent gives nothing', async () => {
  const { start, sql, become } = await restartable();
  await become('grant_index_owner');
  await sql(`create table app_box (id int primary key);
    create table app_doc (id int primary key, box_id int references app_box); create index on app_doc (box_id, id);
    insert into app_box values (1); insert into app_doc values (1, null), (2, null), (3, null), (4, 1)`);
  const app = await start(`type Box @model(managed: false) { id: Int! }
    type Doc @model(managed: false) @allow(actions: ["view"], via: "box") { id: Int!, box: Box }`);
  await sql(GRANTS);
  await app.grantline.trusted().grant({ user: 'ann', permissions: ['app.view_box'], ids: ['1'] });
  expect(await idsOf(app, 'ann', 'docs')).toEqual(['1', '2', '3', '4']);

  for (const table of ['app_doc', 'app_box']) {
    await sql(`alter table ${table} enable row level security, force row level security;
      create policy all_but_one on ${table} using (id <> 1)`);
  }
  expect(await idsOf(app, 'ann', 'docs(first: 2)')).toEqual(['2', '3']);
  expect(await idsOf(app, 'ann', 'docs(first: 1, where: { id: { lt: 9 } })')).toEqual(['2']);
  expect(await idsOf(app, 'ann', 'docs')).toEqual(['2', '3']);
});
