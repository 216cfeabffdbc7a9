import { resolve } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import permissions from '../../schema/permissions.js';
import { serve, type Served } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { codesOf } from '../support/notesProject.js';

let database, server: Served;
const tokens: Record<string, string | undefined> = {};
const start = () => serve([resolve('schema'), '--data', database.dataDir]);
const as = (user: string, query: string) => server.graphql(query, { token: tokens[user] });
const titles = async (user: string, list = 'posts') =>
  (await as(user, `{ ${list} { nodes { title } } }`)).data[list].nodes.map(({ title }) => title);
const draftId = async () =>
  (await as('author', '{ posts(where: { title: { eq: "A winter walk" } }) { nodes { id } } }')).data.posts.nodes[0].id;

beforeAll(async () => {
  // The seed runs on the embedded database only.
  database = await scratchDatabase('');
  server = await start();
  const [, password] = /with the password (\S+)/.exec(server.output.stdout)!;
  for (const user of ['admin', 'editor', 'author', 'reviewer', 'reader']) {
    const { data } = await as(user, `mutation { login(username: "${user}", password: "${password}") { token } }`);
    tokens[user] = data.login.token;
  }
});
afterAll(async () => {
  await server?.stop();
  await database.drop();
});

test('each demo account sees its own share of the site', async () => {
  const published = ['Bread without a recipe', 'Welcome to the site'];
  expect(await titles('visitor')).toEqual(published);
  expect(await titles('reader')).toEqual(published);
  expect(await titles('author')).toEqual(['A winter walk', ...published]);
  expect(await titles('editor')).toEqual(['Plans for next year', 'A winter walk', ...published]);
  expect(await titles('reviewer', 'flatPages')).toEqual(['About', 'Terms']);
});

test("a check sees a field's argument", async () => {
  const excerpt = (user: string, words: number) => as(user, `{ latestPost { excerpt(words: ${words}) } }`);
  expect((await excerpt('visitor', 3)).data.latestPost).toEqual({ excerpt: 'Flour, water, salt…' });
  expect(codesOf(await excerpt('visitor', 31))).toEqual(['FORBIDDEN']);
  expect((await excerpt('reader', 31)).data.latestPost.excerpt).toMatch(/failures.$/);
});

test.each([
  ['2026-01-30T09:00:00Z', true],
  ['2026-01-30T17:00:00Z', false],
  ['2026-01-31T12:00:00Z', false],
])('office hours at %s: %s', (time, open) => {
  vi.setSystemTime(time);
  onTestFinished(() => void vi.useRealTimers());
  expect(permissions.checks.officeHours.run({})).toBe(open);
});

test('the author approves the pending request', async () => {
  const edit = `mutation { updatePost(id: "${await draftId()}", input: { notes: "Edited." }) { notes } }`;
  expect(codesOf(await as('reviewer', edit))).toEqual(['FORBIDDEN']);
  const [{ id }] = (await as('author', '{ grants(where: { status: { eq: REQUESTED } }) { nodes { id } } }')).data.grants
    .nodes;
  await as('author', `mutation { approveRequests(ids: ["${id}"]) { id } }`);
  expect((await as('reviewer', edit)).data.updatePost).toEqual({ notes: 'Edited.' });
});

test('an editor publishes, and a reviewer reviews the page that a URL names', async () => {
  const publish = `mutation { publishPost(id: "${await draftId()}") { published } }`;
  expect(codesOf(await as('reader', publish))).toEqual(['NOT_FOUND']);
  expect(codesOf(await as('author', publish))).toEqual(['FORBIDDEN']);
  expect((await as('editor', publish)).data.publishPost).toEqual({ published: true });
  expect(await titles('visitor')).toContain('A winter walk');

  const review = (url: string) => `mutation { reviewFlatPage(url: "${url}", approve: true) { status } }`;
  expect(codesOf(await as('reviewer', review('/about/')))).toEqual(['FORBIDDEN']);
  expect(await titles('visitor', 'flatPages')).toEqual(['About']);
  expect((await as('reviewer', review('/terms/'))).data.reviewFlatPage).toEqual({ status: 'APPROVED' });
  expect(await titles('visitor', 'flatPages')).toEqual(['About', 'Terms']);
});

test('a restart keeps the data, and seeds nothing twice', async () => {
  const everything = '{ posts { nodes { id published } } users { totalCount } grants { totalCount } }';
  const before = await as('admin', everything);
  expect(before.data.users.totalCount).toBe(5);
  await server.stop();
  server = await start();
  expect(await as('admin', everything)).toEqual(before);
  expect(server.output.stdout).toContain('Demo logins');
  expect(server.output.stderr).toBe('');
});
