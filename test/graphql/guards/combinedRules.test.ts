import { check, scope } from 'grantline';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, staff, startApp } from '../../support/app.js';

const sdl = `
  type Memo @model(permissions: ["allowed", "denied", "plain", "personal", "mixed", "frozen"])
    @allow(actions: ["view", "denied", "plain", "personal", "mixed", "frozen", "share"])
    @allow(actions: ["allowed"], check: "asked")
    @deny(actions: ["denied"], check: "asked")
    @deny(actions: ["personal"], where: { team: { ne: "$user.team" } })
    @deny(actions: ["mixed"], where: { team: { eq: "red" } }, check: "junior")
    @deny(actions: ["frozen"], where: { team: { eq: "red" } }) {
    id: Int!
    team: String
    budget: Int @hasRole(any: ["staff", "accountant"])
  }
  type Safe @model @hasRole(any: ["staff"]) @allow(actions: ["view"]) { id: Int! }
  type Ticket @model @allow(actions: ["view", "add"]) @deny(actions: ["add"], check: "rude") {
    id: Int!
    text: String
    urgent: Boolean @check(name: "mayHurry", on: WRITE)
  }
  type Room @model @allow(actions: ["view"], owner: "owner") @allow(actions: ["view"], via: "door") {
    id: Int!, owner: ID, door: Door
  }
  type Door @model @allow(actions: ["view"], via: "room") { id: Int!, room: Room }
  type Query { filtered: Boolean @check(name: "givesFilter") }`;

const checks = {
  asked: scope(({ viewer, permission }) => permission === viewer.claims.asked),
  junior: scope(({ viewer }) => viewer.claims.junior === true),
  rude: check(({ object }) => object.text === 'rude'),
  mayHurry: check(({ viewer }) => viewer.id === 'boss'),
  givesFilter: scope(() => ({ id: { eq: 1 } })),
};

let app;
beforeAll(async () => {
  app = await startApp(sdl, { permissions: { checks }, resolvers: { Query: { filtered: () => true } } });
  await app.sql(`insert into app_memo (id, team, budget) values (1, 'blue', 7);
    insert into app_room (id, owner) values (1, 'owner'), (2, null), (3, null);
    insert into app_door (id, room_id) values (1, 1), (2, 3); update app_room set door_id = 1 where id = 2`);
});
afterAll(() => app?.close());

const user = (claims) => ({ id: 'user', claims });

test.each([
  ['allowed', 'allowed', true],
  ['allowed', 'denied', false],
  ['denied', 'denied', false],
  ['denied', 'allowed', true],
])('a scope of %s that matches for %s is told its permission, and gives %s', async (action, asked, can) => {
  const permission = `permission: "app.${action}_memo"`;
  const query = `{ one: can(${permission}, id: 1) whole: can(${permission}) }`;
  expect(await app.data(user({ asked: `app.${asked}_memo` }), query)).toEqual({ one: can, whole: can });
});

test('a scope’s filter is refused where there is no model', async () => {
  expect(await app.codes('user', '{ filtered }')).toEqual(['INTERNAL_SERVER_ERROR']);
  expect(app.logged.at(-1).message).toContain('no model to filter');
});

test('a type’s guard counts for the whole model', async () => {
  const can = async (viewer) => (await app.data(viewer, '{ can(permission: "app.view_safe") }')).can;
  expect([await can(staff), await can('user')]).toEqual([true, false]);
});

test('a stored role counts in a list that also names staff', async () => {
  await app.data(root, 'mutation { createRole(input: { name: "accountant" }) { name } }');
  await app.data(root, 'mutation { grant(input: { user: "clerk", role: "accountant" }) { id } }');
  const codes = (viewer) => app.codes(viewer, '{ memo(id: 1) { budget } }');
  expect([await codes('clerk'), await codes(staff), await codes('user')]).toEqual([[], [], ['FORBIDDEN']]);
});

test.each([
  ['plain', user(), []],
  ['frozen', user(), []],
  ['personal', user({ team: 'blue' }), ['FORBIDDEN']],
  ['personal', root, []],
  ['mixed', user({ junior: true }), ['FORBIDDEN']],
  ['mixed', user({ junior: false }), []],
])('giving %s on the whole model, as %j, is refused only under a personal denial', async (action, viewer, codes) => {
  const grant = `mutation { grant(input: { user: "friend", permissions: ["app.${action}_memo"] }) { id } }`;
  expect(await app.codes(viewer, grant)).toEqual(codes);
});

test.each([
  ['user', 'text: "kind"', []],
  ['user', 'text: "rude"', ['FORBIDDEN']],
  ['boss', 'urgent: true', []],
  ['user', 'urgent: true', ['FORBIDDEN']],
])('checks decide a create by %s with %s', async (viewer, input, codes) => {
  expect(await app.codes(viewer, `mutation { createTicket(input: { ${input} }) { id } }`)).toEqual(codes);
});

test('a cycle through a model with no rule of its own leads to what the other allows', async () => {
  const ids = async (viewer) =>
    Object.values(await app.data(viewer, '{ rooms { nodes { id } } doors { nodes { id } } }')).map(({ nodes }) =>
      nodes.map(({ id }) => id),
    );
  expect(await ids('owner')).toEqual([[1, 2], [1]]);
  expect(await ids('user')).toEqual([[], []]);
});

test('a grant on the whole model lets its holder create, where no rule does', async () => {
  await app.grantline.trusted().grant({ user: 'maker', permissions: ['app.add_door'] });
  const codes = (viewer) => app.codes(viewer, 'mutation { createDoor(input: {}) { id } }');
  await app.sql(`select setval(pg_get_serial_sequence('app_door', 'id'), 10)`);
  expect([await codes('maker'), await codes('user')]).toEqual([[], ['FORBIDDEN']]);
});
