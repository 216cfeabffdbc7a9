import { expect, test } from 'vitest';
import { heading, link, panel, row, shows } from './browser.js';
import { useDemo } from './demo.js';

const demo = useDemo();

test('a model’s page has its fields, methods, rules, permissions and options', async () => {
  const page = await demo.open('editor', 'objects/blog.post');
  await link(page, 'Docs').click();
  await shows(row(panel(page, 'Fields'), 'The headline.'), 'up to 200');
  await shows(panel(page, 'Methods'), 'words: Int! = 12');
  await shows(panel(page, 'Rules'), 'The author may view, add, change, delete and share it');
  await shows(panel(page, 'Permissions'), 'blog.publish_post');
  await shows(panel(page, 'Options'), 'blog_post');
  await link(panel(page, 'Options'), 'Comment.post').click();
  await heading(page, 'Comment').waitFor();
});

test('a search leads to a field, by a link that lasts', async () => {
  const page = await demo.open('editor', 'docs/models');
  await page.getByRole('searchbox').fill('remarks editors');
  await link(page, 'Post.notes').click();
  await page.reload();
  expect(await page.locator('[aria-current=location]').innerText()).toBe('notes');
  expect(page.url()).toMatch(/#\/docs\/models\/blog\.post\?at=notes$/);
});

test('resolvers, directives and checks come with their sources', async () => {
  const page = await demo.open('editor', 'docs/resolvers?kind=custom');
  await link(page, 'Mutation.publishPost').click();
  await heading(page, 'Mutation.publishPost').waitFor();
  await expect.poll(() => page.locator('.facts').innerText()).toMatch(/resolvers\.ts:\d+[^]*blog\.publish_post/);
  await link(page, 'Directives').click();
  await shows(panel(page, 'Checks and scopes'), 'Monday to Friday');
  await link(panel(page, 'Directives'), '@allow').waitFor();
});

test('the diagram marks the relation that permissions flow along', async () => {
  const page = await demo.open('editor', 'docs/diagram');
  const diagram = page.getByRole('group', { name: 'Diagram of the models' });
  await expect.poll(() => diagram.locator('text.flow').allTextContents()).toEqual(['postview, change → delete']);
  await link(diagram, 'FlatPage flatpages.flatpage').click();
  await heading(page, 'FlatPage').waitFor();
});

test('the matrix sets audiences and roles against permissions', async () => {
  const page = await demo.open('editor', 'docs/matrix');
  const cells = (name) =>
    row(page, name)
      .getByRole('cell')
      .evaluateAll((all) => all.map(({ title }) => title.split(/\W/)[0]));
  await expect
    .poll(() => page.locator('thead th').allInnerTexts())
    .toEqual(['Permission', 'Anyone', 'Signed-in users', 'Staff', 'editor']);
  await expect.poll(() => cells('blog.view_post')).toEqual(['Some', 'Some', 'Some', 'All']);
  expect(await cells('blog.publish_post')).toEqual(['Only', 'Only', 'Only', 'All']);
  expect(await cells('blog.delete_post')).toEqual(['Only', 'Some', 'Some', 'Some']);
});
