import fc from 'fast-check';
import { checkSchema } from 'grantline';
import { expect, test } from 'vitest';
import {
  actions,
  activeUsers,
  argumentList,
  idOf,
  objectActions,
  permissionOf,
  superuser,
  users,
  viewers,
} from './support/cast.js';
import { load } from './support/load.js';
import { covers, Naive } from './support/Naive.js';
import { naiveFilter, naiveSort } from './support/naiveFilter.js';
import { mightSeeGrant, seesGrant } from './support/naiveGrants.js';
import { schemaWithAsks } from './support/randomAsks.js';
import { randomFilter, randomOrder } from './support/randomFilter.js';
import { randomSchema } from './support/randomSchema.js';
import { number, NUMBERS, randomWorld } from './support/randomWorld.js';
import { ask, expectLists, getField, listField, objectSelection } from './support/readAll.js';
import { exactly, holdsOn, sampled } from './support/runs.js';
import { checks, sdlOf } from './support/serve.js';
import { askingSituations, situations } from './support/situations.js';
import { tally } from './support/tally.js';

const numbers = Array.from({ length: NUMBERS }, (_, n) => n);
const seen = tally();

const samples = [...sampled(randomSchema, 36, 0), ...sampled(schemaWithAsks, 20, 500)];

test.for(samples)('every answer agrees with the naive evaluator, seed $seed', async (sample) => {
  const { seed, value: schema } = sample;
  const at = fc.nat(schema.models.length - 1);
  const question = fc.record({ at, n: number, action: fc.constantFrom('view', ...objectActions) });
  const search = (model, index) =>
    fc.record({ at: fc.constant(index), where: randomFilter(model, { depth: 2 }), orderBy: randomOrder });
  const cases = fc.record({
    world: randomWorld(schema),
    drawn: exactly(2, question),
    searches: exactly(2, fc.oneof(...schema.models.map(search))),
    // Every viewer is asked what they hold. These are also asked in all the other ways, which cost far more.
    thorough: fc.tuple(fc.constantFrom(...activeUsers), fc.constantFrom(...viewers, null, superuser)),
  });
  await holdsOn(schema, { seed }, cases, async (app, { world, drawn, searches, thorough }) => {
    await load(app, schema, world);
    const questions = drawn.map(({ at: index, ...rest }) => ({ ...rest, model: schema.models[index] }));
    for (const viewer of [...viewers, superuser]) {
      const naive = new Naive(schema, world, viewer);
      for (const [name, isMet] of Object.entries({ ...situations, ...(schema.asks && askingSituations) }))
        seen.add(name, naive.settled === undefined && isMet(naive));
      await expectCan(app, naive);
      if (!thorough.includes(viewer)) continue;
      await expectLists(app, naive);
      await expectObjects(app, naive, questions);
      await expectSearches(app, naive, searches);
      await expectViewerAndGrants(app, naive);
      await expectExplanations(app, naive, questions);
    }
    for (const asked of questions) await expectHolders(app, schema, world, asked);
  });
});

test.for(
  sampled(
    schemaWithAsks.filter(({ refused }) => refused.length > 0),
    6,
    700,
  ),
)('a negative cycle stops start-up, seed $seed', async ({ value: schema }) => {
  const [{ model, list, rule }] = schema.refused;
  model[list].push(rule);
  const checked = checkSchema({ typeDefs: sdlOf(schema), permissions: { checks } });
  await expect(checked).rejects.toThrow('depends on its own negation');
});

test('the cases above met every kind of outcome', () => {
  seen.expectAtLeast(10, ['allowed', 'refused', 'hidden', 'filtered', 'rule matched', 'holder listed', 'exact']);
  seen.expectAtLeast(3, [...Object.keys({ ...situations, ...askingSituations }), 'exact for a sharer']);
});

const about = (model, action, n, user) =>
  argumentList({ permission: permissionOf(model, action), id: n === undefined ? n : idOf(model, n), user });

async function expectCan(app, naive) {
  const expected = new Map();
  for (const model of naive.schema.models) {
    for (const action of actions) expected.set(`can(${about(model, action)})`, naive.wholeModel(model, action));
    for (const n of numbers) {
      const row = naive.row(model, n);
      for (const action of objectActions) {
        const can = naive.holds(model, row, action);
        expected.set(`can(${about(model, action, n)})`, can);
        if (row && naive.settled === undefined)
          seen.add(can ? 'allowed' : naive.holds(model, row, 'view') ? 'refused' : 'hidden');
      }
    }
  }
  await expectAnswers(app, naive.viewer, expected);
}

async function expectObjects(app, naive, questions) {
  const expected = questions.map(({ model, n }) => {
    const row = naive.row(model, n);
    const field = `${getField(model)}(${argumentList({ id: idOf(model, n) })}) ${objectSelection(model)}`;
    return [field, naive.holds(model, row, 'view') ? naive.object(model, row) : null];
  });
  await expectAnswers(app, naive.viewer, new Map(expected));
}

async function expectAnswers(app, viewer, expected) {
  const fields = [...expected.keys()];
  const answers = await ask(app, viewer, fields);
  const byField = Object.fromEntries(fields.map((field, index) => [field, answers[index]]));
  expect(byField, `answers to ${viewer?.id}`).toEqual(Object.fromEntries(expected));
}

/** A filter or an order sees null where a field is hidden, unless it is refused. */
async function expectSearches(app, naive, searches) {
  for (const { at, ...args } of searches) {
    const model = naive.schema.models[at];
    const field = `${listField(model)}(${argumentList(args)}) { totalCount nodes { _id } }`;
    const [list] = await ask(app, naive.viewer, [field]);
    const guarded = naive.schema.models.flatMap(({ guards }) =>
      Object.keys(guards).filter((name) => guards[name].length),
    );
    const mayRefuse = !naive.passesType(model) || guarded.some((name) => field.includes(`${name}:`));
    if (list === null && mayRefuse && !naive.settled) continue;
    const matching = naive.rows(model).filter((row) => naiveFilter(naive.visible, model, row, args.where));
    const nodes = naiveSort(naive.visible, model, matching, args.orderBy).map(({ n }) => ({ _id: idOf(model, n) }));
    expect(list, `${field} for ${naive.viewer?.id}`).toEqual({ totalCount: nodes.length, nodes });
    if (nodes.length > 0 && nodes.length < naive.rows(model).length) seen.add('filtered');
  }
}

async function expectViewerAndGrants(app, naive) {
  const [viewer, grants] = await ask(app, naive.viewer, ['viewer { roles permissions }', 'grants { nodes { id } }']);
  const isShown = (grant) => grants?.nodes.some(({ id }) => id === grant.id);
  const sees = (grant) =>
    mightSeeGrant(naive, grant) && !naive.isHolder(grant) ? isShown(grant) : seesGrant(naive, grant);
  const visible = naive.world.grants.filter(sees).map(({ id }) => ({ id }));
  expect(grants?.nodes ?? [], `grants for ${naive.viewer?.id}`).toEqual(visible);
  if (!naive.viewer || naive.settled !== undefined) return;
  const held = (model) =>
    actions.filter((action) => naive.wholeModel(model, action)).map((a) => permissionOf(model, a));
  expect(viewer.roles).toEqual([...new Set(naive.roles)].sort());
  expect(viewer.permissions.filter((name) => name.startsWith('app.'))).toEqual(
    naive.schema.models.flatMap(held).sort(),
  );
}

/** The viewer is told nothing untrue, and a superuser who asks about them is told all. */
async function expectExplanations(app, naive, questions) {
  const { viewer } = naive;
  const selection = '{ allowed reasons { kind matched source } }';
  const asked = [...questions, { ...questions[0], n: undefined }];
  for (const reader of viewer ? [viewer, superuser] : [viewer]) {
    const fields = asked.map(({ model, action, n }) => `explain(${about(model, action, n, viewer?.id)}) ${selection}`);
    const decisions = await ask(app, reader, fields);
    for (const [index, { model, action, n }] of asked.entries()) {
      const [{ allowed, reasons }, row] = [decisions[index], naive.row(model, n)];
      const label = `${fields[index]} read by ${reader?.id}`;
      expect(allowed, label).toBe(n === undefined ? naive.wholeModel(model, action) : naive.holds(model, row, action));
      const matched = reasons.filter((reason) => reason.matched).map(({ kind }) => kind);
      if (allowed) expect(matched.length > 0 && !matched.includes('DENY'), label).toBe(true);
      if (naive.settled !== undefined || !naive.holds(model, row, 'view')) continue;

      for (const rule of [...model.allows, ...model.denies].filter((candidate) => covers(candidate, action))) {
        const matches = naive.matches(rule, model.denies.includes(rule) ? 'deny' : 'allow', model, row, action);
        const reason = reasons.find(({ source }) => source === `schema.graphql:${rule.line}`);
        const complete = reader === superuser && !['evenSize', 'flagged'].includes(rule.check);
        if (complete || reason.matched) expect(reason.matched, `${label}, line ${rule.line}`).toBe(matches);
        if (reason.matched) seen.add('rule matched');
      }
    }
  }
}

async function expectHolders(app, schema, world, { model, action, n }) {
  const page = async (paging, caller = superuser) => {
    const field = `whoCan(${about(model, action, n)}, ${argumentList(paging)}) { userIds audiences exact endCursor }`;
    return (await ask(app, caller, [field]))[0];
  };
  const holders = await page({});
  const label = `whoCan(${about(model, action, n)}) gave ${JSON.stringify(holders)}`;
  const row = world.rows[model.name].find((candidate) => candidate.n === n);
  if (!row) return expect(holders, label).toBeNull();

  const [audience] = holders.audiences;
  const can = (viewer) => new Naive(schema, world, viewer).holds(model, row, action);
  const inAudience = (viewer) =>
    viewer?.active !== false &&
    { ANYONE: true, AUTHENTICATED: viewer !== null, STAFF: viewer?.staff }[audience] === true;
  for (const id of holders.userIds) expect(can(users.find((user) => user.id === id)), `${label}: ${id}`).toBe(true);
  seen.add('holder listed', holders.userIds.length);
  const strangers = [
    { id: 'stranger', claims: {} },
    { id: 'stranger', staff: true, claims: {} },
  ];
  if (holders.exact) {
    seen.add('exact');
    for (const viewer of [...users, ...strangers, ...(audience === 'ANYONE' ? [null] : [])]) {
      expect(inAudience(viewer) || holders.userIds.includes(viewer?.id), `${label}: ${viewer?.id}`).toBe(can(viewer));
    }
  } else if (!schema.code && !schema.claims) {
    // An exclusion can also spare the anonymous alone.
    const excepted = [...users, ...strangers, null].filter((user) =>
      user ? inAudience(user) && !can(user) : !inAudience(user) && can(user),
    );
    expect(excepted, label).not.toEqual([]);
  }

  // A sharer may be told less, but then not that it is exact.
  const sharer = activeUsers.find((user) => new Naive(schema, world, user).holds(model, row, 'share'));
  const told = sharer && (await page({}, sharer));
  if (told?.exact) expect(told, `${label}, and to ${sharer.id}`).toEqual(holders);
  seen.add('exact for a sharer', told?.exact === true);

  const paged = [];
  for (let after; after !== null;) {
    const next = await page({ first: 2, after });
    paged.push(...next.userIds);
    after = next.endCursor;
  }
  expect(paged, label).toEqual(holders.userIds);
}
