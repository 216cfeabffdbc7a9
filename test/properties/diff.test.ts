import fc from 'fast-check';
import { expect, test } from 'vitest';
import { comparePolicies } from '../../src/cli/diff/comparePolicies.js';
import { countChanges } from '../../src/cli/diff/countChanges.js';
import { Session } from '../../src/database/Session.js';
import { offlineBlueprint } from '../../src/library/checkSchema.js';
import { engineOf } from '../../src/library/createGrantline.js';
import { startApp } from '../support/app.js';
import { actions, permissionOf, userIds, users, uuid, viewers } from './support/cast.js';
import { load } from './support/load.js';
import { Naive } from './support/Naive.js';
import { schemaWithAsks } from './support/randomAsks.js';
import { randomSchema } from './support/randomSchema.js';
import { randomWorld } from './support/randomWorld.js';
import { sampled } from './support/runs.js';
import { checks, sdlOf, serve } from './support/serve.js';

const fields = ['title', 'size', 'flag', 'at', 'owner', 'readers', 'data'];
const code = { permissions: '', resolvers: '', entities: '', config: '', asksPermissions: false, accounts: false };
const versionOf = async (schema) => ({
  code,
  blueprint: await offlineBlueprint({ typeDefs: sdlOf(schema), permissions: { checks } }),
});

const schemas = fc.oneof(randomSchema, schemaWithAsks);

const dropped = (list, n) => list.filter((_, index) => index !== n % list.length);
const altered = (list, n, alter) => list.map((item, index) => (index === n % list.length ? alter(item) : item));
const swaps = { lt: 'lte', lte: 'gt', gt: 'gte', gte: 'eq', eq: 'ne', ne: 'lt', some: 'every', in: 'notIn', or: 'and' };
const withOtherOperator = (rule) =>
  JSON.parse(JSON.stringify(rule).replace(/"(lte?|gte?|some|in|or)":/, (_, name) => `"${swaps[name]}":`));

const edits = [
  ({ allows }, n) => ({ allows: dropped(allows, n) }),
  ({ denies }, n) => ({ denies: dropped(denies, n) }),
  ({ allows }, n) => ({ allows: altered(allows, n, (rule) => ({ ...rule, to: 'STAFF' })) }),
  ({ allows }, n) => ({ allows: altered(allows, n, (rule) => ({ ...rule, where: undefined, role: undefined })) }),
  ({ allows }, n) => ({ allows: altered(allows, n, (rule) => ({ ...rule, actions: rule.actions.slice(0, 1) })) }),
  ({ allows, denies }) => ({ allows: allows.map(withOtherOperator), denies: denies.map(withOtherOperator) }),
  ({ denies }, n) => ({ denies: [...denies, { actions: [actions[n % 6]], where: { size: { gt: n % 3 } } }] }),
  ({ guards }, n) => ({ guards: { ...guards, [fields[n % 7]]: [] }, typeGuards: [] }),
];

/** A copy with these parts of each model replaced. */
function changed(schema, partsOf) {
  const models = schema.models.map((model, index) => ({ ...model, ...partsOf(model, index) }));
  const twin = (model) => models[schema.models.indexOf(model)];
  for (const model of models)
    model.relations = model.relations.map((it) => ({ ...it, model: twin(it.model), target: twin(it.target) }));
  return { ...schema, models };
}

const pairs = (olds) =>
  olds.chain((schema) =>
    fc.record({
      old: fc.constant(schema),
      next: fc
        .array(fc.tuple(fc.constantFrom(...edits), fc.nat(41), fc.nat(5)), { minLength: 1, maxLength: 2 })
        .map((drawn) =>
          drawn.reduce(
            (last, [edit, n, at]) => changed(last, (model, i) => (i === at % last.models.length ? edit(model, n) : {})),
            schema,
          ),
        ),
      worlds: fc.array(randomWorld(schema), { minLength: 3, maxLength: 3 }),
    }),
  );

/** By subject: all that the viewer may do with it. */
function abilities(schema, world, viewer) {
  const naive = new Naive(schema, world, viewer);
  return new Map(
    schema.models.flatMap((model) => [
      ...actions.map((action) => [
        permissionOf(model, action),
        [...naive.rows(model, action).map(({ n }) => n), ...(naive.wholeModel(model, action) ? ['model'] : [])],
      ]),
      ...fields.map((name) => [
        `${model.name}.${name}`,
        ['READ', 'WRITE'].flatMap((access) =>
          world.rows[model.name].filter((row) => naive.passes(model, row, name, access)).map(({ n }) => access + n),
        ),
      ]),
    ]),
  );
}

const beyond = (list, other) => list.filter((item) => !other.includes(item));

test('what is unchanged or narrower gives nobody anything new, and what is wider takes nothing', async () => {
  const seen = new Set();
  for (const { seed, value } of sampled(pairs(schemas), 12, 9000)) {
    const { old, next, worlds } = value;
    const changes = comparePolicies(await versionOf(old), await versionOf(next));
    for (const [world, viewer] of worlds.flatMap((it) => viewers.map((who) => [it, who]))) {
      const [before, after] = [abilities(old, world, viewer), abilities(next, world, viewer)];
      for (const [subject, had] of before) {
        const direction = changes.find((change) => change.subject === subject)?.direction ?? 'same';
        const [gains, losses] = [beyond(after.get(subject), had), beyond(had, after.get(subject))];
        const about = `seed ${seed}: ${subject} is ${direction} for ${viewer?.id}`;
        if (direction === 'same' || direction === 'narrower') expect(gains, about).toEqual([]);
        if (direction === 'same' || direction === 'wider') expect(losses, about).toEqual([]);
        if (gains.length + losses.length > 0) seen.add(direction);
      }
    }
  }
  expect([...seen]).toEqual(expect.arrayContaining(['wider', 'narrower']));
});

test('to reorder rules and to split them by action is no change', async () => {
  const split = (rules) =>
    rules.flatMap((rule) => rule.actions.map((action) => ({ ...rule, actions: [action] }))).toReversed();
  for (const { seed, value } of sampled(schemas, 5, 9100)) {
    const next = changed(value, ({ allows, denies }) => ({ allows: split(allows), denies: split(denies) }));
    expect(comparePolicies(await versionOf(value), await versionOf(next)), `seed ${seed}`).toEqual([]);
  }
});

test("the counts on a database are the naive evaluator's", async () => {
  let counted = 0;
  const differ = ({ old, next, worlds: [world] }) =>
    users.some((user) => {
      const [before, after] = [old, next].map((schema) => new Naive(schema, world, user));
      return old.models.some((model, i) => before.rows(model).length !== after.rows(next.models[i]).length);
    });
  const withoutCode = schemas.filter((schema) => !schema.code);
  for (const { seed, value } of sampled(pairs(withoutCode).filter(differ), 2, 9200)) {
    const { old, next, worlds } = value;
    const [world] = worlds;
    const apps = [await serve(old), await startApp(sdlOf(next))];
    try {
      // Only users whom the database names are counted.
      const everyone = { id: uuid('b', 9), users: userIds, groups: [] };
      await load(apps[0], old, { ...world, groups: [...world.groups, everyone] });
      const changes = comparePolicies(await versionOf(old), await versionOf(next));
      const stored = apps.map(({ grantline, orm }) => ({
        engine: engineOf(grantline),
        session: new Session(orm.em.fork()),
      }));
      const own = changes.filter(({ subject }) => subject.startsWith('app.'));
      await countChanges(stored[0], stored[1], own);
      for (const viewer of [...users, null]) {
        const [before, after] = [abilities(old, world, viewer), abilities(next, world, viewer)];
        const objects = (list, other) => beyond(list, [...other, 'model']).length;
        const count = (counts) => counts.find(({ user }) => user === (viewer?.id ?? null))?.objects ?? 0;
        for (const { subject, gained, lost } of own) {
          const [had, has] = [before.get(subject), after.get(subject)];
          expect([count(gained), count(lost)], `seed ${seed}: ${subject} for ${viewer?.id}`).toEqual([
            objects(has, had),
            objects(had, has),
          ]);
          counted += count(gained) + count(lost);
        }
      }
    } finally {
      for (const app of apps) await app.close();
    }
  }
  expect(counted).toBeGreaterThan(0);
});
