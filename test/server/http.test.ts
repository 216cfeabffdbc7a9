import { gzipSync } from 'node:zlib';
import { getIntrospectionQuery } from 'graphql';
import { auditServer } from 'graphql-http';
import { createClient } from 'graphql-ws';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import WebSocket from 'ws';
import { databaseFlags, jwt, serve, type Served } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { codesOf, createNote, notesProject } from '../support/notesProject.js';

const appOrigin = 'https://app.example.com';
let server: Served, database, member: string, staff: string;
beforeAll(async () => {
  [member, staff] = await Promise.all([jwt({ sub: 'member' }), jwt({ sub: 'staff', staff: true })]);
  database = await scratchDatabase();
  const flags = [...databaseFlags(database), '--metrics-port', '0', '--log-level', 'debug'];
  // The cap shows that a request over a limit is refused without being built.
  server = await serve([notesProject({ corsOrigins: [appOrigin] }), ...flags], {
    env: { NODE_OPTIONS: '--max-old-space-size=192' },
  });
});
afterAll(async () => {
  await server?.stop();
  await database.drop();
});

const get = (path: string, init: RequestInit = {}) => fetch(server.url + path, { redirect: 'manual', ...init });
const asStaff = () => ({ authorization: `Bearer ${staff}` });
const countNotes = async (title: string) =>
  (await server.graphql(`{ notes(where: { title: { eq: "${title}" } }) { totalCount } }`, { token: member })).data.notes
    .totalCount;

function socketClient(connectionParams = {}, headers = {}) {
  class Socket extends WebSocket {
    constructor(url, protocol) {
      super(url, protocol, { headers });
    }
  }
  const url = `${server.url.replace('http', 'ws')}/graphql`;
  return createClient({ url, webSocketImpl: Socket, connectionParams, retryAttempts: 0 });
}

/** Every result of one operation; an `error` message becomes a last result. */
async function overSocket(payload, connectionParams = {}, headers = {}) {
  const client = socketClient(connectionParams, headers);
  const results = [];
  try {
    for await (const result of client.iterate(payload)) results.push(result);
  } catch (errors) {
    if (!Array.isArray(errors)) throw errors;
    results.push({ errors });
  }
  return results;
}

describe('GraphQL over HTTP', () => {
  test('passes every MUST and SHOULD of the audit suite', async () => {
    // Three audits ask for `__type`, so the caller must be one who may introspect.
    const fetchFn = (url, init = {}) => fetch(url, { ...init, headers: { ...init.headers, ...asStaff() } });
    const results = await auditServer({ url: `${server.url}/graphql`, fetchFn });
    const required = results.filter(({ name }) => !name.startsWith('MAY'));
    expect(required.length).toBeGreaterThan(30);
    expect(required.filter(({ status }) => status !== 'ok').map(({ name }) => name)).toEqual([]);
  });

  test('answers each operation of a batch by itself', async () => {
    const response = await server.post([{ query: '{ echo(value: 1) }' }, { query: '{ secret }' }, { query: '{' }]);
    const results = await response.json();
    expect(response.status).toBe(200);
    expect(results[0]).toEqual({ data: { echo: 1 } });
    expect(results.map(codesOf)).toEqual([[], ['UNAUTHENTICATED'], ['GRAPHQL_PARSE_FAILED']]);
  });

  test('runs nothing of a request that it refuses', async () => {
    const write = { query: createNote, variables: { title: 'refused' } };
    const authorization = `Bearer ${member}`;
    expect((await server.post([write, { query: 7 }], { authorization })).status).toBe(400);
    expect((await server.post(write, { authorization, accept: 'image/png' })).status).toBe(406);
    expect((await server.post(write, { authorization, 'content-type': 'text/plain' })).status).toBe(415);
    const search = new URLSearchParams({ query: createNote, variables: '{"title":"refused"}' });
    expect(
      (await get(`/graphql?${search}`, { headers: { authorization, 'apollo-require-preflight': '1' } })).status,
    ).toBe(405);
    expect(await countNotes('refused')).toBe(0);
    await server.post(write, { authorization });
    expect(await countNotes('refused')).toBe(1);
  });

  test('takes a GET only with a header that a foreign page cannot send', async () => {
    expect(await (await get('/graphql?query={echo(value:1)}')).text()).toContain('CSRF');
    const response = await get('/graphql?query={echo(value:1)}', { headers: { 'apollo-require-preflight': '1' } });
    expect(await response.json()).toEqual({ data: { echo: 1 } });
    expect(response.headers.get('cache-control')).toContain('no-store');
    expect(response.headers.get('etag')).toBeNull();
  });

  test('HEAD names the resolver to staff, and runs nothing', async () => {
    const head = (query: string, headers = {}) => get(`/graphql?query=${query}`, { method: 'HEAD', headers });
    const response = await head('{broken}', asStaff());
    expect([response.status, response.headers.get('x-view')]).toEqual([200, expect.stringContaining('broken')]);
    expect(server.output.stderr).not.toContain('a detail for the log');
    expect((await head('{broken}')).headers.get('x-view')).toBeNull();
    expect((await head('{nothing}', asStaff())).status).toBe(400);
    expect((await head('{broken}', { authorization: 'Bearer x' })).status).toBe(401);
  });

  test('a bad token is a 401, never anonymous access', async () => {
    for (const token of ['x', await jwt({ sub: 'member', exp: 1 })]) {
      const result = await server.graphql('{ echo(value: 1) }', { token });
      expect([result.status, codesOf(result), result.data]).toEqual([401, ['UNAUTHENTICATED'], undefined]);
    }
  });

  test.each([
    ['a field', { query: '{ secre }' }, 'secret'],
    ['an argument', { query: '{ echo(moo: HAPPY) }' }, 'mood'],
    ['an enum literal', { query: '{ echo(mood: GLOOM) }' }, 'GLOOMY'],
    ['an enum variable', { query: 'query ($m: Mood) { echo(mood: $m) }', variables: { m: 'GLOOM' } }, 'GLOOMY'],
    [
      'an input field',
      { query: 'query ($w: NoteFilter) { notes(where: $w) { totalCount } }', variables: { w: { titl: {} } } },
      'title',
    ],
    ['a type', { query: '{ ... on Not { id } }' }, 'Note'],
  ])('suggests %s only to callers who may introspect', async (_, payload, name) => {
    const text = (result) => result.errors.map(({ message }) => message).join();
    expect(text(await (await server.post(payload, asStaff())).json())).toContain(`"${name}"`);
    expect(text((await overSocket(payload, asStaff()))[0])).toContain(`"${name}"`);
    expect(text(await (await server.post(payload)).json())).not.toMatch(/did you mean/i);
    expect(text((await overSocket(payload))[0])).not.toMatch(/did you mean/i);
  });

  test('introspection fits the limits, and is for staff', async () => {
    const query = getIntrospectionQuery({
      specifiedByUrl: true,
      directiveIsRepeatable: true,
      inputValueDeprecation: true,
    });
    expect((await server.graphql(query, { token: staff })).data.__schema.queryType.name).toBe('Query');
    expect((await overSocket({ query }, asStaff()))[0].data.__schema.queryType.name).toBe('Query');
    const refused = await server.graphql(query, { token: member });
    expect([refused.status, codesOf(refused)]).toEqual([403, ['FORBIDDEN']]);
    expect((await overSocket({ query }, { authorization: `Bearer ${member}` })).map(codesOf)).toEqual([['FORBIDDEN']]);
  });
});

describe('routes', () => {
  test('lead a browser to the console', async () => {
    for (const path of ['/', '/graphql']) {
      const response = await get(path, { headers: { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' } });
      expect([response.status, response.headers.get('location')]).toEqual([302, '/console/']);
    }
    const withQuery = await get('/graphql?query=%7Becho%7D', { headers: { accept: 'text/html' } });
    expect(withQuery.headers.get('location')).toBe('/console/#/?query=%7Becho%7D');
  });

  test('answer /health, and nothing else', async () => {
    expect(await (await get('/health')).json()).toEqual({ status: 'ok' });
    for (const path of ['/metrics', '/%zz']) expect((await get(path)).status).toBe(404);
    expect((await get('/graphql', { method: 'PUT' })).headers.get('allow')).toBe('GET, HEAD, POST');
  });

  test('CORS opens to the listed origins only, and exposes the provenance headers', async () => {
    const preflight = (origin: string) =>
      get('/graphql', { method: 'OPTIONS', headers: { origin, 'access-control-request-headers': 'authorization' } });
    expect(Object.fromEntries((await preflight(appOrigin)).headers)).toMatchObject({
      'access-control-allow-origin': appOrigin,
      'access-control-allow-headers': 'authorization',
    });
    expect((await preflight('https://other.example.com')).headers.get('access-control-allow-origin')).toBeNull();
    const { headers } = await server.post({ query: '{ secret }' }, { ...asStaff(), origin: appOrigin });
    expect(headers.get('access-control-expose-headers')).toContain('X-View,X-Object-Type,X-Object-Id');
    expect(headers.get('x-view')).toContain('secret');
    expect(headers.get('vary')).toMatch(/origin/i);
  });
});

describe('WebSocket', () => {
  const count = { query: 'subscription { count(to: 2) }' };

  test('guards a subscription, with the token as a parameter or a header', async () => {
    const events = [{ data: { count: 1 } }, { data: { count: 2 } }];
    const credentials = { Authorization: `Bearer ${member}` };
    expect(await overSocket(count, credentials)).toEqual(events);
    expect(await overSocket(count, { headers: credentials })).toEqual(events);
    expect(await overSocket(count, {}, credentials)).toEqual(events);
    expect((await overSocket(count)).map(codesOf)).toEqual([['UNAUTHENTICATED']]);
  });

  test.each(['Bearer x', 7, {}])('closes with 4403 for the credentials %o', async (authorization) => {
    await expect(overSocket({ query: '{ echo }' }, { authorization })).rejects.toMatchObject({ code: 4403 });
  });

  test('masks a failing event source', async () => {
    const results = await overSocket({ query: 'subscription { failing }' });
    expect(results.map(codesOf)).toEqual([['INTERNAL_SERVER_ERROR']]);
    expect(JSON.stringify(results)).not.toContain('detail');
  });

  test("opens to the server's own origin and the listed ones", async () => {
    const from = (origin: string) => overSocket({ query: '{ echo(value: 1) }' }, {}, { origin });
    for (const origin of [server.url, appOrigin]) expect(await from(origin)).toEqual([{ data: { echo: 1 } }]);
    await expect(from('https://other.example.com')).rejects.toMatchObject({ message: expect.stringContaining('403') });
  });
});

describe('limits', () => {
  const times = (count: number, each: (i: number) => string) =>
    Array.from({ length: count }, (_, i) => each(i)).join(' ');
  const deep = (depth: number) => `{ notes { nodes { ${'parent {'.repeat(depth - 3)} id ${'}'.repeat(depth)}`;
  const aliased = (count: number) => `{ ${times(count, (i) => `a${i}: echo`)} }`;
  const paged =
    'query ($n: Int = 1000) { notes(first: 1000) { nodes { ...F } } } fragment F on Note { children(first: $n) { id } }';
  const doubling = times(40, (i) => `fragment F${i} on Query { ...F${i + 1} ...F${i + 1} }`);

  test.each([
    ['queryLength', { query: `{ echo ${' '.repeat(100_000)} }` }],
    ['tokens', { query: `{ echo(value: [${'1 '.repeat(10_000)}]) }` }],
    ['tokens', { query: `${'\n'.repeat(10_000)}{ echo }` }],
    ['nesting', { query: `{ echo(value: ${'['.repeat(9000)}) }` }],
    ['nesting', { query: '{ echo }', variables: { v: JSON.parse('['.repeat(1000) + ']'.repeat(1000)) } }],
    ['depth', { query: deep(21) }],
    ['aliases', { query: aliased(201) }],
    [
      'aliases',
      {
        query: `{ ${times(15, (i) => `n${i}: notes { ...F }`)} } fragment F on NoteConnection { ${times(15, (i) => `c${i}: totalCount`)} }`,
      },
    ],
    ['fields', { query: `{ ${times(5001, (i) => `f${i}`)} }` }],
    ['fields', { query: `{ ${'echo '.repeat(4000)} }` }],
    ['fields', { query: `{ ${`echo(value: [${'1 '.repeat(80)}]) `.repeat(100)} }` }],
    ['fields', { query: `{ ...F0 } ${doubling} fragment F40 on Query { echo }` }],
    ['fields', { query: `{ echo } fragment Unused on Query { ${'echo '.repeat(4000)} }` }],
    ['estimatedRows', { query: paged }],
    ['estimatedRows', { query: paged.replace(' = 1000', ''), variables: { n: 1000 } }],
  ])('%s is enforced on both transports (%#)', async (limit, payload) => {
    const refusal = {
      errors: [{ message: expect.stringContaining(`limits.${limit}`), extensions: { code: 'LIMIT_EXCEEDED', limit } }],
    };
    const response = await server.post(payload);
    expect([response.status, await response.json()]).toEqual([400, refusal]);
    expect(await overSocket(payload)).toEqual([refusal]);
  });

  test.each([
    ['depth', { query: deep(20) }],
    ['aliases', { query: aliased(200) }],
    ['rows', { query: paged, variables: { n: 999 } }],
    [
      'fragments',
      {
        query: `{ notes { nodes { ${times(80, (i) => `...F${i}`)} } } } ${times(80, (i) => `fragment F${i} on Note { __typename id title }`)}`,
      },
    ],
  ])('%s at the limit are served', async (_, payload) => {
    expect(await (await server.post(payload)).json()).toEqual({ data: expect.any(Object) });
  });

  test('a cycle of fragments is an ordinary mistake', async () => {
    const result = await server.graphql('{ ...A } fragment A on Query { ...A }');
    expect(codesOf(result)).toEqual(['GRAPHQL_VALIDATION_FAILED']);
  });

  test('a batch is limited in size, and its rows add up', async () => {
    const batch = async (size: number, operation: object) => (await server.post(Array(size).fill(operation))).json();
    expect(await batch(20, { query: '{ echo }' })).toHaveLength(20);
    expect((await batch(21, { query: '{ echo }' })).errors[0].extensions.limit).toBe('batchSize');
    expect((await batch(2, { query: paged, variables: { n: 600 } })).errors[0].extensions.limit).toBe('estimatedRows');
  });

  test('a large body is refused, also when compressed or on a socket', async () => {
    const payload = { query: '{ echo }', variables: { v: 'x'.repeat(1_100_000) } };
    const headers = { 'content-type': 'application/json', 'content-encoding': 'gzip' };
    const zipped = await get('/graphql', { method: 'POST', headers, body: gzipSync(JSON.stringify(payload)) });
    for (const response of [await server.post(payload), zipped]) {
      expect([response.status, codesOf(await response.json())]).toEqual([413, ['LIMIT_EXCEEDED']]);
    }
    await expect(overSocket(payload)).rejects.toMatchObject({ code: 1009 });
  });

  test('a socket runs a limited number of operations', async () => {
    const client = socketClient();
    const refusals = [];
    const sink = { next() {}, complete() {}, error: (errors) => refusals.push(errors[0].extensions.limit) };
    for (let i = 0; i < 101; i++) client.subscribe({ query: 'subscription { silence }' }, sink);
    await vi.waitFor(() => expect(refusals).toEqual(['socketOperations']), 20_000);
    await client.dispose();
  });
});

describe('observability', () => {
  test('a bug is masked, and logged under the request id without the token or variables', async () => {
    const payload = { query: 'query ($v: JSON) { broken echo(value: $v) }', variables: { v: 'hunter2' } };
    const response = await server.post(payload, { ...asStaff(), 'x-request-id': 'trace-1' });
    expect(response.headers.get('x-request-id')).toBe('trace-1');
    expect(await response.text()).not.toMatch(/detail|stack/);

    const logged = () =>
      server.output.stderr
        .split('\n')
        .filter((line) => line.includes('trace-1'))
        .map((line) => JSON.parse(line));
    await vi.waitFor(() => expect(logged()).toHaveLength(2), 20_000);
    expect(logged()).toMatchObject([
      { level: 'error', err: { message: 'a detail for the log', stack: expect.stringContaining('resolvers.ts:9') } },
      { level: 'debug', status: 200 },
    ]);
    for (const secret of ['hunter2', staff]) expect(server.output.stderr).not.toContain(secret);
  });

  test('an odd request id is replaced', async () => {
    const response = await server.post({ query: '{ echo }' }, { 'x-request-id': '"}{ <b>' });
    expect(response.headers.get('x-request-id')).toMatch(/^[0-9a-f-]{36}$/);
  });

  test('metrics count requests, denials and statements', async () => {
    const series = [
      'grantline_request_duration_seconds_count{status="200"}',
      'grantline_denials_total{code="FORBIDDEN"}',
      'grantline_statement_duration_seconds_count',
    ];
    const read = async () => {
      const text = await (await fetch(/http:\S+\/metrics/.exec(server.output.stdout)![0])).text();
      return series.map((name) => Number(text.split(`\n${name} `)[1].split('\n')[0]));
    };
    const before = await read();
    await server.graphql('{ secret notes { totalCount } }', { token: member });
    const [requests, denials, statements] = (await read()).map((value, i) => value - before[i]);
    expect([requests, denials]).toEqual([1, 1]);
    expect(statements).toBeGreaterThan(0);
  });
});
