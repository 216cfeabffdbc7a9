import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';
import { restartable } from './restartable.js';

// The embedded database has no extensions and no ICU.
const onServer = Boolean(process.env.DATABASE_URL);

const before = `
  create table ticket (tenant text, id serial, title text, primary key (tenant, id));
  create table stamped (id serial primary key, slug text not null, title text not null);
  create function fill_slug() returns trigger language plpgsql as $$ begin
    if new.title = 'rude' then raise exception 'No % titles.', new.title; end if;
    if new.title = 'bug' then perform 1 / 0; end if;
    if new.title <> 'unfilled' then new.slug := coalesce(new.slug, lower(new.title)); end if;
    return new; end $$;
  create trigger fill before insert or update on stamped for each row execute function fill_slug();
  create table routed (id serial primary key, title text);
  create table elsewhere (like routed);
  create function route() returns trigger language plpgsql as $$ begin insert into elsewhere values (new.*); return null; end $$;
  insert into routed (title) values ('stays');
  create trigger route before insert or update on routed for each row execute function route();
  create table term (id serial primary key, title text, ends timestamptz not null default 'infinity',
    local timestamp default '-infinity', day date default 'infinity', times timestamptz[] default '{infinity}');
  insert into term (id, ends, local, day, times) values
    (101, '0044-03-15 12:00:00.5+00 BC', '0044-03-15 12:00 BC', '0044-03-15 BC', array['0001-01-01 00:00+00 BC'::timestamptz]),
    (102, '12026-01-01 00:00+00', null, '12026-01-01', null), (103, default, default, default, default);
  create table odd (id serial primary key, "ver.2" int, "paid?" boolean default false, "a""b" text, "2nd" int default 1, "known as x" text);
  create table price (item int, until timestamptz default 'infinity', amount int, primary key (item, until));
  create table "odd?" ("k.1" serial primary key, "to?" int references odd, "o.1" int references odd);
  create table shape (id serial primary key, spot point, doc xml, area box, bytes bytea);
  insert into shape values (101, '(1,2)', '<b/>', '(1,1),(0,0)', '\\x00ff'), (102, '(0,5)', '<a/>', '(3,3),(2,2)', null);
  create materialized view report as select 1 as id with no data;
  create table folder (id text collate "C" primary key, parent_id text collate "POSIX" references folder, owner text);
  insert into folder values ('a', null, 'ann'), ('b', 'a', null), ('c', 'b', null), ('z', null, 'bob');`;

const onlyOnServer = `
  create extension citext; create extension hstore; create extension ltree;
  create collation loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
  create table tag (name citext primary key, note text);
  create table item (id serial primary key, tag_id citext references tag, attrs hstore, path ltree, title text collate loose);
  create table item_tags (item_id int references item, tag_id citext references tag, primary key (item_id, tag_id));
  insert into tag values ('News', null);
  insert into item values (101, null, 'b=>1', 'a.b', 'Hello'), (102, null, 'a=>2', 'a.c', 'World');`;

const existing = (table) =>
  `@model(table: ${JSON.stringify(table)}, managed: false) @allow(actions: ["view", "add", "change", "delete"])`;
const sdl = `
  type Ticket ${existing('ticket')} { tenant: String! @field(primary: true), id: Int! @field(primary: true), title: String }
  type Stamped ${existing('stamped')} { id: Int!, slug: String!, title: String! }
  type Routed ${existing('routed')} { id: Int!, title: String }
  type Term ${existing('term')} { id: Int!, title: String, ends: DateTime!, local: DateTime, day: Date, times: [DateTime!] }
  type Price ${existing('price')} { item: Int! @field(primary: true), until: DateTime! @field(primary: true), amount: Int }
  type Odd ${existing('odd')} { id: Int!, version: Int @field(column: "ver.2"), paid: Boolean @field(column: "paid?"), second: Int @field(column: "2nd"), alias: String @field(column: "known as x"), ab: String @field(column: "a\\"b") }
  type Odder ${existing('odd?')} { id: Int! @field(column: "k.1"), to: Odd @field(column: "to?"), other: Odd @field(column: "o.1") }
  type Shape ${existing('shape')} { id: Int!, spot: String, doc: String, area: String, bytes: String }
  type Report ${existing('report')} { id: Int! }
  type Folder @model(table: "folder", managed: false) @allow(actions: ["view", "change"], owner: "owner") @allow(actions: ["view", "change"], via: "parent") {
    id: ID!, parent: Folder, owner: ID, children: [Folder!]! @field(inverseOf: "parent")
  }`;
const sdlOnServer = `
  type Tag ${existing('tag')} { name: String! @field(primary: true), note: String }
  type Item ${existing('item')} { id: Int!, tag: Tag, tags: [Tag!]!, attrs: String, path: String, title: String }`;

let app;
beforeAll(async () => {
  app = await startApp(sdl + (onServer ? sdlOnServer : ''), { before: before + (onServer ? onlyOnServer : '') });
});
afterAll(() => app?.close());

const write = async (mutation) => (await app.data('ann', `mutation { it: ${mutation} }`)).it;
const failure = async (query) => {
  const [{ message, extensions }] = (await app.run('ann', query)).errors;
  return { message, ...extensions };
};
const ids = async (list) => (await app.data('ann', `{ it: ${list} { nodes { id } } }`)).it.nodes.map(({ id }) => id);

/** Pages through a list one row at a time. */
async function paged(name, orderBy) {
  const found = [];
  for (let after = null, more = true; more;) {
    const query = `query ($after: String) { it: ${name}(orderBy: ${orderBy}, where: { id: { gt: 100 } }, first: 1, after: $after) {
      nodes { id } pageInfo { endCursor hasNextPage } } }`;
    const { nodes, pageInfo } = (await app.data('ann', query, { after })).it;
    found.push(...nodes.map(({ id }) => id));
    [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
  }
  return found;
}

describe('what the database fills in', () => {
  test('a part of a composite key', async () => {
    const create = () => write('createTicket(input: { tenant: "north", title: "T" }) { _id title }');
    expect([await create(), await create()]).toEqual([1, 2].map((id) => ({ _id: `["north","${id}"]`, title: 'T' })));
    expect(await write('createTickets(inputs: [{ tenant: "a" }, { tenant: "b" }]) { ids }')).toEqual({
      ids: ['["a","3"]', '["b","4"]'],
    });
  });

  test('a required column, by a trigger', async () => {
    expect(await write('createStamped(input: { title: "Hi" }) { slug }')).toEqual({ slug: 'hi' });
    expect(await write('createStamped(input: { title: "Hi", slug: "own" }) { slug }')).toEqual({ slug: 'own' });
    expect(await failure('mutation { createStamped(input: { title: "unfilled" }) { id } }')).toMatchObject({
      code: 'BAD_USER_INPUT',
      field: 'slug',
    });
  });
});

describe('triggers', () => {
  test('one that raises refuses the input, and one that fails is a bug', async () => {
    const create = (title) => failure(`mutation { createStamped(input: { title: "${title}", slug: "s" }) { id } }`);
    expect(await create('rude')).toEqual({ code: 'BAD_USER_INPUT', message: expect.stringContaining('trigger') });
    expect(await create('bug')).toMatchObject({ code: 'INTERNAL_SERVER_ERROR' });
  });

  test.each([
    'createRouted(input: { title: "T" }) { id }',
    'createRouteds(inputs: [{ title: "T" }, { title: "U" }]) { count }',
  ])('one that takes the row elsewhere undoes %s, since the result cannot be judged', async (mutation) => {
    expect(await failure(`mutation { ${mutation} }`)).toMatchObject({
      code: 'CONFLICT',
      message: expect.stringContaining('trigger'),
    });
    expect(await app.sql('select * from elsewhere')).toEqual([]);
  });

  test('one that skips an update leaves the row as it was, and the result shows that', async () => {
    expect(await write('updateRouted(id: 1, input: { title: "T" }) { title }')).toEqual({ title: 'stays' });
  });
});

describe('times beyond the years 1 to 9999', () => {
  const fields = '{ ends local day times }';
  const endless = { ends: 'infinity', local: '-infinity', day: 'infinity', times: ['infinity'] };
  const ancient = {
    ends: '0044-03-15T12:00:00.500Z BC',
    local: '0044-03-15T12:00:00.000Z BC',
    day: '0044-03-15 BC',
    times: ['0001-01-01T00:00:00.000Z BC'],
  };
  const distant = { ends: '12026-01-01T00:00:00.000Z', local: null, day: '12026-01-01', times: null };

  test('are read, and stay as they are through other writes', async () => {
    expect(await write(`createTerm(input: { title: "T" }) ${fields}`)).toEqual(endless);
    for (const [id, row] of [
      [101, ancient],
      [102, distant],
      [103, endless],
    ]) {
      expect(await write(`updateTerm(id: ${id}, input: { title: "U" }) ${fields}`)).toEqual(row);
    }
    expect(await write('deleteTerm(id: 1)')).toBe('1');
  });

  test('are sorted and paged', async () => {
    for (const field of ['ends', 'day']) expect(await paged('terms', `{ ${field}: ASC }`)).toEqual([101, 102, 103]);
  });

  test('can be a part of a key', async () => {
    const { _id } = await write('createPrice(input: { item: 1 }) { _id }');
    expect(_id).toBe('["1","infinity"]');
    expect(await write(`updatePrice(id: ${JSON.stringify(_id)}, input: { amount: 5 }) { amount }`)).toEqual({
      amount: 5,
    });
  });

  test('can be replaced', async () => {
    const { id } = await write('createTerm(input: { title: "T" }) { id }');
    expect(await write(`updateTerm(id: ${id}, input: { ends: "2026-01-01T00:00:00Z" }) { ends }`)).toEqual({
      ends: '2026-01-01T00:00:00.000Z',
    });
  });
});

test('columns and tables with odd names are written', async () => {
  const { id, ...made } = await write(
    'createOdd(input: { version: 2, ab: "?", alias: "x" }) { id version paid ab second alias }',
  );
  expect(made).toEqual({ second: 1, alias: 'x', version: 2, paid: false, ab: '?' });
  expect(await write(`updateOdd(id: ${id}, input: { version: 3, paid: true }) { version paid }`)).toEqual({
    version: 3,
    paid: true,
  });
  const odder = await write(`createOdder(input: { to: ${id} }) { id to { version } }`);
  expect(odder.to).toEqual({ version: 3 });
  expect(
    await write(`updateOdder(id: ${odder.id}, input: { to: null, other: ${id} }) { to { id } other { id } }`),
  ).toEqual({ to: null, other: { id } });
  expect([await write(`deleteOdder(id: ${odder.id})`), await write(`deleteOdd(id: ${id})`)]).toEqual([
    String(odder.id),
    String(id),
  ]);
});

test.runIf(onServer)('a citext key is found in any letter case, on writes and links', async () => {
  expect(await write('updateTag(id: "NEWS", input: { note: "n" }) { _id note }')).toEqual({ _id: 'News', note: 'n' });
  const { id, ...links } = await write(
    'createItem(input: { tag: "news", tags: ["nEWS", "NEWS"] }) { id tag { name } tags { name } }',
  );
  expect(links).toEqual({ tag: { name: 'News' }, tags: [{ name: 'News' }] });
  expect(await write(`updateItem(id: ${id}, input: { tags: ["news"] }) { tags { name } }`)).toEqual({
    tags: [{ name: 'News' }],
  });
  expect(await write(`updateItem(id: ${id}, input: { tag: null, tagsRemove: ["NEWs"] }) { tags { name } }`)).toEqual({
    tags: [],
  });
  await app.grantline.trusted().grant({ user: 'bob', permissions: ['app.view_tag'], ids: ['NEWS'] });
  await write('deleteTag(id: "news")');
  expect(await app.sql('select name from tag union all select object_id from grantline."grant"')).toEqual([]);
});

describe('types without an order of their own', () => {
  test('are compared and sorted as their text', async () => {
    expect(await ids('shapes(where: { spot: { eq: "(1,2)" } })')).toEqual([101]);
    expect(await ids('shapes(where: { doc: { in: ["<a/>"] } })')).toEqual([102]);
    // PostgreSQL's own = would compare the areas.
    expect(await ids('shapes(where: { area: { eq: "(1,1),(0,0)" } })')).toEqual([101]);
    for (const field of ['spot', 'doc']) expect(await paged('shapes', `{ ${field}: ASC }`)).toEqual([102, 101]);
    expect(await write('updateShape(id: 102, input: { spot: "(0, 6)" }) { spot }')).toEqual({ spot: '(0,6)' });
    expect(await failure('mutation { updateShape(id: 102, input: { doc: "<a" }) { id } }')).toMatchObject({
      code: 'BAD_USER_INPUT',
    });
  });

  test.runIf(onServer)('hstore and ltree work, and a bad value is bad input', async () => {
    expect(await ids('items(where: { attrs: { eq: "b=>1" } })')).toEqual([101]);
    expect(await ids('items(where: { attrs: { gt: "a=>2" }, id: { gt: 100 } })')).toEqual([101]);
    expect(await paged('items', '{ attrs: ASC }')).toEqual([102, 101]);
    for (const query of [
      '{ items(where: { path: { eq: "a..b" } }) { totalCount } }',
      '{ items(where: { attrs: { eq: "a=>" } }) { totalCount } }',
      'mutation { updateItem(id: 101, input: { path: "a b" }) { id } }',
    ]) {
      expect(await failure(query)).toMatchObject({ code: 'BAD_USER_INPUT' });
    }
  });
});

test('bytes are taken only in the form in which they are served', async () => {
  const set = (value) => `updateShape(id: 101, input: { bytes: ${JSON.stringify(value)} }) { bytes }`;
  expect(await failure(`mutation { ${set('AP8=')} }`)).toMatchObject({
    code: 'BAD_USER_INPUT',
    field: 'bytes',
    message: expect.stringContaining('hex'),
  });
  await write(set('\\x01FE'));
  expect(await app.sql(`select encode(bytes, 'hex') as hex from shape where id = 101`)).toEqual([{ hex: '01fe' }]);
});

test.runIf(onServer)('patterns match under a nondeterministic collation', async () => {
  for (const filter of [
    'contains: "ell"',
    'icontains: "ELL"',
    'startsWith: "He"',
    'endsWith: "lo"',
    'iexact: "HELLO"',
    'eq: "hello"',
  ]) {
    expect(await ids(`items(where: { title: { ${filter} } })`), filter).toEqual([101]);
  }
});

test('a relation joins columns of different collations', async () => {
  expect(await ids('folders')).toEqual(['a', 'b', 'c']);
  expect(await app.data('ann', '{ folder(id: "b") { parent { id } children { id } viewerCan { change } } }')).toEqual({
    folder: { parent: { id: 'a' }, children: [{ id: 'c' }], viewerCan: { change: true } },
  });
  expect(await ids('folders(where: { parent: { owner: { eq: "ann" } } })')).toEqual(['b']);
  expect(await write('updateFolder(id: "c", input: { parent: "a" }) { parent { id } }')).toEqual({
    parent: { id: 'a' },
  });
  expect((await app.data('bob', '{ folders { nodes { id } } }')).folders.nodes).toEqual([{ id: 'z' }]);
});

test('a materialised view that is not populated says so', async () => {
  expect(await failure('{ reports { totalCount } }')).toEqual({
    code: 'UNAVAILABLE',
    message: expect.stringContaining('not been populated'),
  });
  expect(await app.codes(root, '{ report(id: 1) { id } }')).toEqual(['UNAVAILABLE']);
});

test("a policy's WITH CHECK is a denial", async () => {
  const { sql, become, start } = await restartable();
  await become('grantline_checked');
  await sql(`create table memo (id serial primary key, text text);
    alter table memo enable row level security, force row level security;
    create policy short on memo using (true) with check (length(text) < 3)`);
  const site = await start(`type Memo ${existing('memo')} { id: Int!, text: String }`);
  const create = (text) => site.codes('ann', `mutation { createMemo(input: { text: "${text}" }) { id } }`);
  expect([await create('ok'), await create('too long')]).toEqual([[], ['FORBIDDEN']]);
});
