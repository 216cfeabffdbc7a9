import { scope } from 'grantline';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startApp } from '../support/app.js';
import { countingProxy } from '../support/roundTrips.js';

const sdl = /* GraphQL */ `
  type Doc
    @model(permissions: ["ban"])
    @allow(actions: ["view"], owner: "owner")
    @allow(actions: ["view"], role: "auditor")
    @deny(actions: ["view"], where: { _can: "ban" }) {
    id: Int!
    owner: ID!
    body: String
  }
  type Memo @model @allow(actions: ["view"], role: "auditor", check: "odd") {
    id: Int!
  }
  type Plan @model @allow(actions: ["view"], owner: "team") {
    id: Int!
    team: Group
  }
`;
const TEAM = '00000000-0000-4000-8000-000000000001';

// The embedded database has no round trips to save.
describe.runIf(process.env.DATABASE_URL)('a viewer’s facts travel with the first read', () => {
  let setUp, proxy, app, trusted;
  let scopeRuns = 0;
  beforeAll(async () => {
    const options = { permissions: { checks: { odd: scope(() => (scopeRuns++, { id: { in: [1] } })) } } };
    setUp = await startApp(sdl, options);
    proxy = await countingProxy(setUp.url);
    const ormOptions = { driverOptions: { connectionString: proxy.url, max: 1 } };
    app = await startApp(sdl, { ...options, ormOptions, limits: { responseBytes: 20_000 } });
    trusted = app.grantline.trusted();
    await app.sql(`insert into app_doc values (1, 'ann', null), (2, 'bob', null), (3, 'bob', repeat('x', 100000));
      insert into app_memo values (1), (2); insert into grantline."group" (id, name) values ('${TEAM}', 'team');
      insert into grantline.membership values ('${TEAM}', 'ann'); insert into app_plan values (1, '${TEAM}'), (2, null)`);
    await trusted.createRole({ name: 'auditor', permissions: [] });
    await trusted.grant({ group: TEAM, permissions: ['app.view_doc'], ids: ['2'] });
  });
  afterAll(async () => {
    await app?.close();
    await proxy?.close();
    await setUp?.close();
  });

  async function counted(work) {
    let result;
    const trips = await proxy.during(async () => (result = await work()));
    return [result, trips];
  }
  const list = (viewer, field = 'docs', selection = 'id') =>
    counted(async () =>
      (await app.data(viewer, `{ ${field} { nodes { ${selection} } } }`))[field].nodes.map(({ id }) => id),
    );
  const can = (id, doc) => counted(() => app.grantline.access({ id }).can('app.view_doc', doc));
  const revokeAll = (id) => app.sql(`delete from grantline."grant" where user_id = '${id}'`);

  test('a page, an object and a `can` take one round trip, and count the viewer’s own groups alone', async () => {
    expect(await list('ann')).toEqual([[1, 2], 1]);
    expect(await list('stranger')).toEqual([[], 1]);
    expect([await can('ann', 2), await can('stranger', 2), await can('ann', 3)]).toEqual([
      [true, 1],
      [false, 1],
      [false, 1],
    ]);
    expect(await counted(() => app.data('ann', '{ doc(id: 2) { id } }'))).toEqual([{ doc: { id: 2 } }, 1]);
    expect(await app.sql(`select current_setting('grantline.groups', true) as groups`)).toEqual([{ groups: '' }]);
    expect(await app.data('ann', '{ a: docs { totalCount nodes { id } } b: docs(last: 1) { nodes { id } } }')).toEqual({
      a: { totalCount: 2, nodes: [{ id: 1 }, { id: 2 }] },
      b: { nodes: [{ id: 2 }] },
    });
  });

  test.each([
    ['a permission', { permissions: ['app.view_doc'] }],
    ['a role', { role: 'auditor' }],
  ])('%s on the whole model holds at once, and so does its revoke', async (user, gift) => {
    expect(await list(user)).toEqual([[], 1]);
    await trusted.grant({ user, ...gift });
    expect([await list(user), await list(user), await can(user, 3)]).toEqual([
      [[1, 2, 3], 2],
      [[1, 2, 3], 1],
      [true, 1],
    ]);
    await revokeAll(user);
    // The rows that were read on the wrong guess would be over the limit.
    expect([await list(user, 'docs', 'id body'), await list(user)]).toEqual([
      [[], 2],
      [[], 1],
    ]);
    await trusted.grant({ user, ...gift });
    expect(await can(user, 3)).toEqual([true, 2]);
    await revokeAll(user);
    expect(await can(user, 3)).toEqual([false, 2]);
  });

  test('a permission that excludes holds at once', async () => {
    expect((await list('bob'))[0]).toEqual([2, 3]);
    await trusted.grant({ user: 'bob', permissions: ['app.ban_doc'] });
    expect([(await list('bob'))[0], (await can('bob', 2))[0]]).toEqual([[], false]);
    await revokeAll('bob');
    expect((await list('bob'))[0]).toEqual([2, 3]);
  });

  test('no scope runs on a guess, and a rule on groups gets the true ones', async () => {
    await trusted.grant({ user: 'cy', role: 'auditor' });
    expect([(await list('cy', 'memos'))[0], (await list('cy', 'memos'))[0], scopeRuns]).toEqual([[1], [1], 2]);
    await revokeAll('cy');
    expect([(await list('cy', 'memos'))[0], scopeRuns]).toEqual([[], 2]);
    expect([(await list('ann', 'plans'))[0], (await list('cy', 'plans'))[0]]).toEqual([[1], []]);
    expect(app.logged).toEqual([]);
  });
});
