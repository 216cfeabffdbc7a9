import { describe, expect, test } from 'vitest';
import { definePermissions, scope } from 'grantline';
import { root } from '../support/app.js';
import { idsOf, restartable } from './restartable.js';
import { open, problemsOf } from './support.js';

const table = (name) => `@model(table: "${name}", managed: false)`;
const owned = '@allow(actions: ["*"], owner: "owner")';

describe('row-level security', () => {
  async function secured(change = 'alter table ban force row level security') {
    const host = await restartable();
    await host.become('grantline_test_reader');
    await host.become('grantline_test_owner');
    await host.sql(`
      create table post (id int primary key);
      create table ban (id int primary key, post_id int references post, who text);
      create view ban_view as select * from ban;
      insert into post values (1), (2); insert into ban values (1, 1, 'eve'), (2, 2, 'bob');
      alter table ban enable row level security; create policy some_rows on ban using (who = 'bob'); ${change}`);
    return host;
  }
  const schema = (rules, bans = 'ban') => `
    type Post ${table('post')} ${rules} {
      id: Int!, bans: [Ban!]! @field(inverseOf: "post")
      banned: [Post!]! @field(through: "${bans}", throughColumns: ["post_id", "id"])
    }
    type Ban ${table(bans)} ${open} { id: Int!, post: Post, who: ID }`;
  const mine = '{ who: { eq: "$user.id" } }';
  const denial = `${open} @deny(actions: ["view"], where: { bans: { some: ${mine} } })`;
  const refusal = [expect.stringMatching(/row-level security on "ban" can hide.*"grantline_test_owner".*BYPASSRLS/)];

  test.each([
    ['a denial', denial],
    ['none', `@allow(actions: ["view"], where: { bans: { none: ${mine} } })`],
    ['every', `@allow(actions: ["view"], where: { bans: { every: ${mine} } })`],
    ['unless', `${open} @deny(actions: ["view"], unless: { bans: { none: ${mine} } })`],
    ['a join table', `${open} @deny(actions: ["view"], where: { banned: { some: { id: { eq: 1 } } } })`],
    ['a view', denial, 'ban_view'],
  ])('stops start-up where it hides what excludes, by %s', async (_, rules, bans) => {
    expect(await problemsOf((await secured()).start(schema(rules, bans)))).toEqual(refusal);
  });

  test('stops start-up where a scope that denies could read it', async () => {
    const banned = scope(({ viewer }) => ({ bans: { some: { who: { eq: viewer.id } } } }));
    const starting = (await secured()).start(schema(`${open} @deny(actions: ["view"], check: "banned")`), {
      permissions: definePermissions({ checks: { banned } }),
    });
    expect(await problemsOf(starting)).toEqual(expect.arrayContaining(refusal));
  });

  test('only narrows where the rows allow', async () => {
    const app = await (await secured()).start(schema('@allow(actions: ["view"], owner: "bans.who")'));
    expect([await idsOf(app, 'bob', 'posts'), await idsOf(app, 'eve', 'posts')]).toEqual([['2'], []]);
    expect(await idsOf(app, root, 'bans')).toEqual(['2']);
  });

  test.each([
    ['the role owns the table', ''],
    [
      'a policy shows every row',
      'alter table ban force row level security; create policy whole on ban for select using (true)',
    ],
  ])('is no obstacle where %s', async (_, change) => {
    const app = await (await secured(change)).start(schema(denial));
    expect([await idsOf(app, 'bob', 'posts'), await idsOf(app, 'eve', 'posts')]).toEqual([['1'], ['2']]);
  });

  test('fails an operation whose own role it hides rows from', async () => {
    const host = await secured('');
    const app = await host.start(schema(denial));
    await host.sql(`grant usage on schema grantline to grantline_test_reader;
      grant select on all tables in schema public, grantline to grantline_test_reader`);
    const as = (role) => ({ em: host.orm.em.fork({ session: { role } }) });
    const query = '{ posts { nodes { id } } }';
    expect(await app.codes('eve', query, as('grantline_test_reader'))).toEqual(['INTERNAL_SERVER_ERROR']);
    expect(app.logged[0].message).toContain('from the role "grantline_test_reader"');
    expect(await app.data('eve', query, as('grantline_test_owner'))).toEqual({ posts: { nodes: [{ id: 2 }] } });
  });
});

describe('keys that rows can share', () => {
  const notes = (options) => `type Note @model(${options}) ${owned} { id: Int!, owner: ID }`;

  test.each(['table: "note", managed: false', 'table: "note"'])(
    'a table with children is refused: %s',
    async (options) => {
      const host = await restartable();
      await host.sql(`create table note (id int primary key, owner text); create table old_note (primary key (id)) inherits (note);
      insert into note values (1, 'ann'); insert into old_note values (1, 'bob')`);
      expect(await problemsOf(host.start(notes(options)))).toEqual([
        expect.stringContaining('Note uses the table "note", from which "old_note" inherits.'),
      ]);
      const app = await host.start(notes('table: "old_note", managed: false'));
      expect(await app.codes('ann', 'mutation { deleteNote(id: 1) }')).toEqual(['NOT_FOUND']);
      await app.data('bob', 'mutation { deleteNote(id: 1) }');
      expect(await host.sql('select owner from note')).toEqual([{ owner: 'ann' }]);
    },
  );

  test('a partitioned table is served, and can be referred to', async () => {
    const host = await restartable();
    await host.sql(`create table note (id int primary key, owner text) partition by range (id);
      create table low partition of note for values from (0) to (10); create table high partition of note default;
      create table pin (id int primary key, note_id int references note on delete cascade);
      insert into note values (1, 'ann'), (11, 'bob'); insert into pin values (1, 11)`);
    const app = await host.start(`${notes('table: "note", managed: false')}
      type Pin ${table('pin')} @allow(actions: ["view"], via: "note") { id: Int!, note: Note }`);
    expect([await idsOf(app, 'ann', 'pins'), await idsOf(app, 'bob', 'pins')]).toEqual([[], ['1']]);
    await app.data(
      root,
      'mutation { grant(input: { user: "eve", permissions: ["app.view_note"], ids: [11] }) { id } }',
    );
    expect(await idsOf(app, 'eve', 'notes')).toEqual(['11']);
    expect(await app.codes('ann', 'mutation { deleteNote(id: 11) }')).toEqual(['NOT_FOUND']);
    await app.data('ann', 'mutation { deleteNote(id: 1) }');
    expect(await host.sql('select owner from note')).toEqual([{ owner: 'bob' }]);
  });

  test('without a unique index, no write reaches or makes a second row of a key', async () => {
    const host = await restartable();
    await host.sql(
      `create table note (id int, owner text); insert into note values (1, 'ann'), (1, 'bob'), (2, 'ann')`,
    );
    const app = await host.start(notes('table: "note", managed: false'));
    const write = (field) => app.codes('ann', `mutation { ${field} }`);
    expect(await write('deleteNote(id: 1)')).toEqual(['CONFLICT']);
    expect(await write('createNote(input: { id: 2, owner: "ann" }) { id }')).toEqual(['CONFLICT']);
    expect(await write('deleteNote(id: 2)')).toEqual([]);
    expect(await write('createNote(input: { id: 3, owner: "ann" }) { id }')).toEqual([]);
    expect((await host.sql('select id from note order by 1')).map(({ id }) => id)).toEqual([1, 1, 3]);
  });
});
