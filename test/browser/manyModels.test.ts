import { expect, test } from 'vitest';
import { button, heading, link, panel, row, seriousFindings, shows } from './browser.js';
import { useShop } from './shop.js';

const shop = useShop(
  Array.from(
    { length: 25 },
    (_, n) => `type Ledger${n} @model(app: "books") { id: Int!, ${n % 3 ? 'item: Item' : 'tag: Tag'} }`,
  ).join('\n'),
);

test('the diagram fits, zooms, focuses, and draws a relation to the same model with its viaAction', async () => {
  const page = await shop.open('root', 'docs/diagram');
  const diagram = page.getByRole('group', { name: 'Diagram of the models' });
  const overflows = () =>
    diagram.evaluate((it) => it.scrollWidth > it.clientWidth || it.scrollHeight > it.clientHeight);
  await expect.poll(() => diagram.getByRole('link').count()).toBe(30);
  expect(await overflows()).toBe(false);
  await button(page, 'Zoom in').click();
  await expect.poll(overflows).toBe(true);
  await page.getByLabel('Focus').selectOption('shop.step');
  await expect.poll(() => diagram.locator('.name').allTextContents()).toEqual(['Item', 'Step']);
  await page.getByLabel('Focus').selectOption('shop.folder');
  await expect.poll(() => diagram.locator('text.flow').allTextContents()).toEqual(['parentchange → delete']);
  const [box, loop] = await Promise.all(
    ['rect', '.line'].map((part) => diagram.locator(part).evaluate((it) => it.getBoundingClientRect().toJSON())),
  );
  expect(Math.abs(loop.left - box.right)).toBeLessThan(3);
  expect(loop.top > box.top && loop.bottom < box.bottom).toBe(true);
});

test('the matrix keeps its names in view, and leads to who holds a permission', async () => {
  for (let n = 0; n < 12; n++) {
    await shop.data(
      'root',
      `mutation { createRole(input: { name: "bookkeeper ${n}", permissions: ["books.view_ledger${n}"] }) { id } }`,
    );
  }
  await shop.data('root', 'mutation { grant(input: { user: "gil", role: "bookkeeper 3" }) { id } }');
  const page = await shop.open('root', 'docs/matrix');
  const matrix = page.getByRole('group', { name: 'Permission matrix' });
  await link(matrix, 'bookkeeper 11').waitFor();
  expect(await matrix.evaluate((it) => (it.scrollTo(5000, 0), it.scrollLeft))).toBeGreaterThan(300);
  const left = (await matrix.boundingBox()).x;
  for (const name of ['Ledger3', 'books.view_ledger3'])
    expect((await link(matrix, name).boundingBox()).x).toBeGreaterThan(left);
  await link(matrix, 'books.view_ledger3').click();
  await expect.poll(() => panel(page, 'Who holds it').getByRole('link').allInnerTexts()).toEqual(['bookkeeper 3']);
  await shows(row(panel(page, 'Grants that give it'), 'gil'), 'bookkeeper 3');
  expect(await seriousFindings(page)).toEqual([]);
});

test('the sidebar is searched, and the docs by label, table, column, enum and role', async () => {
  await shop.data('root', 'mutation { createRole(input: { name: "night porter" }) { id } }');
  const page = await shop.open('root', 'docs/models');
  const searches = {
    'shop.invoice': 'Label',
    shop_invoice: 'Table',
    owner_id: 'Column',
    'shade crimson': 'Enum',
    porter: 'Role',
  };
  for (const [text, kind] of Object.entries(searches)) {
    await page.getByLabel('Search the docs').fill(text);
    await page.locator('.rows').getByText(kind, { exact: true }).waitFor();
  }
  await page.getByLabel('Find a model').fill('invo');
  await expect.poll(() => page.getByRole('group', { name: 'Books' }).count()).toBe(0);
  await link(page, 'Invoices').click();
  await heading(page, 'Invoices').waitFor();
});
