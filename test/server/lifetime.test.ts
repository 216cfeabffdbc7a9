import { once } from 'node:events';
import { connect } from 'node:net';
import { createClient } from 'graphql-ws';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import WebSocket from 'ws';
import { databaseFlags, jwt, serve, serveInTest } from '../support/cli.js';
import { scratchDatabase, sql } from '../support/database.js';
import { codesOf, createNote, notesProject } from '../support/notesProject.js';

let server, database, token;
beforeAll(async () => {
  [database, token] = await Promise.all([scratchDatabase(), jwt({ sub: 'author' })]);
  const limits = { responseBytes: 1_000_000, socketBufferBytes: 1_000_000, statementTimeoutMs: 600_000 };
  server = await serve([notesProject({ limits }), ...databaseFlags(database)]);
});
afterAll(async () => {
  await server?.stop('SIGKILL');
  await database.drop();
});

const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 50 });
const socketUrl = () => `${server.url.replace('http', 'ws')}/graphql`;
function socketClient(options = {}) {
  const client = createClient({ url: socketUrl(), webSocketImpl: WebSocket, retryAttempts: 0, ...options });
  onTestFinished(() => client.dispose());
  return client;
}

test('the operations of a batch share the size of one response', async () => {
  const query = `query ($v: JSON) { ${Array.from({ length: 100 }, (_, n) => `a${n}: echo(value: $v)`).join(' ')} }`;
  const operation = { query, variables: { v: 'x'.repeat(3000) } };
  const batch = async (size) => (await server.post(Array.from({ length: size }, () => operation))).json();
  expect((await batch(3)).flatMap(codesOf)).toEqual([]);
  expect((await batch(4)).flatMap(codesOf)).toContain('LIMIT_EXCEEDED');
});

test('a socket that does not read is dropped', async () => {
  const socket = new WebSocket(socketUrl(), 'graphql-transport-ws').on('error', () => {});
  onTestFinished(() => socket.terminate());
  const send = (message) => new Promise((resolve) => socket.send(JSON.stringify(message), resolve));
  await once(socket, 'open');
  await send({ type: 'connection_init' });
  await once(socket, 'message');
  socket.pause();
  // Each is answered with its payload. The kernel's buffers take the first few megabytes.
  const ping = { type: 'ping', payload: { text: 'x'.repeat(500_000) } };
  let sent = 0;
  while (sent < 100 && !(await send(ping))) sent++;
  expect(sent).toBeLessThan(100);
});

test('a token that expires on an open socket closes it, and the client goes on with a new one', async () => {
  const closes = [];
  let first;
  const client = socketClient({
    lazy: false,
    retryAttempts: 5,
    retryWait: async () => {},
    on: { closed: ({ code }) => closes.push(code) },
    connectionParams: async () => ({
      authorization: `Bearer ${first ? token : (first = await jwt({ sub: 'brief', exp: Date.now() / 1000 - 2 }))}`,
    }),
  });
  const ask = async (query) => (await client.iterate({ query }).next()).value;
  await until(async () => (expect(await ask('{ echo(value: 1) }')).toEqual({ data: { echo: 1 } }), closes.length > 0));
  expect([codesOf(await ask('{ secret }')), closes]).toEqual([['FORBIDDEN'], [4403]]);
});

test('SIGTERM does not wait for a connection that has sent nothing', async () => {
  const other = await scratchDatabase();
  onTestFinished(other.drop);
  const own = await serveInTest([notesProject(), ...databaseFlags(other)]);
  const socket = connect(Number(new URL(own.url).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  // Connections are accepted in their order.
  await fetch(`${own.url}/health`);
  expect((await own.stop()).code).toBe(0);
});

describe.skipIf(!process.env.DATABASE_URL)('on a server', () => {
  const count = async (where) =>
    (await sql(database.url, `select from pg_stat_activity where datname = current_database() and ${where}`)).length;
  const sleeping = () => count(`wait_event = 'PgSleep'`);
  const slow = `{ ${Array.from({ length: 30 }, (_, n) => `a${n}: sleep(seconds: 100)`).join(' ')} }`;
  function leavingPost(body) {
    const leave = new AbortController();
    const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };
    const init = { method: 'POST', headers, body: JSON.stringify(body), signal: leave.signal };
    fetch(`${server.url}/graphql`, init).catch(() => {});
    return () => leave.abort();
  }
  const subscribed = (client) =>
    [1, 2, 3].map(() => client.subscribe({ query: slow }, { next() {}, error() {}, complete() {} }));

  test.each([
    ['an HTTP client leaves', () => leavingPost([{ query: slow }, { query: slow }, { query: slow }])],
    ['a socket closes', (client = socketClient()) => (subscribed(client), () => client.terminate())],
    [
      'operations are completed',
      (ends = subscribed(socketClient({ lazy: false }))) =>
        () =>
          ends.forEach((end) => end()),
    ],
  ])('one caller gets half of the pool, and nothing once %s', async (_, start) => {
    const leave = start();
    await until(async () => (await sleeping()) >= 5);
    expect(codesOf(await server.graphql(createNote, { token, variables: { title: 'beside' } }))).toEqual([]);
    expect([(await fetch(`${server.url}/health`)).status, await sleeping()]).toEqual([200, 5]);
    leave();
    await until(async () => (await sleeping()) === 0);
    expect((await server.graphql('{ sleep(seconds: 0) }')).data).toEqual({ sleep: true });
    expect(await sleeping()).toBe(0);
  });

  test('a mutation whose caller has left is rolled back, though its resolver hangs', async () => {
    // As many as may write at once, so that no later write would get a place that they kept.
    const leaves = Array.from({ length: 8 }, () =>
      leavingPost({ query: 'mutation { slowNote(title: "left", seconds: 600) }' }),
    );
    await until(() => server.output.stdout.match(/holding left/g)?.length === 8);
    for (const leave of leaves) leave();
    await until(async () => (await count(`state = 'idle in transaction'`)) === 0);
    expect(await sql(database.url, `select from notes_note where title = 'left'`)).toEqual([]);
    expect(codesOf(await server.graphql(createNote, { token, variables: { title: 'after' } }))).toEqual([]);
  });

  test('a request ends at its deadline, in a statement or in a resolver', async () => {
    const own = await serveInTest([notesProject({ limits: { requestTimeoutMs: 1500 } }), ...databaseFlags(database)]);
    const queries = [slow, 'mutation { slowNote(title: "late", seconds: 600) }'];
    for (const { errors } of await Promise.all(queries.map((query) => own.graphql(query, { token }))))
      expect(errors).toMatchObject([{ message: expect.stringContaining('limits.requestTimeoutMs') }]);
    await until(async () => (await sleeping()) === 0);
  });

  test('at the deadline a mutation tells what it has committed, though a resolver hangs', async () => {
    const own = await serveInTest([notesProject({ limits: { requestTimeoutMs: 4000 } }), ...databaseFlags(database)]);
    const create = (title) => `${title}: createNote(input: { title: "${title}" }) { title }`;
    const mutation = `mutation { ${create('kept')} hung: slowNote(title: "hung", seconds: 600) ${create('later')} }`;
    const { status, data, errors } = await own.graphql(mutation, { token });
    expect([status, data.kept, data.hung]).toEqual([200, { title: 'kept' }, null]);
    expect(errors[0]).toMatchObject({ path: ['hung'], extensions: { code: 'LIMIT_EXCEEDED' } });
    expect((await own.stop()).code).toBe(0);
    const stored = await sql(database.url, `select title from notes_note where title in ('kept', 'hung', 'later')`);
    expect(stored).toEqual([{ title: 'kept' }]);
  });

  test('a read-only database is UNAVAILABLE for writes, and its connections are replaced', async () => {
    const setReadOnly = (value) =>
      sql(
        process.env.DATABASE_URL,
        `alter database ${new URL(database.url).pathname.slice(1)} set default_transaction_read_only = ${value}`,
      );
    const write = async () => codesOf(await server.graphql(createNote, { token, variables: { title: 'any' } }));
    await setReadOnly('on');
    await sql(
      database.url,
      `select pg_terminate_backend(pid, 10000) from pg_stat_activity where datname = current_database() and application_name = 'grantline'`,
    );
    await vi.waitFor(
      async () =>
        expect(
          codesOf(await server.graphql('{ a: sleep(seconds: 0.1) b: sleep(seconds: 0.1) c: sleep(seconds: 0.1) }')),
        ).toEqual([]),
      20_000,
    );
    await setReadOnly('off');
    expect([await write(), await write(), await write()]).toEqual([['UNAVAILABLE'], [], []]);
  });

  test('a full disk is UNAVAILABLE', async () => {
    await sql(
      database.url,
      `create function no_room() returns trigger language plpgsql as $$ begin raise disk_full; end $$;
      create trigger no_room before insert on notes_note execute function no_room()`,
    );
    expect(codesOf(await server.graphql(createNote, { token, variables: { title: 'any' } }))).toEqual(['UNAVAILABLE']);
  });
});
