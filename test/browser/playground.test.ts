import { expect, test } from 'vitest';
import { button, heading, link, panel, pick, result, runQuery, seriousFindings, shows } from './browser.js';
import { password, useDemo } from './demo.js';

const demo = useDemo();
const editorOf = (page) => panel(page, 'Request').locator('.CodeMirror').first();
const queryOf = (page) => editorOf(page).evaluate((element) => element.CodeMirror.getValue());
const tabsOf = (page) => page.getByRole('group', { name: 'Open queries' }).getByRole('button');

test('the examples show each of the three jobs', async () => {
  const page = await demo.open('editor');
  const expected = {
    Permissions: { posts: { totalCount: 4 } },
    Provenance: { posts: { nodes: [{ excerpt: 'More posts.' }, { author: { username: 'author' } }] } },
    Docs: { _meta: { model: { dbTable: 'blog_post' } } },
  };
  for (const [tab, data] of Object.entries(expected)) {
    await button(panel(page, 'Request'), tab).click();
    await button(page, 'Run').click();
    await expect.poll(() => result(page)).toMatchObject({ data });
    expect(Object.keys(await result(page))).toEqual(['data']);
  }

  await page.reload();
  await button(page, 'Examples').click();
  await page.getByRole('menuitem', { name: 'Docs' }).click();
  const tabs = page.getByRole('group', { name: 'Open queries' }).getByRole('button');
  await expect.poll(() => tabs.allInnerTexts()).toEqual(['Permissions', 'Provenance', 'Docs', 'Docs']);
});

test('a visitor runs queries, without the schema or provenance', async () => {
  const page = await demo.open(null);
  await button(page, 'Run').click();
  await expect.poll(() => result(page)).toMatchObject({ data: { posts: { totalCount: 2 } } });
  await shows(panel(page, 'Provenance'), 'Provenance is for staff and internal addresses.');
  expect([await button(page, 'Schema').count(), await page.getByLabel('Run as').count()]).toEqual([0, 0]);
});

test('picking a line shows its resolver, object and decision, and leads to the docs and the form', async () => {
  const page = await demo.open('editor');
  const provenance = panel(page, 'Provenance');
  async function pickExcerpt() {
    await runQuery(page, '{ posts(where: { title: { startsWith: "Bread" } }) { nodes { title short: excerpt } } }');
    await panel(page, 'Response').getByText('"short"').click();
    await expect.poll(() => provenance.innerText()).toMatch(/resolvers\.ts:\d+/);
  }
  await pickExcerpt();
  await shows(provenance, `blog.post ${(await demo.idOf('posts', 'title', 'Bread without a recipe')).slice(0, 8)}`);
  await shows(provenance, 'Allowed');
  expect(await seriousFindings(page)).toEqual([]);

  await page.keyboard.press('ArrowUp');
  await expect.poll(() => provenance.innerText()).toMatch(/blog\.graphql:\d+/);
  await page.keyboard.press('Tab');
  await page.keyboard.press('Tab');
  await expect.poll(() => page.evaluate(() => document.activeElement.ariaLabel)).toBe('Field');

  await link(provenance, 'Edit').click();
  expect(await page.getByLabel('Title').inputValue()).toBe('Bread without a recipe');
  await page.goBack();
  await pickExcerpt();
  await link(provenance, 'Docs').click();
  await heading(page, 'Post.excerpt').waitFor();
});

test('provenance offers to edit only an object that the viewer may change', async () => {
  const page = await demo.open('editor');
  const provenance = panel(page, 'Provenance');
  await runQuery(page, '{ posts(first: 1) { nodes { title } } comments(first: 1) { nodes { body } } }');
  await panel(page, 'Response').getByText('"title"').click();
  await link(provenance, 'Edit').waitFor();
  const answered = page.waitForResponse((response) => response.request().postData()?.includes('result: comment('));
  await panel(page, 'Response').getByText('"body"').click();
  await (await answered).finished();
  await shows(provenance, 'blog.comment');
  expect(await link(provenance, 'Edit').count()).toBe(0);
});

test('a superuser sees what another user sees, and cannot write as them', async () => {
  const page = await demo.open('admin', '', { expected: /status of 403/ });
  await pick(page, page.getByRole('combobox', { name: 'Run as' }), 'reader');
  await runQuery(page, '{ posts(first: 1) { totalCount nodes { notes } } }');
  await expect.poll(() => result(page)).toMatchObject({ data: { posts: { totalCount: 2, nodes: [{ notes: null }] } } });
  await shows(panel(page, 'Response'), 'As reader, read-only');
  // The line that is marked at first is the error's.
  await shows(panel(page, 'Provenance'), 'Refused');
  await panel(page, 'Provenance').getByLabel('Field', { exact: true }).selectOption({ label: 'posts.totalCount' });
  await link(panel(page, 'Provenance'), 'Docs').click();
  await heading(page, 'Query.posts').waitFor();
  await page.goBack();
  await expect.poll(() => result(page)).toMatchObject({ data: { posts: { totalCount: 2 } } });

  await page.reload();
  await runQuery(page, 'mutation { createPost(input: { title: "In another name" }) { id } }');
  await expect.poll(async () => (await result(page))?.errors?.[0].message).toMatch(/read|quer/i);
  await button(page, 'Clear').click();
  await runQuery(page, '{ posts { totalCount } }');
  await expect.poll(() => result(page)).toEqual({ data: { posts: { totalCount: 4 } } });
});

test('the schema explorer and the history open beside the editors', async () => {
  const page = await demo.open('admin');
  await runQuery(page, 'query Mine { viewer { isSuperuser } }');
  await expect.poll(() => result(page)).toEqual({ data: { viewer: { isSuperuser: true } } });
  await button(page, 'Schema').click();
  await link(page.locator('.plugin'), 'Query').first().click();
  await link(page.locator('.plugin'), 'editorialDesk').waitFor();
  expect(await seriousFindings(page)).toEqual([]);
  await button(page, 'History').click();
  await shows(page.locator('.plugin'), 'Mine');
  expect(await seriousFindings(page)).toEqual([]);
});

test('typed headers are sent, but neither they nor results are stored', async () => {
  const page = await demo.open(null);
  const token = await demo.tokenOf('author');
  await button(page, 'Run').and(page.locator(':enabled')).waitFor();
  await button(page, 'Headers').click();
  await page.locator('.CodeMirror:visible').nth(1).click();
  await page.keyboard.insertText(`{"authorization": "Bearer ${token}"}`);
  await runQuery(page, 'query Drafts { posts(first: 1) { nodes { title } } }');
  await expect.poll(() => result(page)).toEqual({ data: { posts: { nodes: [{ title: 'A winter walk' }] } } });

  const stored = () => page.evaluate(() => ({ ...localStorage, ...sessionStorage }));
  await expect.poll(async () => (await stored())['grantline:null:graphiql:queries']).toContain('query Drafts');
  expect(JSON.stringify(await stored())).not.toContain(token);
  expect(JSON.stringify(await stored())).not.toContain('A winter walk');
});

test('a visit to a GraphQL URL opens its query in a tab, and waits for Run', async () => {
  const page = await demo.open('reader', 'objects/blog.post');
  const search = new URLSearchParams({
    query: 'query Linked($title: String!) { posts(where: { title: { startsWith: $title } }) { nodes { title } } }',
    variables: '{"title": "Bread"}',
  });
  await page.goto(`${demo.url()}/graphql?${search}`);
  await button(page, 'Linked').waitFor();
  await expect.poll(() => page.url()).toBe(`${demo.url()}/console/#/`);
  expect(await result(page)).toBeNull();
  await button(page, 'Run').click();
  await expect.poll(() => result(page)).toEqual({ data: { posts: { nodes: [{ title: 'Bread without a recipe' }] } } });
});

test('the editor is loaded only on its page', async () => {
  const page = await demo.open('admin', 'objects/blog.post');
  const editorFiles = () =>
    page.evaluate(
      () => performance.getEntriesByType('resource').filter(({ name }) => /Playground|codemirror/.test(name)).length,
    );
  await link(page, 'A winter walk').waitFor();
  expect(await editorFiles()).toBe(0);
  await link(page, 'Playground').click();
  await expect.poll(editorFiles).toBeGreaterThan(0);
});

test('windows have their own tabs, and after signing out nothing is left for the next user', async () => {
  const { login } = await demo.data(null, `mutation { login(username: "author", password: "${password}") { token } }`);
  const page = await demo.open(null, '', { token: login.token, expected: /401/ });
  await runQuery(page, 'query Private { viewer { id } } # hunter2');
  await button(page, 'Private').waitFor();
  const other = await page.context().newPage();
  await other.goto(page.url());
  await runQuery(other, 'query Second { viewer { id } } # hunter2');
  await button(other, 'Second').waitFor();
  await page.reload();
  await expect.poll(() => queryOf(page)).toContain('Private');

  await button(page, 'History').click();
  await shows(page.locator('.plugin'), 'Private');
  await button(page, 'author').click();
  await page.getByRole('menuitem', { name: 'Sign out' }).click();
  for (const window of [page, other]) {
    await button(window, 'Sign in').waitFor();
    await expect.poll(() => tabsOf(window).allInnerTexts()).toEqual(['Permissions', 'Provenance', 'Docs']);
    await button(window, 'History').click();
    expect(await window.locator('.plugin').innerText()).not.toMatch(/Private|Second/);
    expect(await window.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain('hunter2');
  }
});

test('Run takes the operation under the cursor and never guesses, and Prettify keeps comments', async () => {
  const page = await demo.open('admin');
  const text =
    '# Careful\nmutation Write { createPost(input: { title: "Unmeant" }) { id } }\nquery Read { viewer { isStaff } }';
  await runQuery(page, text);
  await shows(panel(page, 'Response'), 'Put the cursor in the one to run.');
  await editorOf(page).evaluate((element) => element.CodeMirror.setCursor(2, 14));
  await button(page, 'Run').click();
  await expect.poll(() => result(page)).toEqual({ data: { viewer: { isStaff: true } } });

  await editorOf(page).evaluate((element) => element.CodeMirror.setCursor(1, 20));
  await page.getByRole('combobox', { name: 'Run as' }).fill('nobody');
  await button(page, 'Run').click();
  await button(page, 'Prettify').click();
  await expect.poll(() => queryOf(page)).toMatch(/^# Careful\nmutation Write \{\n/);
  expect(
    (await demo.data('admin', '{ posts(where: { title: { eq: "Unmeant" } }) { totalCount } }')).posts.totalCount,
  ).toBe(0);
});

test('a result lands in the tab that ran it, a run can be stopped, and the active tab stays in sight', async () => {
  const page = await demo.open('reader', '', { expected: /ERR_ABORTED|ERR_FAILED/ });
  const held = [];
  await page.route('**/graphql', (route) =>
    route.request().postData().includes('Slow') ? held.push(route) : route.continue(),
  );
  await runQuery(page, 'query Slow { viewer { isStaff } }');
  await button(page, 'Stop').click();
  await shows(panel(page, 'Response'), 'Stopped.');
  await button(page, 'Run').click();
  await expect.poll(() => held.length).toBe(2);
  for (let count = 0; count < 6; count++) await button(page, 'New tab').click();
  const [bar, last] = [await tabsOf(page).last().locator('..').boundingBox(), await tabsOf(page).last().boundingBox()];
  expect(last.x + last.width).toBeLessThanOrEqual(bar.x + bar.width + 1);

  const answered = page.waitForResponse((response) => response.request().postData()?.includes('Slow'));
  await held[1].continue();
  await (await answered).finished();
  expect(await result(page)).toBeNull();
  await tabsOf(page).first().click();
  await expect.poll(() => result(page)).toEqual({ data: { viewer: { isStaff: false } } });
});
