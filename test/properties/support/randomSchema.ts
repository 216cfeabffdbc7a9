import fc from 'fast-check';
import { actions, keyKinds, permissionOf, roles } from './cast.js';
import { randomFilter } from './randomFilter.js';

const { constantFrom: oneOf } = fc;
const sometimes = (arbitrary, once = 4) => fc.oneof({ weight: once - 1, arbitrary: fc.constant(undefined) }, arbitrary);
const few = (arbitrary, once) =>
  sometimes(fc.array(arbitrary, { minLength: 1, maxLength: 2 }), once).map((list) => list ?? []);

/** No check may lead to `view`, so only these actions have checks, and no other action's rule leads to them. */
const checkedActions = ['delete', 'review'];
const plainActions = ['view', 'change', 'share'];

const shape = fc.record({
  keys: fc.array(oneOf(...Object.keys(keyKinds)), { minLength: 3, maxLength: 3 }),
  links: fc.array(
    fc.record({
      from: fc.nat(2),
      to: fc.nat(2),
      kind: oneOf('toOne', 'toOne', 'toOne', 'manyToMany', 'manyToMany', 'oneToOne'),
      onDelete: oneOf('SET_NULL', 'RESTRICT', 'RESTRICT'),
    }),
    { minLength: 3, maxLength: 5 },
  ),
  // Half of the schemas do without each, since `whoCan` is exact only then.
  code: fc.boolean(),
  claims: fc.boolean(),
});

/** Three models with the same scalar fields, and random keys, relations, rules and guards. */
export const randomSchema = shape.chain(({ keys, links, ...uses }) => {
  const models = ['Alpha', 'Beta', 'Gamma'].map((name, index) => ({ name, keyKind: keys[index], relations: [] }));
  for (const [index, { from, to, kind, onDelete }] of links.entries()) {
    const [model, target] = [models[from], models[to]];
    const link = { name: `link${index}`, model, target, kind, onDelete, many: kind === 'manyToMany' };
    model.relations.push(link);
    target.relations.push({
      name: `back${index}`,
      model: target,
      target: model,
      many: kind !== 'oneToOne',
      inverseOf: link,
    });
  }
  return fc.tuple(...models.map((model) => randomPolicy(model, models, uses))).map((policies) => ({
    ...uses,
    models: models.map((model, index) => Object.assign(model, policies[index])),
  }));
});

function randomPolicy(model, models, { code, claims }) {
  const where = randomFilter(model, { depth: 2, rule: true, claims });
  const scope = code ? oneOf('staffOnly', 'smallOrMine') : fc.constant(undefined);
  const some = (names) => fc.subarray(names, { minLength: 1 });
  const anyActions = fc.oneof(some(actions), some(actions), oneOf(['view'], ['view', 'change'], ['*']));
  const narrowed = { to: sometimes(oneOf('ANYONE', 'AUTHENTICATED', 'STAFF'), 6), role: sometimes(oneOf(...roles), 8) };
  const base = { actions: anyActions, ...narrowed, where: sometimes(where), check: sometimes(scope, 6) };
  const relation = oneOf(undefined, ...model.relations.flatMap(({ name }) => [name, name, name]));
  const check = code ? oneOf('evenSize', 'flagged') : fc.constant(undefined);

  const owned = fc.record({ ...base, owner: ownerPath(model, 2) });
  const via = fc.record({ ...base, via: relation, viaAction: sometimes(oneOf(...plainActions)) });
  const allow = fc.oneof(
    owned,
    via,
    fc.record({ ...base, to: oneOf('ANYONE', 'AUTHENTICATED'), where }),
    fc.record({ actions: anyActions, ...narrowed, role: oneOf(...roles) }),
    fc.record({ actions: some(checkedActions), via: sometimes(relation, 2), where: sometimes(where), check }),
  );
  const deny = fc.oneof(
    fc.record({ actions: anyActions, where, unless: sometimes(where, 2), check: sometimes(scope) }),
    fc.record({ actions: some(actions.slice(1)), unless: where }),
    fc.record({ actions: some(checkedActions), where: oneOf({ size: { gt: 0 } }), check }),
  );

  const viewerGuard = fc.oneof(
    fc.constant({ directive: 'authenticated' }),
    fc.record({ directive: oneOf('hasRole'), any: some([...roles, 'staff']) }),
  );
  const on = oneOf('READ', 'WRITE', 'READ_WRITE', 'READ_WRITE');
  const wholeModel = oneOf(...models.map((other) => permissionOf(other, 'change')));
  const fieldGuard = (access) =>
    fc.oneof(
      viewerGuard,
      fc.record({ directive: oneOf('hasPermission'), name: oneOf('change', 'share'), on: access }),
      fc.record({ directive: oneOf('hasPermission'), name: fc.oneof(oneOf('change'), wholeModel), on: access }),
      ...(code ? [fc.record({ directive: oneOf('check'), name: scope, on: access })] : []),
    );
  const guarded = [
    ...['title', 'size', 'flag', 'at', 'owner', 'readers'].map((name) => [name, few(fieldGuard(on), 4)]),
    ...model.relations.map(({ name, inverseOf }) => [name, few(fieldGuard(inverseOf ? oneOf('READ') : on), 6)]),
  ];

  return fc.record({
    allows: fc
      .tuple(owned, via, via, fc.array(allow, { maxLength: 3 }))
      .map((rules) => rules.flat().map((rule) => (rule.via ? rule : { ...rule, viaAction: undefined }))),
    denies: few(deny, 2),
    typeGuards: few(viewerGuard, 10),
    guards: fc.record(Object.fromEntries(guarded)),
  });
}

function ownerPath(model, depth) {
  const here = oneOf('owner', 'owner', 'readers', 'team');
  if (depth === 0 || model.relations.length === 0) return here;
  const steps = model.relations.map(({ name, target }) =>
    ownerPath(target, depth - 1).map((rest) => `${name}.${rest}`),
  );
  return fc.oneof({ weight: 2, arbitrary: here }, fc.oneof(...steps));
}
