import fc from 'fast-check';
import { documents, times, titles, userIds } from './cast.js';

const { constantFrom: oneOf } = fc;
const entry = (name, value) => value.map((inner) => ({ [name]: inner }));
const compare = (operators, operand) =>
  fc.tuple(oneOf(...operators), operand).map(([name, value]) => ({ [name]: value }));
const ordered = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte'];

/**
 * A rule's filter has variables. Only a client's has empty lists, which would make a rule say nothing of its object.
 * `asks` are the actions that `_can` may name, and `judged` is the model of "$this".
 */
export function randomFilter(model, options) {
  const { depth, rule = false, claims = false, asks = rule ? [] : ['view', 'change', 'share'], judged } = options;
  const list = (item) => fc.array(item, { minLength: rule ? 1 : 0, maxLength: 3 });
  const withNull = (...tests) => fc.oneof(...tests, entry('isNull', fc.boolean()));
  const [title, size] = [oneOf(...titles), fc.nat(3)];
  const user = rule ? oneOf('$user.id', '$user.id', 'u1') : oneOf(...userIds);
  const like = compare(['contains', 'icontains', 'startsWith', 'endsWith', 'iexact'], oneOf('a', 'B', 'ab', '%', '_'));
  const leaves = [
    entry('title', withNull(compare(ordered, title), compare(['in', 'notIn'], list(title)), like)),
    entry('size', withNull(compare(ordered, size), compare(['in', 'notIn'], list(size)))),
    entry('flag', compare(['eq', 'ne'], fc.boolean())),
    entry('at', withNull(compare(ordered, oneOf(...times, ...(rule ? ['$now'] : []))))),
    entry('owner', withNull(compare(['eq', 'ne'], user), compare(['in', 'notIn'], list(user)))),
    entry('readers', fc.oneof(compare(['contains'], user), compare(['overlaps'], list(user)))),
    fc.oneof(
      entry('data', withNull(compare(['eq', 'contains', 'contains'], oneOf(...documents)))),
      entry('title', compare(['search'], oneOf('a', 'AB', 'a or b', 'b -a', '-ab'))),
    ),
    ...asks.slice(0, 2).map(() => entry('_can', oneOf(...asks))),
  ];
  if (judged) {
    const own = (name) => oneOf(...pathsFrom(judged, 2)).map((path) => `$this.${path}${name}`);
    leaves.push(
      ...['size', 'title', 'at'].map((name) => entry(name, compare(ordered, own(name)))),
      entry('title', compare(['contains', 'startsWith', 'iexact'], own('title'))),
      entry('owner', fc.oneof(compare(['eq', 'ne'], own('owner')), compare(['in', 'notIn'], own('readers')))),
      entry('readers', fc.oneof(compare(['contains'], own('owner')), compare(['overlaps'], own('readers')))),
    );
  }
  if (claims) {
    leaves.push(entry('size', compare(ordered, oneOf('$user.level'))));
    leaves.push(entry('title', compare(['in', 'notIn'], oneOf('$user.titles'))));
    leaves.push(entry('readers', compare(['overlaps'], oneOf('$user.friends'))));
  }
  if (depth === 0) return fc.oneof(...leaves);

  const inner = (target) => randomFilter(target, { ...options, depth: depth - 1 });
  const same = inner(model);
  const relations = model.relations.map(({ name, many, target }) =>
    entry(name, many ? compare(['some', 'none', 'every'], inner(target)) : withNull(inner(target), inner(target))),
  );
  return fc.oneof(
    fc.oneof(...leaves),
    entry('not', same),
    compare(['and', 'or'], list(same)),
    ...(relations.length > 0 ? [{ weight: 2, arbitrary: fc.oneof(...relations) }] : []),
  );
}

function pathsFrom(model, depth) {
  const toOne = depth === 0 ? [] : model.relations.filter(({ many }) => !many);
  return ['', ...toOne.flatMap(({ name, target }) => pathsFrom(target, depth - 1).map((rest) => `${name}.${rest}`))];
}

export const randomOrder = fc
  .uniqueArray(fc.tuple(oneOf('title', 'size', 'flag', 'at', 'owner'), oneOf('ASC', 'DESC')), {
    maxLength: 3,
    selector: ([name]) => name,
  })
  .map((terms) => terms.map(([name, direction]) => ({ [name]: direction })));
