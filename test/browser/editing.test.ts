import { expect, test } from 'vitest';
import { button, errorOf, heading, link, panel, pick, row, seriousFindings, shows, submit } from './browser.js';
import { useShop } from './shop.js';

const shop = useShop(`
  type Member @model(app: "shop", display: "email") @allow(actions: ["*"])
    @validate(require: { until: { gte: "$this.since" } }, field: "until", message: "It cannot end before it begins.") {
    id: Int!
    email: String! @field(format: EMAIL, editable: ON_CREATE)
    since: Int! @field(min: 1900)
    until: Int!
    joined: DateTime! @field(default: "$now", editable: NEVER)
  }`);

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

test('two users’ changes to one list both stay, and of one field the second is shown the first', async () => {
  const [old, mine, theirs] = [
    await shop.add('Tag', { name: 'old' }),
    await shop.add('Tag', { name: 'mine' }),
    await shop.add('Tag', { name: 'theirs' }),
  ];
  const id = await shop.add('Item', {
    title: 'Contested',
    tags: [old],
    at: '2030-01-01T00:00:00.123456Z',
    extra: { a: 1 },
    main: old,
  });
  const other = (input: string) => shop.data('bob', `mutation { updateItem(id: ${id}, input: { ${input} }) { id } }`);
  const page = await shop.open('ann', `objects/shop.item/${id}/change`);
  await page.getByLabel('Notes').fill('Ann’s');
  await page.getByLabel('Extra').fill('{"a": 2}');
  await page.locator('[name="input.at"]').fill('2031-01-01T10:00');
  await pick(page, page.getByRole('combobox', { name: 'Main' }), 'mine');
  await pick(page, page.getByRole('combobox', { name: 'Tags' }), 'mine');
  await other(`notes: "Bob’s first", tagsAdd: [${theirs}]`);
  await button(page, 'Save').click();
  await shows(page.getByRole('alert'), 'Bob’s first');
  expect(await seriousFindings(page)).toEqual([]);

  // This one comes after the form's last look, so only `expect` can catch it.
  let raced = false;
  await page.route('**/graphql', async (route) => {
    if (!raced && route.request().postData().includes('updateItem'))
      raced = Boolean(await other('notes: "Bob’s second"'));
    await route.continue();
  });
  await button(page, 'Save mine over theirs').click();
  await shows(page.getByRole('alert'), 'Bob’s second');
  expect((await shop.item(id, 'notes')).notes).toBe('Bob’s second');
  await button(page, 'Save mine over theirs').click();
  await heading(page, 'Contested').waitFor();
  expect(await shop.item(id, 'notes extra main { _id } tags { _id }')).toEqual({
    notes: 'Ann’s',
    extra: { a: 2 },
    main: { _id: mine },
    tags: [mine, old, theirs].map((_id) => ({ _id })),
  });
});

test('the selected rows are changed and deleted, and no other', async () => {
  const ids = [];
  for (const title of ['Lot 1', 'Lot 2', 'Lot 3']) ids.push(await shop.add('Item', { title }));
  const stored = () => Promise.all(ids.map((id) => shop.item(id, 'shade')));
  const page = await shop.open('ann', 'objects/shop.item?q=Lot');
  for (const name of ['Lot 1', 'Lot 3']) await page.getByLabel(`Select ${name}`).check();
  await button(page, 'Change').click();
  await page.getByLabel('Field').selectOption('Shade');
  await page.getByRole('combobox', { name: 'Shade' }).selectOption('TEAL');
  await submit(page, 'Change 2');
  expect(await stored()).toEqual([{ shade: 'TEAL' }, { shade: null }, { shade: 'TEAL' }]);

  for (const name of ['Lot 1', 'Lot 2']) await page.getByLabel(`Select ${name}`).check();
  await button(page, 'Delete').click();
  await submit(page, 'Delete');
  await page.getByText('2 items deleted.').waitFor();
  expect(await stored()).toEqual([null, null, { shade: 'TEAL' }]);
});

test('a form follows a field’s rules and the validations, and the docs state them', async () => {
  const page = await shop.open('root', 'add/shop.member');
  const field = (name: string) => page.locator(`[name="input.${name}"]`);
  await shows(errorOf(field('since')), 'At least 1900.');
  for (const [name, text] of Object.entries({ email: 'nobody', since: '1800', until: '1950' }))
    await field(name).fill(text);
  await button(page, 'Save').click();
  await shows(errorOf(field('email')), 'Email must');
  await shows(errorOf(field('since')), 'Since must');
  await field('email').fill('a@example.com');
  await field('since').fill('2000');
  await button(page, 'Save').click();
  await shows(errorOf(field('until')), 'It cannot end before it begins.');
  await field('until').fill('2001');
  await button(page, 'Save').click();
  await link(page, 'Change').click();
  await field('since').waitFor();
  expect([await field('email').count(), await field('joined').count()]).toEqual([0, 0]);

  await page.goto(page.url().replace(/#.*/, '#/docs/models/shop.member'));
  await shows(panel(page, 'Validations'), 'It cannot end before it begins.');
  await expect.poll(() => row(panel(page, 'Fields'), 'email').innerText()).toMatch(/An email address[^]*Set once/);
  await shows(row(panel(page, 'Fields'), 'joined'), 'Not editable');
});
