import { expect, test } from 'vitest';
import { button, heading, link, panel, pick, result, runQuery, seriousFindings, shows } from './browser.js';
import { useDemo } from './demo.js';

const demo = useDemo();

/** The history gets a query only once GraphiQL has noticed the edit, which is when the tab takes its name. */
async function runIntoHistory(page, name, selection) {
  await runQuery(page, `query ${name} ${selection}`);
  await button(page, name).waitFor();
  await button(page, 'Run').click();
}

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
  await panel(page, 'Provenance').getByLabel('Field', { exact: true }).selectOption({ label: 'posts.nodes[0].notes' });
  await shows(panel(page, 'Provenance'), 'Refused');

  await runQuery(page, 'mutation { createPost(input: { title: "In another name" }) { id } }');
  await expect.poll(async () => (await result(page))?.errors?.[0].message).toMatch(/read|quer/i);
  await button(page, 'Clear').click();
  await runQuery(page, '{ posts { totalCount } }');
  await expect.poll(() => result(page)).toEqual({ data: { posts: { totalCount: 4 } } });
});

test('the schema explorer and the history open beside the editors', async () => {
  const page = await demo.open('admin');
  await runIntoHistory(page, 'Mine', '{ viewer { isSuperuser } }');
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
  await runIntoHistory(page, 'Drafts', '{ posts(first: 1) { nodes { title } } }');
  await expect.poll(() => result(page)).toEqual({ data: { posts: { nodes: [{ title: 'A winter walk' }] } } });

  const stored = () => page.evaluate(() => ({ ...localStorage }));
  await expect.poll(async () => (await stored())['grantline:graphiql:queries']).toContain('query Drafts');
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
