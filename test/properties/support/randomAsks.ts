import fc from 'fast-check';
import { actions } from './cast.js';
import { covers } from './Naive.js';
import { randomFilter } from './randomFilter.js';
import { checkedActions, plainActions, randomSchema } from './randomSchema.js';

const { constantFrom: oneOf } = fc;

/** A random schema with further rules that hold `_can` and "$this". `refused` has those that would close a negative cycle. */
export const schemaWithAsks = randomSchema.chain((schema) => {
  const drawn = schema.models.map((model) => fc.array(randomRule(model, schema), { minLength: 4, maxLength: 5 }));
  return fc.tuple(...drawn, intersection(schema.models[1])).map((rules) => {
    for (const model of schema.models) {
      // Fewer rules beside them, so that the new ones decide more often.
      model.allows = model.allows.filter((rule, index) => index < 2 || schema.pattern).flatMap(byWayOfShare);
    }
    const refused = [];
    for (const { model, list, rule } of [...rules.flat(), ...layers(schema)]) {
      model[list].push(rule);
      if (hasNegativeCycle(schema)) refused.push({ model, list, rule: model[list].pop() });
    }
    return { ...schema, asks: true, refused };
  });
});

/** The schema with no new rule, so that a membership still decides on its writes. */
export function spelledWithCan(schema) {
  for (const model of schema.models) model.allows = model.allows.flatMap(byWayOfShare);
  return { ...schema, asks: true };
}

/** Spells a membership's rule for writes in two steps, of which the first stays on the written row. */
function byWayOfShare(rule) {
  if (`${rule.actions}` !== 'add,change,delete' || !rule.via || rule.check) return rule;
  return [
    { ...rule, actions: ['share'] },
    { actions: rule.actions, where: { _can: 'share' } },
  ];
}

/** "Sharers may change, and changers may view", beside whatever denies one of the three. */
function layers({ models }) {
  const model = models.find(({ denies }) => denies.length % 2 === 1);
  const layer = (action, asked) => ({ model, list: 'allows', rule: { actions: [action], where: { _can: asked } } });
  return model ? [layer('change', 'share'), layer('view', 'change')] : [];
}

/** Two permissions that are drawn by chance are seldom both held, so one rule of each schema asks for likely ones. */
function intersection(model) {
  const [{ name, many }] = model.relations;
  return fc.tuple(oneOf('view', 'change'), oneOf('delete', 'review')).map(([asked, action]) => {
    const there = many ? { some: { _can: 'view' } } : { _can: 'view' };
    return { model, list: 'allows', rule: { actions: [action], where: { and: [{ _can: asked }, { [name]: there }] } } };
  });
}

function randomRule(model, { claims, code }) {
  const can = oneOf(...plainActions).map((action) => ({ _can: action }));
  const behind = (filter, quantifiers = ['some']) =>
    model.relations.length === 0
      ? filter(model)
      : fc.oneof(
          ...model.relations.map(({ name, many, target }) =>
            fc.tuple(oneOf(...quantifiers), filter(target)).map(([how, it]) => ({ [name]: many ? { [how]: it } : it })),
          ),
        );
  const any = (target, depth) => randomFilter(target, { depth, rule: true, claims, asks: plainActions, judged: model });
  const withThis = (target) => any(target, 0).filter((it) => JSON.stringify(it).includes('$this'));
  const here = fc.oneof(
    can,
    behind(() => can),
  );
  const both = (...parts) => fc.tuple(...parts).map((items) => ({ and: items }));
  const not = (filter) => filter.map((it) => ({ not: it }));
  const where = fc.oneof(
    can,
    both(here, here),
    both(here, not(here)),
    behind(() => can, ['every', 'every', 'none']),
    behind((target) => both(can, any(target, 1))),
    behind((target) => any(target, 0)),
    any(model, 2),
  );
  const one = oneOf(...actions, 'view', 'change').map((action) => [action]);
  const placed = (list, rule) => fc.record(rule).map((it) => ({ model, list, rule: { ...it } }));
  // Only these actions may rest on a check.
  const checked = fc.record({ _can: oneOf('review') });
  const onCheck = fc.oneof(
    checked,
    behind(() => checked, ['some', 'every']),
  );
  return fc.oneof(
    { weight: 4, arbitrary: placed('allows', { actions: one, where, to: oneOf(undefined, undefined, 'ANYONE') }) },
    { weight: 3, arbitrary: placed('denies', { actions: one, where: fc.oneof(here, here, where) }) },
    placed('denies', { actions: one, unless: here }),
    placed('allows', { actions: oneOf(['view']), where: oneOf({ _can: 'change' }, { _can: 'share' }) }),
    placed('allows', { actions: one, where: fc.oneof(withThis(model), behind(withThis)) }),
    ...(code
      ? [
          placed('allows', { actions: oneOf(checkedActions), where: onCheck }),
          placed('denies', { actions: oneOf(['delete']), where: onCheck }),
        ]
      : []),
  );
}

/** The permissions that a filter asks, each with whether it stands under negation. */
function asksIn(model, filter = {}, negated = false) {
  return Object.entries(filter).flatMap(([name, test]) => {
    if (name === '_can') return { model, action: test, negated };
    if (name === 'not') return asksIn(model, test, !negated);
    if (name === 'and' || name === 'or') return test.flatMap((item) => asksIn(model, item, negated));
    const relation = model.relations.find((candidate) => candidate.name === name);
    if (!relation) return [];
    return asksIn(
      relation.target,
      relation.many ? Object.values(test)[0] : test,
      negated !== (relation.many && 'none' in test),
    );
  });
}

/** "A permission that depends on its own negation." An exclusion never asks `view`, so that plays no part. */
function hasNegativeCycle({ models }) {
  const asked = ({ model, action }) =>
    [...model.allows, ...model.denies]
      .filter((rule) => covers(rule, action))
      .flatMap((rule) => {
        const via = model.relations.find(({ name }) => name === rule.via);
        return [
          ...asksIn(model, rule.where, model.denies.includes(rule)),
          ...asksIn(model, rule.unless),
          ...(via ? [{ model: via.target, action: rule.viaAction ?? action }] : []),
        ];
      });
  const nameOf = ({ model, action }) => `${model.name} ${action}`;
  const leadsTo = (start, end) => {
    const found = new Map([[nameOf(start), start]]);
    for (const next of found.values()) for (const each of asked(next)) found.set(nameOf(each), each);
    return found.has(nameOf(end));
  };
  const all = models.flatMap((model) => actions.map((action) => ({ model, action })));
  return all.some((own) => asked(own).some((other) => other.negated && leadsTo(other, own)));
}
