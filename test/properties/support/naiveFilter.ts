import { isDeepStrictEqual } from 'node:util';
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
  overlaps: (a, b) => a.some((item) => b.includes(item)),
  // "All words must occur; `or` gives a choice, and `-` leaves a word out." A title is one word at most.
  search: (a, b) =>
    b
      .toLowerCase()
      .split(' or ')
      .some((words) => words.split(' ').every((word) => (word[0] === '-' ? a !== word.slice(1) : a === word))),
};

/** "JSON `contains` holds where the value has these keys and items, at any depth." */
function containsJson(whole, part) {
  if (typeof whole !== 'object' || typeof part !== 'object' || Array.isArray(whole) !== Array.isArray(part))
    return whole === part;
  if (Array.isArray(part)) return part.every((item) => whole.some((other) => containsJson(other, item)));
  return Object.entries(part).every(([key, item]) => containsJson(whole[key], item));
}

/** "Another value of the object that is being judged, through to-one relations." */
function thisValue(data, model, row, [name, ...rest]) {
  if (rest.length === 0) return data.value(model, row, name);
  const relation = model.relations.find((candidate) => candidate.name === name);
  const [next] = data.related(relation, row);
  return next ? thisValue(data, relation.target, next, rest) : null;
}

/**
 * `data` gives a row's values, related rows and permissions: all of them for a rule, and those that a client may read
 * otherwise. `at` has the judged object, and whether this part stands under negation or behind a relation.
 */
export function naiveFilter(data, model, row, filter, at = { model, row, negated: false, related: false }) {
  return Object.entries(filter).every(([name, test]) => {
    if (name === '_can') return data.can(model, row, test, at);
    if (name === 'not') return !naiveFilter(data, model, row, test, { ...at, negated: !at.negated });
    if (name === 'and') return test.every((item) => naiveFilter(data, model, row, item, at));
    if (name === 'or') return test.some((item) => naiveFilter(data, model, row, item, at));
    const [[operator, operand]] = Object.entries(test);
    const relation = model.relations.find((candidate) => candidate.name === name);
    if (!relation) {
      const value = data.value(model, row, name);
      if (operator === 'isNull') return (value === null) === operand;
      const isThis = typeof operand === 'string' && operand.startsWith('$this.');
      const other = isThis ? thisValue(data, at.model, at.row, operand.split('.').slice(1)) : operand;
      // "A comparison with NULL is false."
      if (value === null || other === null) return false;
      if (name === 'data') return (operator === 'eq' ? isDeepStrictEqual : containsJson)(value, other);
      return operators[operator](rank(name, value), rank(name, other));
    }
    const related = data.related(relation, row);
    if (operator === 'isNull') return (related.length === 0) === operand;
    const there = { ...at, related: true, negated: at.negated !== (operator === 'none') };
    const matches = (other) => naiveFilter(data, relation.target, other, relation.many ? operand : test, there);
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
