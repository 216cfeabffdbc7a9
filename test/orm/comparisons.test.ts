import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';
import { idsOf, restartable } from './restartable.js';
import { open, problemsOf } from './support.js';

/** A column's type, its field's, a value that the filter matches, one that it does not, and the filter. */
const cases = [
  ['bit(3)', 'String', `'101'`, `'100'`, 'eq: "101"'],
  ['bit(3)', 'String', `'101'`, `'100'`, 'in: ["101", "1"]'],
  ['bit(3)', 'String', `'100'`, `'101'`, 'lt: "101"'],
  ['bit(3)[]', '[String]', `'{101}'`, `'{100}'`, 'contains: "101"'],
  ['flags', 'String', `'101'`, `'100'`, 'eq: "101"'],
  ['varbit(3)', 'String', `'10'`, `'101'`, 'in: ["10", "1011"]'],
  ['char(4)', 'String', `'ab'`, `'abcd'`, 'in: ["ab", "abcde"]'],
  ['char(4)', 'String', `'ab'`, `'abc'`, 'iexact: "AB  "'],
  ['char(4)', 'String', `'ab'`, `'abc'`, 'endsWith: "b"'],
  ['"char"', 'String', `'a'`, `'b'`, 'in: ["a", "bc"]'],
  ['code', 'String', `'ab'`, `'abc'`, 'in: ["ab", "abcd", "!"]'],
  ['code[]', '[String]', `'{abc}'`, `'{abd}'`, 'contains: "abc"'],
  ['"Odd: (type)"', 'String', `'b'`, `'a'`, 'gt: "a"'],
  ['interval day', 'String', `'1 day'`, `'2 days'`, 'lt: "1 day 12 hours"'],
  ['interval year', 'String', `'2 years'`, `'1 year'`, 'gte: "18 months"'],
  ['time(0)', 'String', `'10:00'`, `'10:01'`, 'lt: "10:00:00.4"'],
  ['timestamp(0)', 'DateTime', `'2020-01-01'`, `'2020-01-02'`, 'lt: "2020-01-01T00:00:00.4Z"'],
  ['numeric(3, 1)', 'Decimal', '1.1', '1.2', 'lt: "1.14"'],
  ['real', 'Float', '0.1', '0.2', 'eq: 0.1'],
  ['smallint', 'Int', '1', '2', 'in: [1, 100000]'],
  ['money', 'String', '1.5', '15', 'eq: "1.50"'],
  ['inet', 'String', `'10.0.0.1'`, `'10.0.0.2'`, 'eq: "10.0.0.1"'],
  ['macaddr', 'String', `'08:00:2b:01:02:03'`, `'08:00:2b:01:02:04'`, 'eq: "08-00-2B-01-02-03"'],
  ['pair', 'String', `'(1,)'`, 'null', 'isNull: false'],
];

describe('a denial and a filter compare in the whole type', () => {
  let app;
  beforeAll(async () => {
    const tables = cases.map(
      ([type, , hit, miss], n) =>
        `create table t${n} (id int primary key, v ${type}); insert into t${n} values (1, ${hit}), (2, ${miss});`,
    );
    const types = cases.map(
      ([, type, , , filter], n) => `type T${n}x @model(table: "t${n}", managed: false) ${open}
        @deny(actions: ["view"], where: { v: { ${filter} } }) { id: Int!, v: ${type} }`,
    );
    const before = `
      create domain flags as bit(3); create domain code as varchar(3) check (value ~ '^[a-z]+$');
      create type "Odd: (type)" as enum ('a', 'b'); create type pair as (a int, b int); ${tables.join('')}`;
    app = await startApp(types.join('\n'), { before });
  });
  afterAll(() => app?.close());

  test.each(cases.map(([type, , , , filter], n) => [type, filter, n]))('%s with %s', async (_, filter, n) => {
    expect(await idsOf(app, 'ann', `t${n}xes`)).toEqual(['2']);
    expect(await idsOf(app, root, `t${n}xes(where: { v: { ${filter} } })`)).toEqual(['1']);
  });

  test("an operand is neither cut nor checked by the domain of a list's items", async () => {
    const n = cases.findIndex(([type]) => type === 'code[]');
    for (const value of ['abcd', '!'])
      expect(await idsOf(app, root, `t${n}xes(where: { v: { contains: "${value}" } })`)).toEqual([]);
  });

  test('too few bits are an input error', async () => {
    const update = (v) => app.codes('ann', `mutation { updateT0x(id: 2, input: { v: "${v}" }) { id } }`);
    expect([await update('1'), await update('100')]).toEqual([['BAD_USER_INPUT'], []]);
  });
});

test('a key of bits names its own row, in grants and managed links too', async () => {
  const host = await restartable();
  await host.sql(`create table node (id bit(3) primary key, parent_id bit(3) references node);
    insert into node values ('100', null), ('101', null), ('110', '101')`);
  const app = await host.start(`
    type Node @model(table: "node", managed: false) { id: ID!, parent: Node }
    type Note @model { id: ID!, node: Node }`);
  await app.data(
    root,
    'mutation { grant(input: { user: "ann", permissions: ["app.view_node"], ids: ["101"] }) { id } }',
  );
  expect(await idsOf(app, 'ann', 'nodes')).toEqual(['101']);
  expect(await app.data('ann', '{ a: node(id: "101") { id } b: node(id: "100") { id } }')).toEqual({
    a: { id: '101' },
    b: null,
  });
  expect(await app.grantline.planMigration()).toEqual([]);
});

test('padding counts in a join just as it does in the foreign key', async () => {
  const host = await restartable();
  await host.sql(`
    create table land (id char(4) primary key, banned boolean);
    create table post (id int primary key, land_id text references land);
    create table post_seen (post_id int references post, land_id text references land);
    insert into land values ('ab', true), ('cd', false);
    insert into post values (1, 'ab  '), (2, 'cd  '), (3, null); insert into post_seen values (3, 'ab  ')`);
  const app = await host.start(`
    type Land @model(table: "land", managed: false) { id: ID!, banned: Boolean, posts: [Post!]! @field(inverseOf: "land") }
    type Post @model(table: "post", managed: false) ${open}
      @deny(actions: ["view"], where: { land: { banned: { eq: true } } })
      @deny(actions: ["view"], where: { seen: { some: { banned: { eq: true } } } }) { id: Int!, land: Land, seen: [Land!]! }`);
  expect(await idsOf(app, 'ann', 'posts')).toEqual(['2']);
  expect(await app.data(root, '{ land(id: "ab") { posts { id } } }')).toEqual({ land: { posts: [{ id: 1 }] } });
  await app.data(root, 'mutation { updatePost(id: 3, input: { seen: [] }) { id } }');
  expect(await idsOf(app, 'ann', 'posts')).toEqual(['2', '3']);
});

test.each([
  ['Int', '7', 7, 8, ['7.0', '+7', ' 7']],
  ['UUID', `'${'a'.repeat(32)}'`, 'AAAAAAAA-aaaa-aaaa-aaaa-aaaaaaaaaaaa', 'nobody', ['a'.repeat(32)]],
  ['Boolean', 'true', true, false, [1, 'TRUE']],
  ['Date', `'2020-01-01'`, '2020-01-01', '2020-01-02', ['2020-01-01T00:00:00Z']],
  ['String', `'true'`, 'true', 'false', [true]],
  ['Status', `'draft'`, 'draft', 'LIVE', ['DRAFT']],
])('a claim in another spelling does not escape a denial on %s', async (type, stored, same, other, spellings) => {
  const host = await restartable();
  const app = await host.start(
    `enum Status { DRAFT LIVE }
     type Post @model ${open} @deny(actions: ["view"], where: { v: { eq: "$user.v" } }) { id: Int!, v: ${type}, status: Status }`,
    { resolvers: { Status: { DRAFT: 'draft', LIVE: 'live' } } },
  );
  await host.sql(`insert into app_post (v) values (${stored})`);
  for (const v of [same, ...spellings]) expect(await idsOf(app, { id: 'ann', claims: { v } }, 'posts')).toEqual([]);
  expect(await idsOf(app, { id: 'ann', claims: { v: other } }, 'posts')).toEqual(['1']);
});

// The embedded database has no extensions.
describe.runIf(process.env.DATABASE_URL).each(['public', 'extensions'])('citext in the schema %s', (schema) => {
  async function withTables() {
    const host = await restartable();
    await host.sql(`create schema extensions; create extension citext schema ${schema};
      create table account (email ${schema}.citext primary key, banned boolean);
      create table post (id int primary key, email ${schema}.citext references account);
      insert into account values ('eve@evil.test', true), ('ann@good.test', false);
      insert into post values (1, 'Eve@Evil.Test'), (2, 'ann@good.test')`);
    return host;
  }
  const posts = (where, field) =>
    `type Post @model(table: "post", managed: false) ${open} @deny(actions: ["view"], where: { ${where} }) { id: Int!, ${field} }`;

  test('ignores letter case', async () => {
    const host = await withTables();
    for (const filter of ['eq: "eve@evil.test"', 'in: ["EVE@evil.test"]', 'endsWith: "@evil.test"', 'gt: "b"']) {
      const app = await host.start(posts(`email: { ${filter} }`, 'email: String'));
      expect(await idsOf(app, 'ann', 'posts')).toEqual(['2']);
    }
  });

  test('is joined by its own operator, which the search path must have', async () => {
    const host = await withTables();
    const sdl = `${posts('by: { banned: { eq: true } }', 'by: Account @field(column: "email")')}
      type Account @model(table: "account", managed: false) { email: ID! @field(primary: true), banned: Boolean }`;
    if (schema !== 'public')
      expect(await problemsOf(host.start(sdl))).toEqual([
        expect.stringContaining(`"${schema}". Add that to the role's`),
      ]);
    await host.set('search_path', 'public, extensions');
    expect(await idsOf(await host.start(sdl), 'ann', 'posts')).toEqual(['2']);
  });
});
