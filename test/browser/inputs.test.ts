import { expect, test } from 'vitest';
import { button, errorOf, heading, panel, shows } from './browser.js';
import { useShop } from './shop.js';

const shop = useShop();

async function change(input: object, options = {}) {
  const id = await shop.add('Item', { title: 'Thing', ...input });
  const page = await shop.open('ann', `objects/shop.item/${id}/change`, options);
  const field = (name: string) => page.locator(`[name="input.${name}"]`).first();
  async function save() {
    await button(page, 'Save').click();
    await heading(page, 'Thing').waitFor();
  }
  return { page, field, save, stored: (fields: string) => shop.item(id, fields) };
}

test('a half-typed or impossible date is refused, and the stored one stays', async () => {
  const { page, field, stored } = await change({ due: '2031-01-31' });
  await field('at').focus();
  await page.keyboard.type('0102');
  await field('due').focus();
  // The 31st of February, whichever of day and month comes first.
  const dayFirst = await page.keyboard.type('02').then(async () => (await field('due').inputValue()) === '2031-01-02');
  if (dayFirst) {
    await field('title').focus();
    await field('due').focus();
    await page.keyboard.type('3102');
  }
  await button(page, 'Save').click();
  await shows(errorOf(field('at')), 'not a whole, real date and time');
  await shows(errorOf(field('due')), 'not a whole, real date');
  expect(await stored('due at')).toEqual({ due: '2031-01-31', at: null });
});

test('a time names its zone, keeps to the second of a repeated hour, and cannot be one that is skipped', async () => {
  const { page, field, save, stored } = await change({ at: '2030-10-27T01:30:00Z' }, { timezoneId: 'Europe/Berlin' });
  await page.getByText('Time zone: Europe/Berlin').waitFor();
  const which = page.getByLabel('The clocks show this time twice');
  await shows(which.locator('option:checked'), 'After');
  await field('at').fill('2030-10-27T02:45');
  await shows(which.locator('option:checked'), 'After');
  await field('at').fill('2030-03-31T02:30');
  await button(page, 'Save').click();
  await shows(errorOf(field('at')), 'skip this time');
  await field('at').fill('2030-10-27T02:45');
  await which.selectOption({ index: 1 });
  await save();
  expect(Date.parse((await stored('at')).at)).toBe(Date.parse('2030-10-27T01:45:00Z'));
  await expect.poll(() => page.locator('time').innerText()).toMatch(/02:45.*(CET|GMT\+1)/);
});

test('Enter in a picker takes the object of just that name, and text that is not picked stops the form', async () => {
  for (const name of ['adan', 'dan', 'dana']) await shop.add('Tag', { name });
  for (const number of [1021, 1017]) await shop.add('Invoice', { number });
  const { page, field, save, stored } = await change({});
  await field('main').fill('dan');
  await page.keyboard.press('Enter');
  await expect.poll(() => field('main').inputValue()).toBe('');
  await field('invoice').fill('1017');
  await expect
    .poll(() => page.getByRole('option').filter({ hasText: /\d/ }).allInnerTexts())
    .toEqual(['1017', 'Use “1017” as an id']);
  await page.keyboard.press('Enter');
  await expect.poll(() => field('invoice').inputValue()).toBe('');

  await field('tags').fill('ada');
  await page.getByRole('option', { name: 'adan', exact: true }).waitFor();
  await page.keyboard.press('Enter');
  await field('title').focus();
  await button(page, 'Save').click();
  await shows(errorOf(field('tags')), '“ada” is not picked yet');
  await field('tags').fill('');
  await field('title').focus();
  await save();
  expect(await stored('main { name } invoice { number } tags { name }')).toEqual({
    main: { name: 'dan' },
    invoice: { number: 1017 },
    tags: [],
  });
});

test('lists keep their digits, spaces and letter case, and each mistake stands beside its field', async () => {
  const { page, field, save, stored } = await change({ words: [' a ', 'A', 'a'], prices: ['0.10'] });
  async function append(list: string, text: string) {
    const group = page.getByRole('group', { name: list }).first();
    await button(group, 'Add an entry').click();
    await group.getByRole('textbox').last().fill(text);
    return group;
  }
  await append('Words', 'A ');
  const prices = await append('Prices', 'much');
  const mistakes = {
    title: ['', 'This is required.', 'Thing'],
    code: ['abc', 'Enter a UUID', ''],
    serial: ['9223372036854775808', 'Enter a number from', '9223372036854775807'],
    extra: [
      '{"n": 12345678901234567890}',
      'more digits than a number keeps',
      '{"n": "12345678901234567890", "m": 1.50}',
    ],
  };
  for (const [name, [text]] of Object.entries(mistakes)) await field(name).fill(text);
  await button(page, 'Save').click();
  await shows(prices, 'Entry 2: Enter a number');
  for (const [name, [, message, better]] of Object.entries(mistakes)) {
    await shows(errorOf(field(name)), message);
    await field(name).fill(better);
  }
  await prices.getByRole('textbox').last().fill('12345678901234567890.5');
  await save();
  expect(await stored('words prices serial extra')).toEqual({
    words: [' a ', 'A', 'a', 'A '],
    prices: ['0.10', '12345678901234567890.5'],
    serial: '9223372036854775807',
    extra: { n: '12345678901234567890', m: 1.5 },
  });
});

test('a half-typed or past expiry grants nothing, and the message uses the form’s words', async () => {
  const page = await shop.open('ann', `objects/shop.folder/${await shop.add('Folder', { name: 'Lent' })}`);
  await button(page, 'Grant').click();
  await page.getByRole('dialog').locator('[name=user]').fill('bob');
  const expiry = page.getByLabel('Expires');
  await expiry.focus();
  await page.keyboard.type('0102');
  await button(page.getByRole('dialog'), 'Grant').click();
  await shows(errorOf(expiry), 'not a whole, real date');
  await expiry.fill('2001-01-01T10:00');
  await button(page.getByRole('dialog'), 'Grant').click();
  await shows(errorOf(expiry), 'Expires must be in the future.');
  await button(page, 'Cancel').click();
  await shows(panel(page, 'Grants on this folder'), 'None.');
});
