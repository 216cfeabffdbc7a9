import { defineEntity, p } from '@mikro-orm/postgresql';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openDatabase } from '../../src/database/openDatabase.js';
import { restart } from '../orm/support.js';
import { scratchDatabase } from '../support/database.js';

/** Its table has the name of one of Grantline's own. */
const member = () =>
  defineEntity({ name: 'Member', tableName: 'user', properties: { id: p.integer().primary(), name: p.string() } });
const sdl = `
  type Member @model { id: ID!, name: String! }
  type Post @model(app: "blog") { id: ID!, member: Member, readers: [Member!]!, author: User }
  type Draft @model(table: "drafts.draft") { id: ID! }
`;

let scratch;
async function withOrm(options, work) {
  const { orm, close } = await openDatabase({ ...scratch, ...options });
  try {
    return await work(orm, (text) => orm.em.getConnection().execute(text));
  } finally {
    await close();
  }
}

beforeAll(async () => {
  scratch = await scratchDatabase();
  await withOrm({ entities: [member()] }, async (orm, sql) => {
    await orm.schema.create();
    const grantline = await restart(orm, sdl, { accounts: true });
    await sql(`insert into "user" (name) values ('member'); insert into blog_post (member_id) values (1)`);
    const { id } = await grantline.accounts.create({ username: 'reader', password: 'a long password' });
    await grantline.trusted().grant({ user: id, permissions: ['app.view_member'], ids: ['1'] });
  });
});
afterAll(() => scratch?.drop());

const diffOf = async (orm) => (await orm.schema.getUpdateSchemaMigrationSQL({ wrap: false })).up.trim();

test("beside a running Grantline, the ORM's diff holds only the application's changes", async () => {
  await withOrm({ entities: [member()] }, async (orm, sql) => {
    await restart(orm, sdl, { accounts: true });
    await sql('alter table "user" add age int');
    expect(await diffOf(orm)).toBe('alter table "user" drop column "age";');
    await orm.schema.update();
    expect(await diffOf(orm)).toBe('');
  });
});

test('without Grantline, the documented settings do the same', async () => {
  const schemaGenerator = { ignoreSchema: ['grantline', 'drafts'], skipTables: [/^blog_/] };
  expect(await withOrm({ entities: [member()], ormOptions: { schemaGenerator } }, diffOf)).toBe('');
  expect(await withOrm({ entities: [member()] }, diffOf)).toContain('drop table if exists "blog_post"');
});

test("the application's migrations can widen, rename and drop what grants point at", async () => {
  await withOrm({ entities: [member()] }, async (orm, sql) => {
    await sql(
      'alter table "user" alter id type bigint; alter table "user" rename id to key; alter table "user" rename key to id',
    );
    await restart(orm, sdl, { accounts: true });
    expect(await sql('select object_id from grantline."grant"')).toEqual([{ object_id: '1' }]);

    await orm.schema.drop();
    expect(await sql('select member_id::int from blog_post')).toEqual([{ member_id: 1 }]);
    await orm.schema.create();
    await sql(`insert into "user" (name) values ('another member')`);
    await expect(restart(orm, sdl, { accounts: true })).rejects.toThrow('drop-grant_on_user');
  });
});
