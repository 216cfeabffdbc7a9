import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cli, databaseFlags, folderWith, serve, type Served } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { codesOf } from '../support/notesProject.js';

const schema = `
type Item @model @allow(actions: ["*"], to: AUTHENTICATED) {
  id: Int!
  name: String @field(maxLength: 20)
  count: Int
  ratio: Float
  big: BigInt
  price: Decimal
  day: Date
  at: DateTime
  code: UUID
  extra: JSON
  tags: [String!]
  parent: Item
  children: [Item!]! @field(inverseOf: "parent")
}`;
const limits = { pageSize: 10, defaultPageSize: 5, rows: 50, listSize: 20, loginAttempts: 3 };
const password = 'a long enough password';

let server: Served, database, token: string;
const run = (query: string, variables?: object) => server.graphql(query, { token, variables });
const login = (username: string, given: string) =>
  server.graphql(
    'mutation ($username: String!, $given: String!) { login(username: $username, password: $given) { token } }',
    {
      variables: { username, given },
    },
  );

beforeAll(async () => {
  database = await scratchDatabase();
  const dir = folderWith({ 'items.graphql': schema, 'grantline.config.json': JSON.stringify({ limits }) });
  const args = [dir, ...databaseFlags(database)];
  await cli(['user', 'add', 'admin', ...args, '--superuser'], { input: password });
  server = await serve(args, { env: { NODE_OPTIONS: '--max-old-space-size=192' } });
  token = (await login('admin', password)).data.login.token;
  for (let i = 0; i < 10; i++) await run('mutation { createItem(input: { name: "parent" }) { id } }');
  for (let i = 0; i < 10; i++) await run('mutation { createItem(input: { name: "child", parent: 1 }) { id } }');
});
afterAll(async () => {
  const { stderr } = await server.stop();
  await database.drop();
  // Nothing here is the server's fault, so nothing is logged as one.
  expect(stderr).not.toContain('"level":"error"');
});

describe('a malformed value is a client error', () => {
  const values = {
    name: ['a\0', '\uD800', 'x'.repeat(21), 7, {}],
    count: [2 ** 31, 1.5, '1'],
    ratio: ['NaN', {}],
    big: ['9223372036854775808', '1.5', '', 2 ** 60],
    price: ['1,5', 'NaN', '1e1000000', '', true],
    day: ['2026-02-30', '0000-01-01', '01/02/2026', 20_260_101],
    at: ['2026-01-31T09:30:00', '2026-02-30T00:00:00Z', '2026-01-31T09:30:00+99:00', 'infinity', 0],
    code: ['x', '00000000-0000-0000-0000-00000000000g'],
    extra: [{ a: '\0' }, { '\0': 1 }, ['\uDC00']],
    tags: [['\0'], [null]],
    parent: ['x', '', '1.5', '\0', '9'.repeat(30)],
  };
  const cases = Object.entries(values).flatMap(([field, list]) => list.map((value) => ({ [field]: value })));

  test.each(cases)('in a write: %j', async (input) => {
    const result = await run('mutation ($input: CreateItemInput!) { createItem(input: $input) { id } }', { input });
    expect(codesOf(result)).toEqual(['BAD_USER_INPUT']);
  });

  test.each(
    cases.filter(({ extra, tags, parent, name }) => !extra && !tags && parent === undefined && name?.length !== 21),
  )('in a filter: %j', async (input) => {
    const where = Object.fromEntries(Object.entries(input).map(([field, eq]) => [field, { eq }]));
    const result = await run('query ($where: ItemFilter) { items(where: $where) { totalCount } }', { where });
    expect(codesOf(result)).toEqual(['BAD_USER_INPUT']);
  });

  test.each([
    'query ($v: ID!) { item(id: $v) { id } }',
    'query ($v: ID!) { can(permission: "app.view_item", id: $v) }',
    'query ($v: ID!) { explain(permission: "app.view_item", id: $v) { allowed } }',
    'query ($v: ID!) { whoCan(permission: "app.view_item", id: $v) { exact } }',
    'query ($v: String!) { can(permission: $v) }',
    'query ($v: String) { items(after: $v) { nodes { id } } }',
    'query ($v: String) { items(last: 1, before: $v) { nodes { id } } }',
    'mutation ($v: ID!) { deleteItem(id: $v) }',
    'mutation ($v: ID!) { revoke(id: $v) }',
    'mutation ($v: ID!) { grant(input: { group: $v, permissions: ["app.view_item"] }) { id } }',
    'mutation ($v: ID!) { approveRequests(ids: [$v]) { id } }',
  ])('as an id, name or cursor: %s', async (query) => {
    for (const v of ['x', '\0', "1' or true", '[1]', 'W10', 'x'.repeat(100_000)]) {
      const result = await run(query, { v });
      expect([v.slice(0, 20), codesOf(result)]).toEqual([v.slice(0, 20), ['BAD_USER_INPUT']]);
      expect(result.errors[0].message.length).toBeLessThan(500);
    }
  });

  test('and none of them was stored', async () => {
    expect((await run('{ items { totalCount } }')).data.items.totalCount).toBe(20);
  });
});

test.each(['', 'x', 'a.b.c', 'é', 'x'.repeat(5000)])('a malformed token is a 401 (%#)', async (malformed) => {
  const result = await server.graphql('{ viewer { id } }', { token: malformed });
  expect([result.status, codesOf(result), result.data]).toEqual([401, ['UNAUTHENTICATED'], undefined]);
});

test.each([
  ['cut short', '{"query":', {}, 400],
  ['null', 'null', {}, 400],
  ['an empty batch', '[]', {}, 400],
  ['not compressed as it says', '{}', { 'content-encoding': 'gzip' }, 400],
  ['of an unknown charset', '{}', { 'content-type': 'application/json; charset=koi8-r' }, 415],
])('a body that is %s is refused', async (_, body, headers, status) => {
  const response = await server.post(body, headers);
  expect([response.status, codesOf(await response.json())]).toEqual([status, ['BAD_REQUEST']]);
});

test('a client that hangs up in the middle of its body harms nobody', async () => {
  const socket = connect(Number(new URL(server.url).port), '127.0.0.1');
  socket.end('POST /graphql HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 99\r\n\r\n{');
  await text(socket);
  expect((await run('{ item(id: 1) { id } }')).data).toEqual({ item: { id: 1 } });
});

describe("the config's limits reach the engine", () => {
  const range = (length: number) => Array.from({ length }, (_, i) => i + 1);
  const filtered = (where: object) =>
    run('query ($where: ItemFilter) { items(where: $where) { totalCount } }', { where });
  const nested = (depth: number) => range(depth - 1).reduce((not) => ({ not }), { id: { eq: 1 } });
  const aliased = (count: number) =>
    run(
      `{ ${range(count)
        .map((i) => `a${i}: items(first: 10) { nodes { id } }`)
        .join(' ')} }`,
    );

  test.each([
    ['pageSize', (n) => run(`{ items(first: ${n}) { nodes { id } } }`), 10, 11],
    ['rows', aliased, 5, 6],
    ['listSize', (n) => filtered({ id: { in: range(n) } }), 20, 21],
    ['filterDepth', (n) => filtered(nested(n)), 8, 10],
    ['filterWidth', (n) => filtered({ or: range(n).map((eq) => ({ id: { eq } })) }), 90, 110],
  ])('%s', async (_, request, within, over) => {
    expect(codesOf(await request(within))).toEqual([]);
    expect([...new Set(codesOf(await request(over)))]).toEqual(['LIMIT_EXCEEDED']);
  });

  test.each([
    ['wide', { or: range(20_000).map((eq) => ({ id: { eq } })) }],
    ['deep', nested(90)],
    ['long', { id: { in: range(100_000) } }],
  ])('a very %s filter that fits into a body', async (_, where) => {
    const result = await filtered(where);
    expect([result.status, codesOf(result)]).toEqual([200, ['LIMIT_EXCEEDED']]);
  });

  test('rows, for lists without a size that multiply at each level', async () => {
    const { errors } = await run(`{ item(id: 1) { ${'children { parent { '.repeat(9)} id ${'}}'.repeat(9)} } }`);
    expect([...new Set(codesOf({ errors }))]).toEqual(['LIMIT_EXCEEDED']);
  });

  test('defaultPageSize', async () => {
    expect((await run('{ items { nodes { id } } }')).data.items.nodes).toHaveLength(5);
  });

  test('loginAttempts', async () => {
    const codes = [];
    for (const given of ['wrong', 'wrong', 'wrong', password]) codes.push(...codesOf(await login('admin', given)));
    expect(codes).toEqual(['UNAUTHENTICATED', 'UNAUTHENTICATED', 'UNAUTHENTICATED', 'LIMIT_EXCEEDED']);
  });
});
