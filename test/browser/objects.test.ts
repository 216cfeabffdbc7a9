import { expect, test } from 'vitest';
import { button, heading, link, panel, pick, row, seriousFindings, shows, submit } from './browser.js';
import { password, useDemo } from './demo.js';

const demo = useDemo();
const titles = (page) => page.locator('tbody tr .clipped').locator('a[href*="blog.post"]').allInnerTexts();

test('the root and a visit to the endpoint lead to the console', async () => {
  const page = await demo.open(null);
  for (const path of ['/', '/graphql', '/console']) {
    await page.goto(demo.url() + path);
    expect(page.url()).toBe(`${demo.url()}/console/`);
    await button(page, 'Run').waitFor();
  }
});

test('signing in and out changes what a list holds', async () => {
  const page = await demo.open(null, 'objects/blog.post');
  const published = ['Bread without a recipe', 'Welcome to the site'];
  await expect.poll(() => titles(page)).toEqual(published);
  expect(await link(page, 'Add post').count()).toBe(0);

  await button(page, 'Sign in').click();
  await page.getByLabel('Username').fill('author');
  await page.getByLabel('Password').fill('not the password');
  await page.keyboard.press('Enter');
  await page.getByRole('dialog').getByRole('alert').waitFor();
  expect(await seriousFindings(page)).toEqual([]);
  await page.getByLabel('Password').fill(password);
  await page.keyboard.press('Enter');
  await expect.poll(() => titles(page)).toEqual(['A winter walk', ...published]);

  const token = await page.evaluate(() => localStorage.getItem('grantline:token'));
  await button(page, 'author').click();
  await page.getByRole('menuitem', { name: 'Sign out' }).click();
  await expect.poll(() => titles(page)).toEqual(published);
  const after = await fetch(`${demo.url()}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
    body: JSON.stringify({ query: '{ viewer { id } }' }),
  });
  expect(after.status).toBe(401);
});

test('a dead token is dropped, and a pasted one signs in', async () => {
  const page = await demo.open(null, 'objects/blog.post', { token: 'ended', expected: /401/ });
  await page.getByText('Your session has ended').waitFor();
  await button(page, 'Sign in').click();
  await page.getByRole('tab', { name: 'Token' }).click();
  await page.getByLabel('Bearer token').fill(`Bearer ${await demo.tokenOf('reader')}`);
  await page.keyboard.press('Enter');
  await button(page, 'reader').waitFor();
});

test('a list is searched, filtered and sorted, and its address keeps all three', async () => {
  const page = await demo.open('admin', 'objects/blog.post');
  await page.getByRole('searchbox').fill('WI');
  await expect.poll(() => titles(page)).toEqual(['A winter walk', 'Bread without a recipe']);
  await page.getByRole('searchbox').fill('e');

  await button(page, 'Filter').click();
  await page.getByLabel('Field').selectOption('Author');
  await pick(page, page.getByLabel('Value').first(), 'editor');
  await submit(page, 'Apply');
  await button(page, 'Title').click();
  await expect.poll(() => titles(page)).toEqual(['Plans for next year', 'Welcome to the site']);
  await button(page, 'Title').click();
  await page.reload();
  await expect.poll(() => titles(page)).toEqual(['Welcome to the site', 'Plans for next year']);
});

test('an author adds, changes and deletes a post, with errors beside their fields', async () => {
  const page = await demo.open('author', 'objects/blog.post');
  await link(page, 'Add post').click();
  const title = page.getByLabel('Title');
  const errorOfTitle = page.locator('.mantine-InputWrapper-root', { has: title });
  await button(page, 'Save').click();
  await shows(errorOfTitle, 'This is required.');
  await title.fill('x'.repeat(201));
  await page.getByLabel('Body').fill('One\nTwo');
  await button(page, 'Save').click();
  await shows(errorOfTitle, '200');
  expect(await seriousFindings(page)).toEqual([]);

  await title.fill('A new post');
  await button(page, 'Save').click();
  await heading(page, 'A new post').waitFor();
  expect(await button(page, 'Publish').count()).toBe(0);
  const id = await demo.idOf('posts', 'title', 'A new post');
  const stored = async () => (await demo.data('admin', `{ post(id: "${id}") { title body } }`)).post;

  await link(page, 'Change').click();
  await title.fill('A better post');
  expect(await page.getByLabel('Published').count()).toBe(0);
  await button(page, 'Save').click();
  await heading(page, 'A better post').waitFor();
  expect(await stored()).toEqual({ title: 'A better post', body: 'One\nTwo' });

  await button(page, 'Delete').click();
  await submit(page, 'Delete');
  await heading(page, 'Posts').waitFor();
  expect(await stored()).toBeNull();
});

test('a stranger gets no controls and no hidden field, but may comment', async () => {
  const id = await demo.idOf('posts', 'title', 'Bread without a recipe');
  const page = await demo.open('reader', `objects/blog.post/${id}`);
  await shows(page.locator('.facts > div', { hasText: 'Notes' }), 'Hidden');
  await shows(panel(page, 'Comments'), 'Does this work with rye?');
  for (const control of [
    link(page, 'Change'),
    button(page, 'Delete'),
    button(page, 'Publish'),
    button(page, 'Grant'),
  ]) {
    expect(await control.count()).toBe(0);
  }

  await link(page, 'Comments').click();
  await link(page, 'Add comment').click();
  await page.getByLabel('Body').fill('It worked.');
  await pick(page, page.getByLabel('Post').first(), 'Bread without a recipe');
  await button(page, 'Save').click();
  await heading(page, 'It worked.').waitFor();
  await link(page, 'Bread without a recipe').waitFor();
});

test('an action runs on its object, for those who hold its permission there', async () => {
  const page = await demo.open('reviewer', 'objects/flatpages.flatpage');
  await link(page, 'About').click();
  await heading(page, 'About').waitFor();
  expect(await button(page, 'Review').count()).toBe(0);

  await page.goBack();
  await link(page, 'Terms').click();
  await button(page, 'Review').click();
  await page.getByRole('dialog').getByLabel('Approve').check();
  await page.getByRole('dialog').getByLabel('Note').fill('Fine.');
  await submit(page, 'Review');
  await shows(page.locator('.facts'), 'APPROVED');
  await shows(page.locator('.facts'), 'Fine.');
});

test('stored markup stays text, and the policy would stop it anyway', async () => {
  const markup = '<img src=x onerror="window.ran=1"><script>window.ran=1</script>';
  const id = await demo.draft(markup, markup);
  const page = await demo.open('admin', 'objects/blog.post', { expected: /inline script/ });
  await link(row(page, markup), markup).click();
  await heading(page, markup).waitFor();
  await link(page, 'Change').click();
  expect(await page.getByLabel('Body').inputValue()).toBe(markup);
  expect(await page.locator('main img, main script').count()).toBe(0);

  await page.evaluate(() =>
    document.body.append(Object.assign(document.createElement('script'), { text: 'window.ran=1' })),
  );
  expect(await page.evaluate('window.ran')).toBeUndefined();
  const policy = (await fetch(`${demo.url()}/console/`)).headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(policy).not.toContain('unsafe');
  await demo.data('admin', `mutation { deletePost(id: "${id}") }`);
});

test('a long list is paged', async () => {
  for (let number = 10; number < 37; number++) await demo.draft(`Part ${number}`);
  const page = await demo.open('author', 'objects/blog.post?q=Part&sort=title');
  await page.getByText('1–25 of 27').waitFor();
  await button(page, 'Next page').click();
  await expect.poll(() => titles(page)).toEqual(['Part 35', 'Part 36']);
  await button(page, 'Previous page').click();
  await link(page, 'Part 10').waitFor();
});

test('a failed read says so, and can be tried again', async () => {
  const page = await demo.open('reader', 'objects/blog.post', { expected: /ERR_FAILED/ });
  await link(page, 'Welcome to the site').waitFor();
  await page.route('**/graphql', (route) => route.abort());
  await link(page, 'Flat pages').click();
  await page.getByText('The server cannot be reached.').waitFor();
  await page.unroute('**/graphql');
  await button(page, 'Try again').click();
  await link(page, 'About').waitFor();
});
