import { GraphQLError, GraphQLScalarType } from 'graphql';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { Plans } from '../../../src/graphql/plan/Plan.js';
import { startApp } from '../../support/app.js';

const sdl = /* GraphQL */ `
  scalar Shout
  scalar Point
  enum Mood {
    GOOD
    BAD
  }

  type Shelf @model(app: "shop") @allow(actions: ["view"], owner: "ownerId") {
    id: Int!
    ownerId: ID!
    items: [Item!]! @field(inverseOf: "shelf")
  }

  type Item
    @model(app: "shop")
    @allow(actions: ["view"], where: { open: { eq: true } })
    @allow(actions: ["view", "change"], owner: "ownerId") {
    id: Int!
    ownerId: ID!
    open: Boolean!
    name: String!
    mood: Mood
    tags: [String!]
    at: DateTime
    extra: JSON
    secret: String @hasPermission(name: "change")
    twice: String @hasPermission(name: "change") @hasRole(any: ["staff"])
    shelf: Shelf
    stock: Shelf @hasPermission(name: "change")
    loud: Shout @field(computed: true)
    broken: String! @field(computed: true)
  }

  extend type Query {
    supplied(name: String!): [Item] @public
    point: Point! @public
    box: Box @public
    thing: Thing @public
    echo(text: String! = "default"): JSON @public
  }

  union Thing = Item | Shelf

  type Box {
    numbers(kind: String!): [Int!]
    loose(kind: String!): [[Int]]
    late: Int
    never: Int!
    abandoned: [Int!]
    lateNever: Int!
    inner: Box!
  }
`;

const names = {
  own: 'Own',
  promised: Promise.resolve('Promised'),
  error: new Error('No name.'),
  null: null,
  object: {},
};
const refusal = (message) => new GraphQLError(message, { extensions: { code: 'CONFLICT', http: { status: 409 } } });
const later = (make) => new Promise((resolve) => setImmediate(resolve)).then(make);
const lists = {
  set: () => new Set([1, 2]),
  promises: () => [later(() => 1), 2],
  holed: () => [later(() => 1), null],
  failed: () => [1, refusal('Item.'), 3],
  text: () => 'no list',
};
const box = {
  numbers: ({ kind }) => lists[kind](),
  loose: ({ kind }) => [lists[kind](), null],
  late: () => later(() => Promise.reject(refusal('Late.'))),
  never: null,
  abandoned: () => [later(() => Promise.reject(refusal('Late.'))), null],
  lateNever: () => later(() => null),
  inner: () => box,
};
const resolvers = {
  Shout: new GraphQLScalarType({ name: 'Shout', serialize: (value) => `${value}!` }),
  Point: new GraphQLScalarType({ name: 'Point', serialize: ([x, y]) => `${x.toFixed()},${y.toFixed()}` }),
  Query: {
    point: () => [1, 2],
    supplied: (_parent, { name }) => [{ id: 1 }, { id: 2, name: names[name] }, { id: 3 }],
    box: () => box,
    thing: () => ({ __typename: 'Item', id: 2 }),
    echo: (parent, args, _context, { schema, fieldNodes, operation, fragments, cacheControl: _byPlugin, ...info }) =>
      JSON.parse(
        JSON.stringify([
          parent,
          args,
          Object.entries(info).sort(),
          fieldNodes.length,
          operation.name,
          Object.keys(fragments),
          !schema,
        ]),
      ),
  },
  Item: { loud: (item) => item.name, broken: () => later(() => null) },
};

let plain, planned;
beforeAll(async () => {
  [plain, planned] = [await startApp(sdl, { resolvers }), await startApp(sdl, { resolvers, planned: true })];
  for (const app of [plain, planned]) {
    await app.sql(`insert into shop_shelf values (1, 'a'), (2, 'b'), (3, 'c');
      insert into shop_item (id, owner_id, open, name, mood, tags, at, extra, secret, shelf_id) values
        (1, 'a', false, 'One', 'GOOD', '{x,y}', '2026-01-31 09:30:00.000001Z', '{"n": [1]}', 'first secret', 1),
        (2, 'b', true, 'Two', null, null, null, null, 'second secret', 2),
        (3, 'b', false, 'Three', 'BAD', '{}', null, '3', 'third secret', 1)`);
  }
});
afterAll(() => Promise.all([plain.close(), planned.close()]));

/** Runs it both ways, and says whether it was executed without graphql-js. */
async function compare(viewer, query, variables, options) {
  const plans = vi.spyOn(Plans.prototype, 'of');
  const result = await planned.run(viewer, query, variables, options);
  const plan = plans.mock.results[0]?.value;
  plans.mockRestore();
  // As text, since the order of the keys counts.
  const text = (response) => JSON.stringify(response, (key, value) => (key === 'durationMs' ? typeof value : value));
  const expected = await plain.run(viewer, query, variables, options);
  expect([text(result), result.status]).toEqual([text(expected), expected.status]);
  return { ...result, plan, followed: plan?.followable === true };
}

test.each([
  '{ items { nodes { name id mood tags at extra __typename _id } } }',
  '{ items { edges { cursor node { id viewerCan { view change } } } } }',
  '{ items { nodes { b: name a: name ...More shelf { id } toJSON: id } } } fragment More on Item { shelf { ownerId } }',
  'query ($no: Boolean = false) { items { nodes { id @skip(if: true) name @include(if: $no) open } } }',
  '{ shelf(id: 1) { items { name } } }',
  '{ supplied(name: "own") { name } }',
])('completes %s as graphql-js does', async (query) => {
  const { errors, followed } = await compare('a', query);
  expect([errors, followed]).toEqual([undefined, true]);
  for (const viewer of ['b', 'stranger', null]) await compare(viewer, query);

  const traced = await compare({ id: 'a', staff: true }, query, {}, { extensions: { provenance: true } });
  expect(traced.followed).toBe(true);
  expect(traced.extensions.provenance.fields.length).toBeGreaterThan(2);
});

test('hidden objects are absent from a list and from its relations', async () => {
  const { data, followed } = await compare('a', '{ items { nodes { id shelf { id } } } }');
  expect(followed).toBe(true);
  expect(data.items.nodes).toEqual([
    { id: 1, shelf: { id: 1 } },
    { id: 2, shelf: null },
  ]);
});

test('a guarded field is allowed and refused by its guard', async () => {
  const { data, errors } = await compare('a', '{ items { nodes { secret } } }');
  expect(data.items.nodes).toEqual([{ secret: 'first secret' }, { secret: null }]);
  expect(errors.map(({ extensions }) => extensions.code)).toEqual(['FORBIDDEN']);
});

test('each row is refused by its own first guard, and one that is allowed between them is served', async () => {
  for (const app of [plain, planned]) {
    await app.sql(`insert into shop_item (id, owner_id, open, name, twice, stock_id)
      select n, case when n % 3 = 0 then 'c' else 'd' end, true, 'More', 'text ' || n, 3 from generate_series(10, 15) n`);
    onTestFinished(() => app.sql('delete from shop_item where id >= 10'));
  }
  const query = '{ items(where: { id: { gte: 10 } }) { nodes { twice again: twice stock { id } } } }';
  const [refused, allowed] = [
    { twice: null, again: null, stock: null },
    (n) => ({ twice: `text ${n}`, again: `text ${n}`, stock: { id: 3 } }),
  ];
  const staff = await compare({ id: 'c', staff: true }, query);
  expect(staff.data.items.nodes).toEqual([refused, refused, allowed(12), refused, refused, allowed(15)]);
  expect(staff.errors).toHaveLength(12);
  const owner = await compare('c', query);
  expect(owner.data.items.nodes.map(({ twice }) => twice)).toEqual(Array(6).fill(null));
  expect((await compare('stranger', query)).data.items.nodes).toEqual(Array(6).fill(refused));
  expect((await compare(null, query)).data.items.nodes).toEqual([]);
});

test.each([
  '{ items { nodes { id loud } } }',
  '{ point __typename }',
  'query Named($text: String = "given") { a: echo b: echo(text: $text) ...F } fragment F on Query { a: echo }',
  ...['promised', 'error', 'null', 'object'].map((name) => `{ supplied(name: "${name}") { id name } }`),
  ...Object.keys(lists).flatMap((kind) => [
    `{ box { numbers(kind: "${kind}") } }`,
    `{ box { loose(kind: "${kind}") } }`,
  ]),
  '{ box { late never } point }',
  '{ box { inner { never } late } }',
  '{ box { inner { lateNever a: lateNever } late } }',
  '{ items { nodes { broken } totalCount } }',
  '{ item(id: 1) { broken constructor: shelf { then: items { id } } } }',
])('resolves and fails %s as graphql-js does', async (query) => {
  expect((await compare('a', query)).followed).toBe(true);
});

test.each([
  ['{ items { nodes { __proto__: id } } }'],
  ['{ thing { ... on Item { name } } }'],
  ['{ __type(name: "Mood") { name } }'],
  ['mutation { updateItem(id: 1, input: {}) { name } }'],
  ['query ($id: ID!) { item(id: $id) { name } }', { id: [] }],
  ['query ($on: Boolean = true) { point box { late @include(if: $on) } }', { on: null }],
])('leaves %s to graphql-js', async (query, variables) => {
  expect((await compare({ id: 'a', staff: true }, query, variables)).followed).toBe(false);
});

test('an item that fails after its list was given up is neither reported nor left unhandled', async () => {
  const { data, errors } = await planned.run('a', '{ box { abandoned late } }');
  expect(data.box).toEqual({ abandoned: null, late: null });
  expect(errors.map(({ path }) => path.join())).toEqual(['box,abandoned,1', 'box,late']);
});

test('a document is planned once for each way that its conditions fall, whoever asks and whatever else they give', async () => {
  const query = 'query ($id: ID!, $more: Boolean!) { item(id: $id) { name secret @include(if: $more) } }';
  const first = await compare('a', query, { id: 1, more: true });
  const other = await compare('stranger', query, { id: 2, more: true });
  const less = await compare('a', query, { id: 1, more: false });
  expect([first, other, less].map(({ data }) => data.item)).toEqual([
    { name: 'One', secret: 'first secret' },
    { name: 'Two', secret: null },
    { name: 'One' },
  ]);
  expect([other.plan === first.plan, less.plan === first.plan]).toEqual([true, false]);
  expect(first.plan.source.variableValues).toEqual({ more: true });
});
