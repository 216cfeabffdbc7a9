import { EntitySchema } from '@mikro-orm/postgresql';
import { check, checkSchema, handler, scope } from 'grantline';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, staff, startApp } from '../../support/app.js';

const sdl = /* GraphQL */ `
  "Marks a costly field."
  directive @cost("In points." weight: Int = 1) on FIELD_DEFINITION
  enum Mood {
    CALM
    LOUD
  }

  "Has a time of birth."
  interface Stamped @allow(actions: ["view"], to: STAFF) {
    "When it was made."
    createdAt: DateTime! @field(default: "$now")
  }

  "An article."
  type BlogPost implements Stamped
    @model(
      app: "blog"
      permissions: ["markRead"]
      ordering: ["-createdAt", "title"]
      getLatestBy: "createdAt"
      uniqueTogether: [["authorId", "title"]]
      indexTogether: [["mood", "createdAt"]]
    )
    @allow(actions: ["view", "change"], owner: "authorId")
    @deny(actions: ["delete"], where: { mood: { eq: LOUD } }) {
    id: Int!
    "The headline."
    title: String! @field(maxLength: 200, column: "headline", verboseName: "heading")
    slug: String @field(unique: true)
    mood: Mood! @field(default: CALM) @hasPermission(name: "markRead", on: WRITE)
    notes: String! @field(default: "") @hasPermission(name: "change")
    authorId: ID!
    createdAt: DateTime!
    categories: [Category!]!
    replies: [Reply!]! @field(inverseOf: "post")
    length: Int! @field(computed: true) @cost
    excerpt("How many." words: Int = 3, mood: Mood = LOUD @hasRole(any: ["editor"])): String @check(name: "brief")
  }
  type Category @model(app: "blog") {
    id: ID!
    related: [Category!]!
  }
  type Reply @model(app: "blog", orderWithRespectTo: "post", verboseName: "answer") @allow(actions: ["*"], to: STAFF) {
    id: Int!
    post: BlogPost!
  }
  type Headline @model(app: "news", proxyFor: "BlogPost", ordering: ["title"]) @allow(actions: ["view"], to: ANYONE) {
    id: Int!
    title: String!
  }
  type Stock @model(app: "shop", table: "depot.stock", managed: false) {
    shelf: Int! @field(primary: true)
    slot: Int! @field(primary: true)
    code: String!
    price: Decimal
    amount: Int!
    note: String
    seenAt: DateTime
  }
  type Animal @model(app: "zoo") {
    id: Int!
    name: String!
    legs: Int!
    tag: String
    home: Home
  }
  type Dog @model(app: "zoo") {
    id: Int!
    name: String!
    breed: String
  }
  type Home {
    street: String
  }

  extend type Query {
    "Finds one."
    bySlug(slug: String!): BlogPost @hasPermission(name: "blog.view_blogpost", object: { slug: { eq: "$args.slug" } })
    version: String @public
  }
`;

const before = `
  create schema depot;
  create table depot.stock (shelf int, slot int, code varchar(12) not null unique, price numeric(8, 2) default 1.5,
    amount int not null default -1, note text default 'it''s', seen_at timestamptz default now(), primary key (shelf, slot),
    unique (code, amount));
  create index on depot.stock (price, amount);
  create unique index on animal (tag);
  create index on animal (called, legs)`;

const Home = new EntitySchema({
  name: 'Home',
  embeddable: true,
  properties: { street: { type: 'string', nullable: true } },
});
const Animal = new EntitySchema({
  name: 'Animal',
  discriminatorColumn: 'kind',
  discriminatorValue: 'animal',
  properties: {
    id: { type: 'integer', primary: true },
    name: { type: 'string', length: 40, fieldName: 'called', comment: 'What it answers to.' },
    legs: { type: 'integer', default: 4 },
    tag: { type: 'text', nullable: true },
    keeperCode: { type: 'text', nullable: true },
    home: { kind: 'embedded', entity: () => Home, nullable: true },
  },
});
const Dog = new EntitySchema({
  name: 'Dog',
  extends: Animal,
  discriminatorValue: 'dog',
  properties: { breed: { type: 'text', nullable: true } },
});

let app;
beforeAll(async () => {
  app = await startApp(sdl, {
    entities: [Animal, Dog, Home],
    before,
    internalIps: ['10.0.0.0/8'],
    resolvers: { BlogPost: { length: () => 1, excerpt: function cut() {} }, Query: { bySlug: () => null } },
    permissions: {
      checks: { brief: check(() => true, { description: 'It is short.' }) },
      handlers: [handler({ name: 'filer', model: 'Category', includes: ['view'], allow: scope(() => false) })],
    },
  });
});
afterAll(() => app.close());

const meta = async (selection, viewer = staff) => (await app.data(viewer, `{ _meta { ${selection} } }`))._meta;
const model = async (name, selection, viewer?) => (await meta(`model(name: "${name}") { ${selection} }`, viewer)).model;
const byName = (items) => Object.fromEntries(items.map(({ name, ...rest }) => [name, rest]));
const fields = async (name, selection) => byName((await model(name, `fields { name ${selection} }`)).fields);
const names = (items) => items.map(({ name }) => name);
const here = expect.stringMatching(/^test\/graphql\/describe\/meta\.test\.ts:\d+$/);

describe('who may ask', () => {
  const outside = { address: '192.0.2.1' };
  test.each([
    '{ _meta { apps { label } } }',
    '{ __schema { types { name } } }',
    '{ ... { t: __type(name: "Reply") { name } } }',
  ])('%s is for staff and internal addresses', async (query) => {
    expect(await app.codes(staff, query)).toEqual([]);
    expect(await app.codes(root, query)).toEqual([]);
    expect(await app.codes(null, query, {}, { address: '10.1.2.3' })).toEqual([]);
    expect(await app.codes(null, query, {}, outside)).toEqual(['UNAUTHENTICATED']);
    expect(await app.codes('member', query, {}, outside)).toEqual(['FORBIDDEN']);
    expect(await app.codes({ ...staff, active: false }, query)).toEqual(['FORBIDDEN']);
    const forwarded = { ...outside, headers: { 'x-forwarded-for': '10.1.2.3' } };
    expect(await app.codes(null, query, {}, forwarded)).toEqual(['UNAUTHENTICATED']);
  });

  test('__typename is for everyone', async () => {
    expect(await app.data(null, '{ __typename }')).toEqual({ __typename: 'Query' });
  });

  test('publicIntrospection does not open _meta, which works under other names', async () => {
    const open = await startApp('type Model @model { id: ID!, at: Instant @field(computed: true) }', {
      publicIntrospection: true,
      resolvers: { Model: { at: () => null } },
      rename: { Model: 'ModelInfo', Meta: 'About', DateTime: 'Instant', 'Query._meta': 'about', '@allow': 'permit' },
    });
    try {
      expect(await open.codes(null, '{ __schema { types { name } } }')).toEqual([]);
      const query =
        '{ about { model(name: "Model") { __typename dbTable field(name: "at") { type dataType } } directives { name } } }';
      expect(await open.codes(null, query)).toEqual(['UNAUTHENTICATED']);
      const { about } = await open.data(staff, query);
      const field = { type: 'Instant', dataType: 'Date and time' };
      expect(about.model).toEqual({ __typename: 'ModelInfo', dbTable: 'app_model', field });
      expect(names(about.directives)).toContain('permit');
    } finally {
      await open.close();
    }
  });
});

describe('a derived model', () => {
  test('has the names and options that Django would give it', async () => {
    const selection = `objectName modelName appLabel label description verboseName verboseNamePlural dbTable dbTablespace
      managed abstract autoCreated proxyFor { label } concreteModel { label } parents { label } ordering getLatestBy
      orderWithRespectTo uniqueTogether indexTogether pk { name }`;
    expect(await model('BlogPost', selection)).toEqual({
      objectName: 'BlogPost',
      modelName: 'blogpost',
      appLabel: 'blog',
      label: 'blog.blogpost',
      description: 'An article.',
      verboseName: 'blog post',
      verboseNamePlural: 'blog posts',
      dbTable: 'blog_blogpost',
      dbTablespace: null,
      managed: true,
      abstract: false,
      autoCreated: false,
      proxyFor: null,
      concreteModel: { label: 'blog.blogpost' },
      parents: [{ label: 'blog.stamped' }],
      ordering: ['-createdAt', 'title'],
      getLatestBy: 'createdAt',
      orderWithRespectTo: null,
      uniqueTogether: [['authorId', 'title']],
      indexTogether: [['mood', 'createdAt']],
      pk: [{ name: 'id' }],
    });
    expect(await model('Category', 'verboseNamePlural')).toEqual({ verboseNamePlural: 'categories' });
    expect(await model('Reply', 'verboseNamePlural orderWithRespectTo ordering')).toEqual({
      verboseNamePlural: 'answers',
      orderWithRespectTo: 'post',
      ordering: ['_order'],
    });
  });

  test('is found by name or label in any case', async () => {
    for (const name of ['blogpost', 'BLOG.BlogPost']) expect((await model(name, 'label')).label).toBe('blog.blogpost');
    expect(await model('constructor', 'label')).toBeNull();
    const { apps } = await meta('apps { label models { objectName } }');
    expect(apps.map(({ label }) => label)).toEqual(['auth', 'blog', 'news', 'shop', 'zoo']);
    expect(apps[2].models).toEqual([{ objectName: 'Headline' }]);
  });

  test('describes each field', async () => {
    const found = await fields(
      'BlogPost',
      'type dataType verboseName helpText column columnType nullable unique primaryKey auto computed default maxLength choices guards',
    );
    expect(Object.keys(found).join(' ')).toBe('id title slug mood notes authorId createdAt categories replies length');
    expect(found).toMatchObject({
      id: { dataType: 'Integer', primaryKey: true, auto: true, unique: true, default: null },
      title: {
        type: 'String!',
        dataType: 'Text (up to 200)',
        verboseName: 'heading',
        helpText: 'The headline.',
        column: 'headline',
        columnType: 'character varying(200)',
        maxLength: 200,
        nullable: false,
        unique: false,
        primaryKey: false,
        auto: false,
        computed: false,
        choices: null,
        guards: [],
      },
      slug: { nullable: true, unique: true },
      mood: { choices: ['CALM', 'LOUD'], default: 'CALM', guards: ['@hasPermission(name: "markRead", on: WRITE)'] },
      notes: { nullable: false, default: '', guards: ['@hasPermission(name: "change")'] },
      authorId: { verboseName: 'author id', column: 'author_id' },
      createdAt: { dataType: 'Date and time', default: '$now', helpText: 'When it was made.' },
      categories: { dataType: 'Many-to-many to Category', column: null },
      replies: { dataType: 'List of Reply (reverse relation)', column: null },
      length: { computed: true, column: null, dataType: 'Integer' },
    });
  });

  test('lists a computed field with arguments as a method', async () => {
    const { methods } = await model('BlogPost', 'methods { name guards arguments { name type default description } }');
    expect(methods).toEqual([
      {
        name: 'excerpt',
        guards: ['@check(name: "brief")', 'mood: @hasRole(any: ["editor"])'],
        arguments: [
          { name: 'words', type: 'Int', default: 3, description: 'How many.' },
          { name: 'mood', type: 'Mood', default: 'LOUD', description: null },
        ],
      },
    ]);
  });

  test('has reverse relations, and a model for each join table', async () => {
    const related = 'manyToMany { name } relatedObjects { name column model { label } relatedModel { label } }';
    expect(await model('BlogPost', related)).toEqual({
      manyToMany: [{ name: 'categories' }],
      relatedObjects: [
        { name: 'post', column: 'post_id', model: { label: 'blog.reply' }, relatedModel: { label: 'blog.blogpost' } },
      ],
    });
    const join = 'autoCreated dbTable uniqueTogether fields { column columnType relatedModel { label } }';
    expect(await model('blog.blogpost_categories', join)).toEqual({
      autoCreated: true,
      dbTable: 'blog_blogpost_categories',
      uniqueTogether: [['blogpost', 'category']],
      fields: [
        { column: 'blogpost_id', columnType: 'integer', relatedModel: { label: 'blog.blogpost' } },
        { column: 'category_id', columnType: 'uuid', relatedModel: { label: 'blog.category' } },
      ],
    });
    expect(Object.keys(await fields('Category_related', ''))).toEqual(['from_category', 'to_category']);
  });

  test('inherits from an interface, which is an abstract model', async () => {
    const selection = 'own: fields(local: true) { name } taken: fields(local: false) { name }';
    const { own, taken } = await model('BlogPost', selection);
    expect([names(own).includes('createdAt'), own.length, names(taken)]).toEqual([false, 9, ['createdAt']]);
    const parent =
      'abstract dbTable description concreteModel { label } fields { name column } rules { text } permissions { name }';
    expect(await model('Stamped', parent)).toEqual({
      abstract: true,
      dbTable: null,
      description: 'Has a time of birth.',
      concreteModel: null,
      fields: [{ name: 'createdAt', column: null }],
      rules: [{ text: 'Staff may view it' }],
      permissions: [],
    });
  });

  test('may have a proxy', async () => {
    const selection = 'dbTable ordering proxyFor { label } concreteModel { label } fields(local: true) { name }';
    const concrete = { label: 'blog.blogpost' };
    expect(await model('Headline', selection)).toEqual({
      dbTable: 'blog_blogpost',
      ordering: ['title'],
      proxyFor: concrete,
      concreteModel: concrete,
      fields: [],
    });
  });
});

test('an unmanaged table is described as the database has it', async () => {
  expect(await model('Stock', 'managed dbTable pk { name } uniqueTogether indexTogether')).toEqual({
    managed: false,
    dbTable: 'depot.stock',
    pk: [{ name: 'shelf' }, { name: 'slot' }],
    uniqueTogether: [['code', 'amount']],
    indexTogether: [['price', 'amount']],
  });
  expect(await fields('Stock', 'dataType columnType unique nullable default maxLength')).toMatchObject({
    shelf: { unique: false },
    code: { columnType: 'character varying(12)', maxLength: 12, unique: true, nullable: false, default: null },
    price: { dataType: 'Decimal number (8 digits, 2 after the point)', default: '1.5', nullable: true },
    amount: { default: -1 },
    note: { default: "it's" },
    seenAt: { default: '$now' },
  });
});

test('a supplied entity is described from its metadata and its table, without what the type leaves out', async () => {
  const found = await fields('Animal', 'column helpText maxLength default unique computed');
  expect(Object.keys(found)).toEqual(['id', 'name', 'legs', 'tag', 'home']);
  expect(found).toMatchObject({
    name: { column: 'called', helpText: 'What it answers to.', maxLength: 40, unique: false },
    legs: { default: 4 },
    tag: { unique: true },
    home: { column: 'home_street', computed: false },
  });
  expect(await model('Animal', 'indexTogether parents { label }')).toEqual({
    indexTogether: [['name', 'legs']],
    parents: [],
  });
  expect(await model('Dog', 'dbTable parents { label } fields(local: true) { name }')).toEqual({
    dbTable: 'animal',
    parents: [{ label: 'zoo.animal' }],
    fields: [{ name: 'breed' }],
  });
});

test('permissions say what the viewer holds on the whole model', async () => {
  const held = async (viewer) =>
    byName((await model('BlogPost', 'permissions { name action description viewerCan }', viewer)).permissions);
  expect(await held(staff)).toMatchObject({
    'blog.view_blogpost': { action: 'view', description: 'Can view blog post', viewerCan: true },
    'blog.markRead_blogpost': { description: 'Can mark read blog post', viewerCan: false },
  });
  expect((await held(root))['blog.markRead_blogpost'].viewerCan).toBe(true);
});

test('each rule is listed once, in words and as it was written', async () => {
  const { rules } = await model('BlogPost', 'rules { text directive source }');
  expect(rules).toHaveLength(3);
  expect(rules).toContainEqual({
    text: expect.stringMatching(/^The author may view and change it/),
    directive: '@allow(actions: ["view", "change"], owner: "authorId")',
    source: expect.stringMatching(/^schema\.graphql:\d+$/),
  });
  expect((await model('Category', 'rules { directive source }')).rules).toEqual([
    { directive: 'handler filer', source: here },
  ]);
});

test.each([
  ['', 'Whoever may view its shelf may view it.'],
  [', to: AUTHENTICATED', 'Whoever may view its shelf, if also signed in, may view it.'],
  [', to: STAFF', 'Whoever may view its shelf, if also staff, may view it.'],
])('the words for a rule with via%s name its audience', async (to, text) => {
  const typeDefs = `type Shelf @model @allow(actions: ["view"], to: ANYONE) { id: ID! }
    type Book @model @allow(actions: ["view"], via: "shelf"${to}) { id: ID!, shelf: Shelf! }`;
  const { permissions } = await checkSchema({ typeDefs });
  expect(permissions.find(({ permission }) => permission === 'app.view_book').rules).toEqual([text]);
});

test('resolvers have their kinds, sources and guards', async () => {
  const { resolvers } = await meta('resolvers { coordinate name kind source description guards }');
  const at = Object.fromEntries(resolvers.map((resolver) => [resolver.coordinate, resolver]));
  const inSchema = expect.stringMatching(/^schema\.graphql:\d+$/);
  expect(at).toMatchObject({
    'BlogPost.excerpt': { name: 'cut', kind: 'CUSTOM', source: here },
    'BlogPost.replies': { kind: 'GENERATED', source: inSchema },
    'Query.bySlug': {
      name: 'bySlug',
      kind: 'CUSTOM',
      description: 'Finds one.',
      guards: [expect.stringContaining('object:')],
    },
    'Query.version': { kind: 'DEFAULT', source: inSchema, guards: ['@public'] },
    'Mutation.createBlogPost': { kind: 'GENERATED', source: inSchema, guards: ['blog.add_blogpost'] },
    'Mutation.grant': { kind: 'GENERATED', source: expect.stringMatching(/^grantline:/) },
  });
  const { operations } = await model('BlogPost', 'operations { coordinate }');
  expect(
    operations
      .map(({ coordinate }) => coordinate.split('.')[1])
      .toSorted()
      .join(' '),
  ).toBe(
    'blogPost blogPostBySlug blogPosts bySlug createBlogPost createBlogPosts deleteBlogPost deleteBlogPosts latestBlogPost updateBlogPost updateBlogPosts upsertBlogPost',
  );
});

test('directives and checks say where they are used', async () => {
  const { directives, checks } = await meta(
    'directives { name description usedAt arguments { name default description } } checks { name description source usedAt }',
  );
  expect(byName(directives).cost).toEqual({
    description: 'Marks a costly field.',
    usedAt: ['BlogPost.length'],
    arguments: [{ name: 'weight', default: 1, description: 'In points.' }],
  });
  expect(byName(directives).hasRole.usedAt).toContain('BlogPost.excerpt(mood:)');
  expect(checks).toEqual([
    { name: 'brief', description: 'It is short.', source: here, usedAt: ['BlogPost.excerpt'] },
    { name: 'filer', description: null, source: here, usedAt: ['Category'] },
  ]);
});

test('every table and column that is reported exists', async () => {
  const { models } = await meta('models { dbTable fields { column nullable } }');
  const stored = await app.sql(`select concat_ws('.', nullif(table_schema, 'public'), table_name, column_name) as place,
    is_nullable = 'YES' as nullable from information_schema.columns`);
  const reported = models.flatMap(({ dbTable, fields: own }) =>
    own.filter(({ column }) => column).map(({ column, nullable }) => ({ place: `${dbTable}.${column}`, nullable })),
  );
  expect(reported.length).toBeGreaterThan(40);
  for (const column of reported) expect(stored).toContainEqual(column);
});

test('the options work as they are reported', async () => {
  await app.sql(`insert into blog_blogpost (headline, author_id, created_at)
    values ('b', 'x', '2026-01-01Z'), ('c', 'x', '2026-01-03Z'), ('a', 'x', '2026-01-01Z')`);
  const read = await app.data(
    staff,
    '{ blogPosts { nodes { title } } headlines { nodes { title } } latestBlogPost { title } }',
  );
  const titles = ({ nodes }) => nodes.map(({ title }) => title).join('');
  expect([titles(read.blogPosts), titles(read.headlines), read.latestBlogPost.title]).toEqual(['cab', 'abc', 'c']);
  expect(await app.data(null, '{ blogPosts { totalCount } headlines { totalCount } }')).toEqual({
    blogPosts: { totalCount: 0 },
    headlines: { totalCount: 3 },
  });

  const create = (authorId) => `mutation { createBlogPost(input: { title: "a", authorId: "${authorId}" }) { id } }`;
  expect([await app.codes(root, create('x')), await app.codes(root, create('y'))]).toEqual([['CONFLICT'], []]);
  const indexes = await app.sql(`select indexdef from pg_indexes where tablename = 'blog_blogpost'`);
  expect(indexes).toContainEqual({ indexdef: expect.stringContaining('(mood, created_at') });

  for (let count = 0; count < 3; count++) await app.data(staff, 'mutation { createReply(input: { post: 1 }) { id } }');
  const reorder = 'mutation { reorderReplies(ids: [3, 1, 2]) }';
  expect(await app.codes('member', reorder)).not.toEqual([]);
  await app.data(staff, reorder);
  const { blogPost } = await app.data(staff, '{ blogPost(id: 1) { replies { id } } }');
  expect(blogPost.replies).toEqual([{ id: 3 }, { id: 1 }, { id: 2 }]);
});
