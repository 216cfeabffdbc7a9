import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { cli, folderWith, jwt, serveInTest, type Served } from '../support/cli.js';
import { scratchDatabase, sql } from '../support/database.js';
import { codesOf, createNote, notesProject } from '../support/notesProject.js';
import { countOf, startWrites } from './load.js';
import { startPgBouncer, startPostgres, withPortOf } from './postgres.js';

let postgres, owner: string, reader: string;
beforeAll(async () => {
  [postgres, owner, reader] = await Promise.all([startPostgres(), jwt({ sub: 'owner' }), jwt({ sub: 'reader' })]);
});
afterAll(() => postgres.remove());

const newUrl = async () => (await scratchDatabase(postgres.url)).url!;

/** Shares a new note with the reader. */
async function share(server: Served) {
  const { id } = (await server.graphql(createNote, { token: owner, variables: { title: 'shared' } })).data.createNote;
  const input = `{ user: "reader", permissions: ["notes.view_note", "notes.change_note"], ids: ["${id}"] }`;
  const grants = (await server.graphql(`mutation { grant(input: ${input}) { id } }`, { token: owner })).data.grant;
  return {
    seenOn: async (other: Served) =>
      (await other.graphql(`{ note(id: "${id}") { id } }`, { token: reader })).data.note !== null,
    changeOn: (other: Served) =>
      other.graphql(`mutation { updateNote(id: "${id}", input: { title: "x" }) { id } }`, { token: reader }),
    async revoke() {
      for (const grant of grants) {
        expect(codesOf(await server.graphql(`mutation { revoke(id: "${grant.id}") }`, { token: owner }))).toEqual([]);
      }
    },
  };
}

async function expectRevokesToHold(one: Served, other: Served) {
  for (let round = 0; round < 10; round++) {
    const note = await share(one);
    expect(await note.seenOn(other)).toBe(true);
    await note.revoke();
    expect(await note.seenOn(other)).toBe(false);
  }
}

describe('two processes on one database', () => {
  test('start together, and a revoke on one holds at once on the other', async () => {
    const args = [notesProject(), '--database', await newUrl()];
    const [one, other] = await Promise.all([serveInTest(args), serveInTest(args)]);
    await expectRevokesToHold(one, other);
  });

  test("accept each other's tokens, and see them end", async () => {
    const args = [folderWith({ 'a.graphql': 'type Tag @model { id: ID! }' }), '--database', await newUrl()];
    const [one, other] = await Promise.all([serveInTest(args), serveInTest(args)]);
    await cli(['user', 'add', 'member', ...args], { input: 'a long enough password\n' });
    const login = 'mutation { login(username: "member", password: "a long enough password") { token } }';
    const { token } = (await one.graphql(login)).data.login;
    expect((await other.graphql('{ viewer { id } }', { token })).data.viewer).not.toBeNull();
    await one.graphql('mutation { logout }', { token });
    expect(codesOf(await other.graphql('{ viewer { id } }', { token }))).toEqual(['UNAUTHENTICATED']);
  });
});

test('a lagging replica decides nothing, unless the operator opts in, and then only for queries', async () => {
  const url = await newUrl();
  const replica = await startPostgres(postgres.url);
  onTestFinished(replica.remove);
  const replicas = [withPortOf(url, replica.url)];
  const strict = await serveInTest([notesProject({ replicas }), '--database', url]);
  const lagging = await serveInTest([notesProject({ replicas, readFromReplicas: true }), '--database', url]);

  const note = await share(strict);
  await vi.waitFor(async () => expect(await note.seenOn(lagging)).toBe(true), 20_000);
  const [{ lsn }] = await sql(url, 'select pg_current_wal_lsn() lsn');
  await vi.waitUntil(
    async () => (await sql(replica.url, 'select pg_last_wal_replay_lsn() >= $1 ok', [lsn]))[0].ok,
    20_000,
  );
  await sql(replica.url, 'select pg_wal_replay_pause()');
  await vi.waitUntil(
    async () => (await sql(replica.url, 'select pg_get_wal_replay_pause_state() s'))[0].s === 'paused',
    20_000,
  );
  await note.revoke();

  expect(await note.seenOn(strict)).toBe(false);
  expect(await note.seenOn(lagging)).toBe(true);
  expect(codesOf(await note.changeOn(lagging))).toEqual(['NOT_FOUND']);
  const written = await lagging.graphql(createNote, { token: owner, variables: { title: 'read back' } });
  expect(written.data.createNote).not.toBeNull();

  await sql(replica.url, 'select pg_wal_replay_resume()');
  await vi.waitFor(async () => expect(await note.seenOn(lagging)).toBe(false), 20_000);
});

test('PgBouncer in transaction mode carries migrations, load, revokes and the statement timeout', async () => {
  const direct = await newUrl();
  const bouncer = await startPgBouncer(direct);
  onTestFinished(bouncer.remove);
  const args = [notesProject({ limits: { statementTimeoutMs: 2000 } }), '--database', bouncer.url];
  const [one, other] = await Promise.all([serveInTest(args), serveInTest(args)]);

  const author = await jwt({ sub: 'author' });
  const writes = startWrites(one, author);
  onTestFinished(writes.stop);
  await expectRevokesToHold(one, other);
  expect(codesOf(await other.graphql('{ sleep(seconds: 600) }'))).toEqual(['LIMIT_EXCEEDED']);
  await writes.more(20);
  await writes.stop();
  expect([...writes.codes]).toEqual([]);
  expect(await countOf(other, author, writes.acknowledged)).toBe(writes.acknowledged.length);
  expect(await sql(direct, "select 1 from pg_locks where locktype = 'advisory'")).toEqual([]);
});
