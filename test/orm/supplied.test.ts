import { defineEntity, EntityCaseNamingStrategy, EntitySchema, p } from '@mikro-orm/postgresql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';
import { Address, Article, Person, Topic } from './decorated/entities.js';
import { open, problemsOf, restart } from './support.js';

describe('decorated entities', () => {
  const sdl = `
    enum Status { DRAFT LIVE }
    type Address { city: String }
    type Person @model ${open} {
      id: ID!, address: Address, shout: String
      articles: [Article!]!
      comments: [Comment!]! @field(inverseOf: "by")
    }
    type Topic @model ${open} { id: ID!, name: String!, articles: [Article!]! @field(inverseOf: "topics") }
    type Article @model @allow(actions: ["*"], owner: "author") @allow(actions: ["view"], where: { status: { eq: LIVE } }) {
      id: ID!, title: String!, slug: String @field(computed: true), status: Status!, price: Float, createdAt: Int!, version: Int!, titleLength: Int
      author: Person!
      topics: [Topic!]!
    }
    type Comment @model @allow(actions: ["*"], via: "article", viaAction: "view") { id: ID!, article: Article!, by: Person, topics: [Topic!]! }
    extend type Query { everyArticle(as: String!): [Article!]! @authenticated }
  `;
  const shapes = {
    entity: (article) => article,
    reference: (article, em) => em.getReference(Article, article.id, { wrapped: true }),
    plain: ({ id }) => ({ id }),
  };
  const resolvers = {
    Status: { DRAFT: 'draft', LIVE: 'live' },
    Article: { createdAt: (article) => article.createdAt.getUTCFullYear() },
    Query: {
      everyArticle: async (_, { as }, { em }) =>
        (await em.findAll(Article, { filters: false })).map((article) => shapes[as](article, em)),
    },
  };
  const events = [];
  const record =
    (name) =>
    ({ entity }) =>
      void events.push(`${name} ${entity.constructor.name}`);
  const subscriber = { afterCreate: record('create'), afterUpdate: record('update'), afterDelete: record('delete') };

  let app;
  beforeAll(async () => {
    const before = `
      insert into crm.people values ('author', 'secret', 'Oslo'), ('reader', null, null);
      insert into topic (name) values ('sea');
      insert into article (headline, slug, status, archived, price, created_at, author_login) values
        ('Live', 'live', 'live', false, 250, '2020-06-01', 'author'), ('Draft', 'draft', 'draft', false, null, now(), 'author'),
        ('Archived', 'archived', 'live', true, null, now(), 'author');
      insert into article_topics values (1, 1), (2, 1), (3, 1);`;
    app = await startApp(sdl, {
      entities: [Person, Address, Article, Topic],
      ormOptions: { subscribers: [subscriber] },
      before,
      resolvers,
    });
  });
  afterAll(() => app?.close());

  test('columns, embeddables, getters, formulas and custom types are served', async () => {
    expect(
      await app.data(
        'reader',
        '{ article(id: 1) { title status price titleLength createdAt author { shout address { city } } } }',
      ),
    ).toEqual({
      article: {
        title: 'Live',
        status: 'LIVE',
        price: 2.5,
        titleLength: 4,
        createdAt: 2020,
        author: { shout: 'AUTHOR', address: { city: 'Oslo' } },
      },
    });
  });

  test('a property that the type leaves out reaches no input, filter or order', () => {
    for (const type of ['Person', 'PersonFilter', 'PersonOrder', 'CreatePersonInput', 'UpdatePersonInput']) {
      expect(Object.keys(app.grantline.schema.getType(type)?.getFields() ?? {})).not.toContain('passwordHash');
    }
    expect(Object.keys(app.grantline.schema.getType('ArticleFilter').getFields())).not.toContain('price');
  });

  test('a default filter holds on every route, for superusers too', async () => {
    const query =
      '{ article(id: 3) { id } articles { totalCount } person(id: "author") { articles { id } } topic(id: 1) { articles { id } } people(where: { articles: { some: { title: { eq: "Archived" } } } }) { totalCount } }';
    const kept = [{ id: '1' }, { id: '2' }];
    expect(await app.data(root, query)).toEqual({
      article: null,
      articles: { totalCount: 2 },
      person: { articles: kept },
      topic: { articles: kept },
      people: { totalCount: 0 },
    });
    expect(await app.codes('author', 'mutation { deleteArticle(id: 3) }')).toEqual(['NOT_FOUND']);
  });

  test.each(Object.keys(shapes))('view rules hold for a resolver that returns each %s', async (as) => {
    expect(await app.data('reader', `{ everyArticle(as: "${as}") { title } }`)).toEqual({
      everyArticle: [{ title: 'Live' }],
    });
  });

  test('writes run initialisers, hooks, subscribers and custom types', async () => {
    events.length = 0;
    const fields = '{ id slug status price version topics { name } }';
    const { createArticle } = await app.data(
      'author',
      `mutation { createArticle(input: { title: "New", author: "author", price: 1.25, topics: [1] }) ${fields} }`,
    );
    const { id } = createArticle;
    expect(createArticle).toEqual({
      id,
      slug: 'new',
      status: 'DRAFT',
      price: 1.25,
      version: 1,
      topics: [{ name: 'sea' }],
    });
    expect(await app.sql(`select price from article where id = ${id}`)).toEqual([{ price: 125 }]);
    const { updateArticle } = await app.data(
      'author',
      `mutation { updateArticle(id: ${id}, input: { title: "Newer", status: LIVE }) ${fields} }`,
    );
    expect(updateArticle).toMatchObject({ slug: 'newer', status: 'LIVE', version: 2 });
    expect(await app.codes('reader', `mutation { deleteArticle(id: ${id}) }`)).toEqual(['FORBIDDEN']);
    await app.data('author', `mutation { deleteArticle(id: ${id}) }`);
    expect(events).toEqual(['create Article', 'update Article', 'delete Article']);
  });

  test('a derived model links to supplied entities', async () => {
    const comment = (article) =>
      app.codes(
        'reader',
        `mutation { createComment(input: { article: ${article}, by: "reader", topics: [1] }) { id } }`,
      );
    expect(await comment(1)).toEqual([]);
    expect(await comment(2)).toEqual([expect.stringMatching(/NOT_FOUND|FORBIDDEN/)]);
    expect(
      await app.data('reader', '{ person(id: "reader") { comments { article { title } topics { name } } } }'),
    ).toEqual({
      person: { comments: [{ article: { title: 'Live' }, topics: [{ name: 'sea' }] }] },
    });
  });

  test("the ORM's own writes still work on entities that derived ones point at", async () => {
    const em = app.orm.em.fork();
    const topic = em.create(Topic, { name: 'passing' });
    await em.flush();
    em.remove(await em.findOneOrFail(Topic, topic.id, { populate: ['*'], refresh: true }));
    await em.flush();
    expect(await app.data('reader', '{ topics { nodes { name } } }')).toEqual({ topics: { nodes: [{ name: 'sea' }] } });
  });

  test('what disagrees with an entity is reported at once', async () => {
    const wrong = `enum Status { DRAFT }
      type Person @model(table: "person") { id: ID!, articles: Article, adress: String }
      type Article @model(indexTogether: [["title", "status"]]) {
        id: ID!
        title: Int @field(column: "title")
        status: Status
        author: Person @field(unique: true)
        topics: [String!]
      }
      type Note @model { id: ID!, articles: [Article!]! @field(through: "article_topics") }
      type Subject @model(table: "topic", managed: false) { id: ID! }`;
    expect(await problemsOf(restart(app.orm, wrong))).toMatchInlineSnapshot(`
      [
        "schema.graphql:2: Person.adress has no resolver, and the entity Person stores nothing of that name. Did you mean "address"?",
        "schema.graphql:2: Person.articles has the type Article, but is stored as a relation to [Article].",
        "schema.graphql:2: Person has table: "person", which has no effect: the entity Person decides, and has "crm.people".",
        "schema.graphql:3: Article has ["title","status"] in indexTogether, which has no effect: the entity Article decides, and has no such index.",
        "schema.graphql:5: Article.title has the type Int, but its column "headline" is character varying(255). Expected String.",
        "schema.graphql:5: Article.title has @field(column: "title"), which has no effect: the entity Article decides, and has "headline".",
        "schema.graphql:6: Article.status cannot store Status.DRAFT as "DRAFT". Did you mean "draft"? Give it @storedAs(value:), or a value in a resolver map, as in { Status: { DRAFT: … } }.",
        "schema.graphql:7: Article.author has @field(unique: true), which has no effect: the entity Article decides, and has false.",
        "schema.graphql:8: Article.topics has the type [String], but is stored as a relation to [Topic]. Give Topic a @model type, or mark the field @field(computed: true).",
        "schema.graphql:10: Note.articles goes through the table of the entity article_topics, which then needs a @model type.",
        "schema.graphql:11: Subject uses the table "topic", which belongs to Topic. To serve that entity, name the type Topic.",
      ]
    `);
  });
});

describe('defineEntity and EntitySchema, under a naming strategy', () => {
  const Company = defineEntity({ name: 'Company', properties: { id: p.integer().primary(), ownerId: p.string() } });
  const Seat = defineEntity({
    name: 'Seat',
    properties: {
      company: () => p.manyToOne(Company).primary(),
      seatNumber: p.integer().primary(),
      tenant: p.string(),
      labels: p.array().nullable(),
      extra: p.json().nullable(),
    },
  });
  const Animal = new EntitySchema({
    name: 'Animal',
    discriminatorColumn: 'kind',
    abstract: true,
    properties: { id: { type: 'number', primary: true }, name: { type: 'string' } },
  });
  const Dog = new EntitySchema({ name: 'Dog', extends: Animal, properties: { tricks: { type: 'number' } } });
  const Puppy = new EntitySchema({ name: 'Puppy', extends: Dog, properties: {} });
  const Cat = new EntitySchema({ name: 'Cat', extends: Animal, properties: { lives: { type: 'number' } } });
  const Group = new EntitySchema({ name: 'Group', properties: { id: { type: 'number', primary: true } } });
  const sdl = `
    type Seat @model @allow(actions: ["*"], owner: "company.ownerId") { seatNumber: Int!, labels: [String!], extra: JSON }
    type Animal @model { id: ID!, name: String! }
    type Dog @model { id: ID!, name: String!, tricks: Int! }
    type Cat @model { id: ID!, name: String!, lives: Int! }
  `;
  let app, tenant;
  beforeAll(async () => {
    const before = `
      insert into "Company" values (1, 'owner');
      insert into "Seat" (company, "seatNumber", tenant) values (1, 1, 'north'), (1, 2, 'it''s $1?');
      insert into "Animal" (kind, name, tricks, lives) values ('Dog', 'dog', 2, null), ('Puppy', 'puppy', 0, null), ('Cat', 'cat', null, 9);`;
    const filters = {
      tenant: {
        entity: ['Seat'],
        args: false,
        default: true,
        cond: async () => ({ tenant, company: { ownerId: { $ne: '' } } }),
      },
    };
    const ormOptions = { namingStrategy: EntityCaseNamingStrategy, filters };
    app = await startApp(sdl, { entities: [Company, Seat, Animal, Dog, Puppy, Cat, Group], ormOptions, before });
  });
  afterAll(() => app?.close());

  test('a rule walks through an entity without a type, under a global filter that changes between requests', async () => {
    const seats = async (viewer) => (await app.data(viewer, '{ seats { nodes { _id } } }')).seats.nodes;
    tenant = 'north';
    expect(await seats('owner')).toEqual([{ _id: '["1","1"]' }]);
    expect(await seats('stranger')).toEqual([]);
    tenant = "it's $1?";
    expect(await seats('owner')).toEqual([{ _id: '["1","2"]' }]);
  });

  test("a filter takes its parameters from the request's entity manager", async () => {
    const em = app.orm.em.fork();
    em.addFilter({ name: 'named', entity: ['Dog'], cond: ({ name }) => ({ name }) });
    em.setFilterParams('named', { name: 'puppy' });
    const access = await app.grantline.access(root, em);
    expect([await access.can('app.view_dog', '1'), await access.can('app.view_dog', '2')]).toEqual([false, true]);
  });

  test('an object with a composite key is changed only within the filter', async () => {
    tenant = 'north';
    const change =
      'mutation ($id: ID!) { updateSeat(id: $id, input: { labels: ["a", "b"], extra: { x: 1 } }) { labels extra } }';
    expect(await app.data('owner', change, { id: '[1,1]' })).toEqual({
      updateSeat: { labels: ['a', 'b'], extra: { x: 1 } },
    });
    expect(await app.codes('owner', change, { id: '[1,2]' })).toEqual(['NOT_FOUND']);
  });

  test('each type of a hierarchy has its own rows and those of its subtypes', async () => {
    expect(
      await app.data(
        root,
        '{ animals { totalCount } dogs { nodes { name } } cats { nodes { lives } } dog(id: 3) { id } }',
      ),
    ).toEqual({
      animals: { totalCount: 3 },
      dogs: { nodes: [{ name: 'dog' }, { name: 'puppy' }] },
      cats: { nodes: [{ lives: 9 }] },
      dog: null,
    });
    expect(await app.codes(root, 'mutation { deleteDog(id: 3) }')).toEqual(['NOT_FOUND']);
    const { createCat } = await app.data(root, 'mutation { createCat(input: { name: "kitten", lives: 7 }) { id } }');
    expect(await app.sql(`select kind from "Animal" where id = ${createCat.id}`)).toEqual([{ kind: 'Cat' }]);
    expect(app.grantline.schema.getMutationType().getFields()).not.toHaveProperty('createAnimal');
  });

  test('a row has one identity for grants', async () => {
    await app.data(
      root,
      'mutation { grant(input: { user: "vet", permissions: ["app.view_animal"], ids: [1] }) { id } }',
    );
    expect(await app.data('vet', '{ animals { nodes { id } } dogs { nodes { id } } cats { nodes { id } } }')).toEqual({
      animals: { nodes: [{ id: '1' }] },
      dogs: { nodes: [{ id: '1' }] },
      cats: { nodes: [] },
    });
  });

  test("an entity that shares a built-in model's name stays the application's", async () => {
    await app.data(root, 'mutation { createGroup(input: { name: "Editors" }) { id } }');
    expect(await app.orm.em.fork().count('Group')).toBe(0);
    expect(await app.data(root, '{ groups { nodes { name } } }')).toEqual({ groups: { nodes: [{ name: 'Editors' }] } });
  });

  test('a table or column that is not there yet points to the migrations', async () => {
    await app.sql('alter table "Animal" rename lives to live; alter table "Seat" rename to seats');
    expect(await problemsOf(restart(app.orm, sdl))).toMatchInlineSnapshot(`
      [
        "schema.graphql:2: Seat needs the table "Seat", which does not exist. Grantline does not create an entity's table: run your migrations first.",
        "schema.graphql:5: Cat keeps lives in the column "lives", which "Animal" does not have. Did you mean "live"? Run your migrations first.",
      ]
    `);
  });
});
