import { join } from 'node:path';
import { expect, test } from 'vitest';
import { button, seriousFindings } from './browser.js';
import { useDemo } from './demo.js';

const demo = useDemo();
const looks = {
  light: { colorScheme: 'light' },
  dark: { colorScheme: 'dark' },
  narrow: { colorScheme: 'light', viewport: { width: 375, height: 740 } },
} as const;

async function routes() {
  const post = `objects/blog.post/${await demo.idOf('posts', 'title', 'A winter walk')}`;
  return {
    playground: '',
    list: 'objects/blog.post',
    object: post,
    change: `${post}/change`,
    add: 'add/blog.comment',
    missing: 'objects/blog.post/00000000-0000-4000-8000-000000000000',
    requests: 'requests',
    grants: 'grants',
    users: 'objects/auth.user',
    user: `objects/auth.user/${await demo.idOf('users', 'username', 'reviewer')}`,
    group: `objects/auth.group/${await demo.idOf('groups', 'name', 'Editors')}`,
    role: `objects/auth.role/${await demo.idOf('roles', 'name', 'editor')}`,
    audit: 'audit',
    models: 'docs/models',
    search: 'docs/models?q=publish',
    model: 'docs/models/blog.post?at=title',
    permission: 'docs/permissions/blog.publish_post',
    diagram: 'docs/diagram',
    matrix: 'docs/matrix',
    resolvers: 'docs/resolvers',
    resolver: 'docs/resolvers/Mutation.publishPost',
    directives: 'docs/directives',
    bookmarklets: 'docs/bookmarklets',
  };
}

test.each([
  ['admin', 'light'],
  ['admin', 'dark'],
  ['admin', 'narrow'],
  ['author', 'light'],
  ['reader', 'dark'],
  [null, 'narrow'],
] as const)('every page loads, fits and is accessible for %s, %s', async (user, look) => {
  const page = await demo.open(user, '', looks[look]);
  for (const [name, route] of Object.entries(await routes())) {
    await page.goto(`${demo.url()}/console/#/${route}`);
    await page.evaluate(() => new Promise(requestAnimationFrame));
    await page.getByRole('heading', { level: 1 }).waitFor({ state: 'attached' });
    if (name === 'playground') {
      await button(page, 'Run').click();
      await page.getByText(/^\d+ ms$/).waitFor();
      await page.mouse.move(0, 0);
    }
    await expect.poll(() => page.locator('[aria-busy=true]').count()).toBe(0);

    const folder = process.env.SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${user}-${look}-${name}.png`), fullPage: true });
    expect.soft(await page.getByRole('main').innerText(), name).not.toMatch(/could not be loaded|This page failed/);
    expect
      .soft(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth), name)
      .toBeLessThanOrEqual(0);
    expect.soft(await seriousFindings(page), name).toEqual([]);
  }
});

test('the check of accessibility can fail', async () => {
  const page = await demo.open(null, 'objects/blog.post');
  await page.getByRole('heading', { name: 'Posts' }).waitFor();
  await page.getByRole('main').evaluate((main) => main.append(document.createElement('button')));
  expect((await seriousFindings(page)).join()).toContain('button-name');
});

test('on a narrow screen a request can be read and decided without scrolling sideways', async () => {
  const page = await demo.open('author', 'requests', looks.narrow);
  for (const part of [page.getByText('To fix a few typos.'), button(page, 'Approve')]) {
    const { x, width } = await part.boundingBox();
    expect(x + width).toBeLessThan(looks.narrow.viewport.width);
  }
});

test('on a narrow screen the menu works by keyboard', async () => {
  const page = await demo.open(null, 'objects/blog.post', looks.narrow);
  await page.getByRole('heading', { name: 'Posts' }).waitFor();
  await button(page, 'Menu').press('Enter');
  await page.getByRole('link', { name: 'Flat pages' }).press('Enter');
  await page.getByRole('heading', { name: 'Flat pages' }).waitFor();
  expect(await button(page, 'Menu').getAttribute('aria-expanded')).toBe('false');
  expect(await page.evaluate(() => document.activeElement.tagName)).toBe('MAIN');
});
