import fc from 'fast-check';
import { times, titles, userIds } from './cast.js';

const { constantFrom: oneOf } = fc;
const entry = (name, value) => value.map((inner) => ({ [name]: inner }));
const compare = (operators, operand) =>
  fc.tuple(oneOf(...operators), operand).map(([name, value]) => ({ [name]: value }));
const ordered = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte'];

/** A rule's filter has variables. Only a client's has empty lists, which would make a rule say nothing of its object. */
export function randomFilter(model, { depth, rule = false, claims = false }) {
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
    entry('readers', compare(['contains'], user)),
  ];
  if (claims) {
    leaves.push(entry('size', compare(ordered, oneOf('$user.level'))));
    leaves.push(entry('title', compare(['in', 'notIn'], oneOf('$user.titles'))));
  }
  if (depth === 0) return fc.oneof(...leaves);

  const inner = (target) => randomFilter(target, { depth: depth - 1, rule, claims });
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

export const randomOrder = fc
  .uniqueArray(fc.tuple(oneOf('title', 'size', 'flag', 'at', 'owner'), oneOf('ASC', 'DESC')), {
    maxLength: 3,
    selector: ([name]) => name,
  })
  .map((terms) => terms.map(([name, direction]) => ({ [name]: direction })));
