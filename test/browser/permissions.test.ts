import { expect, test } from 'vitest';
import { button, heading, link, panel, pick, row, seriousFindings, shows, submit } from './browser.js';
import { useDemo } from './demo.js';

const demo = useDemo();
const can = async (user, permission, id) =>
  (await demo.data(user, 'query ($p: String!, $id: ID) { can(permission: $p, id: $id) }', { p: permission, id })).can;

test('an author shares a draft until a date, sees why, suspends and revokes', async () => {
  const id = await demo.draft('To be shared');
  const page = await demo.open('author', `objects/blog.post/${id}`);
  const dialog = page.getByRole('dialog');
  await button(page, 'Grant').click();
  await pick(page, dialog.getByRole('combobox', { name: 'User' }), 'reader');
  expect(await dialog.getByLabel('Publish').count()).toBe(0);
  await dialog.getByLabel('Expires').fill('2099-01-02T03:04');
  expect(await seriousFindings(page)).toEqual([]);
  await submit(page, 'Grant');

  const grant = row(panel(page, 'Grants on this post'), 'reader');
  await shows(grant, '2 Jan 2099, 03:04');
  expect([await can('reader', 'blog.view_post', id), await can('reader', 'blog.change_post', id)]).toEqual([
    true,
    false,
  ]);
  await panel(page, 'Who has access').locator('.rows > *', { hasText: 'reader' }).getByRole('button').click();
  await shows(dialog, 'Allowed');
  await expect.poll(() => dialog.innerText()).toMatch(/grant/i);
  await page.keyboard.press('Escape');

  await button(grant, 'Suspend').click();
  await shows(grant, 'Suspended');
  expect(await can('reader', 'blog.view_post', id)).toBe(false);
  await button(grant, 'Resume').click();
  await shows(grant, 'Active');
  await button(grant, 'Revoke').click();
  await submit(page, 'Revoke');
  await grant.waitFor({ state: 'detached' });
  expect(await can('reader', 'blog.view_post', id)).toBe(false);
});

test('a grant covers the selected objects and no other', async () => {
  const ids = [await demo.draft('Batch 1'), await demo.draft('Batch 2'), await demo.draft('Batch 3')];
  const page = await demo.open('author', 'objects/blog.post');
  await page.getByLabel('Select Batch 1').check();
  await page.getByLabel('Select Batch 3').check();
  expect(await page.getByLabel('Select Welcome to the site').count()).toBe(0);
  await button(page, 'Grant').click();
  await pick(page, page.getByRole('combobox', { name: 'User' }), 'reader');
  await submit(page, 'Grant');
  expect(await Promise.all(ids.map((id) => can('reader', 'blog.view_post', id)))).toEqual([true, false, true]);
});

test('a stranger asks for a hidden post, and its author approves one request and denies another', async () => {
  const id = await demo.draft('Asked for');
  const stranger = await demo.open('reader', 'objects/blog.post/00000000-0000-4000-8000-000000000000');
  await button(stranger, 'Request access').waitFor();
  const missing = await stranger.getByRole('main').innerText();
  await stranger.goto(`${demo.url()}/console/#/objects/blog.post/${id}`);
  await stranger.reload();
  await button(stranger, 'Request access').click();
  expect(await stranger.getByRole('main').innerText()).toBe(missing);
  await stranger.getByRole('dialog').getByLabel('Reason').fill('<b>Please</b>');
  await submit(stranger, 'Send request');

  const author = await demo.open('author', 'requests');
  await shows(author.getByRole('link', { name: /^Requests/ }), '2');
  await button(row(author, '<b>Please</b>'), 'Approve').click();
  await submit(author, 'Approve');

  await stranger.reload();
  await heading(stranger, 'Asked for').waitFor();
  await button(stranger, 'Request to change').click();
  await submit(stranger, 'Send request');
  await button(stranger, 'Request to delete').click();
  await submit(stranger, 'Send request');
  await author.reload();
  await button(row(author, 'Asked for').filter({ hasText: 'change_post' }), 'Deny').click();
  await author.getByLabel('Reason').fill('Not yet.');
  await submit(author, 'Deny');

  await link(stranger, 'Requests').click();
  await shows(row(stranger, 'Not yet.'), 'Denied');
  await shows(row(stranger, 'view_post'), 'Active');
  await button(row(stranger, 'delete_post'), 'Withdraw').click();
  await shows(row(stranger, 'delete_post'), 'Withdrawn');
  await shows(panel(stranger, 'Inbox'), 'Nothing to decide');
  expect(await can('reader', 'blog.change_post', id)).toBe(false);
});

test('the selected requests are approved at once, and no other', async () => {
  const ids = [await demo.draft('Pile 1'), await demo.draft('Pile 2'), await demo.draft('Pile 3')];
  for (const id of ids) {
    await demo.data('reader', `mutation { requestAccess(permission: "blog.view_post", id: "${id}") { id } }`);
  }
  const page = await demo.open('author', 'requests');
  await page.getByLabel('Select all on this page').check();
  for (const text of ['Pile 2', 'reviewer']) await row(page, text).getByRole('checkbox').uncheck();
  await button(page, 'Approve 2').click();
  await submit(page, 'Approve 2');
  expect(await Promise.all(ids.map((id) => can('reader', 'blog.view_post', id)))).toEqual([true, false, true]);
});

test('a superuser gives a new user a new role through a new group, and the trail records it', async () => {
  const page = await demo.open('admin', 'add/auth.user');
  await page.getByLabel('Username').fill('moderator');
  for (const label of [/^Password/, 'Repeat the password']) await page.getByLabel(label).fill('grantline-demo');
  await button(page, 'Save').click();
  await heading(page, 'moderator').waitFor();

  await link(page, 'Roles').click();
  await link(page, 'Add role').click();
  await page.getByLabel('Name').fill('moderation');
  await pick(page, page.getByRole('combobox', { name: 'Permissions' }), 'blog.delete_comment');
  await page.keyboard.press('Escape');
  await button(page, 'Save').click();
  await heading(page, 'moderation').waitFor();
  await link(page, 'Change').click();
  await page.getByLabel('editor').check();
  await button(page, 'Save').click();
  await shows(panel(page, 'Includes'), 'editor');

  await link(page, 'Groups').click();
  await link(page, 'Add group').click();
  await page.getByLabel('Name').fill('Moderators');
  await button(page, 'Save').click();
  await button(page, 'Add members').click();
  await pick(page, page.getByRole('combobox', { name: 'Users' }), 'moderator');
  await submit(page, 'Add members');
  await button(panel(page, 'Granted to this group'), 'Grant').click();
  await page.getByRole('dialog').getByText('A role').click();
  await page.getByRole('combobox', { name: 'Role' }).selectOption('moderation');
  await page.getByRole('combobox', { name: 'On', exact: true }).selectOption('Every model');
  await submit(page, 'Grant');
  expect([await can('moderator', 'blog.delete_comment'), await can('moderator', 'blog.publish_post')]).toEqual([
    true,
    true,
  ]);

  await button(panel(page, 'Members'), 'Remove').click();
  await shows(panel(page, 'Members'), 'No members.');
  expect(await can('moderator', 'blog.delete_comment')).toBe(false);

  await link(page, 'Audit trail').click();
  await page.getByRole('searchbox').fill('removeMembers');
  await expect
    .poll(() => page.locator('tbody tr').allInnerTexts())
    .toEqual([expect.stringMatching(/admin[^]*Moderators/)]);
});

test('an ordinary user is offered neither the trail, the docs nor grants on whole models', async () => {
  const page = await demo.open('author', 'grants');
  await heading(page, 'Grants').waitFor();
  for (const control of [link(page, 'Audit trail'), link(page, 'Models'), button(page, 'Grant')]) {
    expect(await control.count()).toBe(0);
  }
  await page.goto(`${demo.url()}/console/#/docs/models`);
  await page.getByText('The docs are for staff and internal addresses.').waitFor();
  await page.goto(`${demo.url()}/console/#/audit`);
  await heading(page, 'Not found').waitFor();
});
