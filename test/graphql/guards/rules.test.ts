import { defineEntity, p } from '@mikro-orm/postgresql';
import { check, definePermissions, scope } from 'grantline';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, staff, startApp } from '../../support/app.js';

// Each action has its own rules. The items are 1 (size 1, team red, past), 2 (size 2, blue, future) and 3 (all null).
const everyone = (action) => `@allow(actions: ["${action}"], to: ANYONE)`;
const allow = (rest) => (action) => `@allow(actions: ["${action}"], ${rest})`;
const deny = (rest) => (action) => `${everyone(action)} @deny(actions: ["${action}"], ${rest})`;
const rules = {
  signedIn: allow('to: AUTHENTICATED'),
  staff: allow('to: STAFF'),
  superuser: allow('to: SUPERUSER'),
  staffRole: allow('role: "staff"'),
  superuserRole: allow('role: "superuser"'),
  team: allow('to: ANYONE, where: { team: { eq: "$user.team" } }'),
  notTeam: allow('to: ANYONE, where: { not: { team: { eq: "$user.team" } } }'),
  teamOrSmall: allow('where: { or: [{ team: { eq: "$user.team" } }, { size: { eq: 1 } }] }'),
  teams: allow('where: { team: { in: "$user.teams" } }'),
  notTeams: allow('where: { team: { notIn: "$user.teams" } }'),
  listed: allow('where: { team: { in: ["blue", "$user.team"] } }'),
  nested: allow('where: { team: { eq: "$user.org.team" } }'),
  inherited: allow('where: { team: { ne: "$user.constructor.name" } }'),
  size: allow('where: { size: { eq: "$user.size" } }'),
  notSize: allow('where: { size: { ne: "$user.size" } }'),
  notSizes: allow('where: { size: { notIn: "$user.size" } }'),
  outsideSizes: allow('where: { not: { size: { in: "$user.size" } } }'),
  notBelow: allow('where: { not: { size: { lt: "$user.size" } } }'),
  lacksMark: allow('where: { not: { marks: { contains: "$user.size" } } }'),
  open: allow('where: { open: { eq: "$user.open" } }'),
  due: allow('where: { due: { lt: "$now" } }'),
  dueBy: allow('where: { due: { lt: "$user.by" } }'),
  deniedTeam: deny('where: { team: { eq: "$user.team" } }'),
  deniedSize: deny('where: { size: { eq: "$user.size" } }'),
  deniedOthers: deny('unless: { team: { eq: "$user.team" } }'),
  byScope: allow('check: "scopeAnswer"'),
  deniedByScope: deny('check: "scopeAnswer"'),
  byCheck: allow('check: "checkAnswer"'),
  deniedByCheck: deny('check: "checkAnswer"'),
  checkAndTeam: allow('check: "checkAnswer", where: { team: { eq: "red" } }'),
  checkOrTeam: (action) => `${allow('check: "failing"')(action)} ${allow('where: { size: { gt: -1 } }')(action)}`,
};
const permissions = definePermissions({
  checks: {
    scopeAnswer: scope(({ viewer }) => viewer.claims.answer),
    checkAnswer: check(({ viewer }) => viewer.claims.answer),
    failing: check(({ object }) => object.size === null || Promise.reject(new Error('It should not have run.'))),
  },
});

const Shelf = defineEntity({
  name: 'Shelf',
  properties: { id: p.integer().primary(), removed: p.boolean() },
  filters: { kept: { cond: { removed: false }, default: true } },
});

let app;
beforeAll(async () => {
  const actions = Object.keys(rules);
  app = await startApp(
    `type Item @model(permissions: ${JSON.stringify(actions)}) ${everyone('view')}
       ${actions.map((action) => rules[action](action)).join('\n')} {
       id: Int!, size: Int, team: String, open: Boolean, due: DateTime, marks: [Int!]
       memo: String @hasPermission(name: "byCheck")
     }
     type Vault @model @hasRole(any: ["staff"], on: WRITE) ${everyone('view')}
       @allow(actions: ["change"], check: "checkAnswer") { id: Int! }
     type Shelf @model ${everyone('view')} @allow(actions: ["change"], check: "checkAnswer") { id: Int! }
     type Box @model ${everyone('view')} @allow(actions: ["change"], via: "shelf") { id: Int!, shelf: Shelf }`,
    { permissions, entities: [Shelf] },
  );
  await app.sql(`insert into app_item (size, team, open, due, marks) values
    (1, 'red', true, '2001-01-01Z', '{1}'), (2, 'blue', false, '2999-01-01Z', '{2}'), (null, null, null, null, null);
    insert into app_vault values (1); insert into shelf values (1, false), (2, true); insert into app_box values (1, 1), (2, 2)`);
});
afterAll(() => app?.close());

const all = [1, 2, 3];
const user = (claims) => ({ id: 'user', claims });

test.each([
  ['signedIn', null, []],
  ['signedIn', user(), all],
  ['staff', null, []],
  ['staff', user(), []],
  ['staff', staff, all],
  ['superuser', staff, []],
  ['superuser', root, all],
  ['staffRole', user(), []],
  ['staffRole', staff, all],
  ['superuserRole', staff, []],

  ['team', user({ team: 'red' }), [1]],
  ['team', user({ team: ['red'] }), []],
  ['team', null, []],
  ['notTeam', user({ team: 'red' }), [2, 3]],
  ['teams', user({ teams: ['red', 'blue'] }), [1, 2]],
  ['teams', user({ teams: 'blue' }), [2]],
  ['teams', user({ teams: [] }), []],
  ['notTeams', user({ teams: ['red'] }), [2]],
  ['notTeams', user({ teams: [] }), [1, 2]],
  ['listed', user({ team: 'red' }), [1, 2]],
  ['nested', user({ org: { team: 'blue' } }), [2]],
  ['nested', user({ 'org.team': 'red' }), [1]],
  ['size', user({ size: 2 }), [2]],
  ['size', user({ size: 2n }), [2]],
  ['open', user({ open: false }), [2]],
  ['due', user(), [1]],
  ['dueBy', user({ by: new Date('2002-01-01Z') }), [1]],

  // A variable that is missing, or is no value, decides its whole rule against the viewer.
  ...[undefined, null, {}, ['red'], 'a\0b', 2 ** 53].flatMap((team) => [
    ['notTeam', user({ team }), []],
    ['teamOrSmall', user({ team }), []],
    ['listed', user({ team }), []],
    ['deniedTeam', user({ team }), []],
    ['deniedOthers', user({ team }), []],
  ]),
  ['notTeam', null, []],
  ['notTeams', user({ teams: ['red', null] }), []],
  ['nested', user({ org: null }), []],
  ['inherited', user({}), []],
  ['deniedTeam', null, []],
  ['deniedTeam', user({ team: 'red' }), [2, 3]],
  ['deniedTeam', root, all],
  ['deniedOthers', user({ team: 'red' }), [1]],

  // A value that the column cannot hold equals nothing, and cannot be ranked.
  ['size', user({ size: 'many' }), []],
  ['deniedSize', user({ size: 'many' }), all],
  ['notSize', user({ size: 'many' }), [1, 2]],
  ['notSizes', user({ size: ['many'] }), [1, 2]],
  ['notSizes', user({ size: ['many', 1] }), [2]],
  ['outsideSizes', user({ size: ['many'] }), all],
  ['lacksMark', user({ size: 'many' }), all],
  ['lacksMark', user({ size: 1 }), [2, 3]],
  ['notBelow', user({ size: 'many' }), []],
  ['notBelow', user({ size: 2 }), [2, 3]],

  ...['Scope', 'Check'].flatMap((kind) => [
    [`by${kind}`, user({ answer: true }), all],
    [`by${kind}`, user({ answer: false }), []],
    [`deniedBy${kind}`, user({ answer: true }), []],
    [`deniedBy${kind}`, user({ answer: false }), all],
    ...[undefined, 0, 1, 'true', []].flatMap((answer) => [
      [`by${kind}`, user({ answer }), []],
      [`deniedBy${kind}`, user({ answer }), []],
    ]),
  ]),
  ['byScope', user({ answer: { size: { eq: 2 } } }), [2]],
  ['deniedByScope', user({ answer: { size: { eq: 2 } } }), [1, 3]],
  ['byCheck', user({ answer: { size: { eq: 2 } } }), []],
  ['byCheck', root, all],
  ['checkAndTeam', user({ answer: true }), [1]],
  ['checkOrTeam', user(), all],
])('%s for %o holds on %j', async (action, viewer, expected) => {
  const can = all.map((id) => `can${id}: can(permission: "app.${action}_item", id: ${id})`);
  const data = await app.data(viewer, `{ items { nodes { id viewerCan { it: ${action} } } } ${can.join(' ')} }`);
  expect(data.items.nodes.filter(({ viewerCan }) => viewerCan.it).map(({ id }) => id)).toEqual(expected);
  expect(all.filter((id) => data[`can${id}`])).toEqual(expected);
});

test.each([
  ['signedIn', user(), true],
  ['signedIn', null, false],
  ['signedIn', { id: 'user', active: false }, false],
  ['signedIn', { ...root, active: false }, false],
  ['team', user({ team: 'red' }), false],
  ['team', root, true],
  ['deniedTeam', user({ team: 'red' }), true],
  ['deniedTeam', user(), false],
  ['byScope', user({ answer: true }), true],
  ['deniedByScope', user({ answer: true }), false],
  ['byCheck', user({ answer: true }), false],
  ['deniedByCheck', user({ answer: false }), true],
])('%s for %o on the whole model is %s', async (action, viewer, can) => {
  expect(await app.data(viewer, `{ can(permission: "app.${action}_item") }`)).toEqual({ can });
});

test.each(['byCheck', 'deniedByCheck'])(
  'a grant of %s counts beside the check, but not against a denial',
  async (action) => {
    await app.grantline.trusted().grant({ user: 'holder', permissions: [`app.${action}_item`], ids: ['2'] });
    const holder = { id: 'holder', claims: { answer: action !== 'byCheck' } };
    const { items } = await app.data(holder, `{ items { nodes { viewerCan { it: ${action} } } } }`);
    expect(items.nodes.map(({ viewerCan }) => viewerCan.it)).toEqual([false, action === 'byCheck', false]);
  },
);

test('a check counts through a field’s guard', async () => {
  const codes = (answer) => app.codes(user({ answer }), '{ item(id: 1) { memo } }');
  expect([await codes(true), await codes(false)]).toEqual([[], ['FORBIDDEN']]);
});

test('a check does not get past the guard of its type', async () => {
  const can = async (viewer) =>
    (await app.data({ ...viewer, claims: { answer: true } }, '{ can(permission: "app.change_vault", id: 1) }')).can;
  expect([await can(staff), await can(user())]).toEqual([true, false]);
});

test('a check gives nothing through an object that its entity’s filter leaves out', async () => {
  const { boxes } = await app.data(user({ answer: true }), '{ boxes { nodes { viewerCan { change } } } }');
  expect(boxes.nodes.map(({ viewerCan }) => viewerCan.change)).toEqual([true, false]);
});
