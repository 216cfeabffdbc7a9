import { createGrantline, openDatabase } from 'grantline';
import { expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';
import { scratchDatabase, sql } from '../support/database.js';

const under = (...settings: string[]) => ({
  // The embedded database has a single connection, and runs no hook on it.
  before: `${settings.map((setting) => `set ${setting};`).join('')} ${TABLE}`,
  ormOptions: {
    async onCreateConnection(held) {
      for (const setting of settings) await held.executeQuery({ sql: `set ${setting}`, parameters: [] });
    },
  },
});

const TABLE = `create table sample (
  id uuid primary key default gen_random_uuid(), text text, size float8, at timestamptz, local timestamp, day date,
  span interval, bytes bytea, tags text[])`;
const sdl = `
  type Sample @model(table: "sample", managed: false)
    @allow(actions: ["view", "add", "change"], to: AUTHENTICATED)
    @deny(actions: ["view"], where: { or: [{ text: { eq: "a\\\\'b" } }, { day: { eq: "2020-01-02" } }] }) {
    id: ID!, text: String, size: Float, at: DateTime, local: DateTime, day: Date, span: String, bytes: String
    tags: [String]
  }`;

test.for([
  [`DateStyle = 'ISO, DMY'`, `TimeZone = 'Asia/Kathmandu'`, 'extra_float_digits = 0', `IntervalStyle = 'iso_8601'`],
  ['standard_conforming_strings = off', 'transform_null_equals = on', `bytea_output = 'escape'`],
  ['quote_all_identifiers = on', 'extra_float_digits = -3', `IntervalStyle = 'sql_standard'`],
])('values, rules and pages are right under %s, %s and %s', async (settings) => {
  // PostgreSQL 19, which is embedded, has dropped this setting.
  const known = settings.filter((setting) => process.env.DATABASE_URL || !setting.startsWith('standard_conforming'));
  const app = await startApp(sdl, under(...known));
  try {
    const create = (input) =>
      app.data(
        'writer',
        'mutation ($input: CreateSampleInput!) { createSample(input: $input) { id text size at local day tags } }',
        { input },
      );
    const at = '2020-02-01T23:30:00.000Z';
    const inputs = [0.1 + 0.2, 0.3, 0.300_000_000_000_000_1].map((size, n) => ({
      size,
      text: `back\\slash '${n}`,
      at,
      local: at,
      day: '2020-02-01',
      tags: ['a\\b', 'NULL'],
    }));
    const ids = [];
    for (const [n, input] of inputs.entries()) {
      const { createSample } = await create(input);
      expect(createSample).toMatchObject(input);
      ids.push(createSample.id);
      await app.sql(
        `update sample set span = make_interval(days => -1, hours => ${n}), bytes = decode('0${n}5c', 'hex')
         where id = '${createSample.id}'`,
      );
    }
    for (const denied of [{ text: "a\\'b" }, { day: '2020-01-02' }])
      expect(await create(denied)).toEqual({ createSample: null });

    for (const [field, order] of Object.entries({ size: [1, 0, 2], span: [0, 1, 2], bytes: [0, 1, 2] })) {
      const paged = [];
      let after;
      for (let page = 0; page < 4; page++) {
        const query = `query ($after: String) {
          samples(orderBy: [{ ${field}: ASC }], first: 1, after: $after) { edges { cursor node { id } } } }`;
        const [edge] = (await app.data('reader', query, { after })).samples.edges;
        if (edge) paged.push(edge.node.id);
        after = edge?.cursor ?? after;
      }
      expect(paged).toEqual(order.map((n) => ids[n]));
    }
    const count = async (viewer, where) =>
      (await app.data(viewer, `{ samples(where: ${where}) { totalCount } }`)).samples.totalCount;
    expect(await count('reader', `{ at: { eq: "${at}" }, local: { eq: "${at}" } }`)).toBe(3);
    expect([
      await count('reader', '{ size: { isNull: true } }'),
      await count(root, '{ size: { isNull: true } }'),
    ]).toEqual([0, 2]);

    // The ORM reads the stored value rounded, and must not take the new one for it.
    const change = `mutation { updateSample(id: "${ids[0]}", input: { size: 0.3 }) { size } }`;
    expect(await app.data('writer', change)).toEqual({ updateSample: { size: 0.3 } });
  } finally {
    await app.close();
  }
});

test('a read inside a transaction of the application leaves its settings as they were', async () => {
  const app = await startApp(sdl, under('extra_float_digits = 0'));
  try {
    await app.orm.em.fork().transactional(async (em) => {
      expect(await app.grantline.access({ id: 'reader' }, em).can('app.view_sample', crypto.randomUUID())).toBe(false);
      expect(await em.execute('show extra_float_digits')).toEqual([{ extra_float_digits: '0' }]);
    });
  } finally {
    await app.close();
  }
});

test.for([
  [`DateStyle = 'SQL, DMY'`, /DateStyle is "SQL, DMY".*SET DateStyle = 'ISO'/s],
  ['array_nulls = off', /array_nulls is "off".*SET array_nulls = 'on'/s],
  ['session_replication_role = replica', /session_replication_role is "replica".*grants.*= 'origin'/s],
] as const)('start-up refuses %s', async ([setting, message]) => {
  await expect(startApp(sdl, under(setting))).rejects.toThrow(message);
});

// Only a server has settings for a database that outlast a connection.
test.skipIf(!process.env.DATABASE_URL)('connections that Grantline opens itself read dates as ISO', async () => {
  const { url, drop } = await scratchDatabase();
  await sql(url, `${TABLE}; alter database ${new URL(url).pathname.slice(1)} set DateStyle = 'German'`);
  const { orm, close } = await openDatabase({ url });
  try {
    await createGrantline({ orm, typeDefs: sdl });
    expect(await orm.em.fork().execute(`select date '2020-02-01' as day`)).toEqual([{ day: '2020-02-01' }]);
  } finally {
    await close();
    await drop();
  }
});

test('start-up refuses an ORM that keeps local times in a column without a zone', async () => {
  const ormOptions = { forceUtcTimezone: false, timezone: '+02:00' };
  await expect(startApp(sdl, { before: TABLE, ormOptions })).rejects.toThrow(/forceUtcTimezone.*Sample\.local/s);

  const zoned = 'type Event @model @allow(actions: ["view", "add"], to: ANYONE) { id: Int!, at: DateTime }';
  const app = await startApp(zoned, { ormOptions });
  try {
    const at = '2020-02-01T23:30:00.000Z';
    expect(await app.data(null, `mutation { createEvent(input: { at: "${at}" }) { at } }`)).toEqual({
      createEvent: { at },
    });
  } finally {
    await app.close();
  }
});
