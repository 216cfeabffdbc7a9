import { createGrantline } from 'grantline';
import { describe, expect, test } from 'vitest';
import { root } from '../support/app.js';
import { fresh, useSite } from './site.js';

const model = (name, table, fields) =>
  `type ${name} @model(app: "site", table: "${table}", managed: false) { ${fields} }`;
const item = (table = 'item') => model('Item', table, 'id: ID!');
const others = `
  ${model('Slot', 'slot', 'room: String! @field(primary: true) at: DateTime! @field(primary: true)')}
  ${model('Price', 'price', 'id: Decimal!')}`;

const site = useSite(item() + others, {
  before: `
    create table item (id int primary key);
    create table slot (room text, at timestamptz, primary key (room, at));
    create table price (id numeric(6, 2) primary key)`,
});
const sql = (...statement) => site.app.sql(...statement);
const VIEW = 'site.view_item';

async function sharedItem(id) {
  const { reader } = fresh();
  await sql('insert into item values (?)', [id]);
  await site.give(reader, [VIEW], { ids: [id] });
  expect(await site.can(reader, VIEW, id)).toBe(true);
  return reader;
}

const objectIds = async (viewer) =>
  (await site.app.data(viewer, '{ grants { nodes { objectId } } }')).grants.nodes.map(({ objectId }) => objectId);

describe('no grant outlives its object', () => {
  test.each([
    [1, 'delete from item where id = 1'],
    [2, 'truncate item cascade'],
  ])('item %i, after %s', async (id, statement) => {
    const reader = await sharedItem(id);
    await sql(statement);
    await sql('insert into item values (?)', [id]);
    expect(await site.can(reader, VIEW, id)).toBe(false);
    expect(await objectIds(reader)).toEqual([]);
    expect(await site.trail('site.item', String(id))).toMatchObject([
      { action: 'grant.create' },
      { action: 'grant.end', actorId: null, details: { userId: reader } },
    ]);
  });

  test('whoever deletes the object needs no rights on the grants', async () => {
    const reader = await sharedItem(10);
    // Every cluster has this role, and it may use nothing in the schema grantline.
    await sql('grant select, update, delete on item to pg_monitor');
    await site.app.orm.em.fork().transactional(async (em) => {
      await em.execute('set local role pg_monitor');
      await em.execute('update item set id = 11 where id = 10');
      await em.execute('delete from item where id = 11');
    });
    expect(await objectIds(reader)).toEqual([]);
    expect(await site.actions('site.item', '11')).toEqual(['grant.end']);
  });

  test('a grant follows its object to a new key', async () => {
    const reader = await sharedItem(3);
    await sql('update item set id = 4 where id = 3; insert into item values (3)');
    expect([await site.can(reader, VIEW, 3), await site.can(reader, VIEW, 4)]).toEqual([false, true]);
    expect(await objectIds(reader)).toEqual(['4']);
  });

  test("a composite key is spelled as the object's id is", async () => {
    const { reader } = fresh();
    const ids = async () =>
      (await site.app.data(root, '{ slots { nodes { _id } } }')).slots.nodes.map(({ _id }) => _id);
    await sql(`insert into slot values (?, '2030-01-01 12:00+02')`, ['a "b" \\ é\n']);
    await site.give(reader, ['site.view_slot'], { ids: await ids() });
    expect(await objectIds(reader)).toEqual(await ids());
    await sql(`update slot set at = at + interval '1 microsecond'`);
    expect(await objectIds(reader)).toEqual(await ids());
  });

  test('equal keys are one object', async () => {
    const { reader } = fresh();
    await sql('insert into price values (1.5)');
    expect(await site.give(reader, ['site.view_price'], { ids: ['1.5', '1.500'] })).toMatchObject([
      { objectId: '1.50' },
    ]);
  });
});

describe("the user's own migrations", () => {
  const restart = (typeDefs) => createGrantline({ orm: site.app.orm, typeDefs, migrate: false });
  const plan = async (grantline) => (await grantline.planMigration()).map(({ name, lossy }) => [name, lossy]);

  test('widening a key keeps the grants and needs no change', async () => {
    const reader = await sharedItem(5);
    await sql('alter table item alter id type bigint');
    expect(await plan(await restart(item()))).toEqual([]);
    expect(await site.can(reader, VIEW, 5)).toBe(true);
  });

  test('renaming a table keeps the grants', async () => {
    const reader = await sharedItem(6);
    for (const [from, to] of [
      ['item', 'thing'],
      ['thing', 'item'],
    ]) {
      await sql(`alter table ${from} rename to ${to}`);
      const grantline = await restart(item(to));
      await expect(grantline.access({ id: reader }).can(VIEW, 6)).rejects.toThrow('Run "grantline migrate"');
      await grantline.migrate();
      expect(await grantline.access({ id: reader }).can(VIEW, 6)).toBe(true);
    }
  });

  test('a foreign key that is put back keeps the grants', async () => {
    await sharedItem(7);
    await sql('alter table grantline.grant_on_item drop constraint object');
    expect(await plan(site.app.grantline)).toContainEqual(['drop-grant_on_item', true]);
    await sql(
      'alter table grantline.grant_on_item add constraint object foreign key (key_0) references item on update cascade on delete cascade',
    );
    expect(await plan(site.app.grantline)).toEqual([]);
  });

  test('a recreated table stops start-up until its old grants are ended', async () => {
    const reader = await sharedItem(8);
    await sql('drop table item cascade; create table item (id int primary key); insert into item values (8)');
    await expect(createGrantline({ orm: site.app.orm, typeDefs: item() })).rejects.toThrow(/drop-grant_on_item/);
    const unmigrated = (await restart(item())).access({ id: reader });
    await expect(unmigrated.can(VIEW, 8)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    await site.app.grantline.migrate({ allow: ['drop-grant_on_item'] });
    expect(await unmigrated.can(VIEW, 8)).toBe(false);
    expect(await site.can(reader, VIEW, 8)).toBe(false);
    expect(await site.actions('site.item', '8')).toEqual(['grant.create', 'grant.end']);
  });

  test('dropping a table with its model ends its grants, and only leaving the model out does not', async () => {
    const reader = await sharedItem(9);
    expect(await plan(await restart(others))).toEqual([]);
    await sql('drop table item cascade');
    await createGrantline({ orm: site.app.orm, typeDefs: others });
    expect(await sql('select 1 from grantline."grant" where user_id = ?', [reader])).toEqual([]);
  });

  test.each([true, false])('a database of a newer release is refused, with migrate: %s', async (migrate) => {
    await sql('insert into grantline.migration values (999) on conflict do nothing');
    await expect(createGrantline({ orm: site.app.orm, typeDefs: others, migrate })).rejects.toThrow(/newer release/);
  });
});
