import { checkSchema, directiveTypeDefs } from 'grantline';
import { buildASTSchema, concatAST, parse, print } from 'graphql';
import { describe, expect, test } from 'vitest';
import { idsOf, restartable } from '../orm/restartable.js';
import { problemsOf } from '../orm/support.js';
import { root } from '../support/app.js';

const pending = async ({ grantline }) => (await grantline.planMigration()).map(({ name }) => name);

describe('renamedFrom', () => {
  const before = `
    type Article @model(app: "news") { id: Int!, title: String! @field(unique: true), labels: [Tag!]!, seeAlso: [Article!]! }
    type Tag @model { id: Int!, first: Article }`;
  const after = `
    type Post @model(app: "blog", renamedFrom: "news.Article") {
      id: Int!
      heading: String! @field(unique: true, renamedFrom: "title")
      tags: [Tag!]! @field(renamedFrom: "labels")
      seeAlso: [Post!]!
    }
    type Tag @model { id: Int!, opener: Post @field(renamedFrom: "first") }`;

  test('keeps rows, links, grants, roles and requests, and changes nothing if a later step is refused', async () => {
    const { start, sql } = await restartable();
    const old = await start(before);
    await sql(`insert into news_article (title) values ('A'), ('B'); insert into app_tag values (7, 2);
      insert into news_article_labels values (1, 7); insert into news_article_see_also values (1, 2)`);
    const trusted = old.grantline.trusted();
    await trusted.createRole({ name: 'reader', permissions: ['news.view_article', 'app.view_tag'] });
    await trusted.grant({ user: 'one', permissions: ['news.view_article'], ids: ['1'] });
    await trusted.grant({ user: 'all', permissions: ['news.view_article'] });
    await trusted.grant({ user: 'role', role: 'reader' });
    await trusted.grant({ user: 'roleOnOne', role: 'reader', model: 'news.article', ids: ['2'] });
    await old.data('one', 'mutation { requestAccess(permission: "news.change_article", id: 1) { id } }');

    await expect(start(after.replace(/heading.*/, ''), { migrate: 'all' })).rejects.toThrow(
      'drop-column:blog_post.title',
    );
    expect(await sql('select title from news_article order by id')).toHaveLength(2);

    const app = await start(after);
    expect(await pending(app)).toEqual([]);
    expect(await app.data(root, '{ post(id: 1) { heading tags { opener { id } } seeAlso { heading } } }')).toEqual({
      post: { heading: 'A', tags: [{ opener: { id: 2 } }], seeAlso: [{ heading: 'B' }] },
    });
    const seen = await Promise.all(['one', 'all', 'role', 'roleOnOne', 'nobody'].map((id) => idsOf(app, id, 'posts')));
    expect(seen).toEqual([['1'], ['1', '2'], ['1', '2'], ['2'], []]);
    expect(await sql(`select permission, model from grantline."grant" where status = 'REQUESTED'`)).toEqual([
      { permission: 'blog.change_post', model: 'blog.post' },
    ]);
    expect(await app.data(root, 'mutation { createPost(input: { heading: "C" }) { id } }')).toEqual({
      createPost: { id: 3 },
    });
  });

  test('replaces the empty table of a start without it, and refuses one with rows', async () => {
    const { start, sql } = await restartable();
    const old = await start('type Article @model { id: Int! }');
    await sql('insert into app_article values (1)');
    await old.grantline.trusted().grant({ user: 'one', permissions: ['app.view_article'], ids: ['1'] });
    await start('type Post @model { id: Int! }');
    await sql('insert into app_post values (2)');
    const renamed = 'type Post @model(renamedFrom: "Article") { id: Int! }';
    await expect(start(renamed)).rejects.toThrow('both have rows');
    await sql('delete from app_post');
    expect(await idsOf(await start(renamed), 'one', 'posts')).toEqual(['1']);
  });

  test.each([
    ['type A @model(renamedFrom: "B") { id: ID! } type B @model { id: ID! }', 'the name of B too'],
    ['type A @model(renamedFrom: "a b") { id: ID! }', "expected a type's name"],
    ['type A @model(managed: false) { id: ID!, b: Int @field(renamedFrom: "c") }', 'not its own to alter'],
    ['type A @model { id: ID!, b: Int @field(column: "d", renamedFrom: "c") }', 'has no effect'],
  ])('refuses %s', async (typeDefs, text) => {
    expect(await problemsOf(checkSchema({ typeDefs }))).toEqual([expect.stringContaining(text)]);
  });
});

test('an enum cannot lose a value that rows hold, but can rename it', async () => {
  const { start, sql } = await restartable();
  const sdl = (values) => `enum State { ${values} } type Task @model { id: Int!, state: State, past: [State!] }`;
  await start(sdl('NEW OLD GONE IDLE'));
  await sql(`insert into app_task values (1, 'OLD', '{GONE}')`);
  await expect(start(sdl('NEW GONE'))).rejects.toThrow('rows hold "OLD" in Task.state');
  await expect(start(sdl('NEW OLD'))).rejects.toThrow('rows hold "GONE" in Task.past');

  const app = await start(sdl('NEW AGED @storedAs(value: "OLD") GONE'));
  expect(await pending(app)).toEqual(['note-values:app_task.state', 'note-values:app_task.past']);
  await app.grantline.migrate();
  expect(await pending(app)).toEqual([]);
  expect(await app.data(root, '{ tasks(where: { state: { eq: AGED } }) { nodes { state } } }')).toEqual({
    tasks: { nodes: [{ state: 'AGED' }] },
  });
  expect(await problemsOf(start(sdl('OLD AGED @storedAs(value: "OLD") GONE')))).toEqual([
    expect.stringContaining('stored alike'),
  ]);
});

test('a start with an older enum leaves the newer server nothing to write, and goes on checking the rows', async () => {
  const { start, sql } = await restartable();
  const sdl = (values) => `enum State { ${values} } type Task @model { id: Int!, state: State }`;
  const newer = await start(sdl('NEW DONE LATE'));
  const warnings = [];
  const older = () => start(sdl('NEW DONE'), { migrate: true, onWarning: ({ message }) => warnings.push(message) });
  await older();
  expect(warnings).toEqual([expect.stringContaining('app_task.state no longer holds "LATE"')]);
  expect(await pending(newer)).toEqual([]);
  await sql(`insert into app_task values (1, 'LATE')`);
  await expect(older()).rejects.toThrow('rows hold "LATE" in Task.state');

  await sql('delete from app_task');
  const last = await older();
  await last.grantline.migrate();
  expect(await pending(last)).toEqual([]);
});

describe('grants on a partitioned table', () => {
  const sdl = (options = '') => `type Event @model(table: "event", managed: false ${options}) { id: Int! }`;
  async function started() {
    const { start, sql } = await restartable();
    await sql(`create table event (id int primary key) partition by range (id);
      create table event_old partition of event for values from (0) to (10);
      create table event_new partition of event for values from (10) to (20); insert into event values (1), (11), (12)`);
    const app = await start(sdl());
    await app.grantline.trusted().grant({ user: 'ann', permissions: ['app.view_event'], ids: ['1', '11'] });
    return { start, sql, app };
  }
  const again = 'create table event_old partition of event for values from (0) to (10); insert into event values (1)';

  test('end with a partition that is emptied, detached and dropped', async () => {
    const { sql, app } = await started();
    await sql(`delete from event_old; alter table event detach partition event_old; drop table event_old; ${again}`);
    expect([await idsOf(app, 'ann', 'events'), await pending(app)]).toEqual([['11'], []]);
  });

  test('stop counting once cascade has taken their key, and those whose rows are left can be kept', async () => {
    const { start, sql, app } = await started();
    await sql('drop table event_old cascade');
    expect(await app.codes('ann', '{ events { totalCount } }')).toEqual(['UNAVAILABLE']);
    await expect(start(sdl())).rejects.toThrow('allow keep-grant_on_event');
    await app.grantline.migrate({ allow: ['keep-grant_on_event'] });
    await sql(again);
    expect([await idsOf(app, 'ann', 'events'), await pending(app)]).toEqual([['11'], []]);
    expect(await sql(`select object_id from grantline.audit_event where action = 'grant.end'`)).toEqual([
      { object_id: '1' },
    ]);
  });

  test('objectGrants: false leaves the table free of foreign keys, and grants on the whole model working', async () => {
    const { start, sql } = await started();
    const declined = sdl('objectGrants: false');
    await expect(start(declined, { migrate: 'all' })).rejects.toThrow('their model takes none on objects');
    const app = await start(declined, { migrate: false });
    expect(await idsOf(app, 'ann', 'events')).toEqual([]);
    await app.grantline.migrate({ allow: ['drop-grant_on_event'] });
    await sql('drop table event_old');
    const give = (ids) => app.grantline.trusted().grant({ user: 'ann', permissions: ['app.view_event'], ids });
    await expect(give(['11'])).rejects.toThrow('only on the whole model');
    await give(undefined);
    expect(await idsOf(app, 'ann', 'events')).toEqual(['11', '12']);
  });
});

test('a managed table without object grants keeps the foreign keys of relations', async () => {
  const { start, sql } = await restartable();
  await start('type A @model(objectGrants: false) { id: Int! } type B @model { id: Int!, a: A }');
  await expect(sql('insert into app_b values (1, 5)')).rejects.toThrow('foreign key');
  expect(await sql(`select to_regclass('grantline.grant_on_app_a') as found`)).toEqual([{ found: null }]);
});

describe('new names yield', () => {
  const note = 'type Note @model(app: "a") { id: ID!, text: String @field(maxLength: 5) }';
  const released = `
    directive @model(app: String! = "app", table: String, managed: Boolean! = true, verboseName: String,
      verboseNamePlural: String, display: String, ordering: [String!], getLatestBy: String, orderWithRespectTo: String,
      uniqueTogether: [[String!]!], indexTogether: [[String!]!], permissions: [String!], operations: [Operation!],
      proxyFor: String) on OBJECT
    directive @field(column: String, primary: Boolean, unique: Boolean, default: JSON, maxLength: Int, verboseName: String,
      inverseOf: String, through: String, throughColumns: [String!], onDelete: OnDelete, computed: Boolean) on FIELD_DEFINITION
    scalar JSON enum Operation { GET LIST CREATE UPDATE DELETE } enum OnDelete { RESTRICT CASCADE SET_NULL }`;
  const serves = async (options) =>
    expect((await checkSchema(options)).schema.getQueryType().getFields()).toHaveProperty('notes');

  test("copies of the first release's directives still work, and a namesake is still a clash", async () => {
    await serves({ typeDefs: [released, note] });
    await serves({
      schema: buildASTSchema(parse(`${released} ${note} type Query { a: Int }`)),
      unguardedRootFields: 'open',
    });
    const namesake = checkSchema({ typeDefs: 'directive @model(table: String) on OBJECT' });
    expect(await problemsOf(namesake)).toEqual([expect.stringContaining('"@model" of its own')]);
  });

  test("the user's own @storedAs stays theirs, and a copy of ours is ours", async () => {
    const valueOf = async (typeDefs) => (await checkSchema({ typeDefs })).schema.getType('E').getValue('A').value;
    const theirs = 'directive @storedAs(format: String) on ENUM_VALUE';
    expect(await valueOf(`${theirs} enum E { A @storedAs(format: "x") }`)).toBe('A');
    expect(await valueOf(`${theirs} enum E { A @grantlineStoredAs(value: "x") }`)).toBe('x');
    expect(await valueOf(print(concatAST([directiveTypeDefs(), parse('enum E { A @storedAs(value: "x") }')])))).toBe(
      'x',
    );
  });
});
