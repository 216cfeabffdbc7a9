import { Cascade, defineEntity, p } from '@mikro-orm/postgresql';
import { describe, expect, test } from 'vitest';
import { root } from '../support/app.js';
import { idsOf, restartable } from './restartable.js';
import { open, problemsOf } from './support.js';

const table = (name) => `@model(table: "${name}", managed: false)`;
const write = (app, viewer, field) => app.codes(viewer, `mutation { ${field} }`);

// Each badge is another person's id, so a join to the key finds the wrong person.
const people = `
  create table person (id int primary key, badge int unique, login text not null);
  create table doc (id serial primary key, author int references person (badge) on update cascade, title text unique);
  create table reader (doc text references doc (title) on update cascade on delete cascade, person int references person (badge));
  insert into person values (1, 2, 'ann'), (2, 1, 'bob'), (3, null, 'eve');
  insert into doc (author, title) values (2, 'by ann'), (1, 'by bob');
  insert into reader values ('by ann', 1)`;

function entitiesWith(author, docs = (relation) => relation) {
  const Person = defineEntity({
    name: 'Person',
    properties: {
      id: p.integer().primary(),
      badge: p.integer().nullable().unique(),
      login: p.text(),
      docs: () => docs(p.oneToMany(Doc).mappedBy('author')),
    },
  });
  const Doc = defineEntity({
    name: 'Doc',
    properties: {
      id: p.integer().primary(),
      title: p.text().nullable(),
      author: () => author(p.manyToOne(Person).fieldName('author').nullable()),
      readers: () => p.manyToMany(Person).pivotTable('reader').joinColumn('doc').inverseJoinColumn('person'),
    },
  });
  return [Person, Doc];
}

const schemaWith = (badge = '') => `
  type Person ${table('person')} @allow(actions: ["view"]) @allow(actions: ["change"], owner: "login") {
    id: Int!, login: String!, ${badge}
    docs: [Doc!]! @field(inverseOf: "author")
    read: [Doc!]! @field(inverseOf: "readers")
  }
  type Doc ${table('doc')}
    @allow(actions: ["*"], via: "author", viaAction: "change")
    @allow(actions: ["view"], owner: "readers.login")
    @allow(actions: ["view"], owner: "author")
    @allow(actions: ["view"], where: { author: { eq: "$user.boss" } }) {
    id: Int!, title: String
    author: Person @field(column: "author")
    readers: [Person!]! @field(through: "reader", throughColumns: ["doc", "person"])
  }`;

describe.each([
  ['a field of the target', 'badge: Int', []],
  ['a column that the target leaves out', '', []],
  ["an entity's targetKey", '', entitiesWith((relation) => relation.targetKey('badge'))],
  ["an entity's referencedColumnNames", '', entitiesWith((relation) => relation.referencedColumnNames('badge'))],
  ['a column that the entity does not mention', '', entitiesWith((relation) => relation)],
])('a foreign key to %s', (_, badge, entities) => {
  async function start() {
    const host = await restartable({ entities });
    await host.sql(people);
    return { ...host, app: await host.start(schemaWith(badge)) };
  }

  test('is followed by reads, filters and rules', async () => {
    const { app } = await start();
    expect((await app.data('ann', '{ docs { nodes { id author { login } readers { login } } } }')).docs.nodes).toEqual([
      { id: 1, author: { login: 'ann' }, readers: [{ login: 'bob' }] },
    ]);
    expect(await app.data(root, '{ person(id: 2) { docs { id } read { id } } }')).toEqual({
      person: { docs: [{ id: 2 }], read: [{ id: 1 }] },
    });
    expect(await idsOf(app, root, 'docs(where: { author: { id: { eq: 1 } } })')).toEqual(['1']);
    expect(await idsOf(app, root, 'docs(where: { readers: { some: { login: { eq: "ann" } } } })')).toEqual([]);
    const viewers = ['bob', 'eve', '1', '2', { id: 'x', claims: { boss: 1 } }];
    const lists = [];
    for (const viewer of viewers) lists.push(await idsOf(app, viewer, 'docs'));
    expect(lists).toEqual([['1', '2'], [], ['1'], ['2'], ['1']]);
  });

  test('is followed by writes', async () => {
    const { app, sql } = await start();
    expect(await write(app, 'ann', 'deleteDoc(id: 2)')).toEqual(['NOT_FOUND']);
    expect(await write(app, 'ann', 'updateDoc(id: 1, input: { author: 2 }) { id }')).toEqual(['FORBIDDEN']);
    expect(await write(app, 'ann', 'createDoc(input: { author: 2, title: "by bob" }) { id }')).toEqual(['FORBIDDEN']);
    expect(await write(app, 'ann', 'createDoc(input: { author: 1, title: "by bob" }) { id }')).toEqual(['CONFLICT']);
    await app.data('ann', 'mutation { createDoc(input: { author: 1, title: "new", readers: [1] }) { id } }');
    await app.data('ann', 'mutation { updateDoc(id: 1, input: { title: "old", readers: [1] }) { id } }');
    await app.data(root, 'mutation { updateDoc(id: 2, input: { author: null }) { id } }');
    expect(await sql('select author from doc order by id')).toEqual([{ author: 2 }, { author: null }, { author: 2 }]);
    expect(await sql('select * from reader order by 1')).toEqual([
      { doc: 'new', person: 2 },
      { doc: 'old', person: 2 },
    ]);
    await app.data(root, 'mutation { updateDoc(id: 1, input: { author: 2 }) { id } }');
    expect(await sql('select author from doc where id = 1')).toEqual([{ author: 1 }]);
    expect(await write(app, 'bob', 'deleteDoc(id: 1)')).toEqual([]);
  });

  test('cannot point at an object that lacks the value', async () => {
    const { app, sql } = await start();
    for (const input of ['author: 3', 'readers: [3]'])
      expect(await write(app, root, `updateDoc(id: 1, input: { ${input} }) { id }`)).toEqual(['BAD_USER_INPUT']);
    expect(await sql('select author, person from doc join reader on doc = title')).toEqual([{ author: 2, person: 1 }]);
  });
});

test("a resolver's entity leads to the right object", async () => {
  const host = await restartable();
  await host.sql(people);
  const byline = async (doc, _args, { em }) => (await em.populate(doc, ['author'])).author.login;
  const app = await host.start(
    `${schemaWith('badge: Int')} extend type Doc { byline: String @field(computed: true) }`,
    {
      resolvers: { Doc: { byline } },
    },
  );
  expect(await app.data('ann', '{ doc(id: 1) { byline } }')).toEqual({ doc: { byline: 'ann' } });
});

test.each(['', 'code: Int'])('recursion follows the foreign key, with the fields "%s"', async (code) => {
  const host = await restartable();
  await host.sql(`
    create table folder (id int primary key, code int unique, parent int references folder (code), owner text);
    insert into folder values (1, 2, null, 'ann'), (2, 1, null, 'bob'), (3, 4, 2, null), (4, 3, 1, null), (5, 5, 4, null)`);
  const app = await host.start(`
    type Folder ${table('folder')} @allow(actions: ["*"], owner: "owner") @allow(actions: ["*"], via: "parent") {
      id: Int!, owner: ID, parent: Folder @field(column: "parent"), ${code}
    }`);
  expect(await idsOf(app, 'ann', 'folders')).toEqual(['1', '3', '5']);
  expect(await idsOf(app, 'bob', 'folders')).toEqual(['2', '4']);
  expect(await write(app, 'bob', 'deleteFolder(id: 5)')).toEqual(['NOT_FOUND']);
  expect(await write(app, 'ann', 'updateFolder(id: 5, input: { parent: 1 }) { id }')).toEqual([]);
  expect(await host.sql('select parent from folder where id = 5')).toEqual([{ parent: 2 }]);
});

test('a create may be allowed by its own links, and a denial comes before a conflict', async () => {
  const host = await restartable();
  await host.sql(people);
  const app = await host.start(`
    type Person ${table('person')} @allow(actions: ["view"]) { id: Int!, login: String! }
    type Doc ${table('doc')} @allow(actions: ["*"], owner: "readers.login") {
      id: Int!, title: String, readers: [Person!]! @field(through: "reader", throughColumns: ["doc", "person"])
    }`);
  const create = (viewer, title) => write(app, viewer, `createDoc(input: { title: "${title}", readers: [1] }) { id }`);
  expect([await create('bob', 'new'), await create('bob', 'by bob')]).toEqual([['FORBIDDEN'], ['FORBIDDEN']]);
  expect([await create('ann', 'new'), await create('ann', 'by bob')]).toEqual([[], ['CONFLICT']]);
});

describe.each([
  ['only their own column', 'project', '["task", "project"]'],
  ['all columns', 'tenant, project', '["tenant", "task", "tenant", "project"]'],
])('foreign keys to a number within a tenant, where fields name %s', (_, column, throughColumns) => {
  test('are followed, and never lead into another tenant', async () => {
    const host = await restartable();
    await host.sql(`
      create table project (id int primary key, tenant text, no int, owner text, unique (tenant, no));
      create table task (id serial primary key, tenant text not null, no serial, project int, unique (tenant, no),
        foreign key (tenant, project) references project (tenant, no));
      create table mention (tenant text, task int, project int,
        foreign key (tenant, task) references task (tenant, no), foreign key (tenant, project) references project (tenant, no));
      insert into project values (1, 'a', 2, 'ann'), (2, 'b', 2, 'bob'), (3, 'a', 1, 'ann');
      insert into task (tenant, project) values ('a', 2), ('b', 2)`);
    const app = await host.start(`
      type Project ${table('project')} @allow(actions: ["*"], owner: "owner") {
        id: Int!, owner: ID, tasks: [Task!]! @field(inverseOf: "project")
      }
      type Task ${table('task')} @allow(actions: ["*"], via: "project") {
        id: Int!
        project: Project @field(column: "${column}")
        mentions: [Project!]! @field(through: "mention", throughColumns: ${throughColumns})
      }`);
    expect([await idsOf(app, 'ann', 'tasks'), await idsOf(app, 'bob', 'tasks')]).toEqual([['1'], ['2']]);
    const create =
      'mutation { createTask(input: { project: 3, mentions: [1] }) { project { tasks { id } } mentions { id } } }';
    expect((await app.data('ann', create)).createTask).toEqual({
      project: { tasks: [{ id: 3 }] },
      mentions: [{ id: 1 }],
    });
    expect(await write(app, root, 'updateTask(id: 1, input: { mentions: [2] }) { id }')).toEqual(['BAD_USER_INPUT']);
    expect(await host.sql('select * from mention')).toEqual([{ tenant: 'a', task: 3, project: 2 }]);
  });
});

test('a link agrees with the field that writes a column of its foreign key', async () => {
  const host = await restartable();
  await host.sql(`
    create table project (id int primary key, tenant text, no int, unique (tenant, no));
    create table task (id serial primary key, tenant text, project_id int, foreign key (tenant, project_id) references project (tenant, no));
    insert into project values (1, 'a', 2), (2, 'b', 2)`);
  const app = await host.start(`
    type Project ${table('project')} ${open} { id: Int! }
    type Task ${table('task')} ${open} { id: Int!, tenant: String, project: Project, projectId: Int }`);
  const create = (tenant) => `createTask(input: { tenant: "${tenant}", project: 1 }) { projectId project { id } }`;
  expect(await write(app, 'ann', create('b'))).toEqual(['BAD_USER_INPUT']);
  expect(await app.data('ann', `mutation { ${create('a')} }`)).toEqual({
    createTask: { projectId: 2, project: { id: 1 } },
  });
});

test('a foreign key may have the parts of a key in another order, and may itself be a key', async () => {
  const host = await restartable();
  await host.sql(`${people};
    create table seat (x int, y int, owner text, primary key (x, y));
    create table ticket (id serial primary key, a int, b int, foreign key (a, b) references seat (y, x));
    create table card (person int primary key references person (badge));
    insert into seat values (1, 2, 'ann'), (2, 1, 'bob'); insert into ticket (a, b) values (2, 1); insert into card values (2)`);
  const app = await host.start(`
    type Seat ${table('seat')} @allow(actions: ["*"], owner: "owner") { x: Int! @field(primary: true), y: Int! @field(primary: true), owner: ID }
    type Ticket ${table('ticket')} @allow(actions: ["*"], via: "seat") { id: Int!, seat: Seat @field(column: "a, b") }
    type Person ${table('person')} @allow(actions: ["*"], owner: "login") { id: Int!, badge: Int, login: ID!, card: Card @field(inverseOf: "person") }
    type Card ${table('card')} @allow(actions: ["*"], via: "person") { person: Person! @field(column: "person", primary: true) }`);
  expect([await idsOf(app, 'ann', 'tickets'), await idsOf(app, 'bob', 'tickets')]).toEqual([['1'], []]);
  expect([await idsOf(app, 'ann', 'cards'), await idsOf(app, 'bob', 'cards')]).toEqual([['2'], []]);
  await app.data(
    'bob',
    'mutation { createTicket(input: { seat: "[2,1]" }) { id } createCard(input: { person: 2 }) { _id } }',
  );
  expect(await host.sql('select a, b from ticket where id = 2')).toEqual([{ a: 1, b: 2 }]);
  expect(await app.data('bob', '{ person(id: 2) { card { _id } } }')).toEqual({ person: { card: { _id: '1' } } });
});

test.each([
  ['has another key', 'person', 'id: ID! @field(column: "login")'],
  ['is a view', 'staff', 'id: ID!'],
])('a foreign key is followed to a model that %s', async (_, name, id) => {
  const host = await restartable();
  await host.sql(
    `${people}; alter table person add unique (login); create view staff as select *, login as name from person`,
  );
  const app = await host.start(`
    type Person ${table(name)} @allow(actions: ["view"], owner: "${name === 'staff' ? 'login' : 'id'}") { ${id}, ${name === 'staff' ? 'login: ID' : ''} }
    type Doc ${table('doc')} @allow(actions: ["view"], via: "author") { id: Int!, author: Person @field(column: "author") }`);
  expect([await idsOf(app, 'ann', 'docs'), await idsOf(app, 'bob', 'docs')]).toEqual([['1'], ['2']]);
});

test('start-up stops where a managed table or a cascade would go against the foreign key', async () => {
  const cascading = entitiesWith(
    (relation) => relation,
    (docs) => docs.cascade(Cascade.REMOVE),
  );
  const [plain, supplied] = [await restartable(), await restartable({ entities: cascading })];
  for (const { sql } of [plain, supplied]) await sql(people);
  expect(await problemsOf(supplied.start(schemaWith()))).toEqual([
    expect.stringMatching(/Person.docs follows a foreign key to \(badge\) of Person.*targetKey/),
  ]);
  const managed = `
    type Person ${table('person')} { id: Int! }
    type Doc @model(table: "doc") {
      id: Int!, title: String, author: Person @field(column: "author")
      readers: [Person!]! @field(through: "reader", throughColumns: ["doc", "person"])
    }`;
  expect(await problemsOf(plain.start(managed))).toEqual([
    expect.stringMatching(/Doc.author is managed.*refers to \(badge\).*managed: false/),
    expect.stringMatching(/Doc.readers is managed.*refers to \(title\)/),
  ]);
});
