import { GraphQLError } from 'graphql';
import { check } from 'grantline';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, startApp } from '../../support/app.js';

const sdl = `
  type Shelf @model @allow(actions: ["view"], to: ANYONE) { id: Int!, books: [Book!]! @field(inverseOf: "shelf") }
  type Book @model @allow(actions: ["view"], owner: "owner") { id: Int!, owner: ID!, shelf: Shelf! }
  type Tip @check(name: "never") { text: String }
  type Stats { open: Int, closed: Int @hasRole(any: ["staff"]) }
  type Query @public { result: [Book], tip: Tip, stats: Stats }`;

let app;
let resolve;
beforeAll(async () => {
  const Query = {
    result: (_root, _args, { em }) => resolve(em),
    tip: () => ({ text: 'Psst' }),
    stats: () => ({ open: 1, closed: 2 }),
  };
  app = await startApp(sdl, { resolvers: { Query }, permissions: { checks: { never: check(() => false) } } });
  await app.sql(`insert into app_shelf values (1);
    insert into app_book (id, owner, shelf_id) values (1, 'reader', 1), (2, 'other', 1), (3, 'reader', 1)`);
});
afterAll(() => app?.close());

async function served(resolver) {
  resolve = resolver;
  const { data, errors = [] } = await app.run('reader', '{ result { id } }');
  return [data.result?.map((book) => book?.id ?? null) ?? null, ...errors.map(({ message }) => message)];
}

test.each([
  ['null', () => null, [null]],
  ['undefined', () => undefined, [null]],
  ['an error', () => new GraphQLError('No books.'), [null, 'No books.']],
  ['holes', () => [undefined, { id: 1 }, null, { id: 2 }], [[1]]],
  ['a set', () => new Set([{ id: 2 }, { id: 3 }]), [[3]]],
  ['values and promises', () => [{ id: 1 }, Promise.resolve({ id: 2 }), Promise.resolve({ id: 3 })], [[1, 3]]],
  [
    'a promise that fails',
    () => [{ id: 1 }, Promise.reject(new GraphQLError('Lost.')), { id: 2 }],
    [[1, null], 'Lost.'],
  ],
  [
    'a collection that is not loaded',
    async (em) => (await em.findOneOrFail(em.getMetadata().getByClassName('Shelf').class, 1)).books,
    [[1, 3]],
  ],
])('a list given as %s serves only what the viewer may see', async (_name, resolver, expected) => {
  expect(await served(resolver)).toEqual(expected);
});

test.each(['13', 1, { id: 1 }])('%j in place of a list is a bug of the resolver', async (value) => {
  const [books] = await served(() => value);
  expect([books, app.logged.at(-1).message]).toEqual([null, expect.stringContaining('must return a list')]);
});

test('a superuser passes the check of a plain type', async () => {
  expect(await app.data('reader', '{ tip { text } }')).toEqual({ tip: null });
  expect(await app.data(root, '{ tip { text } }')).toEqual({ tip: { text: 'Psst' } });
});

test('a hidden field of a plain type is forbidden, also for a visitor, and leaves its parent', async () => {
  const { data, errors } = await app.run(null, '{ stats { open closed } }');
  expect([data, errors[0].extensions.code]).toEqual([{ stats: { open: 1, closed: null } }, 'FORBIDDEN']);
  expect(await app.data(root, '{ stats { closed } }')).toEqual({ stats: { closed: 2 } });
});
