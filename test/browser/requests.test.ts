import { expect, test } from 'vitest';
import { button, link, panel, row, shows, submit } from './browser.js';
import { useShop } from './shop.js';

const shop = useShop();
const ask = (user, action, id, reason = '') =>
  shop.data(
    user,
    `mutation { requestAccess(permission: "shop.${action}_folder", id: ${id}, reason: "${reason}") { id } }`,
  );
const give = async (user, id, more = '') =>
  (
    await shop.data(
      'root',
      `mutation { grant(input: { user: "${user}", permissions: ["shop.view_folder"], ids: [${id}] ${more} }) { id } }`,
    )
  ).grant[0].id;
const suspend = (id) => shop.data('root', `mutation { setGrantActive(id: "${id}", active: false) { id } }`);

test('a grant changes no other unasked, and one that gives nothing says so', async () => {
  const id = await shop.add('Folder', { name: 'Paused' });
  const view = await give('bob', id, 'expiresAt: "2099-01-01T00:00:00Z"');
  await suspend(view);
  const stored = async () => (await shop.data('root', `{ grant(id: "${view}") { status expiresAt } }`)).grant;
  const page = await shop.open('ann', `objects/shop.folder/${id}`);
  const dialog = page.getByRole('dialog');
  async function grantChange() {
    await button(page, 'Grant').click();
    await dialog.locator('[name=user]').fill('bob');
    await dialog.getByLabel('Change', { exact: true }).check();
    await button(dialog, 'Grant').click();
    await shows(dialog.getByRole('alert'), 'Suspended');
  }
  await grantChange();
  await dialog.getByLabel('View', { exact: true }).uncheck();
  await submit(page, 'Grant');
  await page.getByText('it gives nothing yet').waitFor();
  expect(await stored()).toEqual({ status: 'SUSPENDED', expiresAt: expect.stringContaining('2099') });

  await grantChange();
  await dialog.getByLabel('Make them active').check();
  await submit(page, 'Grant');
  expect(await stored()).toEqual({ status: 'APPROVED', expiresAt: null });
});

test('a request shows where it was made, takes a new reason, and stays listed once merged into an older grant', async () => {
  const id = await shop.add('Folder', { name: 'Wanted' }, 'cat');
  await suspend(await give('dan', id));
  const page = await shop.open('dan', `objects/shop.folder/${id}`);
  for (const [label, reason] of [
    ['Request access', 'First'],
    ['Reason for your request to view', 'Second'],
  ]) {
    await button(page, label).click();
    await page.getByRole('dialog').getByLabel('Reason').fill(reason);
    await submit(page, 'Send request');
    await page.getByText('Requested', { exact: true }).waitFor();
  }
  const owner = await shop.open('cat', 'requests');
  await button(row(owner, 'Second'), 'Approve').click();
  await submit(owner, 'Approve');
  await link(page, 'Requests').click();
  await shows(row(panel(page, 'Your requests'), 'Second'), 'Active');
});

test('the inbox offers to approve only what can be, and shows which request spoilt a bulk approval', async () => {
  const ids = [];
  for (const name of ['Kept', 'Doomed', 'Given']) ids.push(await shop.add('Folder', { name }, 'eve'));
  await ask('fay', 'seal', ids[0], 'Beyond eve');
  for (const id of ids) await ask('fay', 'view', id, `Number ${id}`);
  await give('fay', ids[2]);
  const owner = await shop.open('eve', 'requests');
  await shows(row(owner, 'Beyond eve'), 'You do not hold it');
  expect([await button(owner, 'Approve').count(), await row(owner, 'Given').count()]).toEqual([2, 0]);

  const page = await shop.open('root', 'requests');
  await page.getByLabel('Select all on this page').check();
  await button(page, 'Approve 3').click();
  await shop.data('eve', `mutation { deleteFolder(id: ${ids[1]}) }`);
  await submit(page, 'Approve 3');
  await page.getByText('Nothing was approved').waitFor();
  const gone = row(page, `Number ${ids[1]}`);
  await shows(gone, 'The object is gone');
  await button(gone, 'Close').click();
  await gone.waitFor({ state: 'detached' });
});
