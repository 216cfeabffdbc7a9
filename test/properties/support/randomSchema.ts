import fc from 'fast-check';
import { actions, keyKinds, permissionOf, roles } from './cast.js';
import { randomFilter } from './randomFilter.js';
import { randomPattern, randomWall } from './randomPattern.js';

const { constantFrom: oneOf } = fc;
const sometimes = (arbitrary, once = 4) => fc.oneof({ weight: once - 1, arbitrary: fc.constant(undefined) }, arbitrary);
const few = (arbitrary, once) =>
  sometimes(fc.array(arbitrary, { minLength: 1, maxLength: 2 }), once).map((list) => list ?? []);

/** No check may lead to `view`, so only these actions have checks, and no other action's rule leads to them. */
export const checkedActions = ['delete', 'review'];
export const plainActions = ['view', 'change', 'share'];

const shape = fc.record({
  // Most schemas are small, since the time to plan a statement grows much faster than the rules do.
  keys: oneOf(2, 2, 2, 3).chain((length) =>
    fc.array(oneOf(...Object.keys(keyKinds)), { minLength: length, maxLength: length }),
  ),
  links: fc.array(
    fc.record({
      from: fc.nat(5),
      to: fc.nat(5),
      kind: oneOf('toOne', 'toOne', 'toOne', 'manyToMany', 'manyToMany', 'oneToOne'),
      onDelete: oneOf('SET_NULL', 'RESTRICT', 'RESTRICT'),
    }),
    { minLength: 2, maxLength: 3 },
  ),
  pattern: oneOf(undefined, undefined, 'membership', 'membership', 'wall', 'wall', 'chain'),
  // Many schemas do without each, since `whoCan` is exact only then.
  code: fc.boolean(),
  claims: oneOf(true, true, false),
});

/** Two or three models with the same scalar fields, and random keys, relations, rules and guards. */
export const randomSchema = shape.chain(({ keys, links, ...uses }) => {
  const models = keys.map((keyKind, index) => ({ name: ['Alpha', 'Beta', 'Gamma'][index], keyKind, relations: [] }));
  const relations = links.map(({ from, to, kind, onDelete }, index) => {
    // The first link joins two models, and a chain needs one within a model.
    const ends = index === 0 ? [1, 0] : [from, uses.pattern === 'chain' && index === 1 ? from : to];
    const [model, target] = ends.map((at) => models[at % models.length]);
    const link = { name: `link${index}`, model, target, kind, onDelete, many: kind === 'manyToMany' };
    const back = { name: `back${index}`, model: target, target: model, many: kind !== 'oneToOne', inverseOf: link };
    model.relations.push(link);
    target.relations.push(back);
    return [link, back];
  });
  const policies = fc.tuple(...models.map((model) => randomPolicy(model, models, uses)));
  return fc.tuple(policies, randomPattern(relations, uses)).map(([drawn, additions]) => {
    // A pattern takes the place of some rules, which would often give the same by chance.
    for (const [index, model] of models.entries())
      Object.assign(model, drawn[index], additions.length > 0 && { allows: drawn[index].allows.slice(0, 2) });
    for (const { model, allows = [], denies = [], guards, ...notes } of additions) {
      Object.assign(model, notes, {
        allows: [...model.allows, ...allows],
        denies: [...model.denies, ...denies],
        guards: { ...model.guards, ...guards },
      });
    }
    return { ...uses, models };
  });
});

function randomPolicy(model, models, { code, claims }) {
  const filter = (depth) => randomFilter(model, { depth, rule: true, claims });
  const where = fc.oneof({ weight: 3, arbitrary: filter(1) }, filter(2));
  const scope = code ? oneOf('staffOnly', 'smallOrMine') : fc.constant(undefined);
  const some = (names) => fc.subarray(names, { minLength: 1 });
  const anyActions = fc.oneof(some(actions), some(actions), oneOf(['view'], ['view', 'change'], ['*']));
  const narrowed = { to: sometimes(oneOf('ANYONE', 'AUTHENTICATED', 'STAFF'), 6), role: sometimes(oneOf(...roles), 8) };
  const base = { actions: anyActions, ...narrowed, where: sometimes(where), check: sometimes(scope, 6) };
  const relation = oneOf(undefined, ...model.relations.flatMap(({ name }) => [name, name, name]));
  const check = code ? oneOf('evenSize', 'flagged') : fc.constant(undefined);

  const owned = fc.record({ ...base, owner: ownerPath(model, 2) });
  const viaAction = oneOf(...(code ? plainActions : [...plainActions, ...actions]));
  const via = fc.record({ ...base, via: relation, viaAction: sometimes(viaAction, 2) });
  const allow = fc.oneof(
    owned,
    via,
    fc.record({ actions: oneOf(['view']), via: relation, viaAction: viaAction.filter((action) => action !== 'view') }),
    fc.record({ ...base, to: oneOf('ANYONE', 'AUTHENTICATED'), where }),
    fc.record({ actions: anyActions, ...narrowed, role: oneOf(...roles) }),
    fc.record({ actions: anyActions, to: oneOf('AUTHENTICATED', 'STAFF') }),
    fc.record({ actions: some(checkedActions), via: sometimes(relation, 2), where: sometimes(where), check }),
  );
  const byCode = fc.oneof(
    fc.record({ actions: anyActions, check: oneOf('staffOnly', 'smallOrMine', 'smallOrMine') }),
    fc.record({ actions: some(checkedActions), check }),
  );
  const deny = fc.oneof(
    fc.record({ actions: anyActions, where, unless: sometimes(where, 2), check: sometimes(scope) }),
    fc.record({ actions: some(actions.slice(1)), unless: where }),
    fc.record({ actions: some(checkedActions), where: sometimes(oneOf({ size: { gt: 0 } }), 2), check }),
    ...(code ? [byCode, byCode] : []),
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
    ...['title', 'size', 'flag', 'at', 'owner', 'readers', 'data'].map((name) => [name, few(fieldGuard(on), 4)]),
    ...model.relations.map(({ name, inverseOf }) => [name, few(fieldGuard(inverseOf ? oneOf('READ') : on), 6)]),
  ];

  return fc.record({
    allows: fc
      .tuple(owned, via, fc.array(allow, { minLength: 1, maxLength: 3 }))
      .map((rules) => rules.flat().map((rule) => (rule.via ? rule : { ...rule, viaAction: undefined }))),
    denies: fc.tuple(few(deny, 2), sometimes(randomWall(claims), 4)).map((rules) => rules.flat().filter(Boolean)),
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
