import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { check } from 'grantline';
import { root, staff, startApp } from '../support/app.js';
import { dump } from '../support/dump.js';

const sdl = `
  enum Mood { CALM LOUD }
  type Tag @model @allow(actions: ["view"], where: { secret: { eq: false } }) {
    name: String! @field(primary: true)
    secret: Boolean! @field(default: false)
  }
  type Post @model(permissions: ["publish"], uniqueTogether: [["author", "issue"]])
    @allow(actions: ["view"], to: ANYONE, where: { published: { eq: true } })
    @allow(actions: ["view", "add", "change", "delete"], owner: "author")
    @allow(actions: ["publish"], owner: "author", to: STAFF) {
    id: Int!
    title: String! @field(maxLength: 5, default: "$$5")
    slug: String @field(unique: true)
    issue: Int
    author: ID! @field(default: "$user.id")
    published: Boolean! @field(default: false) @hasPermission(name: "publish", on: WRITE)
    pinned: Boolean @hasRole(any: ["staff"], on: WRITE)
    mood: Mood! @field(default: "CALM")
    createdAt: DateTime! @field(default: "$now")
    day: Date @field(default: "$now")
    topic: Tag @field(default: "house")
    tags: [Tag!]!
    comments: [Comment!]! @field(inverseOf: "post")
    cover: Cover @field(inverseOf: "post")
  }
  type Comment @model(orderWithRespectTo: "post")
    @allow(actions: ["view"], via: "post")
    @allow(actions: ["add", "change"], owner: "author") {
    id: ID!
    body: String
    author: ID! @field(default: "$user.id")
    post: Post!
  }
  type Cover @model @allow(actions: ["*"], owner: "owner") {
    id: ID!
    owner: ID! @field(default: "$user.id")
    post: Post @field(unique: true)
  }
  type Vote @model @allow(actions: ["*"], owner: "voter") {
    post: Post! @field(primary: true, onDelete: CASCADE)
    voter: ID! @field(primary: true, default: "$user.id")
    stars: Int
  }
  type Remark @model @allow(actions: ["*"], via: "vote") {
    id: ID!
    vote: Vote!
    code: String @field(unique: true)
  }
  type Headline @model(proxyFor: "Post") @allow(actions: ["view", "change"], to: STAFF) {
    id: Int!
    title: String!
  }
  type Folder @model @allow(actions: ["*"], owner: "owner") @allow(actions: ["*"], via: "parent") {
    id: ID!
    name: String @field(unique: true)
    owner: ID
    parent: Folder
  }
  type Tip @model @allow(actions: ["add"], to: ANYONE) {
    id: ID!
    sender: ID @field(default: "$user.id")
    text: String
  }
  type Offer @model @allow(actions: ["view"]) @allow(actions: ["add", "change"], check: "modest") {
    id: ID!
    code: String @field(unique: true)
    amount: Int!
  }
  type Sample @model @allow(actions: ["*"]) {
    id: ID!
    big: BigInt
    price: Decimal
    ratio: Float
    at: DateTime
    day: Date
    token: UUID
    data: JSON
    words: [String]
    times: [DateTime!]
    moods: [Mood!]
  }
  type Reading @model @allow(actions: ["*"]) {
    at: DateTime! @field(primary: true)
    note: String
  }
  type Legacy @model(table: "legacy", managed: false) @allow(actions: ["*"], where: { open: { eq: true } }) {
    id: Int!
    open: Boolean
    small: Int
    price: Decimal
    address: String
    email: String
    age: Int
  }`;

const before = `
  create table legacy (id serial primary key, open boolean default true, small smallint, price numeric(4, 2),
    address inet, email text, age int check (age >= 0));
  create unique index on legacy (lower(email))`;

let app;
const asked = [];
beforeAll(async () => {
  const modest = check(({ object, args }) => (asked.push({ amount: object.amount, args }), object.amount < 100));
  app = await startApp(sdl, { before, permissions: { checks: { modest } }, limits: { listSize: 1000 } });
  await app.sql(
    `insert into app_tag (name, secret) values ('house', true), ('secret', true), ('news', false), ('art', false)`,
  );
});
afterAll(() => app?.close());

const creating = (type, fields = '_id') =>
  `mutation($input: Create${type}Input!) { it: create${type}(input: $input) { ${fields} } }`;
const updating = (type, fields = '_id') =>
  `mutation($id: ID!, $input: Update${type}Input!) { it: update${type}(id: $id, input: $input) { ${fields} } }`;
const deleting = (type) => `mutation($id: ID!) { it: delete${type}(id: $id) }`;
const create = async (viewer, type, input, fields) => (await app.data(viewer, creating(type, fields), { input })).it;
const make = async (viewer, type, input = {}) => (await create(viewer, type, input))._id;
const update = async (viewer, type, id, input, fields) =>
  (await app.data(viewer, updating(type, fields), { id, input })).it;

/** The one error of a write that must leave every table as it was. */
async function refusal(viewer, source, variables) {
  const tables = await dump(app);
  const { errors } = await app.run(viewer, source, variables);
  expect(await dump(app)).toEqual(tables);
  expect(errors).toHaveLength(1);
  return { ...errors[0].extensions, message: errors[0].message };
}
const refusedCreate = (viewer, type, input) => refusal(viewer, creating(type), { input });
const refusedUpdate = (viewer, type, id, input) => refusal(viewer, updating(type), { id, input });

describe('values', () => {
  test('defaults fill what a create leaves out, and null overrides one', async () => {
    const post = await create('author', 'Post', {}, 'title author published mood createdAt day');
    expect(post).toMatchObject({ title: '$5', author: 'author', published: false, mood: 'CALM' });
    expect(Math.abs(Date.parse(post.createdAt) - Date.now())).toBeLessThan(60_000);
    expect(post.day).toBe(post.createdAt.slice(0, 10));
    expect(await create('author', 'Post', { day: null, mood: 'LOUD' }, 'day mood')).toEqual({
      day: null,
      mood: 'LOUD',
    });
  });

  test('each type comes back exactly, after a create and after the smallest change', async () => {
    const first = {
      big: '9007199254740993',
      price: '12345678901234567890.000000000000000001',
      ratio: 0.30000000000000004,
      at: '2020-01-01T00:00:00.000001Z',
      day: '0999-02-28',
      token: '00000000-0000-4000-8000-00000000000a',
      data: { $in: ['?', "'"], nested: { kept: true } },
      words: [' a ', 'NULL', null, '"\\,{}', '?'],
      times: ['2020-01-01T00:00:00.123456Z'],
      moods: ['LOUD', 'CALM'],
    };
    const second = {
      ...first,
      big: '9007199254740992',
      price: '12345678901234567890.000000000000000002',
      ratio: 0.3,
      at: '2020-01-01T00:00:00.000Z',
      data: { nested: {} },
      words: [],
      times: ['2020-01-01T00:00:00.123Z'],
    };
    const fields = Object.keys(first).join(' ');
    const { _id, ...stored } = await create('author', 'Sample', first, `_id ${fields}`);
    expect(stored).toEqual(first);
    expect(await update('author', 'Sample', _id, second, fields)).toEqual(second);
    expect(await update('author', 'Sample', _id, first, fields)).toEqual(first);
    for (const data of ['text', '{"a":1}', 0, false, [1], null]) {
      expect(await update('author', 'Sample', _id, { data }, 'data big')).toEqual({ data, big: first.big });
    }
  });

  test('keys a microsecond apart are different objects', async () => {
    const [first, second] = ['2020-01-01T00:00:00.000001Z', '2020-01-01T00:00:00.000002Z'];
    for (const at of [first, second]) expect(await make('author', 'Reading', { at })).toBe(at);
    await update('author', 'Reading', second, { note: 'changed' });
    await app.data('author', deleting('Reading'), { id: first });
    expect((await app.data('author', '{ readings { nodes { at note } } }')).readings.nodes).toEqual([
      { at: second, note: 'changed' },
    ]);
  });

  test('maxLength counts characters', async () => {
    expect((await create('author', 'Post', { title: '🙂🙂🙂🙂🙂' }, 'title')).title).toBe('🙂🙂🙂🙂🙂');
  });

  test.for([
    ['Post', { title: 'sixsix' }, 'at most 5 characters'],
    ['Post', { title: null }, 'cannot be null'],
    ['Post', { slug: 'a\0b' }, 'NUL'],
    ['Post', { tags: null }, 'give []'],
    ['Cover', { post: 'abc' }, 'not an id of Post'],
    ['Sample', { data: { key: ['\0'] } }, 'NUL'],
    ['Sample', { words: ['\0'] }, 'NUL'],
    ['Legacy', { small: 40_000 }, 'out of range'],
    ['Legacy', { price: '100' }, 'out of range'],
    ['Legacy', { address: 'nowhere' }, 'cannot hold this value'],
    ['Legacy', { age: -1 }, 'breaks a constraint'],
  ])('%s %j is bad input that names its field', async ([type, input, message]) => {
    const expected = {
      code: 'BAD_USER_INPUT',
      field: Object.keys(input)[0],
      message: expect.stringContaining(message),
    };
    expect(await refusedCreate('author', type, input)).toEqual(expected);
    expect(await refusedUpdate('author', type, await make('author', type), input)).toEqual(expected);
  });
});

describe('permissions', () => {
  test('a create is judged on what it makes', async () => {
    expect((await refusedCreate('author', 'Post', { author: 'stranger' })).code).toBe('FORBIDDEN');
    expect((await refusedCreate(null, 'Post', {})).code).toBe('UNAUTHENTICATED');
    expect((await create(root, 'Post', { author: 'stranger' }, 'author')).author).toBe('stranger');
  });

  test('whoever could add nothing, or not that field, causes no write and uses up no number', async () => {
    const last = Number(await make('author', 'Post'));
    for (const [viewer, input] of [
      [null, {}],
      ['author', { pinned: true }],
    ]) {
      const { statements, errors } = await app.run(viewer, creating('Post'), { input });
      expect([errors.length, statements.filter((sql) => /^(begin|insert)/.test(sql))]).toEqual([1, []]);
    }
    expect(Number(await make('author', 'Post'))).toBe(last + 1);
  });

  test('an update is judged before and after', async () => {
    const id = (await create(root, 'Post', { author: 'author', published: true }))._id;
    expect((await refusedUpdate('stranger', 'Post', id, { author: 'stranger' })).code).toBe('FORBIDDEN');
    expect((await refusedUpdate('author', 'Post', id, { author: 'stranger' })).code).toBe('FORBIDDEN');
    expect(await update('author', 'Post', id, { title: 'new' }, 'title author')).toEqual({
      title: 'new',
      author: 'author',
    });
  });

  test('a hidden object fares like a missing one', async () => {
    const id = await make('author', 'Post');
    for (const source of [updating('Post'), deleting('Post')]) {
      const hidden = await refusal('stranger', source, { id, input: { title: 'x' } });
      expect(hidden.code).toBe('NOT_FOUND');
      expect(await refusal('stranger', source, { id: '999999', input: { title: 'x' } })).toEqual(hidden);
    }
  });

  test('a delete needs its own action', async () => {
    const id = await make(root, 'Post', { author: 'author', published: true });
    expect((await refusal('stranger', deleting('Post'), { id })).code).toBe('FORBIDDEN');
    expect(await app.data('author', deleting('Post'), { id })).toEqual({ it: id });
    expect(await app.sql('select from app_post where id = ?', [id])).toEqual([]);
  });

  test('what is written but not viewable comes back as null, without an error', async () => {
    expect(await create(null, 'Tip', { text: 'anonymous' })).toBeNull();
    expect(await app.sql('select sender, text from app_tip')).toEqual([{ sender: null, text: 'anonymous' }]);
  });

  test("a field's guard applies when the field is given", async () => {
    const id = await make('author', 'Post');
    const refused = { code: 'FORBIDDEN', field: 'published' };
    expect(await refusedUpdate('author', 'Post', id, { published: true })).toMatchObject(refused);
    expect(await refusedCreate('author', 'Post', { published: true })).toMatchObject(refused);
    // The default is what everyone gets, but only a new object has it for certain.
    expect((await create('author', 'Post', { published: false }, 'published')).published).toBe(false);
    expect(await refusedUpdate('author', 'Post', id, { published: false })).toMatchObject(refused);
    expect((await create(staff, 'Post', { published: true, pinned: true }, 'published')).published).toBe(true);
    await app.grantline.trusted().grant({ user: 'author', permissions: ['app.publish_post'], ids: [id] });
    expect((await update('author', 'Post', id, { published: true }, 'published')).published).toBe(true);
    expect(await refusedUpdate('author', 'Post', id, { pinned: true })).toMatchObject({
      code: 'FORBIDDEN',
      field: 'pinned',
    });
  });

  test('a grant on the new object itself does not allow adding it', async () => {
    await app.sql(`
      create function give() returns trigger language plpgsql as $$ begin
        insert into grantline.grant_on_app_folder (user_id, permission, model, object_id, key_0)
        values ('stranger', 'app.add_folder', 'app.folder', new.id, new.id);
        return null;
      end $$;
      create trigger give after insert on app_folder for each row when (new.name like 'given%') execute function give()`);
    expect((await refusedCreate('stranger', 'Folder', { name: 'given' })).code).toBe('FORBIDDEN');
    expect(await create('stranger', 'Folder', { name: 'given', owner: 'stranger' }, 'name')).toEqual({ name: 'given' });
  });

  test('a check sees the object before and after, and the arguments', async () => {
    const id = await make('author', 'Offer', { amount: 1 });
    asked.length = 0;
    expect((await refusedUpdate('author', 'Offer', id, { amount: 100 })).code).toBe('FORBIDDEN');
    // As it is, as it is drafted, and as it is then stored.
    expect(asked).toEqual([1, 100, 100].map((amount) => ({ amount, args: { id, input: { amount: 100 } } })));
    expect((await refusedCreate('author', 'Offer', { amount: 100 })).code).toBe('FORBIDDEN');
  });

  test('a proxy is written under its own rules', async () => {
    const id = await make('author', 'Post');
    expect((await refusedUpdate(staff, 'Post', id, { title: 'x' })).code).toBe('NOT_FOUND');
    expect((await refusedUpdate('author', 'Headline', id, { title: 'x' })).code).toBe('NOT_FOUND');
    expect(await update(staff, 'Headline', id, { title: 'x' }, 'title')).toEqual({ title: 'x' });
  });
});

describe('constraints', () => {
  test('a conflict names its fields and no value', async () => {
    await make('editor', 'Post', { slug: 'taken', issue: 7 });
    await make('editor', 'Legacy', { email: 'taken@example.com' });
    const conflict = (field, message) => ({ code: 'CONFLICT', field, message });
    const slug = conflict('slug', 'Another Post has this slug.');
    expect(await refusedCreate('author', 'Post', { slug: 'taken' })).toEqual(slug);
    expect(await refusedUpdate('author', 'Post', await make('author', 'Post'), { slug: 'taken' })).toEqual(slug);
    expect(await refusedCreate('editor', 'Post', { issue: 7 })).toEqual(
      conflict('issue', 'Another Post has this issue and author.'),
    );
    expect(await refusedCreate('author', 'Legacy', { email: 'TAKEN@example.com' })).toEqual(
      conflict('email', 'Another Legacy has this email.'),
    );
  });

  test('a denial comes before a conflict, and reads like any other', async () => {
    const [own, foreign] = [
      await make('author', 'Folder', { owner: 'author' }),
      await make(root, 'Folder', { name: 'used' }),
    ];
    await app.grantline.trusted().grant({ user: 'author', permissions: ['app.view_folder'], ids: [foreign] });
    const child = await make('author', 'Folder', { parent: own });
    await make('editor', 'Offer', { code: 'used', amount: 1 });
    await make('editor', 'Post', { slug: 'used' });
    await make('editor', 'Legacy', { email: 'used' });
    const attempts = [
      [(slug, author) => refusedCreate('author', 'Post', { slug, author }), 'stranger', 'author'],
      [(name, parent) => refusedCreate('author', 'Folder', { name, parent }), foreign, child],
      [(name, parent) => refusedUpdate('author', 'Folder', child, { name, parent }), child, own],
      [(code, amount) => refusedCreate('author', 'Offer', { code, amount }), 100, 1],
      [(email, open) => refusedCreate('author', 'Legacy', { email, open }), false, undefined],
    ];
    for (const [attempt, denied, allowed] of attempts) {
      const denial = await attempt('free', denied);
      expect(denial.code).toBe('FORBIDDEN');
      expect(await attempt('used', denied)).toEqual(denial);
      expect((await attempt('used', allowed)).code).toBe('CONFLICT');
    }
  });

  test('an object that is still needed cannot be deleted', async () => {
    const id = await make('author', 'Post');
    await make('author', 'Comment', { post: id });
    expect(await refusal('author', deleting('Post'), { id })).toEqual({
      code: 'CONFLICT',
      message: 'This Post cannot be deleted: Comment.post still needs it.',
    });
  });

  test('a one-to-one link is not taken from the object that holds it', async () => {
    const post = await make(root, 'Post', { published: true });
    const cover = await make('editor', 'Cover', { post });
    const conflict = { code: 'CONFLICT', field: 'post' };
    expect(await refusedCreate('author', 'Cover', { post })).toMatchObject(conflict);
    expect(await refusedUpdate('author', 'Cover', await make('author', 'Cover'), { post })).toMatchObject(conflict);
    expect(await update('editor', 'Cover', cover, { post: null }, 'post { id }')).toEqual({ post: null });
    expect(await create('author', 'Cover', { post }, 'post { cover { owner } }')).toEqual({
      post: { cover: { owner: 'author' } },
    });
  });

  test('a key may hold a relation, and a relation may lead to such a key', async () => {
    const post = await make(root, 'Post', { published: true });
    const vote = await make('reader', 'Vote', { post, stars: 1 });
    expect(vote).toBe(JSON.stringify([post, 'reader']));
    expect(await refusedCreate('reader', 'Vote', { post })).toMatchObject({ code: 'CONFLICT', field: 'post' });
    expect((await refusedCreate('stranger', 'Vote', { post, voter: 'reader' })).code).toBe('FORBIDDEN');
    expect(await update('reader', 'Vote', vote, { stars: 5 }, 'stars')).toEqual({ stars: 5 });
    const remark = await create('reader', 'Remark', { vote, code: 'one' }, '_id vote { stars }');
    expect(remark.vote).toEqual({ stars: 5 });
    expect((await refusedCreate('reader', 'Remark', { vote, code: 'one' })).code).toBe('CONFLICT');
    await app.data('reader', deleting('Remark'), { id: remark._id });
    expect(await app.data('reader', deleting('Vote'), { id: vote })).toEqual({ it: vote });
  });
});

describe('links', () => {
  const tagsOf = async (id) =>
    (await app.sql('select tag_id from app_post_tags where post_id = ? order by 1', [id])).map((row) => row.tag_id);

  test('a hidden target fares like a missing one', async () => {
    const id = await make('author', 'Post');
    for (const [field, value] of [
      ['topic', (name) => name],
      ['tags', (name) => ['news', name]],
    ]) {
      const expected = { code: 'NOT_FOUND', field, message: 'Tag not found.' };
      // The post's topic is "house" already, which a correct guess must not show.
      for (const name of ['secret', 'missing', 'house']) {
        expect(await refusedCreate('author', 'Post', { [field]: value(name) })).toEqual(expected);
        expect(await refusedUpdate('author', 'Post', id, { [field]: value(name) })).toEqual(expected);
      }
    }
  });

  test('a hidden link that a default made stays through other changes', async () => {
    const id = await make('author', 'Post');
    expect(await update('author', 'Post', id, { title: 'x' }, 'topic { name }')).toEqual({ topic: null });
    expect(await app.sql('select topic_id from app_post where id = ?', [id])).toEqual([{ topic_id: 'house' }]);
  });

  test('a list replaces the links that the viewer can see', async () => {
    const id = await make(root, 'Post', { author: 'author', tags: ['secret', 'news', 'news'] });
    await update('author', 'Post', id, { tags: ['art'] });
    expect(await tagsOf(id)).toEqual(['art', 'secret']);
    await update('author', 'Post', id, { tags: [] });
    expect(await tagsOf(id)).toEqual(['secret']);
  });

  test('the number of statements does not grow with the number of ids', async () => {
    await app.sql(`insert into app_tag (name) select 't' || n from generate_series(0, 2000) n`);
    const names = (from, length) => Array.from({ length }, (_, index) => `t${from + index}`);
    async function statements(length) {
      const created = await app.run('author', creating('Post'), { input: { tags: names(0, length) } });
      const id = created.data.it._id;
      const updated = await app.run('author', updating('Post'), { id, input: { tags: names(1000, length) } });
      expect(await tagsOf(id)).toEqual(names(1000, length));
      return [created.statements.length, updated.statements.length];
    }
    expect(await statements(1000)).toEqual(await statements(1));
    expect(await refusedCreate('author', 'Post', { tags: names(0, 1001) })).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      field: 'tags',
    });
  });
});

describe('order', () => {
  const reordering = 'mutation($ids: [ID!]!) { reorderComments(ids: $ids) }';
  const bodies = async (id) =>
    (await app.data(root, 'query($id: ID!) { post(id: $id) { comments { body } } }', { id })).post.comments
      .map(({ body }) => body)
      .join('');
  async function thread(letters) {
    const post = await make(root, 'Post', { published: true });
    const ids = [];
    for (const body of letters) ids.push(await make(body === 'x' ? 'stranger' : 'author', 'Comment', { post, body }));
    return [post, ...ids];
  }

  test('a new or moved object goes last, and an object that stays keeps its place', async () => {
    const [[first, a, b], [second]] = [await thread('abc'), await thread('de')];
    await update('author', 'Comment', a, { post: first });
    expect(await bodies(first)).toBe('abc');
    await update('author', 'Comment', b, { post: second });
    expect([await bodies(first), await bodies(second)]).toEqual(['ac', 'deb']);
  });

  test('reordering swaps the given objects among their places', async () => {
    const [post, a, , b, c] = await thread('axbc');
    expect(await app.data('author', reordering, { ids: [c, a, b] })).toEqual({ reorderComments: [c, a, b] });
    expect(await bodies(post)).toBe('cxab');
    await app.sql('update app_comment set _order = 0 where post_id = ?', [post]);
    await app.data('author', reordering, { ids: [b, a, c] });
    expect((await bodies(post)).replace('x', '')).toBe('bac');
  });

  test('reordering needs change on each, one parent and no repeats', async () => {
    const [[, a, x], [, other]] = [await thread('ax'), await thread('b')];
    const hidden = await make('editor', 'Comment', { post: await make('editor', 'Post') });
    const code = async (...ids) => (await refusal('author', reordering, { ids })).code;
    expect([await code(x, a), await code(hidden, a)]).toEqual(['FORBIDDEN', 'NOT_FOUND']);
    expect([await code(other, a), await code(a, a)]).toEqual(['BAD_USER_INPUT', 'BAD_USER_INPUT']);
  });
});
