import { defineEntity, p } from '@mikro-orm/postgresql';
import { describe, expect, test } from 'vitest';
import { embeddedToServer } from '../../src/migrations/embeddedToServer.js';
import { root } from '../support/app.js';
import { idsOf, restartable } from './restartable.js';
import { open, problemsOf } from './support.js';

const owned = '@allow(actions: ["*"], owner: "owner")';
const blog = `
  type Post @model(app: "blog") ${owned} { id: Int!, owner: ID!, tags: [Tag!]! }
  type Tag @model(app: "blog") ${open} { id: Int!, name: String }`;
const blogTables = ['blog_post', 'blog_post_tags', 'blog_tag'];

async function schemasOfBlog({ sql }) {
  const rows = await sql(`select distinct schemaname from pg_tables where tablename like 'blog%' order by 1`);
  return rows.map(({ schemaname }) => schemaname);
}

async function fillBlog(app) {
  await app.data(
    'ann',
    'mutation { createTag(input: {}) { id } createPost(input: { owner: "ann", tags: [1] }) { id } }',
  );
  await app.data(root, 'mutation { grant(input: { user: "bob", permissions: ["blog.view_post"], ids: [1] }) { id } }');
}

async function expectWholeBlog(app) {
  const query = '{ posts { nodes { id tags { id } } } }';
  expect((await app.data('bob', query)).posts.nodes).toEqual([{ id: 1, tags: [{ id: 1 }] }]);
  expect((await app.data('eve', query)).posts.nodes).toEqual([]);
  expect(await app.codes('bob', 'mutation { deletePost(id: 1) }')).toEqual(['FORBIDDEN']);
  await app.data('ann', 'mutation { createPost(input: { owner: "ann", tags: [1] }) { id } deletePost(id: 1) }');
  expect(await idsOf(app, 'ann', 'posts')).toEqual(['2']);
  expect((await app.data(root, '{ grants { totalCount } }')).grants.totalCount).toBe(0);
}

describe('under the role grantline', () => {
  const tables = `
    create type token as enum ('LONG', 'SHORT');
    create table "group" (id serial primary key);
    create table role (id uuid primary key default gen_random_uuid(), name text not null, owner text, kind token);
    create table membership (job_id uuid references role on delete cascade, team_id int references "group");
    insert into "group" default values;
    insert into role (name, owner, kind) values ('cook', 'ann', 'LONG'), ('clerk', 'bob', 'SHORT')`;
  const Team = defineEntity({ name: 'Team', tableName: 'group', properties: { id: p.integer().primary() } });
  const Job = defineEntity({
    name: 'Job',
    tableName: 'role',
    properties: {
      id: p.uuid().primary().defaultRaw('gen_random_uuid()'),
      name: p.text(),
      owner: p.text().nullable(),
      kind: p.string().nullable(),
      teams: () => p.manyToMany(Team).pivotTable('membership').joinColumn('job_id').inverseJoinColumn('team_id'),
    },
  });
  const fields = 'id: ID!, name: String!, owner: ID, kind: String';
  const described = `
    type Job @model(table: "role", managed: false) ${owned} { ${fields}, teams: [Team!]! @field(through: "membership") }
    type Team @model(table: "group", managed: false) ${open} { id: Int! }`;
  const supplied = `type Job @model ${owned} { ${fields}, teams: [Team!]! } type Team @model ${open} { id: Int! }`;
  const resolvers = { Query: { jobCount: (_, _args, { em }) => em.count('Job', { teams: { id: 1 } }) } };

  test.each([
    ['described in the schema', described, []],
    ['of entities', supplied, [Job, Team]],
  ])("tables %s are not taken for Grantline's own of the same name", async (_, types, entities) => {
    const host = await restartable({ entities });
    await host.become('grantline');
    await host.sql(tables);
    const sdl = `${types} type Shift @model ${open} { id: Int!, job: Job } extend type Query { jobCount: Int @public }`;
    for (const round of [1, 2]) {
      const app = await host.start(sdl, { resolvers, accounts: false });
      const own = await app.grantline.trusted().createRole({ name: `own ${round}`, permissions: [] });
      expect(await app.data(root, '{ jobs(where: { kind: { eq: "LONG" } }) { nodes { name } } }')).toEqual({
        jobs: { nodes: [{ name: 'cook' }] },
      });
      expect(await app.codes(root, `mutation { deleteJob(id: "${own}") }`)).toEqual(['NOT_FOUND']);

      const create = 'mutation { job: createJob(input: { name: "new", owner: "ann", teams: [1] }) { id } }';
      const { id } = (await app.data('ann', create)).job;
      await app.data('ann', `mutation { updateJob(id: "${id}", input: { name: "newer" }) { id } }`);
      expect(await host.sql(`select name from public.role where id = '${id}'`)).toEqual([{ name: 'newer' }]);
      expect(await app.data('ann', '{ jobCount }')).toEqual({ jobCount: 1 });
      await app.data(
        root,
        `mutation { grant(input: { user: "eve", permissions: ["app.view_job"], ids: ["${id}"] }) { id } }`,
      );
      expect(await idsOf(app, 'eve', 'jobs')).toEqual([id]);
      expect(await app.codes('bob', `mutation { deleteJob(id: "${id}") }`)).toEqual(['NOT_FOUND']);
      await app.data('ann', `mutation { deleteJob(id: "${id}") }`);

      expect(await host.sql('select name from public.role order by 1')).toEqual([{ name: 'clerk' }, { name: 'cook' }]);
      expect(await host.sql('select from grantline.role')).toHaveLength(round);
      expect(await app.grantline.planMigration()).toEqual([]);
      expect((await app.grantline.missingIndexes()).map(({ sql }) => sql).join()).toContain('on "public"."role"');
    }
    expect(await host.orm.schema.getUpdateSchemaSQL({ wrap: false })).not.toMatch(/table/);
  });

  test('managed tables are made in public, even with the name of a built-in one', async () => {
    const host = await restartable();
    await host.become('grantline');
    const app = await host.start(`${blog} type Job @model(table: "role") ${open} { id: Int!, name: String }`);
    expect(await schemasOfBlog(host)).toEqual(['public']);
    await app.data('ann', 'mutation { createJob(input: { name: "cook" }) { id } }');
    expect(await host.sql('select name from public.role')).toEqual([{ name: 'cook' }]);
    await fillBlog(app);
    await expectWholeBlog(app);
  });

  test('a role that may not create tables in public keeps them in its own schema', async () => {
    const host = await restartable();
    await host.become('grantline');
    await host.sql('set role none; revoke create on schema public from grantline, public; set role grantline');
    await fillBlog(await host.start(blog));
    expect(await schemasOfBlog(host)).toEqual(['grantline']);
    await expectWholeBlog(await host.start(blog));
  });
});

test("the ORM's data loaders find the entities whose tables are qualified", async () => {
  const host = await restartable();
  await fillBlog(await host.start(blog));
  const post = await host.orm.em.fork().findOneOrFail('Post', 1);
  expect((await post.tags.loadItems({ dataloader: true })).map(({ id }) => id)).toEqual([1]);
});

describe('tables that an earlier start left in another schema', () => {
  async function leftIn(schema) {
    const host = await restartable();
    await fillBlog(await host.start(blog));
    await host.sql(`create schema if not exists ${schema}`);
    for (const name of blogTables) await host.sql(`alter table public.${name} set schema ${schema}`);
    return host;
  }
  const addNamesakes = ({ sql }) =>
    sql(blogTables.map((name) => `create table public.${name} (like grantline.${name} including all);`).join(''));

  test.each([
    ['grantline', 'grantline, public'],
    ['grantline', 'public'],
    ['former_role', 'public'],
  ])('open whole from %s under the search path %s, without a migration', async (schema, path) => {
    const host = await leftIn(schema);
    await host.set('search_path', path);
    const app = await host.start(blog, { migrate: false });
    expect(await app.grantline.planMigration()).toEqual([]);
    await expectWholeBlog(app);

    await host.start(`${blog} extend type Post { title: String } type Note @model { id: ID!, post: Post }`);
    expect(await schemasOfBlog(host)).toEqual([schema]);
    expect(await host.sql(`select title from ${schema}.blog_post`)).toEqual([{ title: null }]);
    expect(await host.sql('select from public.app_note')).toEqual([]);
  });

  test('come before empty namesakes', async () => {
    const host = await leftIn('grantline');
    await addNamesakes(host);
    await expectWholeBlog(await host.start(blog));
    expect(await host.sql('select from public.blog_post')).toEqual([]);
  });

  test('stop start-up beside namesakes that have rows too', async () => {
    const host = await leftIn('grantline');
    await addNamesakes(host);
    await host.sql(`insert into public.blog_post (owner) values ('eve')`);
    expect((await problemsOf(host.start(blog))).join()).toContain('"grantline.blog_post" has rows');
    await host.sql(`drop table ${blogTables.map((name) => `public.${name}`)}`);
    await expectWholeBlog(await host.start(blog));
  });
});

describe('under the search path shop, public', () => {
  async function shop(options) {
    const host = await restartable(options);
    await host.sql(`create schema shop; create table public.item (id serial primary key, owner text);
      create table shop.item (like public.item including all);
      insert into public.item values (7, 'ann'); insert into shop.item values (7, 'bob')`);
    await host.set('search_path', 'shop, public');
    return host;
  }
  const item = (options) =>
    defineEntity({ name: 'Item', properties: { id: p.integer().primary(), owner: p.text() }, ...options });
  const owners = async ({ sql }, schema) =>
    (await sql(`select owner from ${schema}.item order by id`)).map(({ owner }) => owner);

  test('managed tables go in the first schema, and keep their plain names', async () => {
    const host = await shop();
    const app = await host.start(blog);
    expect(await schemasOfBlog(host)).toEqual(['shop']);
    expect(await host.sql('select from grantline.grant_on_blog_post')).toEqual([]);
    await expect((await host.start(blog.replace(', name: String', ''))).grantline.migrate()).rejects.toThrow(
      '--allow drop-column:blog_tag.name',
    );
    await fillBlog(app);
    await expectWholeBlog(await host.start(blog));
  });

  test.each([
    ['the schema', '(table: "public.item", managed: false)', []],
    ['an entity', '', [item({ schema: 'public' })]],
  ])('a table that %s puts in public is read and written there', async (_, options, entities) => {
    const host = await shop({ entities });
    const app = await host.start(`type Item @model${options} ${owned} { id: Int!, owner: ID! }`);
    expect(await app.codes('bob', 'mutation { deleteItem(id: 7) }')).toEqual(['NOT_FOUND']);
    await app.data('ann', 'mutation { deleteItem(id: 7) }');
    await app.data('eve', 'mutation { createItem(input: { owner: "eve" }) { id } }');
    expect([await owners(host, 'public'), await owners(host, 'shop')]).toEqual([['eve'], ['bob']]);
  });

  test('two models can have the tables of one name', async () => {
    const host = await shop();
    const app = await host.start(`
      type Item @model(table: "item", managed: false) ${owned} { id: Int!, owner: ID! }
      type Old @model(table: "public.item", managed: false) ${owned} { id: Int!, owner: ID! }`);
    await app.data(root, 'mutation { grant(input: { user: "eve", permissions: ["app.view_old"], ids: [7] }) { id } }');
    expect([await idsOf(app, 'eve', 'olds'), await idsOf(app, 'eve', 'items')]).toEqual([['7'], []]);
    expect([await idsOf(app, 'bob', 'olds'), await idsOf(app, 'bob', 'items')]).toEqual([[], ['7']]);
  });

  test('a later change of the path moves no read and no write', async () => {
    const host = await shop();
    const app = await host.start(`type Item @model(table: "item", managed: false) ${owned} { id: Int!, owner: ID! }`);
    await host.set('search_path', 'public');
    expect(await idsOf(app, 'ann', 'items')).toEqual([]);
    await app.data('bob', 'mutation { deleteItem(id: 7) }');
    expect([await owners(host, 'public'), await owners(host, 'shop')]).toEqual([['ann'], []]);
  });

  test('an entity is not written once the path leads the ORM to another table', async () => {
    const host = await shop({ entities: [item()] });
    const app = await host.start(`type Item @model ${owned} { id: Int!, owner: ID! }`);
    await app.data('bob', 'mutation { createItem(input: { owner: "bob" }) { id } }');
    await host.set('search_path', 'public');
    for (const write of ['deleteItem(id: 7)', 'createItem(input: { owner: "bob" }) { id }'])
      expect(await app.codes('bob', `mutation { ${write} }`)).toEqual(['INTERNAL_SERVER_ERROR']);
    expect(app.logged[0].message).toContain('no longer leads to "shop"."item"');
    expect([await owners(host, 'public'), await owners(host, 'shop')]).toEqual([['ann'], ['bob', 'bob']]);
  });

  test('a move fills the tables where the server has them', async () => {
    const [from, to] = [await restartable(), await restartable()];
    await to.sql('create schema shop');
    await to.set('search_path', 'shop, public');
    await fillBlog(await from.start(blog));
    const app = await to.start(blog);
    await embeddedToServer(from.orm.em.fork(), to.orm.em.fork());
    await expectWholeBlog(app);
  });
});
