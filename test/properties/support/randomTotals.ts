import fc from 'fast-check';
import { expect } from 'vitest';
import { times } from './cast.js';
import { naiveSort } from './naiveFilter.js';

const scalars = ['title', 'size', 'flag', 'at', 'owner'];
const toOne = (model) => model.relations.filter(({ many }) => !many);

/** One of the model's fields, or one that up to `depth` to-one relations lead to. */
function randomSortItem(model, depth) {
  const own = fc
    .tuple(fc.constantFrom(...scalars), fc.constantFrom('ASC', 'DESC'))
    .map(([name, direction]) => ({ [name]: direction }));
  const related = (depth > 0 ? toOne(model) : []).map(({ name, target }) =>
    randomSortItem(target, depth - 1).map((item) => ({ [name]: item })),
  );
  return fc.oneof(own, ...related, ...related);
}

export const randomRelatedOrder = (model) => fc.array(randomSortItem(model, 2), { minLength: 1, maxLength: 3 });

export function randomGrouping(model) {
  const by = fc.uniqueArray(fc.constantFrom(...scalars, ...toOne(model).map(({ name }) => name)), {
    minLength: 1,
    maxLength: 2,
  });
  return fc.tuple(by, fc.boolean()).map(([names, yearly]) => ({ by: names, yearly: yearly && names.includes('at') }));
}

const totals = 'count sum { size } avg { size } min { title at } max { title size at }';

export function totalsSelection({ by, yearly }) {
  const key = by.map((name) => (scalars.includes(name) ? name : `${name} { _id }`)).join(' ');
  return `aggregate { ${totals} } groups(by: [${by}]${yearly ? ', interval: YEAR' : ''}) { key { ${key} } ${totals} }`;
}

/** What `totalsSelection` gives of these rows: "a sum never tells what a page would not", so it is made of pages. */
export function naiveTotals(naive, model, rows, { by, yearly }) {
  const groups = new Map();
  for (const row of rows) {
    const object = naive.object(model, row);
    if (yearly && object.at) object.at = object.at.startsWith('2020') ? times[0] : times.at(-1);
    const key = Object.fromEntries(by.map((name) => [name, object[name]]));
    const group = groups.get(JSON.stringify(key)) ?? { key, n: row.n, row, rows: [] };
    groups.set(JSON.stringify(key), group);
    group.rows.push(row);
  }
  // "Groups come in the order of their keys", and a relation's is the key of its object.
  const numberOf = (name, row) =>
    naive.visible.related(
      model.relations.find((it) => it.name === name),
      row,
    )[0]?.n ?? null;
  const keys = { value: (_model, { key, row }, name) => (scalars.includes(name) ? key[name] : numberOf(name, row)) };
  const sorted = naiveSort(
    keys,
    { relations: [] },
    [...groups.values()],
    by.map((name) => ({ [name]: 'ASC' })),
  );
  return {
    aggregate: totalsOf(naive, model, rows),
    groups: sorted.map((group) => ({ key: group.key, ...totalsOf(naive, model, group.rows) })),
  };
}

function totalsOf({ visible }, model, rows) {
  const ascending = (name) =>
    naiveSort(visible, model, rows, [{ [name]: 'ASC' }])
      .map((row) => visible.value(model, row, name))
      .filter((value) => value !== null);
  const extremes = (names, index) => Object.fromEntries(names.map((name) => [name, ascending(name).at(index) ?? null]));
  const sizes = ascending('size');
  const sum = sizes.reduce((total, size) => total + size, 0);
  return {
    count: rows.length,
    sum: { size: sizes.length > 0 ? String(sum) : null },
    avg: { size: sizes.length > 0 ? expect.closeTo(sum / sizes.length, 12) : null },
    min: extremes(['title', 'at'], 0),
    max: extremes(['title', 'size', 'at'], -1),
  };
}
