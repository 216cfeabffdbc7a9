import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startApp } from '../support/app.js';
import { argumentList } from './support/cast.js';
import { holds, scaled, seed } from './support/runs.js';

// Each column's values in their order, with neighbours that JavaScript's Date or number cannot tell apart.
const ladders = {
  title: ['', 'a', 'ab', 'b'],
  size: [-2147483648, 0, 9, 10],
  big: ['-1', '9007199254740992', '9007199254740993', '9223372036854775807'],
  price: ['-0.5', '0.1', '0.10000000000000000001', '10'],
  ratio: [-1e300, 0.3, 0.30000000000000004, 1e21],
  flag: [false, true],
  day: ['0999-12-31', '2020-02-29', '2020-03-01'],
  at: ['2020-01-01T00:00:00Z', '2020-01-01T00:00:00.000001Z', '2020-01-01T00:00:00.00001Z', '2020-01-01T00:00:00.001Z'],
  secret: ['a', 'b'],
};
const names = Object.keys(ladders);
// The objects of a relation, with their places on the ladders.
const peers = [
  { open: true, big: 2, at: 0 },
  { open: true, big: 1, at: 1 },
  { open: true, big: 1, at: null },
  { open: false, big: 0, at: 0 },
];

let app;
beforeAll(async () => {
  app = await startApp(`
    type Shelf @model(table: "shelf") @allow(actions: ["view"]) {
      code: Int! @field(primary: true)
      items: [Item!]! @field(inverseOf: "shelf")
    }
    type Peer @model(table: "peer") @allow(actions: ["view"], where: { open: { eq: true } }) {
      code: Int! @field(primary: true)
      open: Boolean!
      big: BigInt
      at: DateTime
    }
    type Item @model(table: "item")
      @allow(actions: ["view", "change"], owner: "owner")
      @allow(actions: ["view"], where: { open: { eq: true } }) {
      code: Int! @field(primary: true)
      made: DateTime! @field(primary: true)
      shelf: Shelf!
      peer: Peer
      owner: ID!
      open: Boolean!
      title: String
      size: Int
      big: BigInt
      price: Decimal
      ratio: Float
      flag: Boolean
      day: Date
      at: DateTime
      secret: String @hasPermission(name: "change")
      label: Int!
    }`);
  await app.sql('insert into shelf values (1)');
  for (const [code, { open, big, at }] of peers.entries())
    await app.sql('insert into peer values (?, ?, ?, ?)', [
      code,
      open,
      ladders.big[big] ?? null,
      ladders.at[at] ?? null,
    ]);
});
afterAll(() => app?.close());

const rung = (name) => fc.option(fc.nat(ladders[name].length - 1), { freq: 3 });
const row = fc.record({
  code: fc.nat(7),
  made: fc.nat(3),
  mine: fc.boolean(),
  peer_id: fc.option(fc.nat(peers.length - 1)),
  open: fc.boolean(),
  ...Object.fromEntries(names.map((name) => [name, rung(name)])),
});
const cases = fc.record({
  rows: fc.uniqueArray(row, { maxLength: 20, size: 'max', selector: ({ code, made }) => `${code} ${made}` }),
  order: fc.uniqueArray(fc.tuple(fc.constantFrom(...names, 'peer.big', 'peer.at'), fc.boolean()), {
    maxLength: 3,
    selector: ([name]) => name,
  }),
  size: fc.integer({ min: 1, max: 4 }),
  nested: fc.boolean(),
  cut: fc.tuple(fc.nat(), fc.nat()),
});

test('pages in either direction give each visible row once, in order', async () => {
  const property = fc.asyncProperty(cases, async ({ rows, order, size, nested, cut }) => {
    await store(rows);
    const expected = sorted(rows, order);
    const orderBy = order.map(([path, descending]) =>
      path.split('.').reduceRight((inner, name) => ({ [name]: inner }), descending ? 'DESC' : 'ASC'),
    );
    const page = (window) => readPage({ orderBy, ...window }, nested);

    const cursors = [];
    for (let start = 0; start === 0 || start < expected.length; start += size) {
      const found = await page({ first: size, after: cursors.at(-1) });
      expect(found.labels).toEqual(expected.slice(start, start + size));
      expect([found.hasNextPage, found.totalCount]).toEqual([start + size < expected.length, expected.length]);
      cursors.push(...found.cursors);
    }
    for (let end = expected.length, before; end > 0; end -= size) {
      const found = await page({ last: size, before });
      expect(found.labels).toEqual(expected.slice(Math.max(end - size, 0), end));
      expect(found.hasPreviousPage).toBe(end > size);
      before = found.startCursor;
    }
    if (expected.length === 0) return;

    // A cursor outlives its row.
    const [from, to] = cut.map((index) => index % expected.length).sort((a, b) => a - b);
    await app.sql('delete from item where label in (?, ?)', [expected[from], expected[to]]);
    const between = await page({ first: 50, after: cursors[from], before: cursors[to] });
    expect(between.labels).toEqual(expected.slice(from + 1, to));
  });
  for (let round = 0; round < scaled(1); round++) await holds(property, { seed: seed + round, numRuns: 100 });
});

async function store(rows) {
  const records = rows.map((drawn, label) => ({
    ...drawn,
    ...Object.fromEntries(names.map((name) => [name, ladders[name][drawn[name]]])),
    made: ladders.at[drawn.made],
    owner: drawn.mine ? 'reader' : 'stranger',
    shelf_id: 1,
    label,
  }));
  await app.sql('delete from item');
  await app.sql('insert into item select * from jsonb_populate_recordset(null::item, ?)', [JSON.stringify(records)]);
}

/** The labels of the visible rows. A null or hidden value is the largest. */
function sorted(rows, order) {
  const rank = (item, name) => {
    const peer = peers[item.peer_id];
    if (name.startsWith('peer.')) return (peer?.open ? peer[name.slice(5)] : null) ?? 99;
    return (name === 'secret' && !item.mine ? null : item[name]) ?? 99;
  };
  const terms = [...order, ['code', false], ['made', false]];
  const compare = (a, b) =>
    terms.map(([name, descending]) => (rank(a, name) - rank(b, name)) * (descending ? -1 : 1)).find(Boolean) ?? 0;
  const visible = rows.filter(({ mine, open }) => mine || open);
  return visible.toSorted(compare).map((item) => rows.indexOf(item));
}

async function readPage(args, nested) {
  const selection = 'totalCount edges { cursor node { label } } pageInfo { hasNextPage hasPreviousPage startCursor }';
  const field = `(${argumentList(args)}) { ${selection} }`;
  const data = await app.data(
    'reader',
    nested ? `{ shelf(id: 1) { items: itemsConnection${field} } }` : `{ items${field} }`,
  );
  const { totalCount, edges, pageInfo } = (data.shelf ?? data).items;
  return { totalCount, ...pageInfo, labels: edges.map(({ node }) => node.label), cursors: edges.map((e) => e.cursor) };
}
