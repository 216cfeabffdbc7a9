import fc from 'fast-check';
import { expect, test } from 'vitest';
import { activeUsers, argumentList, idOf, superuser, viewers } from './support/cast.js';
import { load } from './support/load.js';
import { Naive } from './support/Naive.js';
import { naiveFilter, naiveSort } from './support/naiveFilter.js';
import { randomFilter } from './support/randomFilter.js';
import { randomSchema } from './support/randomSchema.js';
import { naiveTotals, randomGrouping, randomRelatedOrder, totalsSelection } from './support/randomTotals.js';
import { randomWorld } from './support/randomWorld.js';
import { ask, getField, listField } from './support/readAll.js';
import { holdsOn, sampled } from './support/runs.js';
import { tally } from './support/tally.js';

const seen = tally();

// Few random guards hide a value on some objects and not on others, which is the case that matters to a total.
const withHiddenValues = randomSchema.map((schema) => {
  const guard = { directive: 'hasPermission', name: 'change', on: 'READ' };
  for (const model of schema.models) model.guards = { ...model.guards, size: [guard], owner: [guard] };
  return schema;
});

test.for(sampled(withHiddenValues, 12, 8000))(
  'totals, related orders and look-ups agree with the naive evaluator, seed $seed',
  async ({ seed, value: schema }) => {
    const questions = (model) =>
      fc.record({
        where: fc.oneof(fc.constant({}), randomFilter(model, { depth: 1 })),
        grouping: randomGrouping(model),
        orderBy: randomRelatedOrder(model),
      });
    const cases = fc.record({
      world: randomWorld(schema),
      drawn: fc.tuple(...schema.models.map(questions)),
      askers: fc.tuple(
        fc.shuffledSubarray(activeUsers, { minLength: 2, maxLength: 2 }),
        fc.constantFrom(...viewers, superuser),
      ),
    });
    await holdsOn(schema, { seed }, cases, async (app, { world, drawn, askers }) => {
      await load(app, schema, world);
      for (const viewer of askers.flat()) {
        const naive = new Naive(schema, world, viewer);
        for (const [index, model] of schema.models.entries()) {
          if (!naive.passesType(model)) continue;
          await expectTotals(app, naive, model, drawn[index]);
          await expectNestedTotals(app, naive, model, drawn[index]);
          await expectPages(app, naive, model, drawn[index]);
          await expectLookUps(app, naive, model);
        }
      }
    });
  },
);

test('the cases above met every kind of outcome', () => {
  seen.expectAtLeast(5, [
    'groups',
    'hidden size',
    'hidden key',
    'nested',
    'related order',
    'hidden in order',
    'found',
    'not found',
  ]);
});

/** A field that the viewer could read on no object is refused, which takes a guard on a field that is named. */
function mayRefuse({ schema, settled }, field) {
  const guarded = schema.models.flatMap(({ guards }) => Object.keys(guards).filter((name) => guards[name].length));
  return !settled && guarded.some((name) => new RegExp(`\\b${name}\\b`).test(field));
}

/** Whether the viewer sees less of some row's field or relation than is stored. */
function hides({ stored, visible }, model, rows, name) {
  const relation = model.relations.find((it) => it.name === name);
  return rows.some((row) =>
    relation
      ? stored.related(relation, row).length > visible.related(relation, row).length
      : row[name] !== visible.value(model, row, name),
  );
}

async function expectTotals(app, naive, model, { where, grouping }) {
  const field = `${listField(model)}(${argumentList({ where })}) { ${totalsSelection(grouping)} }`;
  const [list] = await ask(app, naive.viewer, [field]);
  if (list === null && mayRefuse(naive, `${argumentList({ where })} ${grouping.by}`)) return;
  const rows = naive.rows(model).filter((row) => naiveFilter(naive.visible, model, row, where));
  expect(list, `${field} for ${naive.viewer?.id}`).toEqual(naiveTotals(naive, model, rows, grouping));
  seen.add('groups', list.groups.length > 1);
  seen.add('hidden size', hides(naive, model, rows, 'size'));
  seen.add(
    'hidden key',
    grouping.by.some((name) => hides(naive, model, rows, name)),
  );
}

async function expectNestedTotals(app, naive, model, { grouping }) {
  const relation = naive.schema.models
    .flatMap(({ relations }) => relations)
    .find(({ many, target }) => many && target === model);
  if (!relation || !naive.passesType(relation.model)) return;
  const field = `${listField(relation.model)} { nodes { list: ${relation.name}Connection { ${totalsSelection(grouping)} } } }`;
  const [{ nodes }] = await ask(app, naive.viewer, [field]);
  const parents = naive.rows(relation.model);
  expect(nodes).toHaveLength(parents.length);
  for (const [index, parent] of parents.entries()) {
    if (nodes[index].list === null && mayRefuse(naive, `${grouping.by}`)) continue;
    const rows = naive.visible.related(relation, parent);
    const expected = naive.passes(relation.model, parent, relation.name, 'READ')
      ? naiveTotals(naive, model, rows, grouping)
      : null;
    expect(nodes[index].list, `${field} for ${naive.viewer?.id}`).toEqual(expected);
    seen.add('nested', rows.length > 1);
  }
}

/** Follows the cursors of a related order to its end, and looks back from each. */
async function expectPages(app, naive, model, { orderBy }) {
  const rows = naiveSort(naive.visible, model, naive.rows(model), orderBy);
  const expected = rows.map(({ n }) => ({ _id: idOf(model, n) }));
  const page = (window) =>
    `${listField(model)}(${argumentList({ orderBy, ...window })}) { nodes { _id } pageInfo { endCursor hasNextPage } }`;
  for (let start = 0, after; start === 0 || start < rows.length; start += 3) {
    const [on, back] = await ask(app, naive.viewer, [
      page({ first: 3, after }),
      ...(after ? [page({ last: 2, before: after })] : []),
    ]);
    if (on === null && mayRefuse(naive, argumentList({ orderBy }))) return;
    const label = `${page({ after })} for ${naive.viewer?.id}`;
    expect([on.nodes, on.pageInfo.hasNextPage], label).toEqual([
      expected.slice(start, start + 3),
      start + 3 < rows.length,
    ]);
    if (after) expect(back.nodes, label).toEqual(expected.slice(start - 3, start - 1));
    after = on.pageInfo.endCursor;
  }
  const related = orderBy.flatMap(Object.entries).filter(([, value]) => typeof value === 'object');
  seen.add('related order', related.length > 0 && rows.length > 3);
  seen.add(
    'hidden in order',
    related.some(([name]) => hides(naive, model, rows, name)),
  );
}

async function expectLookUps(app, naive, model) {
  const slugs = ['s0', 's1'];
  const found = await ask(
    app,
    naive.viewer,
    slugs.map((slug) => `${getField(model)}BySlug(slug: "${slug}") { _id }`),
  );
  for (const [index, slug] of slugs.entries()) {
    const row = naive.world.rows[model.name].find((candidate) => candidate.slug === slug);
    const visible = naive.holds(model, row, 'view');
    expect(found[index], `${slug} for ${naive.viewer?.id}`).toEqual(visible ? { _id: idOf(model, row.n) } : null);
    if (row) seen.add(visible ? 'found' : 'not found');
  }
}
