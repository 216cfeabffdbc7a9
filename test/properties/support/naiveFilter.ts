import { times } from './cast.js';

const rank = (name, value) => (name !== 'at' ? value : value === '$now' ? times.length - 1.5 : times.indexOf(value));

const operators = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  lte: (a, b) => a <= b,
  gt: (a, b) => a > b,
  gte: (a, b) => a >= b,
  in: (a, b) => b.includes(a),
  notIn: (a, b) => !b.includes(a),
  contains: (a, b) => a.includes(b),
  icontains: (a, b) => a.toLowerCase().includes(b.toLowerCase()),
  startsWith: (a, b) => a.startsWith(b),
  endsWith: (a, b) => a.endsWith(b),
  iexact: (a, b) => a.toLowerCase() === b.toLowerCase(),
};

/** `data` gives a row's values and related rows: all of them for a rule, and those that a client may read otherwise. */
export function naiveFilter(data, model, row, filter) {
  return Object.entries(filter).every(([name, test]) => {
    if (name === 'not') return !naiveFilter(data, model, row, test);
    if (name === 'and') return test.every((item) => naiveFilter(data, model, row, item));
    if (name === 'or') return test.some((item) => naiveFilter(data, model, row, item));
    const [[operator, operand]] = Object.entries(test);
    const relation = model.relations.find((candidate) => candidate.name === name);
    if (!relation) {
      const value = data.value(model, row, name);
      if (operator === 'isNull') return (value === null) === operand;
      return value !== null && operators[operator](rank(name, value), rank(name, operand));
    }
    const related = data.related(relation, row);
    if (operator === 'isNull') return (related.length === 0) === operand;
    const matches = (other) => naiveFilter(data, relation.target, other, relation.many ? operand : test);
    if (operator === 'none') return !related.some(matches);
    return operator === 'every' ? related.every(matches) : related.some(matches);
  });
}

/** Nulls are the largest values, and the key breaks ties. */
export function naiveSort(data, model, rows, orderBy) {
  return rows.toSorted((first, second) => {
    for (const item of orderBy) {
      const [{ name, direction, value: a }, { value: b }] = [first, second].map((row) =>
        sortValue(data, model, row, item),
      );
      const ascending = a === null ? 1 : b === null || rank(name, a) < rank(name, b) ? -1 : 1;
      if (a !== b) return direction === 'ASC' ? ascending : -ascending;
    }
    return first.n - second.n;
  });
}

/** "A hidden object sorts as null." */
function sortValue(data, model, row, item) {
  const [[name, direction]] = Object.entries(item);
  const relation = model.relations.find((candidate) => candidate.name === name);
  if (relation) return sortValue(data, relation.target, row && data.related(relation, row)[0], direction);
  return { name, direction, value: row ? data.value(model, row, name) : null };
}

/** Fills in the viewer's values; undefined if one is missing. */
export function withVariables(filter, viewer) {
  let missing = false;
  const filled = JSON.parse(JSON.stringify(filter), (_, value) => {
    if (typeof value !== 'string' || !value.startsWith('$user.')) return value;
    const found = value === '$user.id' ? viewer?.id : viewer?.claims[value.slice(6)];
    missing ||= found === undefined;
    return found ?? null;
  });
  return missing ? undefined : filled;
}
