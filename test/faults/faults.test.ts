import { createClient } from 'graphql-ws';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import webSocketImpl from 'ws';
import { databaseFlags, jwt, serveInTest } from '../support/cli.js';
import { scratchDatabase, sql } from '../support/database.js';
import { codesOf, createNote, notesProject } from '../support/notesProject.js';
import { countOf, startWrites } from './load.js';
import { startPostgres } from './postgres.js';

let postgres, token: string, stranger: string;
beforeAll(async () => {
  [postgres, token, stranger] = await Promise.all([startPostgres(), jwt({ sub: 'author' }), jwt({ sub: 'stranger' })]);
});
afterAll(() => postgres.remove());

const newUrl = async () => (await scratchDatabase(postgres.url)).url!;

describe('when PostgreSQL fails under load', () => {
  test.each(['fast', 'immediate'])('a %s stop gives UNAVAILABLE, and the server recovers by itself', async (mode) => {
    // Fewer connections than writers, so that one lost to each stop would soon leave none.
    const server = await serveInTest([notesProject({ poolSize: 2 }), '--database', await newUrl()]);
    const health = async () => (await fetch(`${server.url}/health`)).status;
    const writes = startWrites(server, token);
    onTestFinished(writes.stop);

    for (let round = 0; round < 3; round++) {
      await writes.more(20);
      await postgres.stop(mode);
      try {
        expect(await health()).toBe(503);
        const query = 'query ($id: ID!) { note(id: $id) { title } }';
        const read = await server.graphql(query, { token: stranger, variables: { id: writes.acknowledged[0] } });
        expect([codesOf(read), read.data?.note ?? null]).toEqual([['UNAVAILABLE'], null]);
        const can = await server.graphql('{ can(permission: "notes.view_note") }', { token: stranger });
        expect([codesOf(can), can.data ?? null]).toEqual([['UNAVAILABLE'], null]);
      } finally {
        await postgres.start();
      }
    }
    await writes.more(20);
    await writes.stop();
    expect([...writes.codes]).toEqual(['UNAVAILABLE']);
    expect(await health()).toBe(200);
    expect(await countOf(server, token, writes.acknowledged)).toBe(writes.acknowledged.length);
  });

  test('dropped connections give UNAVAILABLE, and none stays lost', async () => {
    const url = await newUrl();
    const server = await serveInTest([notesProject({ poolSize: 2 }), '--database', url]);
    const writes = startWrites(server, token);
    onTestFinished(writes.stop);
    for (let round = 0; round < 20; round++) {
      await writes.more(5);
      await sql(url, "select pg_terminate_backend(pid) from pg_stat_activity where application_name = 'grantline'");
    }
    await writes.more(20);
    await writes.stop();
    expect([...writes.codes]).toEqual(['UNAVAILABLE']);
    expect(await countOf(server, token, writes.acknowledged)).toBe(writes.acknowledged.length);
    // Closing the pool would wait for ever on a connection that was never given back.
    expect((await server.stop()).code).toBe(0);
  });
});

test('a pool of one serves many mutations at once', async () => {
  const server = await serveInTest([notesProject({ poolSize: 1 }), '--database', await newUrl()]);
  const { id } = (await server.graphql(createNote, { token, variables: { title: 'parent' } })).data.createNote;
  const mutations = [
    `createNote(input: { title: "child", parent: "${id}" }) { parent { children { id } } viewerCan { change } }`,
    `updateNote(id: "${id}", input: { title: "changed" }) { title }`,
    `grant(input: { user: "stranger", permissions: ["notes.view_note"], ids: ["${id}"] }) { id }`,
    'slowNote(title: "custom", seconds: 0)',
  ];
  const results = await Promise.all(
    Array.from({ length: 40 }, (_, i) => server.graphql(`mutation { ${mutations[i % 4]} }`, { token })),
  );
  expect(results.flatMap(codesOf)).toEqual([]);
  expect((await server.graphql('{ notes { totalCount } }', { token })).data.notes.totalCount).toBe(21);
});

test('a slow statement is cancelled in the database, and its connection serves on', async () => {
  const url = await newUrl();
  const server = await serveInTest([
    notesProject({ poolSize: 1, limits: { statementTimeoutMs: 1000 } }),
    '--database',
    url,
  ]);
  expect(codesOf(await server.graphql('{ sleep(seconds: 600) }'))).toEqual(['LIMIT_EXCEEDED']);
  expect(await sql(url, "select 1 from pg_stat_activity where wait_event = 'PgSleep'")).toEqual([]);
  expect((await server.graphql('{ sleep(seconds: 0.1) }')).data).toEqual({ sleep: true });
});

test('a database that goes silent gives UNAVAILABLE', async () => {
  const url = await newUrl();
  const server = await serveInTest([
    notesProject({ poolSize: 1, limits: { statementTimeoutMs: 1000 } }),
    '--database',
    url,
  ]);
  await server.graphql('{ sleep(seconds: 0) }');
  const backends =
    "select pid from pg_stat_activity where application_name = 'grantline' and datname = current_database()";
  const [{ pid }] = await sql(url, backends);
  process.kill(pid, 'SIGSTOP');
  onTestFinished(() => void process.kill(pid, 'SIGCONT'));
  expect(codesOf(await server.graphql('{ sleep(seconds: 0) }'))).toEqual(['UNAVAILABLE']);
  expect((await server.graphql('{ sleep(seconds: 0) }')).data).toEqual({ sleep: true });
});

test('SIGTERM closes an idle subscription, and gives up on a write that never ends', async () => {
  const args = [notesProject(), '--database', await newUrl()];
  const stuck = await serveInTest(args);
  stuck.graphql('mutation { slowNote(title: "endless", seconds: 600) }', { token }).catch(() => {});
  await vi.waitUntil(() => stuck.output.stdout.includes('holding endless'), 20_000);
  const givenUp = stuck.stop();

  const server = await serveInTest(args);
  const client = createClient({ url: `${server.url.replace('http', 'ws')}/graphql`, webSocketImpl, retryAttempts: 0 });
  const closed = client
    .iterate({ query: 'subscription { silence }' })
    .next()
    .catch(({ code }) => code);
  await client.iterate({ query: '{ echo }' }).next();
  expect([(await server.stop()).code, await closed]).toEqual([0, 1001]);

  expect(await givenUp).toMatchObject({ code: 1, stderr: expect.stringContaining('still running after 25 s') });
  expect(await sql(args[2], 'select from notes_note')).toEqual([]);
});

test.each(['the embedded database', 'a server'])('kill -9 loses no acknowledged write on %s', async (kind) => {
  const database = await scratchDatabase(kind === 'a server' ? postgres.url : '');
  onTestFinished(database.drop);
  const args = [notesProject(), ...databaseFlags(database)];
  const acknowledged: string[] = [];
  let server = await serveInTest(args);
  for (let round = 0; round < 3; round++) {
    const writes = startWrites(server, token);
    onTestFinished(writes.stop);
    await writes.more(40);
    if (round === 0) {
      server.graphql('mutation { slowNote(title: "uncommitted", seconds: 600) }', { token }).catch(() => {});
      await vi.waitUntil(() => server.output.stdout.includes('holding uncommitted'), 20_000);
    }
    await server.stop('SIGKILL');
    await writes.stop();
    acknowledged.push(...writes.acknowledged);
    server = await serveInTest(args);
    expect(await countOf(server, token, acknowledged)).toBe(acknowledged.length);
  }
  const uncommitted = await server.graphql('{ notes(where: { title: { eq: "uncommitted" } }) { totalCount } }', {
    token,
  });
  expect(uncommitted.data.notes.totalCount).toBe(0);
});
