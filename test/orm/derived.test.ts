import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';
import { open } from './support.js';

const sdl = `
  enum Mood { GLAD SAD }
  enum Level { LOW HIGH }
  type Sample @model ${open} {
    id: ID!
    text: String, int: Int, float: Float, flag: Boolean, ref: ID, at: DateTime, day: Date, price: Decimal
    big: BigInt, uuid: UUID, json: JSON, mood: Mood, level: Level
    texts: [String], ints: [Int!], ats: [DateTime!], days: [Date!], prices: [Decimal!], bigs: [BigInt!], moods: [Mood!], flags: [Boolean!], jsons: [JSON!]
  }
  type Preset @model ${open} {
    id: Int!
    text: String! @field(default: "it's \\\\ $1 ?")
    dollar: String! @field(default: "$$now")
    count: Int! @field(default: -4)
    mood: Mood! @field(default: SAD)
    moods: [Mood!]! @field(default: [GLAD])
    json: JSON! @field(default: { a: [1] })
    at: DateTime! @field(default: "$now")
    day: Date! @field(default: "$now")
    by: ID @field(default: "$user.id")
  }

  type ByUuid @model { id: ID!, name: String }
  type ByInt @model { id: Int!, name: String }
  type ByBig @model { big: BigInt! @field(primary: true), name: String }
  type ByText @model { code: String! @field(primary: true), name: String }
  type ByDay @model { day: Date! @field(primary: true), name: String }
  type ByPair @model { code: String! @field(primary: true), n: Int! @field(primary: true), name: String }
  type ByLink @model { shelf: Shelf! @field(primary: true), name: String }
  type ByLinkAndPart @model { shelf: Shelf! @field(primary: true), n: Int! @field(primary: true), name: String }
  type Shelf @model ${open} { id: BigInt!, slots: [Slot!]! @field(inverseOf: "shelf") }
  type Slot @model ${open} {
    shelf: Shelf! @field(primary: true, onDelete: CASCADE)
    n: Int! @field(primary: true)
    books: [Book!]! @field(inverseOf: "slot")
    tags: [Tag!]!
  }

  type Author @model(app: "lib", table: "people.author") ${open} {
    id: ID!
    books: [Book!]! @field(inverseOf: "author")
    bio: Bio @field(inverseOf: "author")
    follows: [Author!]!
    followers: [Author!]! @field(inverseOf: "follows")
  }
  type Bio @model ${open} { id: ID!, text: String, author: Author! @field(unique: true, onDelete: CASCADE) }
  type Book @model(app: "lib", ordering: ["-year", "title"], getLatestBy: "year", uniqueTogether: [["author", "title"]]) ${open} {
    id: ID!
    title: String! @field(maxLength: 10)
    year: Int
    author: Author
    authorId: ID
    slot: Slot @field(onDelete: SET_NULL)
    tags: [Tag!]! @field(through: "book_tags", throughColumns: ["b", "t"])
    readers: [Reader!]! @field(through: "app_loan", throughColumns: ["book_id", "reader_id"])
    chapters: [Chapter!]! @field(inverseOf: "book")
    cover: Cover
    excerpt(length: Int!): String
  }
  type Team @model ${open} { tenant: String! @field(primary: true), n: Int! @field(primary: true) }
  type Task @model ${open} { tenant: String! @field(primary: true), n: Int! @field(primary: true), team: Team @field(column: "tenant, team_n") }
  type Chore @model ${open} { id: Int!, team: Team @field(column: "tenant, team_n"), backup: Team @field(column: "tenant, backup_n") }
  type Cover { caption: String }
  type OldBook @model(app: "lib", proxyFor: "Book", ordering: ["title"]) @allow(actions: ["view"], where: { year: { lt: 1900 } }) {
    id: ID!
    title: String!
  }
  type Tag @model ${open} { id: ID! @field(maxLength: 20), books: [Book!]! @field(inverseOf: "tags") }
  type Reader @model ${open} { id: Int! }
  type Loan @model ${open} { id: ID!, book: Book!, reader: Reader!, due: Date }
  type Chapter @model(orderWithRespectTo: "book") ${open} { id: Int!, book: Book!, title: String! }
`;
const resolvers = {
  Level: { LOW: 1, HIGH: 2 },
  Book: { cover: (book) => ({ caption: book.title }), excerpt: (book, { length }) => book.title.slice(0, length) },
};

let app;
beforeAll(async () => {
  app = await startApp(sdl, { resolvers });
});
afterAll(() => app?.close());

async function create(type, input = {}, viewer: unknown = 'author') {
  const mutation = `mutation ($input: Create${type}Input!) { made: create${type}(input: $input) { _id } }`;
  return (await app.data(viewer, mutation, { input })).made._id;
}
/** A row of a model that has nothing but a generated key. */
const insert = async (table) => String((await app.sql(`insert into ${table} default values returning id`))[0].id);

describe('values', () => {
  const values = {
    text: `'"\\ ? $1 é`,
    int: -2147483648,
    float: 0.1,
    flag: false,
    ref: 'x-1',
    at: '2026-01-31T09:30:00.123456Z',
    day: '2026-02-28',
    price: '12345678901234567890.000000000000000001',
    big: '9223372036854775807',
    uuid: '0e1d2c3b-4a59-4687-9596-a4b3c2d1e0f9',
    json: { a: [1, null, 'x'] },
    mood: 'SAD',
    level: 'HIGH',
    texts: ['NULL', null, ' a ', '', 'b,"{}\\\n'],
    ints: [1, -2],
    ats: ['2026-01-31T09:30:00.000Z'],
    days: ['2026-01-31'],
    prices: ['0.10'],
    bigs: ['9007199254740993'],
    moods: ['GLAD', 'SAD'],
    flags: [true, false],
    jsons: [{ a: 1 }, 2],
  };
  const read = async (id) => (await app.data('author', `{ sample(id: "${id}") { ${Object.keys(values)} } }`)).sample;
  const update = (id, input) =>
    app.data('author', `mutation ($input: UpdateSampleInput!) { updateSample(id: "${id}", input: $input) { id } }`, {
      input,
    });

  test('each type comes back as it was written, and can be set to null and back', async () => {
    const id = await create('Sample', values);
    expect(await read(id)).toEqual(values);
    const nulls = Object.fromEntries(Object.keys(values).map((name) => [name, null]));
    await update(id, nulls);
    expect(await read(id)).toEqual(nulls);
    await update(id, values);
    expect(await read(id)).toEqual(values);
  });

  test('a change in the last digit of a decimal is written, and leaves the other values alone', async () => {
    const id = await create('Sample', values);
    const price = values.price.replace(/1$/, '2');
    await update(id, { price });
    expect(await read(id)).toEqual({ ...values, price });
  });

  test('defaults hold for generated creates and for plain SQL', async () => {
    const constants = {
      text: "it's \\ $1 ?",
      dollar: '$now',
      count: -4,
      mood: 'SAD',
      moods: ['GLAD'],
      json: { a: [1] },
    };
    for (const [id, by] of [
      [await create('Preset'), 'author'],
      [await insert('app_preset'), null],
    ]) {
      const { preset } = await app.data(
        'author',
        `{ preset(id: ${id}) { text dollar count mood moods json by at day } }`,
      );
      expect(preset).toEqual({ ...constants, by, at: expect.stringMatching(/^20.*Z$/), day: preset.at.slice(0, 10) });
    }
  });
});

describe('keys', () => {
  beforeAll(() => app.sql('insert into app_shelf values (9007199254740993)'));

  test.each([
    ['ByUuid', {}, /^[0-9a-f-]{36}$/],
    ['ByInt', {}, /^1$/],
    ['ByBig', { big: '9007199254740993' }, /^9007199254740993$/],
    ['ByText', { code: `a "b" ?` }, /^a "b" \?$/],
    ['ByDay', { day: '2026-02-28' }, /^2026-02-28$/],
    ['ByPair', { code: 'a,b', n: 2 }, /^\["a,b","2"\]$/],
    ['ByLink', { shelf: '9007199254740993' }, /^9007199254740993$/],
    ['ByLinkAndPart', { shelf: '9007199254740993', n: 1 }, /^\["9007199254740993","1"\]$/],
  ])('an object of %s is created, granted, changed and deleted by its id', async (type, key, pattern) => {
    const id = await create(type, { ...key, name: 'old' }, root);
    expect(id).toMatch(pattern);
    const get = `query ($id: ID!) { found: b${type.slice(1)}(id: $id) { name } }`;
    const change = `mutation ($id: ID!) { changed: update${type}(id: $id, input: { name: "new" }) { name } }`;
    const grant = `mutation ($id: ID!) { grant(input: { user: "editor", permissions: ["app.*_${type.toLowerCase()}"], ids: [$id] }) { id } }`;
    await app.data(root, grant, { id });

    expect(await app.data('stranger', get, { id })).toEqual({ found: null });
    expect(await app.codes('stranger', change, { id })).toEqual(['NOT_FOUND']);
    expect(await app.data('editor', change, { id })).toEqual({ changed: { name: 'new' } });
    await app.data('editor', `mutation ($id: ID!) { delete${type}(id: $id) }`, { id });
    expect(await app.data(root, get, { id })).toEqual({ found: null });
    expect(await app.sql(`select from grantline."grant" where user_id = 'editor'`)).toEqual([]);
  });
});

describe('relations', () => {
  test('to-one, its inverse list, and a scalar on the same column', async () => {
    const author = await create('Author');
    const book = await create('Book', { title: 'One', author });
    expect(await app.data('author', `{ author(id: "${author}") { books { id authorId author { id } } } }`)).toEqual({
      author: { books: [{ id: book, authorId: author, author: { id: author } }] },
    });
    expect(await app.codes('author', `mutation { deleteAuthor(id: "${author}") }`)).toEqual(['CONFLICT']);
  });

  test('one-to-one takes one object, and cascades', async () => {
    const author = await create('Author');
    const bio = await create('Bio', { author, text: 'Born' });
    expect(await app.data('author', `{ author(id: "${author}") { bio { text } } }`)).toEqual({
      author: { bio: { text: 'Born' } },
    });
    expect(await app.codes('author', `mutation { createBio(input: { author: "${author}" }) { id } }`)).toEqual([
      'CONFLICT',
    ]);
    await app.data('author', `mutation { deleteAuthor(id: "${author}") }`);
    expect(await app.data('author', `{ bio(id: "${bio}") { id } }`)).toEqual({ bio: null });
  });

  test('many-to-many to the same model has a direction', async () => {
    const followed = await create('Author');
    const follower = await create('Author', { follows: [followed] });
    expect(await app.data('author', `{ author(id: "${followed}") { follows { id } followers { id } } }`)).toEqual({
      author: { follows: [], followers: [{ id: follower }] },
    });
    expect(await app.sql('select from_author_id, to_author_id from people.author_follows')).toEqual([
      { from_author_id: follower, to_author_id: followed },
    ]);
  });

  test('many-to-many through a named table', async () => {
    await create('Tag', { id: 'sea' });
    const book = await create('Book', { title: 'Whale', tags: ['sea'] });
    expect(await app.data('author', '{ tag(id: "sea") { books { title } } }')).toEqual({
      tag: { books: [{ title: 'Whale' }] },
    });
    expect(await app.sql('select * from book_tags')).toEqual([{ b: book, t: 'sea' }]);
  });

  test('a join table that is a model is written only through that model', async () => {
    const [book, reader] = [await create('Book', { title: 'Lent' }), await insert('app_reader')];
    await create('Loan', { book, reader });
    expect(await app.data('author', `{ book(id: "${book}") { readers { _id } } }`)).toEqual({
      book: { readers: [{ _id: reader }] },
    });
    expect(app.grantline.schema.getType('UpdateBookInput').getFields()).not.toHaveProperty('readers');
  });

  test('a link that shares a column with the key never moves the object', async () => {
    const [own, foreign] = [
      await create('Team', { tenant: 'north', n: 1 }),
      await create('Team', { tenant: 'south', n: 1 }),
    ];
    const id = await create('Task', { tenant: 'north', n: 5 });
    const link = (team) =>
      app.run(
        'author',
        'mutation ($id: ID!, $team: ID) { updateTask(id: $id, input: { team: $team }) { _id team { _id } } }',
        { id, team },
      );
    expect((await link(foreign)).errors?.[0].extensions.code).toBe('BAD_USER_INPUT');
    expect(await link(own)).toEqual({ data: { updateTask: { _id: id, team: { _id: own } } } });
    expect(await link(null)).toEqual({ data: { updateTask: { _id: id, team: null } } });
  });

  test('links that share a column never point at an object that was not named', async () => {
    const team = (tenant, n) => create('Team', { tenant, n });
    const [east, spare, west] = [await team('east', 1), await team('east', 2), await team('west', 1)];
    const add = 'mutation ($input: CreateChoreInput!) { createChore(input: $input) { _id } }';
    expect(await app.codes('author', add, { input: { team: east, backup: west } })).toEqual(['BAD_USER_INPUT']);
    const id = await create('Chore', { team: east, backup: east });
    const change = 'mutation ($id: ID!, $input: UpdateChoreInput!) { updateChore(id: $id, input: $input) { _id } }';
    expect(await app.codes('author', change, { id, input: { backup: west } })).toEqual(['BAD_USER_INPUT']);
    expect(await app.codes('author', change, { id, input: { backup: spare } })).toEqual([]);
    expect(await app.sql('select tenant, team_n, backup_n from app_chore')).toEqual([
      { tenant: 'east', team_n: 1, backup_n: 2 },
    ]);
  });

  test('links to and from a composite key', async () => {
    const shelf = await insert('app_shelf');
    await create('Tag', { id: 'top' });
    const slot = await create('Slot', { shelf, n: 3, tags: ['top'] });
    const book = await create('Book', { title: 'Placed', slot });
    expect(
      await app.data('author', `{ shelf(id: ${shelf}) { slots { n tags { id } books { title slot { _id } } } } }`),
    ).toEqual({
      shelf: { slots: [{ n: 3, tags: [{ id: 'top' }], books: [{ title: 'Placed', slot: { _id: slot } }] }] },
    });
    await app.data('author', `mutation { deleteShelf(id: ${shelf}) }`);
    expect(await app.data('author', `{ book(id: "${book}") { slot { n } } }`)).toEqual({ book: { slot: null } });
  });
});

describe('options', () => {
  let author;
  beforeAll(async () => {
    author = await create('Author');
    for (const [title, year] of [
      ['B', 1850],
      ['C', 1990],
      ['A', 1850],
    ])
      await create('Book', { title, year, author });
  });

  test('ordering, and a proxy with its own order and rules', async () => {
    const data = await app.data(
      'author',
      `{ author(id: "${author}") { books { title } } oldBooks { nodes { title } } }`,
    );
    expect(data.author.books.map(({ title }) => title)).toEqual(['C', 'A', 'B']);
    expect(data.oldBooks.nodes).toEqual([{ title: 'A' }, { title: 'B' }]);
  });

  test('getLatestBy, with fields that resolvers compute', async () => {
    expect(await app.data('author', '{ latestBook { year cover { caption } excerpt(length: 1) } }')).toEqual({
      latestBook: { year: 1990, cover: { caption: 'C' }, excerpt: 'C' },
    });
  });

  test('uniqueTogether and maxLength refuse a write', async () => {
    const add = (title) =>
      app.codes('author', `mutation { createBook(input: { title: "${title}", author: "${author}" }) { id } }`);
    expect(await add('A')).toEqual(['CONFLICT']);
    expect(await add('A long, long title')).toEqual(['BAD_USER_INPUT']);
  });

  test('orderWithRespectTo keeps a position', async () => {
    const book = await create('Book', { title: 'Ordered' });
    const [first, second] = [
      await create('Chapter', { book, title: 'first' }),
      await create('Chapter', { book, title: 'second' }),
    ];
    await app.data('author', `mutation { reorderChapters(ids: [${second}, ${first}]) }`);
    await create('Chapter', { book, title: 'third' });
    const { chapters } = (await app.data('author', `{ book(id: "${book}") { chapters { title } } }`)).book;
    expect(chapters.map(({ title }) => title)).toEqual(['second', 'first', 'third']);
  });
});

test('resolvers can use derived entities by name', async () => {
  const em = app.orm.em.fork();
  const author = em.create('Author', { books: [{ title: 'By code', tags: [{ id: 'code' }] }] });
  await em.flush();
  expect(await app.data('author', `{ author(id: "${author.id}") { books { title tags { id } } } }`)).toEqual({
    author: { books: [{ title: 'By code', tags: [{ id: 'code' }] }] },
  });
});

test('a database that was just migrated needs nothing more', async () => {
  expect(await app.grantline.planMigration()).toEqual([]);
  expect(await app.grantline.missingIndexes()).toEqual([]);
});
