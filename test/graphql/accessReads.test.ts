import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';
import { timesheetRows, timesheets } from '../support/timesheets.js';

const sdl = `${timesheets}
  extend type Entry { label: String @field(computed: true) }
  extend type Query {
    titled(first: Int, after: String, orderBy: [EntryOrder!]): EntryConnection @public
    everyones: EntryConnection @public
    redacted: EntryConnection @public
    copied: EntryConnection @public
    firstTwo: [Entry!]! @public
    billed: EntryAggregate @public
    billedByClient: [EntryGroup!] @public
  }`;
const titled = { where: { title: { isNull: false } } };
const resolvers = {
  Entry: { label: (entry) => `${entry.title} for ${entry.client.id}` },
  Query: {
    titled: (_parent, args, { access }) => access.list('Entry', { ...args, ...titled }),
    everyones: () => app.grantline.trusted().list('app.entry'),
    redacted: () => [{ id: 1, minutes: 0 }],
    copied: async (_parent, _args, { access }) => ({ ...(await access.list('Entry', { first: 1 })) }),
    firstTwo: async (_parent, _args, { access }) => (await access.list('Entry', { first: 2 })).nodes,
    billed: (_parent, _args, { access }) => access.aggregate('Entry', { sum: ['rate', 'cost'] }),
    billedByClient: (_parent, _args, { access }) => access.aggregate('Entry', { by: ['client'], sum: ['rate'] }),
  },
};

let app, bob;
beforeAll(async () => {
  app = await startApp(sdl, { resolvers, limits: { pageSize: 5 } });
  await app.sql(timesheetRows);
  bob = app.grantline.access({ id: 'bob' });
});
afterAll(() => app?.close());

test('a returned list is the same connection as the generated one', async () => {
  const selection = `{ totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor } edges { cursor node { id client { name } } }
    aggregate { count sum { rate } } groups(by: [kind]) { key { kind } count } }`;
  const query = `query ($after: String, $order: [EntryOrder!] = [{ client: { name: DESC } }]) {
    own: titled(first: 2, after: $after, orderBy: $order) ${selection}
    generated: entries(first: 2, after: $after, orderBy: $order, where: { title: { isNull: false } }) ${selection} }`;
  const first = await app.data('ann', query);
  const second = await app.data('ann', query, { after: first.own.pageInfo.endCursor });
  expect([first.own, second.own]).toEqual([first.generated, second.generated]);
  expect([first.own, second.own]).toMatchObject([
    {
      totalCount: 3,
      pageInfo: { hasNextPage: true, hasPreviousPage: false },
      edges: [{ node: { id: 3 } }, { node: { id: 2 } }],
    },
    { totalCount: 3, pageInfo: { hasNextPage: false, hasPreviousPage: true }, edges: [{ node: { id: 1 } }] },
  ]);
});

test('code gets null for hidden values, and cannot change the list', async () => {
  const list = await bob.list('Entry', { first: 2 });
  expect(list.nodes.map(({ _id, rate, cost, title }) => [_id, rate, cost, title])).toEqual([
    ['2', null, null, 'c'],
    ['3', '500', null, 'a'],
  ]);
  expect([await list.totalCount(), list.pageInfo.hasNextPage]).toEqual([4, true]);
  expect(await Promise.all(list.nodes.map((node) => bob.can('app.change_entry', node)))).toEqual([false, true]);
  expect(() => list.nodes.pop()).toThrow(TypeError);
  expect(() => (list.nodes[0].title = '')).toThrow(TypeError);
});

test('returned nodes are served as their stored objects', async () => {
  expect((await app.data('ann', '{ firstTwo { label } }')).firstTwo).toEqual([
    { label: 'b for 1' },
    { label: 'c for 2' },
  ]);
});

test("another viewer's list is counted by the rules of the one who asks", async () => {
  const query = '{ everyones { totalCount nodes { id } aggregate { count max { rate title } } } }';
  expect((await app.data('stranger', query)).everyones).toEqual({
    totalCount: 3,
    nodes: [{ id: 2 }, { id: 3 }, { id: 4 }],
    aggregate: { count: 3, max: { rate: null, title: 'c' } },
  });
  expect((await app.data(root, query)).everyones.totalCount).toBe(5);
});

test.each(['redacted', 'copied'])("a resolver's own list has no totals: %s", async (field) => {
  expect((await app.data('ann', `{ ${field} { nodes { id } } }`))[field].nodes).toEqual([{ id: 1 }]);
  for (const totals of ['aggregate { max { minutes } }', 'groups(by: [minutes]) { key { minutes } }']) {
    const { data, errors } = await app.run('ann', `{ ${field} { ${totals} } }`);
    expect([data[field], errors[0].extensions.code]).toEqual([null, 'BAD_USER_INPUT']);
  }
});

test('totals hide what a page would, in code and as a result', async () => {
  const none = { avg: {}, min: {}, max: {} };
  expect(await bob.aggregate('Entry', { sum: ['rate'], ...titled })).toEqual({
    count: 3,
    sum: { rate: '1400' },
    ...none,
  });
  expect(await bob.aggregate('Entry', { by: ['client'], avg: ['minutes'] })).toMatchObject([
    { key: { client: '2' }, count: 1, avg: { minutes: 2147483647 } },
    { key: { client: '3' }, count: 1, avg: { minutes: 10 } },
    { key: { client: null }, count: 2, avg: { minutes: 1000 } },
  ]);
  expect(
    await app.data('bob', '{ billed { sum { rate } } billedByClient { key { client { name } } sum { rate } } }'),
  ).toEqual({
    billed: { sum: { rate: '2100' } },
    billedByClient: [
      { key: { client: { name: 'Zenith' } }, sum: { rate: null } },
      { key: { client: { name: 'Acme' } }, sum: { rate: '500' } },
      { key: { client: null }, sum: { rate: '1600' } },
    ],
  });
  expect(await app.codes('bob', '{ billed { sum { minutes } } }')).toEqual(['INTERNAL_SERVER_ERROR']);
});

test('a total that the viewer could read nowhere is null in code, and refused alone as a result', async () => {
  expect((await bob.aggregate('Entry', { sum: ['cost', 'rate'] })).sum).toEqual({ cost: null, rate: '2100' });
  const query = '{ billed { sum { cost rate } } entries { aggregate { sum { cost rate } } } }';
  const { data, errors } = await app.run('bob', query);
  expect(data.billed).toEqual({ sum: { cost: null, rate: '2100' } });
  expect(data.entries.aggregate).toEqual(data.billed);
  expect(errors.map(({ path, extensions }) => `${path.join('.')} ${extensions.code}`).toSorted()).toEqual([
    'billed.sum.cost FORBIDDEN',
    'entries.aggregate.sum.cost FORBIDDEN',
  ]);
  expect((await app.data(root, query)).billed.sum.cost).toBe('15');
});

test.each([
  ['list', 'Nothing', {}, 'BAD_USER_INPUT', 'Unknown model'],
  ['list', 'Entry', { first: 1.5 }, 'BAD_USER_INPUT', 'whole number'],
  ['list', 'Entry', { first: 6 }, 'LIMIT_EXCEEDED', 'at most 5'],
  ['list', 'Entry', { orderBy: [{ id: 'desc' }] }, 'BAD_USER_INPUT', 'ASC or DESC, in upper case, but is "desc"'],
  ['list', 'Entry', { orderBy: [{ titel: 'ASC' }] }, 'BAD_USER_INPUT', 'Did you mean "title"'],
  ['list', 'Entry', { orderBy: [{ note: 'ASC' }] }, 'BAD_USER_INPUT', 'cannot sort by Entry.note'],
  ['list', 'Entry', { orderBy: [{ id: 'ASC', title: 'ASC' }] }, 'BAD_USER_INPUT', 'one field'],
  ['list', 'Entry', { where: { note: { eq: ['\ud800'] } } }, 'BAD_USER_INPUT', 'lone surrogates'],
  ['list', 'Entry', { where: { title: { eq: '\ud800' } } }, 'BAD_USER_INPUT', 'lone surrogates'],
  ['list', 'Entry', { after: 7 }, 'BAD_USER_INPUT', 'not a cursor'],
  ['list', 'Entry', { where: { cost: { gt: 0 } } }, 'FORBIDDEN', 'Entry.cost'],
  ['aggregate', 'Entry', { by: ['cost'] }, 'FORBIDDEN', 'Entry.cost'],
  ['aggregate', 'Entry', { sum: ['title'] }, 'BAD_USER_INPUT', '"title"'],
  ['aggregate', 'Entry', { max: 'title' }, 'BAD_USER_INPUT', 'list of field names'],
  ['aggregate', 'Entry', { by: ['note'] }, 'BAD_USER_INPUT', '"note"'],
  ['aggregate', 'Entry', { by: ['at'], interval: 'century' }, 'BAD_USER_INPUT', 'one of HOUR'],
])('%s of %s refuses %j', async (method, model, args, code, text) => {
  await expect(bob[method](model, args)).rejects.toMatchObject({ code, message: expect.stringContaining(text) });
});
