import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Plans } from '../../src/graphql/plan/Plan.js';
import { readSizes } from '../../src/sql/readSizes.js';
import { idOf, objectActions, viewers } from './support/cast.js';
import { load } from './support/load.js';
import { Naive } from './support/Naive.js';
import { randomSchema } from './support/randomSchema.js';
import { randomWorld } from './support/randomWorld.js';
import { ask, listField } from './support/readAll.js';
import { holdsOn, sampled } from './support/runs.js';

// A list chooses its way by sizes in the hundreds. With these, a handful of rows takes every way, and gives up on some.
const forEachPage = (...sizes) =>
  fc.array(fc.constantFrom(...sizes), { minLength: 5, maxLength: 5 }).map((drawn) => (page) => drawn[page % 5]);
const tinySizes = fc.record({
  few: fc.constantFrom(0, 0, 1),
  shortScan: forEachPage(0, 3, 100),
  many: forEachPage(0, 0, 1),
  longScan: forEachPage(2, 100),
  hashable: forEachPage(0, 100),
  shortWalk: fc.constantFrom(0, 0, 1),
});

let partlyHidden = 0;
const plans = vi.spyOn(Plans.prototype, 'of');

test.for(sampled(fc.tuple(randomSchema, tinySizes), 12, 6000))(
  'every way to read a list agrees, seed $seed',
  async (sample) => {
    const [schema, sizes] = sample.value;
    Object.assign(readSizes, sizes);
    // Later worlds meet what the server remembers of the earlier ones, which is then wrong.
    await holdsOn(schema, { seed: sample.seed, numRuns: 2 }, randomWorld(schema), async (app, world) => {
      await load(app, schema, world);
      for (const viewer of viewers) {
        for (const model of schema.models) await expectPages(app, new Naive(schema, world, viewer), model);
      }
    });
  },
);

test('the cases above met lists that were partly hidden, and followed their plans', () => {
  expect(new Set(plans.mock.results.map(({ value }) => value).filter((plan) => plan.followable)).size).toBeGreaterThan(
    20,
  );
  expect(partlyHidden).toBeGreaterThan(20);
});

async function expectPages(app, naive, model) {
  if (!naive.passesType(model)) return;
  const rows = naive.rows(model);
  if (rows.length > 0 && rows.length < naive.world.rows[model.name].length) partlyHidden++;
  const [action] = objectActions;
  const nodes = rows.map((row) => ({
    _id: idOf(model, row.n),
    viewerCan: { [action]: naive.holds(model, row, action) },
  }));
  const page = async (paging, more = '') => {
    const field = `${listField(model)}(${paging}) { nodes { _id viewerCan { ${action} } } ${more} }`;
    return (await ask(app, naive.viewer, [field]))[0];
  };
  const label = `${listField(model)} for ${naive.viewer?.id}`;
  const first = await page('first: 1', 'pageInfo { endCursor }');
  expect(first.nodes, label).toEqual(nodes.slice(0, 1));
  expect((await page('last: 1')).nodes, label).toEqual(nodes.slice(-1));
  if (nodes.length === 0) return;
  expect((await page(`first: 3, after: "${first.pageInfo.endCursor}"`)).nodes, label).toEqual(nodes.slice(1, 4));
}
