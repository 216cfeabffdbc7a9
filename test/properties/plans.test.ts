import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Session } from '../../src/database/Session.js';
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
  parents: fc.constantFrom(0, 0, 1, 100),
  uncutRuns: fc.constantFrom(0, 0, 1),
  uncutDepth: fc.record({ trial: fc.constantFrom(0, 0, 2), whole: fc.constant(0) }),
  unordered: forEachPage(0, 0, 1, 100),
  spare: forEachPage(0, 1, 1, 100),
  filtered: forEachPage(0, 2, 100),
  sample: fc.constantFrom(1, 2, 100),
  scan: forEachPage(0, 3, 100),
  walkDown: fc.record({ page: fc.constantFrom(0, 0, 1), list: fc.constantFrom(0, 0, 1) }),
});

let partlyHidden = 0;
const ways = new Set();
const wayOf = (text) =>
  /grantline_visible/.test(text) ? 'scan' : /gave_up/.test(text) ? 'trial' : / page\b/.test(text) && 'whole';
const statements = vi.spyOn(Session.prototype, 'run');
const plans = vi.spyOn(Plans.prototype, 'of');

test.for(sampled(fc.tuple(randomSchema, tinySizes), 12, 6000))(
  'every way to read a list agrees, seed $seed',
  async (sample) => {
    const [schema, sizes] = sample.value;
    Object.assign(readSizes, sizes);
    for (const [index, model] of schema.models.entries())
      if (model.guards.flag.length === 0 && (sample.seed + index) % 4 > 0) model.ordering = ['-flag'];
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
  expect([...ways]).toEqual(expect.arrayContaining(['trial', 'trial,whole', 'trial,scan', 'trial,scan,whole']));
});

async function expectPages(app, naive, model) {
  if (!naive.passesType(model)) return;
  const rows = naive.rows(model).toSorted((a, b) => (model.ordering ? b.flag - a.flag : 0));
  if (rows.length > 0 && rows.length < naive.world.rows[model.name].length) partlyHidden++;
  const [action] = objectActions;
  const nodes = rows.map((row) => ({
    _id: idOf(model, row.n),
    viewerCan: { [action]: naive.holds(model, row, action) },
  }));
  const page = async (paging, more = '') => {
    const field = `${listField(model)}(${paging}) { nodes { _id viewerCan { ${action} } } ${more} }`;
    const [found] = await ask(app, naive.viewer, [field]);
    ways.add(
      statements.mock.calls
        .map(([text]) => wayOf(text))
        .filter(Boolean)
        .join(),
    );
    statements.mockClear();
    return found;
  };
  const label = `${listField(model)} for ${naive.viewer?.id}`;
  const first = await page('first: 1', 'pageInfo { endCursor }');
  expect(first.nodes, label).toEqual(nodes.slice(0, 1));
  expect((await page('last: 1')).nodes, label).toEqual(nodes.slice(-1));
  const named = nodes.filter((_, index) => rows[index].slug !== null);
  expect((await page('first: 2, where: { slug: { isNull: false } }')).nodes, label).toEqual(named.slice(0, 2));
  const last = nodes.filter((_, index) => rows[index].slug === 's3');
  expect((await page('first: 1, where: { slug: { eq: "s3" } }')).nodes, label).toEqual(last);
  const slugOf = (node) => rows[nodes.indexOf(node)].slug;
  const bySlug = named.toSorted((a, b) => slugOf(a).localeCompare(slugOf(b))).slice(0, 2);
  expect((await page(`first: ${bySlug.length}, orderBy: [{ slug: ASC }]`)).nodes, label).toEqual(bySlug);
  if (nodes.length === 0) return;
  expect((await page(`first: 3, after: "${first.pageInfo.endCursor}"`)).nodes, label).toEqual(nodes.slice(1, 4));
}
