// One suite that every way to run an operation must pass.
import { EventEmitter, on } from 'node:events';
import { createClient } from 'graphql-ws';
import { beforeEach, expect, test, vi } from 'vitest';
import WebSocket from 'ws';
import { assertServedBy } from '../../src/testing/index.js';

export const sdl = `
  scalar Fragile
  type Note @model(table: "note") @allow(actions: ["view", "add"], owner: "owner") { id: Int!, owner: ID! }
  type Typed { one: Int }
  union Resolved = Typed
  type Tested { one: Int }
  type Lazy {
    method: Int, getter: Int, promise: Int, returned: Int, items: [Int], nested: [[Int]], iterated: [Int]
    resolved: Resolved, tested: Tested, own: [Int], fragile: Fragile, refused: Int, fine: [Int], camelCase: Int
  }
  type Query { lazy: Lazy @public }
  type Subscription { noted: Note @authenticated, lazily: Lazy @public }`;

export const rows = `insert into note (id, owner) values (101, 'ann'), (102, 'boss'), (103, 'boss')`;

const events = new EventEmitter();
const staff = new Set();
const logged = [];

/** Grantline's options, made with the classes of the copy that is under test. */
export function siteOptions({ GraphQLScalarType, GrantlineError }) {
  const failing = (em) => em.execute('select hush from hush_hush');
  const bug = () => {
    throw new Error('hush');
  };
  const lazy = (_parent, _args, { em }) => ({
    method: () => failing(em),
    get getter() {
      return bug();
    },
    get promise() {
      return failing(em);
    },
    returned: new Error('hush'),
    items: () => [1, failing(em)],
    nested: async () => [[1], [failing(em)]],
    *iterated() {
      yield bug();
    },
    resolved: {},
    tested: {},
    fragile: 1,
    refused: () => Promise.reject(new GrantlineError('CONFLICT', 'Not now.')),
    fine: async () => new Set([1, Promise.resolve(2)]),
    camel_case: 3,
  });
  const resolvers = {
    Query: { lazy },
    Lazy: { own: (_parent, _args, { em }) => [1, failing(em)] },
    Resolved: { __resolveType: (_value, { em }) => failing(em) },
    Tested: { __isTypeOf: (_value, { em }) => failing(em) },
    Fragile: new GraphQLScalarType({ name: 'Fragile', serialize: bug }),
    Subscription: {
      noted: { subscribe: () => on(events, 'event'), resolve: ([id]) => ({ id }) },
      lazily: { subscribe: () => on(events, 'event'), resolve: lazy },
    },
  };

  function authenticate({ headers }) {
    const id = headers.get('authorization');
    if (id === 'forged') throw new GrantlineError('UNAUTHENTICATED', 'Unknown token.');
    return id ? { id, staff: staff.has(id) } : null;
  }
  return { resolvers, authenticate, onError: (error) => logged.push(error) };
}

export async function* overHttp(url, request, headers) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(request),
  });
  yield { result: await response.json(), headers: Object.fromEntries(response.headers) };
}

export async function* overSocket(url, request, connectionParams) {
  const client = createClient({
    url: url.replace('http', 'ws'),
    webSocketImpl: WebSocket,
    connectionParams,
    retryAttempts: 0,
  });
  try {
    for await (const result of client.iterate(request)) yield { result };
  } catch (errors) {
    // This close code is how a socket refuses credentials.
    yield { result: { errors: errors.code === 4403 ? [{ extensions: { code: 'UNAUTHENTICATED' } }] : errors } };
  } finally {
    await client.dispose();
  }
}

/** `adapter` takes a request and its headers. It yields the operation's results, with the headers where it has any. */
export function conformance(adapter, { finishes = true, hasHeaders = finishes, subscribes = true } = {}) {
  beforeEach(() => {
    logged.length = 0;
    staff.add('boss');
  });
  const asking = { provenance: true };

  const open = (viewer, query, extensions = undefined, headers = {}) =>
    adapter({ query, extensions }, { ...(viewer && { authorization: viewer }), ...headers });
  async function run(...request) {
    for await (const first of open(...request)) return first;
    throw new Error('There was no result.');
  }
  const codesOf = ({ errors = [] }) => errors.map(({ extensions }) => extensions?.code);

  function expectMasked(result) {
    expect(result.errors).toMatchObject([
      { message: 'Internal server error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } },
    ]);
    expect(JSON.stringify(result)).not.toContain('hush');
    expect(logged.map(({ message }) => message)).toEqual([expect.stringContaining('hush')]);
  }

  /** Sends the events once the subscription listens, and gives the next result. */
  async function next(stream, ...ids) {
    const coming = stream.next();
    await vi.waitUntil(() => events.listenerCount('event') === 1, { timeout: 60_000 });
    for (const id of ids) events.emit('event', id);
    return (await coming).value.result;
  }
  async function close(stream) {
    await stream.return();
    await vi.waitUntil(() => events.listenerCount('event') === 0, { timeout: 60_000 });
  }

  test('serves each caller their own, and refuses bad credentials', async () => {
    const query = '{ notes(where: { id: { gt: 100 } }) { nodes { id } } }';
    expect((await run('ann', query)).result).toEqual({ data: { notes: { nodes: [{ id: 101 }] } } });
    expect((await run(null, query)).result).toEqual({ data: { notes: { nodes: [] } } });
    const { result } = await run('forged', query);
    expect([result.data, codesOf(result)]).toEqual([undefined, ['UNAUTHENTICATED']]);
  });

  test('judges writes', async () => {
    const create = async (owner) =>
      codesOf((await run('ann', `mutation { createNote(input: { owner: "${owner}" }) { id } }`)).result);
    expect([await create('ann'), await create('boss')]).toEqual([[], ['FORBIDDEN']]);
  });

  test('keeps introspection to staff', async () => {
    const query = '{ __type(name: "Note") { name } }';
    expect((await run('boss', query)).result).toEqual({ data: { __type: { name: 'Note' } } });
    expect(codesOf((await run('ann', query)).result)).toEqual(['FORBIDDEN']);
  });

  const fields = 'method getter promise returned items nested iterated own resolved{__typename} tested{one}'.split(' ');
  // A scalar is given no context, so its error can only be masked in the result.
  test.for([...fields, ...(finishes ? ['fragile'] : [])])('masks and reports a failure in %s', async (field) => {
    expectMasked((await run('ann', `{ lazy { ${field} } }`)).result);
  });

  test
    .runIf(finishes)
    .for([
      'query ($it: Boolean = true) { lazy @include(if: $it) { fine } }',
      'query ($it: Boolean = true) { notes { nodes { id @skip(if: $it) } } }',
      'query ($it: ID = 101) { note(id: $it) { id } }',
      'mutation ($it: ID = "ann") { createNote(input: { owner: $it }) { id } }',
    ])("a null for a required argument is the client's mistake: %s", async (query) => {
    const { value } = await adapter({ query, variables: { it: null } }, { authorization: 'ann' }).next();
    expect([codesOf(value.result), logged]).toEqual([['BAD_USER_INPUT'], []]);
  });

  test('passes on lazy values, and errors that are meant for the client', async () => {
    expect((await run('ann', '{ lazy { fine refused } }')).result).toMatchObject({
      data: { lazy: { fine: [1, 2], refused: null } },
      errors: [{ message: 'Not now.', path: ['lazy', 'refused'], extensions: { code: 'CONFLICT' } }],
    });
    expect(logged).toEqual([]);
  });

  test.runIf(finishes)('gives provenance to staff who ask, and to nobody else', async () => {
    const query = '{ notes(where: { id: { gt: 100 } }) { nodes { owner } } }';
    for (const how of [[asking], [undefined, { 'x-grantline-trace': '1' }]]) {
      const { result } = await run('boss', query, ...how);
      assertServedBy(result, 'notes.nodes.1.owner', { object: { type: 'app.note', id: 103 }, allowed: true });
      expect((await run('ann', query, ...how)).result.extensions).toBeUndefined();
    }
    expect((await run('boss', query)).result.extensions).toBeUndefined();
  });

  test.runIf(hasHeaders)('forbids caching, and names the view to staff alone', async () => {
    const named = { 'x-view': 'Query.note', 'x-object-type': 'app.note', 'x-object-id': '102' };
    expect((await run('boss', '{ note(id: 102) { id } }')).headers).toMatchObject({
      'cache-control': 'no-store',
      ...named,
    });
    const { headers } = await run('ann', '{ note(id: 101) { id } }');
    expect(headers['cache-control']).toBe('no-store');
    expect(Object.keys(headers).filter((header) => header in named)).toEqual([]);
  });

  test.runIf(subscribes)('masks a failure in an event', async () => {
    const stream = open('ann', 'subscription { lazily { method } }');
    expectMasked(await next(stream, 1));
    await close(stream);
  });

  test.runIf(subscribes && finishes)('gives each event its own provenance, while its caller is staff', async () => {
    const stream = open('boss', 'subscription { noted { id } }', asking);
    for (const id of [102, 103]) {
      // The first of the two is about a hidden note.
      const result = await next(stream, 101, id);
      const object = { type: 'app.note', id };
      expect(assertServedBy(result, 'noted', { object, allowed: true }).decision.by).toBe('@authenticated');
      assertServedBy(result, 'noted.id', { object });
      expect(result.extensions.provenance.fields).toHaveLength(2);
    }
    staff.delete('boss');
    expect(await next(stream, 102)).toEqual({ data: { noted: { id: 102 } } });
    await close(stream);
  });

  test.runIf(subscribes)('refuses a subscription with its code', async () => {
    expect(codesOf((await run(null, 'subscription { noted { id } }')).result)).toEqual(['UNAUTHENTICATED']);
  });
}
