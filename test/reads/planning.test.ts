import { existsSync } from 'node:fs';
import { PostgresDialect } from 'kysely';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startPgBouncer } from '../faults/postgres.js';
import { root, startApp } from '../support/app.js';

const sdl = /* GraphQL */ `
  type Folder
    @model(app: "files")
    @allow(actions: ["view", "change"], owner: "ownerId")
    @allow(actions: ["view", "change"], via: "parent") {
    id: Int!
    ownerId: ID!
    parent: Folder
    pages: [Page!]! @field(inverseOf: "folder")
  }

  type Page
    @model(app: "files", ordering: ["-rank"])
    @allow(actions: ["*"], owner: "ownerId")
    @allow(actions: ["view", "change"], via: "folder") {
    id: Int!
    rank: Int!
    ownerId: ID! @field(default: "$user.id")
    folder: Folder!
  }

  extend type Query {
    settings: String @public
  }

  extend type Mutation {
    settingsInTransaction: [String] @public
  }
`;

const SETTINGS = `select concat_ws(' ', current_setting('jit'), current_setting('enable_seqscan'),
  current_setting('plan_cache_mode')) as settings`;
const DEFAULTS = 'on on auto';
const settingsOf = async (em) => (await em.execute(SETTINGS))[0].settings;
const resolvers = {
  Query: { settings: (_parent, _args, { em }) => settingsOf(em) },
  Mutation: {
    settingsInTransaction: (_parent, _args, { em, access }) =>
      em.transactional(async (inner) => {
        const around = async () => {
          const [, during] = await Promise.all([access.can('files.view_page', 1), settingsOf(inner)]);
          return [during, await settingsOf(inner)];
        };
        const untouched = await around();
        await inner.execute('set local jit = off');
        return [...untouched, ...(await around())];
      }),
  },
};

const PAGES = 12_500;
const byRank = Array.from({ length: PAGES }, (_, index) => PAGES - index);
/** Given by folders, they take each way: a merge, a scan, or giving up on a scan at its start or its end. */
const shares = {
  none: () => false,
  few: (id) => id % 1500 === 0,
  dense: (id) => id % 10 === 0,
  sparse: (id) => id % 37 === 0,
  older: (id) => id % 4 === 0 && id > 4000 && id <= 10_000,
  olderAndMany: (id) => id > 6000 && id <= 10_000,
  oldest: (id) => id <= 1500,
};

describe('one plan for every viewer', () => {
  let app;
  beforeAll(async () => {
    app = await startApp(sdl, { resolvers });
    // Each page has a folder of its own, so that any share can also be given by way of folders.
    await app.sql(`insert into files_folder (id, owner_id) select n, 'nobody' from generate_series(1, ${PAGES}) n;
      insert into files_page (id, rank, owner_id, folder_id) select n, n, 'nobody', n from generate_series(1, ${PAGES}) n`);
    for (const [name, holds] of Object.entries(shares)) {
      for (const model of ['page', 'folder']) {
        await app.sql(
          `insert into grantline.grant_on_files_${model} (user_id, permission, model, object_id, key_0)
           select '${name} ${model}', 'files.view_${model}', 'files.${model}', n, n
           from unnest('{${byRank.filter(holds)}}'::int[]) n`,
        );
      }
    }
  });
  afterAll(() => app.close());

  const LIST = `query ($first: Int, $last: Int, $after: String, $before: String) {
    pages(first: $first, last: $last, after: $after, before: $before) { nodes { id } pageInfo { startCursor endCursor } } }`;
  const viewers = Object.keys(shares).flatMap((name) => ['page', 'folder'].map((model) => [name, model]));

  test.each(viewers)('pages through the share "%s", granted on each %s', async (name, model) => {
    const expected = byRank.filter(shares[name]);
    const read = async (variables) => {
      const { nodes, pageInfo } = (await app.data(`${name} ${model}`, LIST, variables)).pages;
      return { ids: nodes.map(({ id }) => id), ...pageInfo };
    };
    for (const size of [1, 3]) {
      const [first, last] = [await read({ first: size }), await read({ last: size })];
      const second = await read({ first: size, after: first.endCursor });
      const lastButOne = await read({ last: size, before: last.startCursor });
      expect([...first.ids, ...second.ids]).toEqual(expected.slice(0, 2 * size));
      expect([...lastButOne.ids, ...last.ids]).toEqual(expected.slice(-2 * size));
    }
    const { pages, filtered, turned } = await app.data(
      `${name} ${model}`,
      `{ pages { totalCount } filtered: pages(first: 2, where: { rank: { lt: 5000 } }) { nodes { id } }
         turned: pages(first: 2, orderBy: [{ rank: ASC }]) { nodes { id } } }`,
    );
    expect(turned.nodes.map(({ id }) => id)).toEqual(expected.toReversed().slice(0, 2));
    expect(pages.totalCount).toBe(expected.length);
    expect(filtered.nodes.map(({ id }) => id)).toEqual(expected.filter((id) => id < 5000).slice(0, 2));
  });

  test('a scan takes turns between grants and a large tree with a cycle at its top', async () => {
    await app.sql(`insert into files_folder (id, owner_id, parent_id) values (20001, 'nobody', 20002), (20002, 'mixed', 20001);
      update files_folder set parent_id = 20001 where id % 10 = 5;
      update files_folder set parent_id = id - 2 where id % 10 = 7;
      insert into grantline.grant_on_files_page (user_id, permission, model, object_id, key_0)
      select 'mixed', 'files.view_page', 'files.page', n, n from generate_series(10, ${PAGES}, 10) n`);
    const expected = byRank.filter((id) => [0, 5, 7].includes(id % 10));
    const query = '{ pages(first: 30) { nodes { id folder { id } } } }';
    const nodes = expected.slice(0, 30).map((id) => ({ id, folder: id % 10 === 0 ? null : { id } }));
    expect([await app.data('mixed', query), await app.data('mixed', query)]).toEqual([
      { pages: { nodes } },
      { pages: { nodes } },
    ]);
    await app.sql(`update files_folder set owner_id = 'nobody' where id = 20002`);
    expect((await app.data('mixed', query)).pages.nodes).toEqual(
      byRank
        .filter((id) => id % 10 === 0)
        .slice(0, 30)
        .map((id) => ({ id, folder: null })),
    );
  });

  test('a kept statement outlives a change to the type of a column', async () => {
    const query = '{ page(id: 6000) { rank } }';
    expect(await app.data('few page', query)).toEqual({ page: { rank: 6000 } });
    await app.sql('alter table files_page alter rank type smallint');
    expect(await app.data('few page', query)).toEqual({ page: { rank: 6000 } });
  });
});

// The embedded database cannot compile, and keeps no plans.
describe.runIf(process.env.DATABASE_URL)('on a server with jit = on', () => {
  const operations = [
    '{ pages(first: 5) { totalCount nodes { viewerCan { change } folder { pages { id } } } } }',
    '{ pages(where: { rank: { gt: 0 } }, orderBy: [{ ownerId: ASC }]) { nodes { id } } page(id: 1) { id } }',
    '{ can(permission: "files.change_page", id: 1) explain(permission: "files.view_page", id: 1) { allowed } }',
    'mutation { createPage(input: { rank: 2, folder: 2 }) { id } updatePage(id: 1, input: { rank: 3 }) { id } }',
    'mutation { grant(input: { user: "guest", permissions: ["files.view_page"], ids: [1] }) { id } }',
    '{ whoCan(permission: "files.view_page", id: 1) { userIds } grants { nodes { id } } }',
    'mutation { deletePage(id: 1) }',
  ];

  const explaining = ['log_min_duration = 0', 'log_level = notice', 'log_settings = on'].map(
    (s) => `auto_explain.${s}`,
  );
  const canPool = existsSync('/usr/sbin/pgbouncer') && process.env.DATABASE_URL?.includes('//postgres@127.0.0.1:');

  /** An app whose server tells the client the plan and settings of each statement. */
  async function explainedApp(way) {
    const plans = [];
    const listen = (pool) => pool.on('connect', (client) => client.on('notice', ({ message }) => plans.push(message)));
    const setUp = await startApp(sdl, { resolvers });
    onTestFinished(() => setUp.close());
    await setUp.sql(`insert into files_folder (owner_id, parent_id) values ('owner', null), ('nobody', 1);
      insert into files_page (rank, owner_id, folder_id) values (1, 'owner', 2)`);
    for (const setting of ['jit = on', 'session_preload_libraries = auto_explain', ...explaining]) {
      await setUp.sql(`alter database ${new URL(setUp.url).pathname.slice(1)} set ${setting}`);
    }
    const bouncer = way === 'PgBouncer' && (await startPgBouncer(setUp.url));
    if (bouncer) onTestFinished(bouncer.remove);
    const config = bouncer ? { connectionString: bouncer.url, max: 4 } : { connectionString: setUp.url, max: 1 };
    const driverOptions =
      way === 'a ready-made dialect'
        ? new PostgresDialect({ pool: listen(new pg.Pool(config)) })
        : { ...config, onPoolCreated: listen };
    const app = await startApp(sdl, { resolvers, ormOptions: { driverOptions } });
    onTestFinished(() => app.close());
    plans.length = 0;
    return { app, plans };
  }

  describe.each(['MikroORM’s pool', 'a ready-made dialect', ...(canPool ? ['PgBouncer'] : [])])('through %s', (way) => {
    test('no statement with rules can be compiled', async ({ skip }) => {
      const { app, plans } = await explainedApp(way);
      const [{ jit }] = await app.sql('select pg_jit_available() as jit');
      skip(!jit && way === 'a ready-made dialect', 'a server without a compiler is sent no settings this way');
      for (const operation of operations) {
        plans.length = 0;
        await app.data('owner', operation);
        const withRules = plans.filter((plan) => /Query Text: (select|with)[^]*grant_on_files/.test(plan));
        expect(withRules.length, operation).toBeGreaterThan(0);
        expect(withRules.filter((plan) => !/^Settings: .*jit = 'off'/m.test(plan))).toEqual([]);
      }
    });

    test('the application’s statements keep their settings', async () => {
      const { app } = await explainedApp(way);
      for (const operation of operations) {
        await app.data('owner', operation);
        expect(await app.data('owner', '{ settings }')).toEqual({ settings: DEFAULTS });
      }
      expect(await app.data('owner', 'mutation { seen: settingsInTransaction }')).toEqual({
        seen: [DEFAULTS, DEFAULTS, 'off on auto', 'off on auto'],
      });
      await app.sql('alter table files_page rename rank to gone');
      expect(await app.codes('owner', '{ pages { nodes { rank } } }')).toEqual(['INTERNAL_SERVER_ERROR']);
      expect(await app.data('owner', '{ settings }')).toEqual({ settings: DEFAULTS });
    });
  });

  test('reads go on, with JIT off, where the connection forgets its statements as a pooler’s does', async () => {
    const { app, plans } = await explainedApp();
    const list = () => app.data('owner', '{ pages { nodes { id } } }');
    const kept = async () => (await app.sql('select from pg_prepared_statements')).length;
    await list();
    expect(await kept()).toBeGreaterThan(0);
    await app.sql('deallocate all');
    plans.length = 0;
    expect(await list()).toEqual({ pages: { nodes: [{ id: 1 }] } });
    expect(plans.find((plan) => plan.includes('grant_on_files'))).toMatch(/^Settings: .*jit = 'off'/m);
    expect(await kept()).toBe(0);
  });

  test('a connection keeps a bounded number of statements', async () => {
    const { app } = await explainedApp();
    for (let first = 1; first <= 80; first++) await app.data(root, `{ pages(first: ${first}) { nodes { id } } }`);
    expect(await app.sql('select from pg_prepared_statements')).toHaveLength(64);
  });
});
