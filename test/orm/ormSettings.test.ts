import { EntitySchema } from '@mikro-orm/postgresql';
import { execute, parse } from 'graphql';
import { check } from 'grantline';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';
import { scratchDatabase } from '../support/database.js';

/** Runs an operation on the application's own entity manager. */
async function runOn(app, em, viewer, query) {
  const document = parse(query);
  const context = { em, testViewer: typeof viewer === 'string' ? { id: viewer } : viewer };
  const contextValue = await app.grantline.attach(context, { headers: new Headers() }, document);
  const { data, errors = [] } = await execute({ schema: app.grantline.schema, document, contextValue });
  return { data, codes: errors.map(({ extensions }) => extensions.code) };
}
const id = { type: 'integer', primary: true };

describe('transactions', () => {
  const sdl = `
    type Note @model(table: "note") @allow(actions: ["view", "add", "change"], owner: "owner") { id: Int!, owner: ID! }
    type Mutation { halfDone: Int @public }`;
  const halfDone = async (_parent, _args, { em }) => {
    await em.execute(`insert into note (owner) values ('half')`);
    throw new Error('Failed halfway.');
  };
  const options = { resolvers: { Mutation: { halfDone } }, atomicMutations: true };
  const create = (owner) => `mutation { createNote(input: { owner: "${owner}" }) { id } }`;
  let app;
  afterEach(() => app?.close());
  const owners = async () => (await app.sql('select owner from note order by owner')).map(({ owner }) => owner);

  async function expectOnlyAllowedWrites(em) {
    const { data, codes } = await runOn(app, em, 'ann', create('ann'));
    const giveAway = `mutation { updateNote(id: ${data.createNote.id}, input: { owner: "bob" }) { id } }`;
    for (const refused of [create('bob'), giveAway, 'mutation { halfDone }'])
      codes.push(...(await runOn(app, em, 'ann', refused)).codes);
    expect(codes).toEqual(['FORBIDDEN', 'FORBIDDEN', 'INTERNAL_SERVER_ERROR']);
  }

  test.for([{ disableTransactions: true }, { implicitTransactions: false }])(
    'a refused write is undone with %o',
    async (ormOptions) => {
      app = await startApp(sdl, { ...options, ormOptions });
      await expectOnlyAllowedWrites(app.orm.em.fork());
      expect(await owners()).toEqual(['ann']);
    },
  );

  test('a refused write is undone on a fork without transactions, and under ignoreNestedTransactions', async () => {
    app = await startApp(sdl, options);
    await expectOnlyAllowedWrites(app.orm.em.fork({ disableTransactions: true }));
    await app.orm.em.fork().transactional(expectOnlyAllowedWrites, { ignoreNestedTransactions: true });
    expect(await owners()).toEqual(['ann', 'ann']);
  });

  test('writes that run side by side in one transaction are kept or undone each by itself', async () => {
    app = await startApp(sdl, options);
    const results = await app.orm.em
      .fork()
      .transactional((em) => Promise.all(['bob', 'ann', 'eve', 'ann'].map((to) => runOn(app, em, 'ann', create(to)))));
    expect(results.map(({ codes }) => codes)).toEqual([['FORBIDDEN'], [], ['FORBIDDEN'], []]);
    expect(await owners()).toEqual(['ann', 'ann']);
  });

  test('a migration that fails changes nothing with disableTransactions', async () => {
    // The name of the second table is taken by a type.
    const two = `type First @model(table: "first") { id: Int! } type Second @model(table: "second") { id: Int! }`;
    const before = `create type second as enum ('taken')`;
    app = await startApp(two, { before, migrate: false, ormOptions: { disableTransactions: true } });
    await expect(app.grantline.migrate()).rejects.toThrow('Nothing was changed');
    expect(await app.sql(`select from pg_tables where tablename = 'first' or schemaname = 'grantline'`)).toEqual([]);
  });
});

describe.each([
  ['a global result cache', () => ({ resultCache: { global: 3_600_000 } })],
  ['no identity map', () => ({ disableIdentityMap: true })],
  // A replica that has got nothing yet. The embedded database can have none.
  ...(process.env.DATABASE_URL
    ? [['replicas for every read', (url) => ({ preferReadReplicas: true, replicas: [replicaAt(url)] })]]
    : []),
])('with %s', (_name, ormOptionsFor) => {
  const Board = new EntitySchema({
    name: 'Board',
    properties: {
      id,
      title: { type: 'text' },
      locked: { type: 'boolean', default: false },
      bans: { kind: '1:m', entity: () => Ban, mappedBy: 'board', eager: true },
    },
  });
  const Ban = new EntitySchema({
    name: 'Ban',
    properties: { id, who: { type: 'text' }, board: { kind: 'm:1', entity: () => Board } },
  });
  const sdl = `
    type Board @model @allow(actions: ["view"], to: ANYONE) @allow(actions: ["change"], check: "open") {
      id: Int!, title: String!
    }
    type List @model(table: "list") @allow(actions: ["view"], to: ANYONE) {
      id: Int!, cards: [Card!]! @field(inverseOf: "list")
    }
    type Card @model(table: "card", orderWithRespectTo: "list") @allow(actions: ["view", "change"], to: ANYONE) {
      id: Int!, list: List!
    }
    type Query { titleOf(id: Int!): String @hasPermission(name: "app.view_board", object: { id: { eq: "$args.id" } }) }`;
  const open = check(
    async ({ object, viewer, context: { em } }) =>
      !object.locked &&
      !object.bans.exists(({ who }) => who === viewer.id) &&
      !(await em.findOne(Ban, { board: object.id, who: 'all' })) &&
      (await em.count(Ban, { board: object.id, who: 'most' })) === 0,
  );
  const resolvers = { Query: { titleOf: (_parent, _args, { access }, info) => access.object(info).title } };
  let app, replica;
  beforeAll(async () => {
    replica = process.env.DATABASE_URL ? await scratchDatabase() : undefined;
    const ormOptions = ormOptionsFor(replica?.url);
    app = await startApp(sdl, { entities: [Board, Ban], ormOptions, resolvers, permissions: { checks: { open } } });
    await app.sql(`insert into board (id, title) values (1, 'A'), (2, 'A'), (3, 'A'), (4, 'A'), (5, 'A');
      insert into list (id) values (1); insert into card (id, list_id, _order) values (1, 1, 0), (2, 1, 1)`);
  });
  afterAll(async () => {
    await app?.close();
    await replica?.drop();
  });
  const rename = (board, title) => `mutation { updateBoard(id: ${board}, input: { title: "${title}" }) { title } }`;

  test('a value can be changed, and changed back', async () => {
    for (const title of ['B', 'A', 'B']) {
      expect(await app.data('ann', rename(1, title))).toEqual({ updateBoard: { title } });
      expect(await app.data('ann', '{ titleOf(id: 1) }')).toEqual({ titleOf: title });
    }
  });

  test.for([
    [2, 'update board set locked = true where id = 2'],
    [3, `insert into ban (who, board_id) values ('ann', 3)`],
    [4, `insert into ban (who, board_id) values ('all', 4)`],
    [5, `insert into ban (who, board_id) values ('most', 5)`],
  ])('a check sees board %i after: %s', async ([board, change]) => {
    const can = async () => (await app.data('ann', `{ can(permission: "app.change_board", id: ${board}) }`)).can;
    expect([await can(), await app.codes('ann', rename(board, 'A'))]).toEqual([true, []]);
    await app.sql(change);
    expect([await can(), await app.codes('ann', rename(board, 'B'))]).toEqual([false, ['FORBIDDEN']]);
  });

  test('an order can be changed, and changed back', async () => {
    for (const ids of [
      [2, 1],
      [1, 2],
    ]) {
      await app.data('ann', `mutation { reorderCards(ids: [${ids}]) }`);
      expect((await app.data('ann', '{ list(id: 1) { cards { id } } }')).list.cards.map((card) => card.id)).toEqual(
        ids,
      );
    }
  });
});

test.for([
  ['every query', { resultCache: { global: 3_600_000 } }, undefined],
  ['this query', {}, 3_600_000],
  ['this query, by name', {}, ['docs', 3_600_000]],
])('access.filter is never answered from the cache of %s', async ([, ormOptions, cache]) => {
  const titles = (docs) => docs.map(({ title }) => title).join();
  const read = async (_parent, _args, { em, access }) => {
    const where = await access.filter('app.view_doc');
    const Doc = em.getMetadata().getByClassName('Doc').class;
    return [
      titles(await em.find(Doc, where, { cache })),
      titles(await em.fork().find(Doc, { $and: [where, { title: { $ne: '' } }] }, { cache })),
      titles(await em.fork().qb(Doc).where(where).cache(cache).getResult()),
      (await em.fork().findOne(Doc, where, { cache }))?.title ?? '',
      String(await em.count(Doc, where, { cache })),
    ];
  };
  const app = await startApp(
    `type Doc @model @allow(actions: ["view"], owner: "ownerId") { id: Int!, ownerId: ID!, title: String! }
     type Query { read: [String!]! @public }`,
    { ormOptions, resolvers: { Query: { read } } },
  );
  try {
    const seenBy = async (viewer) => (await app.data(viewer, '{ read }')).read;
    await app.sql(`insert into app_doc (owner_id, title) values ('ann', 'Secret')`);
    expect(await seenBy('ann')).toEqual(['Secret', 'Secret', 'Secret', 'Secret', '1']);
    for (const stranger of ['bob', null]) expect(await seenBy(stranger)).toEqual(['', '', '', '', '0']);
    await app.sql(`update app_doc set owner_id = 'bob'`);
    expect(await seenBy('ann')).toEqual(['', '', '', '', '0']);
  } finally {
    await app.close();
  }
});

test('a row that a filter hides gives nothing in a rule, but still forbids', async () => {
  const Clinic = new EntitySchema({
    name: 'Clinic',
    properties: { id, name: { type: 'text' }, members: { kind: '1:m', entity: () => Member, mappedBy: 'clinic' } },
  });
  const Member = new EntitySchema({
    name: 'Member',
    properties: {
      id,
      who: { type: 'text' },
      ended: { type: 'boolean' },
      banned: { type: 'boolean' },
      clinic: { kind: 'm:1', entity: () => Clinic },
    },
    filters: { current: { cond: { ended: false }, default: true } },
  });
  const mine = 'who: { eq: "$user.id" }';
  const app = await startApp(
    `type Clinic @model(permissions: ["enter", "treat", "bill"])
       @allow(actions: ["view"]) @allow(actions: ["change"], owner: "members.who")
       @allow(actions: ["enter"], where: { members: { none: { ${mine}, banned: { eq: true } } } })
       @allow(actions: ["treat", "bill"])
       @deny(actions: ["treat"], unless: { members: { some: { ${mine} } } })
       @deny(actions: ["bill"], where: { members: { some: { ${mine}, banned: { eq: true } } } }) { id: Int!, name: String! }`,
    { entities: [Clinic, Member] },
  );
  try {
    await app.sql(`insert into clinic values (1, 'A'); insert into member (who, ended, banned, clinic_id)
      values ('now', false, false, 1), ('once', true, false, 1), ('ousted', true, true, 1)`);
    const held = async (viewer) => {
      const { viewerCan } = (await app.data(viewer, '{ clinic(id: 1) { viewerCan { change enter treat bill } } }'))
        .clinic;
      return Object.keys(viewerCan).filter((action) => viewerCan[action]);
    };
    expect(await Promise.all(['now', 'once', 'ousted'].map(held))).toEqual([
      ['change', 'enter', 'treat', 'bill'],
      ['enter', 'bill'],
      [],
    ]);
    expect(await app.codes('once', 'mutation { updateClinic(id: 1, input: { name: "B" }) { id } }')).toEqual([
      'FORBIDDEN',
    ]);
  } finally {
    await app.close();
  }
});

function replicaAt(connectionString) {
  return { dbName: new URL(connectionString).pathname.slice(1), driverOptions: { connectionString } };
}

describe.each([
  ['by default', {}, false],
  ['where it is strict', {}, true],
  ['without filtersOnRelations', { filtersOnRelations: false }, false],
  ['without autoJoinRefsForFilters', { autoJoinRefsForFilters: false }, false],
  ['with joined loading', { loadStrategy: 'joined' }, false],
])('a filter reaches through relations as in em.find, %s', (_name, ormOptions, strict) => {
  const Project = new EntitySchema({
    name: 'Project',
    properties: { id, tenant: { type: 'text' }, charter: { kind: '1:1', entity: () => Charter, mappedBy: 'project' } },
    filters: { tenant: { cond: ({ tenant }) => ({ tenant }), default: true, strict } },
  });
  const toProject = (name, options = {}, filters = {}) =>
    new EntitySchema({
      name,
      filters,
      properties: { id, project: { kind: 'm:1', entity: () => Project, ...options } },
    });
  const Task = toProject('Task');
  const Charter = toProject('Charter', { kind: '1:1', owner: true, inversedBy: 'charter' });
  const toTask = (name, options = {}, filters = {}) =>
    new EntitySchema({ name, filters, properties: { id, task: { kind: 'm:1', entity: () => Task, ...options } } });
  const entities = {
    Project,
    Task,
    Charter,
    Idea: toProject('Idea', { nullable: true }),
    Invoice: toProject('Invoice', { filters: { tenant: false } }),
    Report: toProject('Report', {}, { named: { cond: { project: { tenant: { $ne: '' } } }, default: true } }),
    Remark: toTask('Remark'),
    Step: toTask('Step', { eager: true }),
  };
  const open = '@model @allow(actions: ["view", "add", "change", "delete"], to: AUTHENTICATED)';
  const sdl = Object.keys(entities)
    .map((name) => `type ${name} ${open} { id: Int! ${name === 'Task' ? 'project: Project!' : ''} }`)
    .join('\n');
  let app;
  beforeAll(async () => {
    const rows = (table) => `insert into ${table} values (1, 1), (2, 2);`;
    const before = `insert into project values (1, 'north'), (2, 'south?');
      ${['task', 'charter', 'idea', 'invoice', 'report', 'remark', 'step'].map(rows).join('')}
      insert into idea values (3, null); select setval('task_id_seq', 10)`;
    app = await startApp(sdl, { entities: Object.values(entities), ormOptions, before });
  });
  afterAll(() => app?.close());

  function emOf(tenant) {
    const em = app.orm.em.fork();
    em.setFilterParams('tenant', { tenant });
    return em;
  }

  test.for(Object.keys(entities))('in the list of %s', async (name) => {
    for (const [tenant, viewer] of [
      ['north', 'ann'],
      ['south?', root],
    ]) {
      const found = await emOf(tenant).find(entities[name], {}, { orderBy: { id: 'asc' } });
      const query = `{ list: ${name.toLowerCase()}s(orderBy: [{ id: ASC }]) { totalCount nodes { id } } }`;
      expect(await runOn(app, emOf(tenant), viewer, query)).toEqual({
        data: { list: { totalCount: found.length, nodes: found.map((entity) => ({ id: entity.id })) } },
        codes: [],
      });
    }
  });

  test.runIf(Object.keys(ormOptions).length === 0)('and keeps a tenant from the tasks of another', async () => {
    const north = (query) => runOn(app, emOf('north'), 'ann', query);
    expect((await north('{ own: task(id: 1) { id } other: task(id: 2) { id } }')).data).toEqual({
      own: { id: 1 },
      other: null,
    });
    for (const field of [
      'deleteTask(id: 2)',
      'updateTask(id: 2, input: { project: 1 }) { id }',
      'createTask(input: { project: 2 }) { id }',
    ])
      expect((await north(`mutation { ${field} }`)).codes).toEqual(['NOT_FOUND']);
    const { data } = await north('mutation { createTask(input: { project: 1 }) { id } }');
    expect((await north(`mutation { deleteTask(id: ${data.createTask.id}) }`)).codes).toEqual([]);
    expect(await app.sql('select id, project_id from task order by id')).toEqual([
      { id: 1, project_id: 1 },
      { id: 2, project_id: 2 },
    ]);
  });
});
