import { GraphQLScalarType } from 'graphql';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Projection } from '../../src/graphql/execution/Projection.js';
import { startApp } from '../support/app.js';
import { projectedLists } from '../support/projectedLists.js';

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
    shelf: Shelf
    loud: Shout @field(computed: true)
    broken: String! @field(computed: true)
  }

  extend type Query {
    supplied(name: String!): [Item] @public
    point: Point! @public
  }
`;

const names = {
  own: 'Own',
  promised: Promise.resolve('Promised'),
  error: new Error('No name.'),
  null: null,
  object: {},
};
const resolvers = {
  Shout: new GraphQLScalarType({ name: 'Shout', serialize: (value) => `${value}!` }),
  Point: new GraphQLScalarType({ name: 'Point', serialize: ([x, y]) => `${x.toFixed()},${y.toFixed()}` }),
  Query: { point: () => [1, 2], supplied: (_parent, { name }) => [{ id: 1 }, { id: 2, name: names[name] }, { id: 3 }] },
  Item: {
    loud: (item) => item.name,
    async broken() {
      // Fails only once the list beside it has been taken.
      const { mock } = Projection.prototype.take;
      await vi.waitUntil(() => !mock || mock.calls.length > 0, 60_000);
      return null;
    },
  },
};

let plain, projecting;
beforeAll(async () => {
  [plain, projecting] = [await startApp(sdl, { resolvers }), await startApp(sdl, { resolvers, projecting: true })];
  for (const app of [plain, projecting]) {
    await app.sql(`insert into shop_shelf values (1, 'a'), (2, 'b');
      insert into shop_item (id, owner_id, open, name, mood, tags, at, extra, secret, shelf_id) values
        (1, 'a', false, 'One', 'GOOD', '{x,y}', '2026-01-31 09:30:00.000001Z', '{"n": [1]}', 'first secret', 1),
        (2, 'b', true, 'Two', null, null, null, null, 'second secret', 2),
        (3, 'b', false, 'Three', 'BAD', '{}', null, '3', 'third secret', 1)`);
  }
});
afterAll(() => Promise.all([plain.close(), projecting.close()]));

/** Runs it both ways, and says how many lists were completed without graphql-js. */
async function compare(viewer, query, options) {
  const take = vi.spyOn(Projection.prototype, 'take');
  const result = await projecting.run(viewer, query, {}, options);
  const projected = projectedLists(take);
  take.mockRestore();
  // As text, since the order of the keys counts.
  const text = (response) => JSON.stringify(response, (key, value) => (key === 'durationMs' ? typeof value : value));
  expect(text(result)).toBe(text(await plain.run(viewer, query, {}, options)));
  return { ...result, projected };
}

test.each([
  '{ items { nodes { name id mood tags at extra __typename _id } } }',
  '{ items { edges { cursor node { id viewerCan { view change } } } } }',
  '{ items { nodes { b: name a: name ...More shelf { id } toJSON: id } } } fragment More on Item { shelf { ownerId } }',
  'query ($no: Boolean = false) { items { nodes { id @skip(if: true) name @include(if: $no) open } } }',
  '{ shelf(id: 1) { items { name } } }',
  '{ supplied(name: "own") { name } }',
])('completes %s as graphql-js does', async (query) => {
  const { errors, projected } = await compare('a', query);
  expect([errors, projected]).toEqual([undefined, 1]);
  for (const viewer of ['b', 'stranger', null]) await compare(viewer, query);

  const traced = await compare({ id: 'a', staff: true }, query, { extensions: { provenance: true } });
  expect(traced.projected).toBe(1);
  expect(traced.extensions.provenance.fields.length).toBeGreaterThan(2);
});

test('hidden objects are absent from a list and from its relations', async () => {
  const { data, projected } = await compare('a', '{ items { nodes { id shelf { id } } } }');
  expect(projected).toBe(1);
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

test.each([
  '{ items { nodes { id loud } } }',
  '{ point }',
  '{ items { nodes { __proto__: id } } }',
  ...['promised', 'error', 'null', 'object'].map((name) => `{ supplied(name: "${name}") { id name } }`),
])('leaves %s to graphql-js', async (query) => {
  expect((await compare('a', query)).projected).toBe(0);
});

test.each(['constructor', '__proto__'])(
  'a list below a nulled object goes nowhere under the alias %s',
  async (alias) => {
    const { data, projected } = await compare(
      'a',
      `{ item(id: 1) { broken ${alias}: shelf { stray: items { id } } } }`,
    );
    expect([data, projected]).toEqual([{ item: null }, 1]);
    expect([Object.stray, Object.prototype.stray]).toEqual([undefined, undefined]);
  },
);
