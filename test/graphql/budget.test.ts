import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startApp } from '../support/app.js';

const sdl = `
  type Post @model(table: "post") @allow(actions: ["view", "change"], to: ANYONE) {
    id: Int!
    body: String
    secret: String @authenticated
    data: JSON
    numbers: [Int!]
    comments: [Comment!]! @field(inverseOf: "post")
  }
  type Comment @model(table: "comment") @allow(actions: ["view"], to: ANYONE) { id: Int!, post: Post! }
  type Plain { n: Int }
  extend type Query { plains(count: Int!): [Plain!] @public, blob(size: Int!): JSON @public }
  extend type Mutation { step(size: Int!): String @public }`;

const aliases = (count, field) => Array.from({ length: count }, (_, n) => `a${n}: ${field}`).join(' ');
const long = 'x'.repeat(5000);

describe.each([true, false])('the size of a response (planned: %s)', (planned) => {
  let app;
  let steps = 0;
  beforeAll(async () => {
    app = await startApp(sdl, {
      planned,
      publicIntrospection: true,
      limits: { responseBytes: 200_000, responseFields: 5000 },
      resolvers: {
        Query: {
          plains: (_, { count }) => Array.from({ length: count }, () => ({ n: 1 })),
          blob: (_, { size }) => ({ list: Array(size).fill('x'.repeat(1000)) }),
        },
        Mutation: { step: (_, { size }) => (steps++, 'x'.repeat(size)) },
      },
    });
    await app.sql(`insert into post (id, body) select n, repeat('b', 1000) from generate_series(1, 100) n;
      insert into comment (post_id) select id from post, generate_series(1, 9)`);
  });
  afterAll(() => app?.close());

  test.each([
    ['a joined object', 'responseBytes', (n) => `{ posts(first: ${n}) { nodes { comments { post { body } } } } }`],
    ['a repeated value', 'responseBytes', (n) => `{ posts(first: ${n}) { nodes { ${aliases(10, 'body')} } } }`],
    ['a long alias', 'responseBytes', (n) => `{ plains(count: ${n}) { ... on Plain { ${long}: __typename } } }`],
    ['plain objects', 'responseFields', (n) => `{ plains(count: ${n}) { ${aliases(60, 'n')} } }`],
    ['JSON', 'responseBytes', (n) => `{ blob(size: ${n * 3}) }`],
    ['introspection', 'responseBytes', (n) => `{ ${aliases(n, `__type(name: "Post") { ${long}: name }`)} }`],
  ])('counts %s', async (_, limit, query) => {
    expect(await app.codes(null, query(10))).toEqual([]);
    expect(await app.run(null, query(100))).toMatchObject({
      data: null,
      errors: [{ message: expect.stringContaining(`limits.${limit}`), extensions: { code: 'LIMIT_EXCEEDED' } }],
    });
  });

  test('counts the paths of errors', async () => {
    const query = (n) => `{ ${long}: posts(first: ${n}) { nodes { secret } } }`;
    expect(await app.codes(null, query(2))).toEqual(['UNAUTHENTICATED', 'UNAUTHENTICATED']);
    expect(await app.codes(null, query(100))).toEqual(['LIMIT_EXCEEDED']);
  });

  test('counts rows as they arrive, though none is sent', async () => {
    const query = (n) => `{ comments(first: ${n}) { nodes { post { body } } } }`;
    expect((await app.data(null, query(150))).comments.nodes).toHaveLength(150);
    // The path is that of the list, so no object below it was built.
    expect((await app.run(null, query(900))).errors).toMatchObject([{ path: ['comments'] }]);
    expect((await app.data(null, '{ comments(first: 900) { nodes { id } } }')).comments.nodes).toHaveLength(900);
  });

  test.each([
    ['data', `(select jsonb_agg('{}'::jsonb) from generate_series(1, 500))`],
    ['numbers', 'array_fill(1, array[500])'],
  ])('counts the items of %s, which take more memory than their text', async (field, value) => {
    await app.sql(`update post set ${field} = ${value}`);
    const query = (n) => `{ posts(first: ${n}) { nodes { ${field} } } }`;
    expect((await app.data(null, query(5))).posts.nodes[4][field]).toHaveLength(500);
    expect((await app.run(null, query(40))).errors).toMatchObject([
      { path: ['posts'], extensions: { code: 'LIMIT_EXCEEDED' } },
    ]);
  });

  test('a mutation keeps what it has done, and does no more', async () => {
    const { data, errors } = await app.run(
      null,
      'mutation { a: step(size: 1) b: step(size: 300000) c: step(size: 1) }',
    );
    expect([data, errors.map(({ path }) => path), steps]).toEqual([{ a: 'x', b: null, c: null }, [['b']], 2]);
  });
});
