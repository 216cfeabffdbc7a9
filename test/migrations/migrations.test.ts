import { ApolloServer } from '@apollo/server';
import pg from 'pg';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { openDatabase } from '../../src/database/openDatabase.js';
import { restart } from '../orm/support.js';
import { testDatabase } from '../support/database.js';

const statements = [];
let database;
beforeAll(async () => {
  const logger = { log() {}, warn() {}, error() {}, setDebugMode() {}, isEnabled: () => false };
  database = await testDatabase({
    ormOptions: { loggerFactory: () => ({ ...logger, logQuery: ({ query }) => statements.push(query) }) },
  });
});
afterAll(() => database?.close());
beforeEach(() => sql('drop schema if exists grantline cascade; drop schema public cascade; create schema public'));

const sql = (text) => database.orm.em.getConnection().execute(text);
const post = (fields, options = '') => `type Post @model${options && `(${options})`} { id: Int! ${fields} }`;
const start = (sdl) => restart(database.orm, sdl);
const indexes = async () =>
  (await sql(`select indexdef from pg_indexes where tablename = 'app_post'`))
    .map(({ indexdef }) => indexdef.replace(/CREATE (UNIQUE )?.*btree /, '$1'))
    .toSorted();

/** Applies a schema, checks that nothing is left to do, and gives the names of the changes. */
async function migrateTo(sdl, allow = []) {
  const grantline = await restart(database.orm, sdl, { migrate: false });
  const changes = await grantline.migrate({ allow });
  expect(await grantline.planMigration()).toEqual([]);
  return changes.map(({ name }) => name);
}

async function run({ schema, plugin }, query) {
  const server = new ApolloServer({ schema, plugins: [plugin], stopOnTerminationSignals: false });
  const { data, errors } = (await server.executeOperation({ query }, { contextValue: {} })).body.singleResult;
  await server.stop();
  return errors ?? data;
}

test('fields, models and wider types are added around the rows', async () => {
  await start(post('title: String! @field(maxLength: 5, default: "a"), views: Int, note: String @field(default: "x")'));
  await sql(`insert into app_post (title, views) values ('First', 3)`);
  const next = `${post('title: String @field(default: "b"), views: BigInt!, note: String, draft: Boolean! @field(default: true), tag: Tag, tags: [Tag!]!')} type Tag @model { id: ID! }`;
  await migrateTo(next);
  await sql('insert into app_post (views) values (9007199254740993)');
  expect(await sql('select id, title, views::text, note, draft from app_post order by id')).toEqual([
    { id: 1, title: 'First', views: '3', note: 'x', draft: true },
    { id: 2, title: 'b', views: '9007199254740993', note: null, draft: true },
  ]);
});

test('a lossy change is refused, with everything beside it, until it is allowed by name', async () => {
  await start(post('title: String, code: String'));
  await sql(`insert into app_post (title, code) values ('First', '7')`);
  const next = post('headline: String, code: Int');
  const lossy = ['change-type:app_post.code', 'drop-column:app_post.title'];
  await expect(start(next)).rejects.toThrow(lossy[0]);
  const error = await migrateTo(next).catch((thrown) => thrown);
  expect(error.changes.map(({ name }) => name)).toEqual(lossy);
  expect(error.message).toContain(`grantline migrate --allow ${lossy[0]} --allow ${lossy[1]}`);
  await expect(migrateTo(next, [lossy[0], 'drop-column:app_post.titel'])).rejects.toThrow(
    `Did you mean "${lossy[1]}"?`,
  );
  expect(await sql('select * from app_post')).toEqual([{ id: 1, title: 'First', code: '7' }]);

  await migrateTo(next, lossy);
  expect(await sql('select * from app_post')).toEqual([{ id: 1, headline: null, code: 7 }]);
});

test('a renamed field keeps its column, and a removed model its table', async () => {
  await start(`${post('title: String')} type Tag @model { id: ID! }`);
  expect(await migrateTo(post('headline: String @field(column: "title")'))).toEqual([]);
  expect(await sql('select from app_tag')).toEqual([]);
});

test.each([
  ['title: String @field(maxLength: 2), n: Int', /too long/],
  ['title: String, n: Int!', /Refuse null in app_post.n.*fill the column first/],
  ['title: String, n: Int, added: Int!', /Add the column app_post.added.*give it a default/],
  ['title: String @field(unique: true), n: Int', /unique index on app_post \(title\).*duplicates/],
])('rows that do not fit { %s } stop the whole migration', async (fields, message) => {
  await start(post('title: String, n: Int'));
  await sql(`insert into app_post (title) values ('Same'), ('Same')`);
  await expect(migrateTo(post(`early: Int, ${fields}`), ['change-type:app_post.title'])).rejects.toThrow(message);
  expect(await sql('select * from app_post')).toEqual([1, 2].map((id) => ({ id, title: 'Same', n: null })));
});

test("indexes follow the schema, and people's own are left alone", async () => {
  const fields = 'at: DateTime, ownerId: ID, parent: Post, slug: String';
  await start(
    `type Post @model(ordering: ["-at"]) @allow(actions: ["view"], owner: "ownerId") { id: Int! ${fields} @field(unique: true) }`,
  );
  expect(await indexes()).toEqual([
    '(at DESC, id)',
    '(owner_id, at DESC, id)',
    '(parent_id, at DESC, id)',
    'UNIQUE (id)',
    'UNIQUE (slug)',
  ]);
  await sql(`create index mine on app_post (lower(slug)); create index also_mine on app_post (slug, at);
    alter table app_post add loud text generated always as (upper(slug)) stored`);
  await migrateTo(post(fields, 'indexTogether: [["slug", "at"]]'));
  expect(await indexes()).toEqual(['(lower(slug))', '(parent_id, id)', '(slug, at)', 'UNIQUE (id)']);
});

test('onDelete can change freely, but a new target must be allowed', async () => {
  const others = 'type A @model { id: Int! } type B @model { id: Int! }';
  await start(post('link: A') + others);
  await sql('insert into app_a values (1); insert into app_b values (1); insert into app_post values (1, 1)');
  await migrateTo(post('link: A @field(onDelete: CASCADE)') + others);
  await expect(start(post('link: B @field(onDelete: CASCADE)') + others)).rejects.toThrow('relink:app_post.link_id');
  await sql('delete from app_a');
  expect(await sql('select from app_post')).toEqual([]);
});

test('a key grows with its links and grants; a key of another kind ends the grants', async () => {
  const schema = (key) => `type Post @model { ${key}, parent: Post, related: [Post!]! }`;
  const grantline = await start(schema('id: Int!'));
  await sql('insert into app_post (parent_id) values (null), (1)');
  await grantline.trusted().grant({ user: 'reader', permissions: ['app.view_post'], ids: ['2'] });
  await migrateTo(schema('id: BigInt!'));
  expect(await sql('select object_id from grantline."grant"')).toEqual([{ object_id: '2' }]);

  const { changes } = await start(schema('id: String!')).catch((thrown) => thrown);
  await migrateTo(
    schema('id: String!'),
    changes.map(({ name }) => name),
  );
  expect(await sql('select id, parent_id from app_post order by id')).toEqual([
    { id: '1', parent_id: null },
    { id: '2', parent_id: '1' },
  ]);
  expect(await sql('select from grantline."grant"')).toEqual([]);
  await expect(start(schema('code: String! @field(primary: true)'))).rejects.toThrow(
    'Grantline does not replace a key',
  );
});

test('a table that was made by hand is taken over', async () => {
  await sql(`create table app_post (id int, title varchar(9)); insert into app_post values (7, 'Old')`);
  await migrateTo(post('title: String'));
  expect(await sql('insert into app_post default values returning id')).toEqual([{ id: 8 }]);
});

test('names beyond 63 bytes stay distinct', async () => {
  const long = 'a'.repeat(70);
  const sdl = `type L${long}x @model { id: ID!, ${long}1: Int @field(unique: true), ${long}2: L${long}y, ${long}3: [L${long}y!]! } type L${long}y @model { id: ID! }`;
  expect((await migrateTo(sdl)).filter((name) => name.startsWith('create-table'))).toHaveLength(3);
});

test('a start with nothing to do only reads, in as many statements for 30 models as for one', async () => {
  const counts = [];
  for (const size of [1, 30]) {
    await sql(
      Array.from({ length: size }, (_, n) => `create table if not exists old${n} (id int primary key)`).join(';'),
    );
    const sdl = Array.from(
      { length: size },
      (_, n) =>
        `type M${n} @model { id: ID!, n: Int @field(default: ${n}), old: O${n} } type O${n} @model(table: "old${n}", managed: false) { id: ID! }`,
    ).join('\n');
    await start(sdl);
    statements.length = 0;
    await start(sdl);
    expect(statements.filter((text) => !/^(select|with) /.test(text) || text.includes('advisory'))).toEqual([]);
    counts.push(statements.length);
  }
  expect(counts[1]).toBe(counts[0]);
});

test('two schemas on one ORM both keep working', async () => {
  const tag = 'type Tag @model { id: Int!, name: String }';
  const first = await start(`${post('tags: [Tag!]!')} ${tag}`);
  const second = await start(`${tag} type Page @model { id: Int!, tags: [Tag!]! }`);
  await sql(`insert into app_post values (1); insert into app_page values (1); insert into app_tag values (1, 'sea')`);
  for (const [grantline, type] of [
    [first, 'Post'],
    [second, 'Page'],
  ]) {
    const source = `mutation { changed: update${type}(id: 1, input: { tags: [1] }) { tags { name } } }`;
    expect(await run(grantline, source)).toEqual({ changed: { tags: [{ name: 'sea' }] } });
  }
});

test('servers that start at once apply each change once', async () => {
  // The embedded database admits one process, so there the starts share an ORM.
  const others = database.url ? await Promise.all([1, 2, 3].map(() => openDatabase({ url: database.url }))) : [];
  const orms = database.url ? others.map(({ orm }) => orm) : [database.orm, database.orm];
  try {
    for (const sdl of [post(''), post('title: String @field(unique: true), related: [Post!]!')]) {
      const servers = await Promise.all(orms.map((orm) => restart(orm, sdl, { migrate: false })));
      const applied = await Promise.all(servers.map((server) => server.migrate()));
      expect(applied.filter((changes) => changes.length > 0)).toHaveLength(1);
    }
  } finally {
    await Promise.all(others.map(({ close }) => close()));
  }
});

test('a server with an older schema serves, takes nothing away, and says what it left', async () => {
  const older = post('slug: String, n: Int, views: Int, parent: Post @field(onDelete: CASCADE)');
  const newer = post(
    'slug: String @field(unique: true), n: Int! @field(default: 1), views: BigInt, parent: Post @field(onDelete: RESTRICT), added: Post',
  );
  await start(older);
  await start(newer);
  const warnings = [];
  const old = await restart(database.orm, older, { onWarning: ({ message }) => warnings.push(message) });
  const left = [
    'unique index on app_post (slug)',
    'Allow null',
    'Drop the default',
    'change-type:app_post.views',
    'drop-column:app_post.added_id',
    'foreign key of app_post.added_id',
    'on delete cascade',
  ];
  for (const part of left) expect(warnings.join('\n')).toContain(part);
  expect(await (await restart(database.orm, newer, { migrate: false })).planMigration()).toEqual([]);

  const create = 'mutation { createPost(input: { slug: "same", n: 2, views: 3 }) { views } }';
  expect(await run(old, create)).toEqual({ createPost: { views: 3 } });
  expect(await run(old, create)).toMatchObject([{ extensions: { code: 'CONFLICT' } }]);
  await migrateTo(older, ['change-type:app_post.views', 'drop-column:app_post.added_id']);
  expect(await run(old, create)).toEqual({ createPost: { views: 3 } });
});

async function largeTable() {
  await start(post('slug: String'));
  await sql(`insert into app_post (slug) select md5(n::text) from generate_series(1, 20000) n; analyze app_post`);
}

test('a failed index on a large table leaves nothing, and one that was cut short is built again', async () => {
  await largeTable();
  const unique = post('slug: String @field(unique: true)');
  await sql(`insert into app_post (slug) values ('same'), ('same')`);
  await expect(start(unique)).rejects.toThrow(/unique index.*duplicates/);
  expect(await indexes()).toEqual(['UNIQUE (id)']);

  const [change] = await (await restart(database.orm, unique, { migrate: false })).planMigration();
  await expect(sql(change.sql[0])).rejects.toThrow(/could not create/);
  await sql(`delete from app_post where slug = 'same'`);
  expect(await (await start(unique)).planMigration()).toEqual([]);
  expect(await indexes()).toEqual(['UNIQUE (id)', 'UNIQUE (slug)']);
});

test.skipIf(!process.env.DATABASE_URL)('a large table takes writes while two servers index it', async () => {
  await largeTable();
  const writer = new pg.Client(database.url);
  await writer.connect();
  onTestFinished(() => writer.end());
  await writer.query(`begin; insert into public.app_post (slug) values ('open')`);
  const starts = Promise.all([1, 2].map(() => start(post('slug: String @field(unique: true)'))));
  await vi.waitUntil(
    async () => (await sql('select from pg_stat_progress_create_index where datname = current_database()')).length,
    60_000,
  );
  await sql(`insert into app_post (slug) values ('meanwhile')`);
  await writer.query('commit');
  for (const started of await starts) expect(await started.planMigration()).toEqual([]);
});
