import { defineEntity, p } from '@mikro-orm/postgresql';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { staff, startApp } from '../../support/app.js';

// The schema has no type for Ledger, and no field for `code` or `ledger`.
const Ledger = defineEntity({ name: 'Ledger', properties: { id: p.integer().primary(), keeper: p.text() } });
const Folder = defineEntity({
  name: 'Folder',
  properties: { id: p.integer().primary(), editor: p.text(), listed: p.boolean() },
});
const Sheet = defineEntity({
  name: 'Sheet',
  properties: {
    id: p.integer().primary(),
    code: p.text().nullable(),
    pin: p.text().nullable(),
    ledger: () => p.manyToOne(Ledger).nullable(),
    folder: () => p.manyToOne(Folder).nullable(),
  },
});
const sdl = `
  type Folder @model @allow(actions: ["view"], where: { listed: { eq: true } }) @allow(actions: ["change"], owner: "editor") {
    id: Int!, editor: ID!, listed: Boolean!
  }
  type Sheet @model
    @allow(actions: ["view"], via: "folder", viaAction: "change")
    @allow(actions: ["view"], owner: "folder.editor")
    @allow(actions: ["view"], where: { code: { eq: "open" } })
    @allow(actions: ["view"], where: { pin: { eq: "1234" } })
    @allow(actions: ["view"], owner: "ledger.keeper") {
    id: Int!, folder: Folder, pin: String
  }`;

let app;
beforeAll(async () => {
  app = await startApp(sdl, { entities: [Ledger, Folder, Sheet], resolvers: { Sheet: { pin: () => '****' } } });
  await app.sql(`insert into ledger (id, keeper) values (1, 'staff');
    insert into folder (id, editor, listed) values (1, 'staff', true), (2, 'staff', false);
    insert into sheet (id, folder_id, code, ledger_id) values
      (1, 1, null, null), (2, 2, null, null), (3, null, 'open', null), (4, null, null, 1);
    insert into sheet (id, pin) values (5, '1234')`);
});
afterAll(() => app?.close());

async function allowedBy(id) {
  const { extensions } = await app.run(staff, `{ sheet(id: ${id}) { id } }`, {}, { extensions: { provenance: true } });
  return extensions.provenance.fields.at(-1).decision.by;
}

test('a rule that leads through a visible object is named', async () => {
  expect(await allowedBy(1)).toContain('via: "folder"');
});

test.each([
  ['a hidden object', 2],
  ['a property that the schema leaves out', 3],
  ['an entity that the schema leaves out', 4],
  ['a field that its resolver masks', 5],
])('a rule that rests on %s is not named', async (_name, id) => {
  expect(await allowedBy(id)).toContain('data hidden from you');
});
