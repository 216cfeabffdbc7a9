import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { button, errorOf, heading, link, panel, row, seriousFindings, shows, submit } from './browser.js';
import { password, useDemo } from './demo.js';

const demo = useDemo();
const pageOf = async (user: string) => `objects/auth.user/${await demo.idOf('users', 'username', user)}`;
const write = async (call: string) => (await demo.data('admin', `mutation { it: ${call} }`)).it;

test('a user’s page shows their groups, roles and reach, with the chain, and a group shows those that it is in', async () => {
  const { id } = await write('createGroup(input: { name: "Everyone" }) { id }');
  await write(`addMembers(group: "${id}", groups: ["${await demo.idOf('groups', 'name', 'Editors')}"]) { id }`);
  const page = await demo.open('admin', await pageOf('editor'));
  await shows(panel(page, 'Groups'), 'Through Editors');
  await shows(panel(page, 'Roles'), 'The user is in the group "Editors"');
  await shows(panel(page, 'Granted to this user and their groups'), 'All models');
  await button(row(panel(page, 'What this user can reach'), 'Posts'), 'Delete: 2 of 4').click();
  await link(page.getByRole('dialog'), 'A winter walk').waitFor();
  await shows(page.getByRole('dialog'), 'The role "editor" has "blog.delete_post"');
  expect(await seriousFindings(page)).toEqual([]);
  await page.keyboard.press('Escape');
  await link(panel(page, 'Groups'), 'Editors').click();
  await link(panel(page, 'Member of'), 'Everyone').waitFor();
});

test('others get no review of a user, and that user gets their own', async () => {
  const page = await demo.open('reader', await pageOf('author'));
  await panel(page, 'Granted to this user').waitFor();
  expect(await panel(page, 'What this user can reach').count()).toBe(0);
  await button(page, 'reader').click();
  await page.getByRole('menuitem', { name: 'Your access' }).click();
  await button(row(page, 'Posts'), 'View: 2 of 2').waitFor();
});

test('in the CSV a title stays text', async () => {
  const id = await demo.draft('=1+1,"é"');
  const page = await demo.open('admin', await pageOf('author'));
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download CSV').click()]);
  const csv = readFileSync(await download.path(), 'utf8');
  expect(csv).toContain(`"blog.change_post","blog.post","change","${id}","'=1+1,""é""","The author may`);
  expect(csv).not.toContain('Plans for next year');
});

test('a role is granted on one model, which has to be chosen', async () => {
  const page = await demo.open('admin', await pageOf('reviewer'));
  const dialog = page.getByRole('dialog');
  await button(panel(page, 'Granted to this user and their groups'), 'Grant').click();
  await dialog.getByText('A role').click();
  await dialog.getByRole('combobox', { name: 'Role' }).selectOption('editor');
  const on = dialog.locator('[name=model]');
  await button(dialog, 'Grant').click();
  await shows(errorOf(on), 'This is required.');
  await on.selectOption('All comments');
  await button(dialog, 'Grant').click();
  await shows(errorOf(on), 'would give nothing');
  await on.selectOption('All flat pages');
  await submit(page, 'Grant');
  const query = '{ pages: can(permission: "flatpages.change_flatpage") posts: can(permission: "blog.view_post") }';
  expect(await demo.data('reviewer', query)).toEqual({ pages: true, posts: false });
});

test('the trail names what was deleted, and shows changes in words', async () => {
  const user = await write(`createUser(input: { username: "passing", password: "${password}" }) { id }`);
  const group = await write('createGroup(input: { name: "Brief" }) { id }');
  await write(`addMembers(group: "${group.id}", users: ["${user.id}"]) { id }`);
  await write(`updateUser(id: "${user.id}", input: { isStaff: true }) { id }`);
  await write(`deleteUser(id: "${user.id}")`);
  await write(`deleteGroup(id: "${group.id}")`);
  const page = await demo.open('admin', 'audit');
  await expect
    .poll(() => row(page, 'group.removeMembers').innerText())
    .toMatch(/Brief \(deleted\)[^]*passing \(deleted\)/);
  await shows(row(page, 'user.update'), 'staff no → yes');
  expect(await page.getByRole('table').innerText()).not.toContain('{');
});

test('a new password is typed twice and can be shown, and an empty list of members is refused', async () => {
  const page = await demo.open('admin', await pageOf('reader'));
  await button(page, 'Set password').click();
  const first = page.getByLabel(/^New password/);
  await first.fill('long enough');
  await page.getByLabel('Repeat the new password').fill('long enuogh');
  await page.keyboard.press('Enter');
  await page.getByText('The two passwords differ.').waitFor();
  await button(page, 'Show what was typed').first().click();
  expect(await first.getAttribute('type')).toBe('text');
  await button(page, 'Cancel').click();

  await link(page, 'Groups').click();
  await link(page, 'Editors').click();
  await heading(page, 'Editors').waitFor();
  await button(page, 'Add members').click();
  await button(page.getByRole('dialog'), 'Add members').click();
  await page.getByText('Pick a user or a group to add.').waitFor();
});

test('deleting a user who commented names the comments, and typed permissions that were not picked stop a role', async () => {
  const page = await demo.open('admin', await pageOf('reader'));
  await button(page, 'Delete').click();
  await link(page.getByRole('group', { name: /in the way/ }), 'Glad to be here.').waitFor();
  await button(page, 'Cancel').click();

  await link(page, 'Roles').click();
  await link(page, 'Add role').click();
  const permissions = page.getByRole('combobox', { name: 'Permissions' });
  await permissions.fill('blog.view_post');
  await page.getByLabel('Name').fill('empty by mistake');
  await page.keyboard.press('Enter');
  await shows(errorOf(permissions), 'is not picked yet');
});
