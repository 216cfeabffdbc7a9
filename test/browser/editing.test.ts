import { expect, test } from 'vitest';
import { button, heading, link, panel, seriousFindings, shows, submit } from './browser.js';
import { useShop } from './shop.js';

const shop = useShop();

async function signIn(page, user: string) {
  await button(page, 'Sign in').first().click();
  await page.getByLabel('Bearer token').fill(await shop.tokenOf(user));
  await page.keyboard.press('Enter');
  await button(page, user).waitFor();
}

test('unsaved text outlasts a link and the end of the session, but not signing out', async () => {
  const page = await shop.open('ann', 'add/shop.item', { expected: /401/ });
  const notes = page.getByLabel('Notes');
  await page.getByLabel('Title').fill('Half done');
  await notes.fill('A long thought');
  await link(page, 'Tags').click();
  await heading(page, 'Tags').waitFor();
  await page.goBack();
  expect(await notes.inputValue()).toBe('A long thought');

  await page.route('**/graphql', (route) => route.fulfill({ status: 401, json: { errors: [{ message: 'Ended.' }] } }), {
    times: 1,
  });
  await button(page, 'Save').click();
  await page.getByText('Your session has ended').waitFor();
  await signIn(page, 'ann');
  expect(await notes.inputValue()).toBe('A long thought');

  await button(page, 'ann').click();
  await page.getByRole('menuitem', { name: 'Sign out' }).click();
  await signIn(page, 'ann');
  expect(await notes.inputValue()).toBe('');
});

test('a list keeps its page on Back and reload, and a search ends the selection', async () => {
  for (let number = 10; number < 37; number++) await shop.add('Tag', { name: `paged ${number}` });
  const page = await shop.open('ann', 'objects/shop.tag?q=paged');
  await button(page, 'Next page').click();
  await link(page, 'paged 36').click();
  await heading(page, 'paged 36').waitFor();
  await page.goBack();
  await page.getByText('26–27 of 27').waitFor();
  await page.reload();
  await page.getByLabel('Select paged 35').check();
  await page.getByText('1 selected').waitFor();
  await page.getByRole('searchbox').fill('paged 1');
  await page.getByText('10 tags').waitFor();
  expect(await button(page, 'Grant').count()).toBe(0);
});

test('children are added from their parent’s page, and put in order there', async () => {
  const item = await shop.add('Item', { title: 'Recipe' });
  await shop.add('Step', { item, text: 'Bake' });
  const page = await shop.open('ann', `objects/shop.item/${item}`);
  await link(page, 'Add step').click();
  await page.getByLabel('Text').fill('Knead');
  await button(page, 'Save').click();
  await heading(page, 'Knead').waitFor();
  await link(page, 'Recipe').click();
  await button(page, 'Move Knead up').click();
  await expect.poll(() => panel(page, 'Steps').locator('.rows a').allInnerTexts()).toEqual(['Knead', 'Bake']);
  expect(await shop.item(item, 'steps { text }')).toEqual({ steps: [{ text: 'Knead' }, { text: 'Bake' }] });
});

test('a form offers no owner that the rule would refuse', async () => {
  const page = await shop.open('ann', 'add/shop.folder');
  expect(await page.getByLabel('Owner').isDisabled()).toBe(true);
  await page.getByLabel('Name').fill('Mine');
  await button(page, 'Save').click();
  await link(page, 'Change').click();
  await page.getByText('You may not hand it over').waitFor();
  const superuser = await shop.open('root', 'add/shop.folder');
  expect(await superuser.getByLabel('Owner').isDisabled()).toBe(false);
});

test('a delete shows what goes with it, what is unlinked and what blocks it, but nothing hidden', async () => {
  const top = await shop.add('Folder', { name: 'Top' });
  const child = await shop.add('Folder', { name: 'Child', parent: top });
  await shop.add('Folder', { name: 'Grandchild', parent: child });
  await shop.add('Folder', { name: 'Secret', parent: top }, 'root');
  const page = await shop.open('ann', `objects/shop.folder/${top}`);
  const effect = (name: RegExp) => page.getByRole('dialog').getByRole('group', { name });
  await button(page, 'Delete').click();
  await expect
    .poll(() =>
      effect(/deleted too/)
        .getByRole('link')
        .allInnerTexts(),
    )
    .toEqual(['Child', 'Grandchild']);
  await shows(effect(/deleted too/), '2 folders');
  expect(await seriousFindings(page)).toEqual([]);
  await submit(page, 'Delete');
  await heading(page, 'Folders').waitFor();

  const [invoice, main] = [await shop.add('Invoice', { number: 7 }), await shop.add('Tag', { name: 'used' })];
  await shop.add('Item', { title: 'Billed', invoice, main });
  for (const [route, name] of [
    [`shop.tag/${main}`, /lose their link/],
    [`shop.invoice/${invoice}`, /in the way/],
  ] as const) {
    await page.goto(page.url().replace(/#.*/, `#/objects/${route}`));
    await button(page, 'Delete').click();
    await link(effect(name), 'Billed').click();
    await heading(page, 'Billed').waitFor();
  }
});
