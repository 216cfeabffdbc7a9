import { once } from 'node:events';
import { ApolloServer } from '@apollo/server';
import { expressMiddleware } from '@as-integrations/express5';
import express from 'express';
import { consoleHandler, createGrantline } from 'grantline';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { testDatabase } from '../support/database.js';
import { button, heading, link, panel, row, shows, submit, useBrowser } from './browser.js';

const markup = '<img src=x onerror="window.ran=1">';
// `Group` and `grant` are this app's own, so Grantline's have other names.
const typeDefs = `
  enum Size { SMALL LARGE }
  ${JSON.stringify(`A team. ${markup} [link](javascript:window.ran=1)`)}
  type Group @model(app: "club", display: "name") @allow(actions: ["*"], owner: "ownerId") {
    id: String! @field(primary: true)
    name: String!
    ownerId: ID! @field(default: "$user.id")
    size: Size
    seats: Int
    fee: Decimal
    founded: Date
    meetsAt: DateTime
    open: Boolean
    extra: JSON
    mottos: [String!]
    tags: [Tag!]!
  }
  type Tag @model(app: "club", display: "name") @allow(actions: ["view", "add"]) { id: Int!, name: String! }
  extend type Query { double(number: Int!): Int @authenticated @action(model: "Group", title: "Double") }
  extend type Mutation { grant: Boolean @public }`;

const openPage = useBrowser();
const users = { owner: { id: 'owner', staff: true }, guest: { id: 'guest' } };
const oddId = 'a/b?c#d é%';
let origin, stop;

async function data(user, query) {
  const headers = { 'content-type': 'application/json', cookie: `user=${user}` };
  const answer = await (
    await fetch(`${origin}/api/gql`, { method: 'POST', headers, body: JSON.stringify({ query }) })
  ).json();
  expect(answer.errors).toBeUndefined();
  return answer.data;
}

beforeAll(async () => {
  const database = await testDatabase();
  const grantline = await createGrantline({
    orm: database.orm,
    typeDefs,
    resolvers: { Query: { double: (_, { number }) => number * 2 }, Mutation: { grant: () => false } },
    rename: { Group: 'Circle', 'Mutation.grant': 'give', 'Query.viewer': 'me', GrantInput: 'Gift' },
    authenticate: ({ headers }) => users[headers.get('cookie')?.replace('user=', '')],
  });
  const apollo = new ApolloServer({
    schema: grantline.schema,
    plugins: [grantline.plugin],
    introspection: true,
    stopOnTerminationSignals: false,
  });
  await apollo.start();
  const app = express()
    .use('/api/gql', express.json(), expressMiddleware(apollo, { context: async ({ req }) => ({ req }) }))
    .use('/staff/tools', consoleHandler({ endpoint: '/api/gql' }))
    .get('/teams/odd', async (req, res) => {
      await grantline.setPageHeaders(req, res, { view: 'Query.group', object: { type: 'Group', id: oddId } });
      res.send('<link rel="icon" href="data:,">A page of the app');
    })
    .get('/plain', (_req, res) => void res.send('<link rel="icon" href="data:,">No headers'));
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  origin = `http://127.0.0.1:${server.address().port}`;
  stop = async () => {
    server.close().closeAllConnections();
    await apollo.stop();
    await database.close();
  };
  await data(
    'owner',
    `mutation { createGroup(input: { id: "${oddId}", name: "Odd" }) { id } createTag(input: { name: "chess" }) { id } }`,
  );
});
afterAll(() => stop?.());

function open(user, route) {
  const cookie = {
    name: 'user',
    value: user,
    domain: '127.0.0.1',
    path: '/',
    expires: -1,
    httpOnly: true,
    secure: false,
    sameSite: 'Strict',
  } as const;
  return openPage(`${origin}/staff/tools#/${route}`, {
    storageState: { cookies: [cookie], origins: [] },
    timezoneId: 'Asia/Tokyo',
  });
}

test('a form keeps a value of every kind, and changes only what was touched', async () => {
  const page = await open('owner', 'add/club.group');
  const typed = {
    Id: 'first',
    Name: 'First',
    Seats: 'many',
    Fee: '1.50',
    Founded: '2020-02-29',
    'Meets at': '2030-01-01T09:00',
    Extra: '{"a":[1]}',
  };
  for (const [name, text] of Object.entries(typed)) await page.getByLabel(new RegExp(`^${name}( \\*)?$`)).fill(text);
  await page.getByLabel('Size', { exact: true }).selectOption('LARGE');
  await page.getByLabel('Open').selectOption('No');
  await button(page, 'Add an entry').click();
  await page.getByLabel('Entry 1', { exact: true }).fill('Think, then move');
  await page.getByRole('combobox', { name: 'Tags' }).click();
  await page.getByRole('option', { name: 'chess' }).click();
  await button(page, 'Save').click();
  await page.getByText('Enter a whole number.').waitFor();
  await page.getByLabel('Seats').fill('8');
  await button(page, 'Save').click();
  await heading(page, 'First').waitFor();

  const stored = async () =>
    (await data('owner', '{ group(id: "first") { size seats fee founded meetsAt open extra mottos tags { name } } }'))
      .group;
  const expected = {
    size: 'LARGE',
    seats: 8,
    fee: '1.50',
    founded: '2020-02-29',
    meetsAt: expect.stringMatching(/^2030-01-01T00:00:00(\.0+)?Z$/),
    open: false,
    extra: { a: [1] },
    mottos: ['Think, then move'],
    tags: [{ name: 'chess' }],
  };
  expect(await stored()).toEqual(expected);

  await link(page, 'Change').click();
  await page.getByLabel('Seats').fill('');
  await data('owner', 'mutation { updateGroup(id: "first", input: { size: SMALL }) { id } }');
  await button(page, 'Save').click();
  await heading(page, 'First').waitFor();
  expect(await stored()).toEqual({ ...expected, seats: null, size: 'SMALL' });
});

test('a link to a closed model leads to a request, and sharing works by id under renamed fields', async () => {
  const route = `objects/club.group/${encodeURIComponent(oddId)}`;
  const guest = await open('guest', route);
  await button(guest, 'Request access').waitFor();
  const page = await open('owner', route);
  await button(page, 'Grant').click();
  await page.getByRole('textbox', { name: 'User' }).fill('guest');
  await submit(page, 'Grant');
  await shows(row(panel(page, 'Grants on this group'), 'guest'), 'club.view_group');
  await guest.reload();
  await heading(guest, 'Odd').waitFor();
});

test('an action without an object stands on the list, and shows its answer', async () => {
  const page = await open('guest', 'objects/club.group');
  await button(page, 'Double').click();
  await page.getByLabel('Number').fill('21');
  await page.keyboard.press('Enter');
  await shows(page.getByRole('dialog').getByRole('status'), '42');
});

test('the examples fit this schema, and its descriptions stay text', async () => {
  const page = await open('owner', '');
  for (const tab of ['Permissions', 'Provenance', 'Docs']) {
    await button(panel(page, 'Request'), tab).click();
    const answered = page.waitForResponse((response) => response.request().postData()?.includes(`query ${tab}`));
    await button(page, 'Run').click();
    const { data: result, errors } = await (await answered).json();
    expect([Object.keys(result), errors]).toEqual([[tab === 'Docs' ? '_meta' : 'groups'], undefined]);
  }

  await button(page, 'Schema').click();
  await link(page.locator('.plugin'), 'Group').click();
  await shows(page.locator('.plugin'), '<img src=x');
  expect(await page.locator('main img, a[href^="javascript:"]').count()).toBe(0);
  for (const route of ['docs/models/club.group', 'objects/club.group']) {
    await page.goto(`${origin}/staff/tools/#/${route}`);
    await page.getByText(markup).waitFor();
  }
  expect(await page.evaluate('window.ran')).toBeUndefined();
});

test('the bookmarklets follow the headers of a page of the app', async () => {
  const page = await open('owner', 'docs/bookmarklets');
  await heading(page, 'Bookmarklets').waitFor();
  const urls = Object.fromEntries(
    await page.locator('a[href^="javascript:"]').evaluateAll((links) => links.map((it) => [it.textContent, it.href])),
  );
  async function use(title, path = '/teams/odd') {
    await page.goto(origin + path);
    await page.evaluate((url) => void setTimeout(() => location.assign(url)), urls[title]);
  }
  const dialogs = [];
  page.on('dialog', (dialog) => dialogs.push([dialog.message(), dialog.defaultValue()]) && dialog.dismiss());

  await use('Documentation for this page');
  await heading(page, 'Query.group').waitFor();
  await use('Edit this object');
  expect(await page.getByLabel('Name').inputValue()).toBe('Odd');
  const [opened] = await Promise.all([page.context().waitForEvent('page'), use('Edit this object (new window)')]);
  expect(await opened.getByLabel('Name').inputValue()).toBe('Odd');
  expect(page.url()).toBe(`${origin}/teams/odd`);

  await use('Show object ID');
  await expect.poll(() => dialogs).toEqual([['The id of this club.group', oddId]]);
  await use('Show object ID', '/plain');
  await expect.poll(() => dialogs[1]?.[0]).toContain('This page names no object.');

  await page.context().addCookies([{ name: 'user', value: 'guest', url: origin }]);
  await use('Show object ID');
  await expect.poll(() => dialogs[2]?.[0]).toContain('This page names no object.');
});
