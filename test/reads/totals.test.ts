import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { root, staff, startApp } from '../support/app.js';
import { timesheetRows, timesheets } from '../support/timesheets.js';

let app;
beforeAll(async () => {
  app = await startApp(timesheets, { limits: { pageSize: 4, rows: 12 } });
  await app.sql(timesheetRows);
});
afterAll(() => app?.close());

const entries = async (viewer, selection, args = '') =>
  (await app.data(viewer, `{ entries${args} { ${selection} } }`)).entries;
const ids = async (viewer, args) => (await entries(viewer, 'nodes { id }', `(${args})`)).nodes.map(({ id }) => id);
const refusal = async (viewer, query) => {
  const { errors } = await app.run(viewer, query);
  return errors.map(({ extensions: { code, field } }) => [code, field].filter(Boolean).join(' ')).join();
};

describe('aggregate', () => {
  test('covers the visible objects whatever the page, and loses no digit', async () => {
    const all = '{ minutes rate bytes share }';
    const { aggregate } = await entries(
      'ann',
      `aggregate { count sum ${all} avg { minutes bytes share } min { title day at } max { title bytes at id } }`,
      '(first: 1)',
    );
    expect(aggregate).toEqual({
      count: 4,
      sum: {
        minutes: '4294967304',
        rate: '10000000000000000000.10000000000000000001',
        bytes: '18446744073709551615',
        share: 0.3,
      },
      avg: { minutes: 1431655768, bytes: '6148914691236517205', share: 0.15 },
      min: { title: 'a', day: '2026-01-31', at: '2026-01-31T23:30:00.000001Z' },
      max: { title: 'c', bytes: '9223372036854775807', at: '2026-07-31T22:30:00.000Z', id: 4 },
    });
  });

  test('leaves out hidden values, for each viewer their own', async () => {
    const rates = async (viewer) => (await entries(viewer, 'aggregate { count sum { rate } avg { rate } }')).aggregate;
    expect(await rates('bob')).toEqual({ count: 4, sum: { rate: '2100' }, avg: { rate: '700' } });
    expect(await rates('stranger')).toEqual({ count: 3, sum: { rate: null }, avg: { rate: null } });
    expect(await rates(null).catch(String)).toContain('FORBIDDEN');
  });

  test('refuses only the field that the viewer could read nowhere', async () => {
    const query = '{ entries { aggregate { max { cost minutes } } } }';
    const { data, errors } = await app.run('ann', query);
    expect(data.entries.aggregate.max).toEqual({ cost: null, minutes: 2147483647 });
    expect(errors).toMatchObject([
      { path: ['entries', 'aggregate', 'max', 'cost'], extensions: { code: 'FORBIDDEN' } },
    ]);
    expect((await app.data(staff, query)).entries.aggregate.max.cost).toBe(4);
  });

  test('follows `where`, and has null totals of nothing', async () => {
    const selection = 'aggregate { count sum { minutes } } groups(by: [kind]) { count }';
    const nothing = { aggregate: { count: 0, sum: { minutes: null } }, groups: [] };
    expect((await entries('ann', selection, '(where: { title: { eq: "a" } })')).aggregate).toEqual({
      count: 1,
      sum: { minutes: '10' },
    });
    expect(await entries('ann', selection, '(where: { title: { eq: "z" } })')).toEqual(nothing);
    expect(await entries(null, selection)).toEqual(nothing);
  });

  test('takes as many statements for all parents as for one, and reads no page', async () => {
    const query = (first) => `{ clients(first: ${first}) { nodes { entriesConnection {
      aggregate { count sum { rate } } groups(by: [payer]) { count key { payer { name } } } } } } }`;
    const [one, all] = [await app.run(root, query(1)), await app.run(root, query(3))];
    expect([one.statements.length, all.statements.length]).toEqual([4, 4]);
    expect((await app.data('ann', query(3))).clients.nodes.map(({ entriesConnection }) => entriesConnection)).toEqual([
      {
        aggregate: { count: 1, sum: { rate: '0.10000000000000000001' } },
        groups: [{ count: 1, key: { payer: { name: 'Zenith' } } }],
      },
      {
        aggregate: { count: 1, sum: { rate: '10000000000000000000' } },
        groups: [{ count: 1, key: { payer: { name: 'Mill' } } }],
      },
    ]);
  });
});

describe('groups', () => {
  const keys = async (viewer, args, key) =>
    (await entries(viewer, `groups(${args}) { count key { ${key} } }`)).groups.map((group) => [
      ...Object.values(group.key),
      group.count,
    ]);

  test('come in the order of their keys, with null last, and null for a field that is not asked for', async () => {
    expect(await keys('ann', 'by: [kind, open, kind]', 'kind open title')).toEqual([
      ['CALL', true, null, 1],
      ['WORK', false, null, 1],
      ['WORK', true, null, 1],
      [null, true, null, 1],
    ]);
  });

  test('put a hidden value, relation or related object with the nulls', async () => {
    const [mill, zenith] = [{ name: 'Mill' }, { name: 'Zenith' }];
    expect(await keys('ann', 'by: [client]', 'client { name }')).toEqual([
      [mill, 1],
      [zenith, 1],
      [null, 2],
    ]);
    expect(await keys('ann', 'by: [payer]', 'payer { name }')).toEqual([
      [mill, 1],
      [zenith, 1],
      [null, 2],
    ]);
    expect(await keys('bob', 'by: [rate]', 'rate')).toEqual([
      ['500', 1],
      ['700', 1],
      ['900', 1],
      [null, 1],
    ]);
    expect(await keys('stranger', 'by: [rate]', 'rate')).toEqual([[null, 3]]);
    expect(await refusal('ann', '{ entries { groups(by: [cost]) { count } } }')).toBe('FORBIDDEN');
  });

  test('bucket times in a time zone, with its summer time, and dates as they are', async () => {
    expect(await keys('ann', 'by: [at], interval: MONTH', 'at')).toEqual([
      ['2026-01-01T00:00:00.000Z', 1],
      ['2026-02-01T00:00:00.000Z', 1],
      ['2026-07-01T00:00:00.000Z', 1],
      [null, 1],
    ]);
    expect(await keys('ann', 'by: [at], interval: MONTH, timeZone: "Europe/Paris"', 'at')).toEqual([
      ['2026-01-31T23:00:00.000Z', 2],
      ['2026-07-31T22:00:00.000Z', 1],
      [null, 1],
    ]);
    expect(await keys('ann', 'by: [day], interval: WEEK, timeZone: "Pacific/Auckland"', 'day')).toEqual([
      ['2026-01-26', 2],
      ['2026-02-02', 1],
      [null, 1],
    ]);
  });

  test.each([
    ['by: []', 'by'],
    ['by: [kind], interval: DAY', 'interval'],
    ['by: [at], timeZone: "UTC"', 'timeZone'],
    ...['Mars/Olympus', '+02:00', 'UTC+2', 'CET', "Europe/Paris'", ''].map((zone) => [
      `by: [at], interval: DAY, timeZone: "${zone}"`,
      'timeZone',
    ]),
  ])('refuse %s', async (args, field) => {
    expect(await refusal('ann', `{ entries { groups(${args}) { count } } }`)).toBe(`BAD_USER_INPUT ${field}`);
  });

  test('are refused beyond a page of visible ones, and count as objects', async () => {
    const groups = 'groups(by: [id]) { count }';
    expect((await entries('ann', groups)).groups).toHaveLength(4);
    expect(await refusal(root, `{ entries { ${groups} } }`)).toBe('LIMIT_EXCEEDED');
    expect(await refusal('ann', `{ entries { a: ${groups} b: ${groups} c: ${groups} d: ${groups} } }`)).toBe(
      'LIMIT_EXCEEDED',
    );
  });
});

describe('an order by a related field', () => {
  test('sorts a hidden object, relation or field as null', async () => {
    expect(await ids('ann', 'orderBy: [{ client: { name: ASC } }]')).toEqual([1, 2, 3, 4]);
    expect(await ids('bob', 'orderBy: [{ client: { name: ASC } }]')).toEqual([3, 2, 4, 5]);
    expect(await ids('ann', 'orderBy: [{ payer: { name: DESC } }]')).toEqual([3, 4, 1, 2]);
    expect(await ids('ann', 'orderBy: [{ client: { code: DESC } }, { id: DESC }]')).toEqual([4, 3, 2, 1]);
    expect(await ids('ann', 'orderBy: [{ client: { parent: { name: DESC } } }]')).toEqual([2, 3, 4, 1]);
    expect(await refusal('ann', '{ entries(orderBy: [{ client: { pin: ASC } }]) { totalCount } }')).toBe('FORBIDDEN');
  });

  test('has cursors that hold no hidden value, and fit no other order', async () => {
    const { edges } = await entries('ann', 'edges { cursor }', '(orderBy: [{ client: { name: ASC } }])');
    const held = edges.map(({ cursor }) => JSON.parse(Buffer.from(cursor, 'base64url').toString())[1]);
    expect(held).toEqual(['Mill', 'Zenith', null, null]);
    const after = `after: "${edges[0].cursor}"`;
    expect(await ids('ann', `orderBy: [{ client: { name: ASC } }], ${after}`)).toEqual([2, 3, 4]);
    expect(await refusal('ann', `{ entries(orderBy: [{ payer: { name: ASC } }], ${after}) { totalCount } }`)).toBe(
      'BAD_USER_INPUT after',
    );
  });

  test.each([
    ['{ client: {} }', 'BAD_USER_INPUT'],
    ['{ client: null }', 'BAD_USER_INPUT'],
    ['{ client: { name: ASC, id: ASC } }', 'BAD_USER_INPUT'],
    [`{ client: ${'{ parent: '.repeat(8)}{ id: ASC }${' }'.repeat(8)} }`, 'LIMIT_EXCEEDED'],
  ])('refuses %s', async (item, code) => {
    expect(await refusal('ann', `{ entries(orderBy: [${item}]) { totalCount } }`)).toBe(`${code} orderBy`);
  });
});

test('a look-up finds what `where` would', async () => {
  const query = `{ mine: clientByCode(code: "c1") { id } unread: clientByCode(code: "c2") { id }
    open: clientByName(name: "Zenith") { id } hidden: clientByName(name: "Acme") { id } none: clientByName(name: "") { id } }`;
  expect(await app.data('ann', query)).toEqual({
    mine: { id: 1 },
    unread: null,
    open: { id: 2 },
    hidden: null,
    none: null,
  });
  expect(await app.data('bob', query)).toEqual({
    mine: null,
    unread: { id: 2 },
    open: { id: 2 },
    hidden: { id: 3 },
    none: null,
  });
  expect(await refusal('ann', '{ clientByPin(pin: 2) { id } }')).toBe('FORBIDDEN');
  expect(await app.data(staff, '{ clientByPin(pin: 2) { id } }')).toEqual({ clientByPin: { id: 2 } });
});

test('an existing table keeps the meaning of its column types', async () => {
  const legacy = await startApp(
    `type Reading @model(table: "reading", managed: false)
      @allow(actions: ["view"], owner: "owner") @allow(actions: ["view"], where: { level: { gt: 0 } }) {
      id: Int!, owner: ID!, level: Float, taken: DateTime, unit: String, place: String
    }`,
    {
      before: `create table reading (id int primary key, owner text not null, level real, taken timestamp, unit char(3), place point);
        insert into reading values (1, 'ann', 0.1, '2026-01-31 23:30', 'm', '(0,0)'), (2, 'bob', 0.2, '2026-02-01 00:30', 'm', '(0,0)'),
          (3, 'bob', -1, '2026-02-01 00:30', 'm', '(0,0)')`,
    },
  );
  onTestFinished(() => legacy.close());
  const query = `{ readings { groups(by: [taken, unit], interval: DAY, timeZone: "Europe/Paris") {
    key { taken unit } count sum { level } max { level taken } } } }`;
  expect((await legacy.data('ann', query)).readings.groups).toEqual([
    {
      key: { taken: '2026-01-31T23:00:00.000Z', unit: 'm' },
      count: 2,
      sum: { level: 0.3 },
      max: { level: 0.2, taken: '2026-02-01T00:30:00.000Z' },
    },
  ]);
  expect(await legacy.codes('ann', '{ readings { groups(by: [place]) { count } } }')).toEqual(['BAD_USER_INPUT']);
});

test('grants are totalled by their own rules', async () => {
  for (const user of ['ann', 'bob'])
    await app.grantline.trusted().grant({ user, permissions: ['app.share_client'], ids: [user === 'ann' ? 1 : 3] });
  onTestFinished(() => app.sql('delete from grantline."grant"'));
  const query = '{ grants { groups(by: [objectId, status]) { key { objectId status } count } } }';
  const groupOf = (objectId) => ({ key: { objectId, status: 'APPROVED' }, count: 1 });
  expect((await app.data('ann', query)).grants.groups).toEqual([groupOf('1')]);
  expect((await app.data(root, query)).grants.groups).toEqual([groupOf('1'), groupOf('3')]);
});

test('provenance, the metadata and the catalog cover them', async () => {
  const query =
    '{ clientByName(name: "Zenith") { id } entries { groups(by: [client]) { key { client { id } } sum { minutes } } } }';
  const { extensions, headers } = await app.run(staff, query, {}, { extensions: { provenance: true } });
  const at = (path) => extensions.provenance.fields.find((field) => field.path.join('.') === path);
  const zenith = [{ type: 'app.client', id: '2' }];
  const resolver = { kind: 'GENERATED', source: expect.stringMatching(/^schema.graphql:\d+$/) };
  const decision = { allowed: true, by: 'the rules of "app.view_entry"' };
  expect(at('clientByName')).toMatchObject({
    resolver,
    returned: zenith,
    decision: { by: expect.stringContaining('@allow') },
  });
  expect(at('entries.groups')).toMatchObject({ resolver, decision, statements: [expect.stringContaining('group by')] });
  expect(at('entries.groups.0.key.client')).toMatchObject({ resolver, returned: zenith });
  expect(at('entries.groups.0.sum.minutes')).toMatchObject({ resolver, decision });
  expect(headers['x-view']).toBe('Query.clientByName,Query.entries');

  const { _meta } = await app.data(staff, '{ _meta { resolvers { coordinate kind guards } } }');
  expect(_meta.resolvers).toEqual(
    expect.arrayContaining([
      { coordinate: 'Query.clientByName', kind: 'GENERATED', guards: ['app.view_client'] },
      { coordinate: 'EntryConnection.aggregate', kind: 'GENERATED', guards: ['app.view_entry'] },
      { coordinate: 'EntryConnection.groups', kind: 'GENERATED', guards: ['app.view_entry'] },
    ]),
  );

  const { _catalog } = await app.data(
    'ann',
    '{ _catalog { models { typeName aggregate groups fields { name sortable relatedOrder lookUp totals groupable } } } }',
  );
  const { fields, ...client } = _catalog.models.find(({ typeName }) => typeName === 'Client');
  expect(client).toEqual({ typeName: 'Client', aggregate: 'aggregate', groups: 'groups' });
  expect(fields.filter(({ name }) => ['name', 'pin', 'parent', 'entries'].includes(name))).toEqual([
    {
      name: 'name',
      sortable: true,
      relatedOrder: null,
      lookUp: 'clientByName',
      totals: ['min', 'max'],
      groupable: true,
    },
    { name: 'parent', sortable: false, relatedOrder: 'parent', lookUp: null, totals: [], groupable: true },
    { name: 'entries', sortable: false, relatedOrder: null, lookUp: null, totals: [], groupable: false },
  ]);
});
