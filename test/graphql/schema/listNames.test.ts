import { checkSchema } from 'grantline';
import { expect, onTestFinished, test } from 'vitest';
import { root, startApp } from '../../support/app.js';

const models = (options = '') => `
  type Shelf @model(table: "shelf") { id: Int!, name: String, books: [Book!]! @field(inverseOf: "shelf") }
  type Book @model(table: "book" ${options}) { id: Int!, slug: String @field(unique: true), pages: Int, shelf: Shelf }`;

async function fieldsIn(typeDefs, options = {}) {
  const { schema } = await checkSchema({ typeDefs, ...options });
  return (type) =>
    Object.fromEntries(Object.values(schema.getType(type).getFields()).map(({ name, type: of }) => [name, String(of)]));
}

test.each([
  ['by default', models(), {}, true, true],
  ['without GET', models('operations: [LIST]'), {}, true, true],
  ['without LIST', models('operations: [GET]'), {}, false, false],
  ['beside a declared list', `${models()} extend type Query { books: [Book!] @public }`, {}, false, true],
  ['beside a declared get', `${models()} extend type Query { book(id: ID!): Book @public }`, {}, false, true],
  ['beside a resolver for the list', models(), { Query: { books: () => [] } }, false, true],
  ['beside a resolver for the get', models(), { Query: { book: () => null } }, false, true],
  ['beside a resolver for the count', models(), { BookConnection: { totalCount: () => 0 } }, true, false],
])('%s', async (_, typeDefs, resolvers, lookUp, totals) => {
  const fields = await fieldsIn(typeDefs, { resolvers });
  const onConnection = ['aggregate', 'groups'].map((name) => name in fields('BookConnection'));
  expect(['bookBySlug' in fields('Query'), ...onConnection]).toEqual([lookUp, totals, totals]);
});

const none = () => null;
test.each([
  ['with generated reads', '', {}, false],
  ['beside a declared list', 'extend type Query { books: [Book!] @public }', {}, true],
  ['beside a resolver for the list', '', { books: none }, true],
  ['beside a resolver for the get', '', { book: none }, true],
  ['with a resolver of its own', '', { books: none, latestBook: none }, false],
  ['where it is declared', 'extend type Query { latestBook: Book @public }', { books: none }, false],
])('latestBook stays %s, with a warning if it goes round a read', async (_, more, Query, warns) => {
  const { schema, warnings } = await checkSchema({
    typeDefs: models('getLatestBy: "pages"') + more,
    resolvers: { Query },
  });
  expect(schema.getQueryType().getFields()).toHaveProperty('latestBook');
  const warning = expect.stringMatching(/^Query.latestBook goes round .* a resolver too, or .* removing getLatestBy/);
  expect(warnings.map(({ message }) => message)).toEqual(warns ? [warning] : []);
});

test('a field with a resolver of its own is in none of them', async () => {
  const fields = await fieldsIn(models(), {
    resolvers: { Book: { slug: () => '', pages: () => 0, shelf: () => null } },
  });
  expect(fields('Query')).not.toHaveProperty('bookBySlug');
  expect(fields('BookAggregate')).not.toHaveProperty('sum');
  expect(['BookExtremes', 'BookGroupKey', 'BookOrder'].flatMap((type) => Object.keys(fields(type)))).toEqual([
    'id',
    'id',
    'id',
  ]);
});

const taken = `${models()}
  scalar Interval
  type BookGroup @model { id: Int!, every: Interval @field(computed: true) }
  type BookBySlug @model { id: Int! }
  type BookSums { own: Int }
  extend type BookConnection { aggregate: BookSums }
  extend input BookOrder { shelf: Boolean }`;

test("the user's own names win", async () => {
  const fields = await fieldsIn(taken, { rename: { Group: 'ShelfGroup' } });
  expect(fields('BookConnection')).toMatchObject({ aggregate: 'BookSums', groups: '[GeneratedBookGroup!]!' });
  expect(fields('ShelfConnection').groups).toBe('[GeneratedShelfGroup!]!');
  expect(fields('GeneratedBookGroup').sum).toBe('GeneratedBookSums!');
  expect([fields('Query').bookBySlug, fields('BookOrder').shelf]).toEqual(['BookBySlug', 'Boolean']);
});

test('`rename` reaches ours', async () => {
  const rename = {
    'Query.bookBySlug': 'findBook',
    'BookConnection.aggregate': 'totals',
    'BookConnection.groups': 'buckets',
    'BookOrder.shelf': 'onShelf',
    BookGroup: 'Bucket',
    Interval: 'Period',
  };
  const app = await startApp(taken.replace('type BookBySlug', 'type Other'), { rename });
  onTestFinished(() => app.close());
  await app.sql(
    `insert into shelf values (1, 'b'), (2, 'a'); insert into book (id, slug, pages, shelf_id) values (1, 'x', 5, 1), (2, 'y', 5, 2)`,
  );
  const query = `query ($period: Period) { findBook(slug: "y") { id }
    books(orderBy: [{ onShelf: { name: ASC } }]) { nodes { id } totals { sum { pages } } buckets(by: [pages], interval: $period) { __typename count } } }`;
  expect(await app.data(root, query)).toEqual({
    findBook: { id: 2 },
    books: {
      nodes: [{ id: 2 }, { id: 1 }],
      totals: { sum: { pages: '10' } },
      buckets: [{ __typename: 'Bucket', count: 2 }],
    },
  });
});
