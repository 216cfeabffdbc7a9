import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';

const sdl = /* GraphQL */ `
  type Note
    @model(table: "note", managed: false, permissions: ["over", "under", "among", "same", "sorted", "prefixed", "bake"])
    @allow(actions: ["view"], owner: "owner")
    @allow(actions: ["over"], where: { amount: { gt: "$this.ratio" } })
    @allow(actions: ["under"], where: { ratio: { lt: "$this.amount" } })
    @allow(actions: ["among"], where: { small: { in: "$this.ratios" } })
    @allow(actions: ["same"], where: { binary: { eq: "$this.data" } })
    @allow(actions: ["bake"], where: { body: { search: "rye" }, data: { contains: { hot: true } } })
    @allow(actions: ["sorted"], where: { plain: { lte: "$this.posix" } })
    @allow(actions: ["prefixed"], where: { plain: { startsWith: "$this.posix" } }) {
    id: Int!
    owner: ID
    salary: Int
    body: String
    summary: String @field(search: "english")
    partly: String @field(search: "english")
    title: String @field(search: "english")
    code: String
    data: JSON
    tags: JSON
    binary: JSON
    amount: Decimal
    ratio: Float
    small: Float
    ratios: [Float!]
    area: String
    plain: String
    posix: String
    day: Date
    at: DateTime
    big: BigInt
  }
`;
const before = `create table note (id int primary key, owner text, salary int, body text, summary text, partly text,
    title varchar(200), code text, data json, tags json, "binary" jsonb, amount numeric, ratio float8, small real,
    ratios float8[], area box, plain text collate "C", posix text collate "POSIX", day date, at timestamptz, big bigint);
  create index on note using gin (to_tsvector('english', partly)) where id < 0;
  create index title_words on note using gin (to_tsvector('english', title));
  create index code_words on note using gin (to_tsvector('simple', code));
  create index tags_items on note using gin ((tags::jsonb))`;

let app;
beforeAll(async () => {
  app = await startApp(sdl, { before });
  await app.sql(`insert into note (id, owner, salary) values (1, 'ann', 1), (2, 'bob', 73500), (3, 'bob', 2)`);
});
afterAll(() => app?.close());

const store = (id, column, value) => app.sql(`update note set "${column}" = ? where id = ?`, [value, id]);

/** What the owner of the rows 2 and 3 finds. To Ann, who sees the empty row 1, they must make no difference. */
async function found(where, variables = {}) {
  const declared = 'value' in variables ? '($value: JSON)' : '';
  const query = `query ${declared} { notes(where: { salary: { gt: 1 }, ${where} }) { totalCount nodes { id } } }`;
  expect((await app.data('ann', query, variables)).notes).toEqual({ totalCount: 0, nodes: [] });
  return (await app.data('bob', query, variables)).notes.nodes.map(({ id }) => id);
}

describe('search', () => {
  const words = Array.from({ length: 110_000 }, (_, index) => `w${(index + 1e6).toString(36)}z`);
  const search = (text, field = 'body') => found(`${field}: { search: ${JSON.stringify(text)} }`);

  test.each(['body', 'summary', 'partly'])('takes more words than a tsvector does, in %s', async (field) => {
    await store(2, field, `fresh bread ${words.join(' ')} rye`);
    await store(3, field, 'bread, fresh');
    expect(await search('bread', field)).toEqual([2, 3]);
    expect(await search('rye bread', field)).toEqual([2]);
  });

  test('means the same in a long text', async () => {
    await store(2, 'body', `fresh bread ${words.join(' ')} Rye example.com/o'neil`);
    await store(3, 'body', 'bread, fresh');
    expect(await search('bread -rye')).toEqual([3]);
    expect(await search('bread -oats')).toEqual([2, 3]);
    expect(await search('oats or rye')).toEqual([2]);
    expect(await search('oats rye')).toEqual([]);
    expect(await search('"fresh bread"')).toEqual([2]);
    expect(await search('"bread fresh"')).toEqual([3]);
    expect(await search("oats or o'neil or example.com")).toEqual([2]);
    expect(await search('')).toEqual([]);
    // Around the ends of the first piece, where no word is lost and no half of one is found.
    const halves = words.slice(13_280, 13_290).flatMap((word) => [1, 2, 3, 4, 5].map((end) => word.slice(0, end)));
    expect(await search(halves.join(' or '))).toEqual([]);
    expect(await search(words.slice(12_800, 12_900).join(' '))).toEqual([2]);
  });

  const wide = (index) => String.fromCodePoint(0x20000 + (index % 40_000), 0x20000 + Math.floor(index / 40_000));
  test.each([
    ['compounds of wide letters', words.map((_, index) => `${wide(index)}${wide(index)}-${wide(index)}`).join(',')],
    ['one word', 'x'.repeat(300_000)],
  ])('takes %s', async (_, text) => {
    await store(2, 'body', `${text} rye`);
    expect(await search('rye')).toEqual([2]);
  });

  test('takes words that outgrow the longest word in lower case', async () => {
    await store(2, 'body', `${'Ⱥ'.repeat(682)}aa ${'Ⱥ'.repeat(1000)}`);
    await store(3, 'body', 'rye');
    expect(await search('rye')).toEqual([3]);
    const { errors } = await app.run(
      'ann',
      `{ notes(where: { body: { search: "${'Ⱥ'.repeat(700)}" } }) { totalCount } }`,
    );
    expect(errors).toMatchObject([{ message: expect.stringContaining('a word of more than 2000 bytes') }]);
  });
});

test.each([
  ['title: { search: "dog" }', 'dog', 'title_words'],
  ['code: { search: "dog" }', 'dog', 'code_words'],
  ['tags: { contains: [1] }', '[1]', 'tags_items'],
])('{ %s } can use an index of the table', async (where, value, index) => {
  const { statements } = await app.run(root, `{ notes(where: { ${where} }) { totalCount } }`);
  const plan = await app.orm.em.fork().transactional(async (em) => {
    await em.execute('set local enable_seqscan = off');
    return em.execute(`explain ${statements.at(-1).replace('$1', `'${value}'`)}`);
  });
  expect(JSON.stringify(plan)).toContain(index);
});

describe('a json column', () => {
  test.each([
    String.raw`"\u0000"`,
    String.raw`"\\\u0000"`,
    String.raw`["\ud800", "\uDC00x", "\ud800\ud800\udc00\udc00"]`,
    '[1e1000000, -1E-00099999, 0e99999999999]',
    `[${'9'.repeat(140_000)}, 0.${'1'.repeat(20_000)}]`,
  ])('is filtered though jsonb cannot hold its value %#', async (odd) => {
    const kept = String.raw`["\\u0000", "\ud83d\ude00", "\"1e99999", 1e300, 1e00002, 2e0]`;
    await store(2, 'data', `{"odd": ${odd}, "kept": ${kept}}`);
    const value = { kept: JSON.parse(kept) };
    expect(await found('data: { contains: $value }', { value })).toEqual([2]);
    expect(await found('data: { eq: $value }', { value })).toEqual([]);
    expect(await found('data: { contains: { odd: [1] } }')).toEqual([]);
    await app.sql(`update note set "binary" = '{}', data = case id when 3 then '{}' else data end where id > 1`);
    expect(await found('_can: "same"')).toEqual([3]);
  });
});

test('a rule takes such values too, in a check and in a query of the ORM', async () => {
  await store(2, 'body', `${'oats '.repeat(30_000)}rye`);
  await store(2, 'data', String.raw`{"hot": true, "odd": ["\u0000", 1e999999]}`);
  const bob = app.grantline.access({ id: 'bob' });
  expect([await bob.can('app.bake_note', 2), await bob.can('app.bake_note', 3)]).toEqual([true, false]);
  const notes = await app.orm.em.fork().find(bob.entity('Note'), await bob.filter('app.bake_note'), { fields: ['id'] });
  expect(notes.map(({ id }) => id)).toEqual([2]);
});

test('"$this" compares numbers that do not fit the type of the other side', async () => {
  await app.sql(`update note set amount = 1e400, ratio = 1, small = 1, ratios = '{1e300, 1}' where id = 2;
    update note set amount = 1e-400, ratio = 1, small = 2, ratios = '{1e-300}' where id = 3`);
  for (const action of ['over', 'under', 'among']) expect(await found(`_can: "${action}"`)).toEqual([2]);
});

test('"$this" compares texts of two collations', async () => {
  await app.sql(`update note set plain = 'ab', posix = case id when 2 then 'b' else 'a' end where id > 1`);
  expect([await found('_can: "sorted"'), await found('_can: "prefixed"')]).toEqual([[2], [3]]);
});

test('an unfit operand is refused whether or not a row gets as far as it', async () => {
  await store(2, 'area', '(1,1),(0,0)');
  expect(await found('area: { in: ["(0,0),(1,1)", "(2,2),(3,3)"] }')).toEqual([2]);
  expect(await found('area: { in: [] }')).toEqual([]);
  for (const area of ['eq: "round"', 'in: ["round", "flat"]']) {
    for (const salary of [73499, 73500]) {
      const query = `{ notes(where: { salary: { gt: ${salary} }, area: { ${area} } }) { totalCount } }`;
      expect(await app.codes('ann', query)).toEqual(['BAD_USER_INPUT']);
    }
  }
});

describe('totals', () => {
  test('keep a time at the end of the calendar as its own group', async () => {
    await app.sql(`update note set day = '5874897-12-31', at = '4714-11-24 00:00Z BC' where id = 2;
      update note set day = '2026-02-03', at = 'infinity' where id = 3`);
    const query = '{ notes { groups(by: [day, at], interval: YEAR, timeZone: "Asia/Tokyo") { key { day at } } } }';
    expect((await app.data('bob', query)).notes.groups.map(({ key }) => key)).toEqual([
      { day: '2026-01-01', at: 'infinity' },
      { day: '5874897-12-31', at: expect.stringMatching(/^4714-11-24.*BC$/) },
    ]);
  });

  test('refuse only the Float that overflows', async () => {
    await app.sql('update note set ratio = case id when 1 then 1 else 1.7e308 end');
    const query = '{ notes { aggregate { sum { ratio salary } avg { ratio } } } }';
    const { data, errors } = await app.run('bob', query);
    expect(data.notes.aggregate).toEqual({ sum: { ratio: null, salary: '73502' }, avg: { ratio: 1.7e308 } });
    expect(errors).toMatchObject([
      {
        path: ['notes', 'aggregate', 'sum', 'ratio'],
        message: expect.stringContaining('a Float cannot hold'),
        extensions: { code: 'BAD_USER_INPUT' },
      },
    ]);
    expect((await app.data('ann', query)).notes.aggregate.sum.ratio).toBe(1);
    await store(2, 'ratio', 'NaN');
    expect(await app.codes('bob', query)).toEqual(['BAD_USER_INPUT', 'BAD_USER_INPUT']);
  });

  test('keep the fraction of a large average', async () => {
    await app.sql('update note set big = case id when 2 then 9223372036854775807 else 0 end');
    const { notes } = await app.data('bob', '{ notes { aggregate { avg { big } } } }');
    expect(notes.aggregate.avg.big).toBe('4611686018427387903.5');
  });
});
