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
  membership: fc.boolean(),
  // Many schemas do without each, since `whoCan` is exact only then.
  code: fc.boolean(),
  claims: oneOf(true, true, false),
});

/** Two or three models with the same scalar fields, and random keys, relations, rules and guards. */
export const randomSchema = shape.chain(({ keys, links, ...uses }) => {
  const models = keys.map((keyKind, index) => ({ name: ['Alpha', 'Beta', 'Gamma'][index], keyKind, relations: [] }));
  const relations = links.map(({ from, to, kind, onDelete }, index) => {
    // The first link joins two models, so that they are never strangers to each other.
    const [model, target] = (index === 0 ? [1, 0] : [from, to]).map((at) => models[at % models.length]);
    const link = { name: `link${index}`, model, target, kind, onDelete, many: kind === 'manyToMany' };
    const back = { name: `back${index}`, model: target, target: model, many: kind !== 'oneToOne', inverseOf: link };
    model.relations.push(link);
    target.relations.push(back);
    return back;
  });
  const policies = fc.tuple(...models.map((model) => randomPolicy(model, models, uses)));
  const membership = uses.membership ? fc.oneof(...[relations[0], ...relations].map(randomMembership)) : oneOf([]);
  return fc.tuple(policies, membership).map(([drawn, additions]) => {
    for (const [index, model] of models.entries()) Object.assign(model, drawn[index]);
    for (const { model, allows, guards, memberRule } of additions) {
      model.allows = [...model.allows.slice(0, 2), ...allows];
      Object.assign(model, { guards: { ...model.guards, ...guards }, memberRule });
    }
    return { ...uses, models };
  });
});

/** Makes the rows behind `seats` a membership table: each gives a permission on its parent, and is written via it. */
function randomMembership(seats) {
  const { model: parent, target: seat, inverseOf: link } = seats;
  const ofBoss = { owner: { eq: '$user.id' }, flag: { eq: true } };
  const byBoss = { where: { [seats.name]: seats.many ? { some: ofBoss } : ofBoss } };
  const through = oneOf(byBoss, byBoss, { owner: `${seats.name}.owner` }, { owner: `${seats.name}.readers` });
  return fc.tuple(through, oneOf('change', 'change', 'share'), oneOf(false, false, true)).map(([how, action, open]) => {
    const allows = [
      { actions: ['view'], via: link.name },
      { actions: ['add', 'change', 'delete'], via: link.name, viaAction: action },
    ];
    // Where anyone may join, a guard decides who may join as a boss.
    const guards = { flag: [{ directive: 'hasPermission', name: 'change', on: 'WRITE' }] };
    const memberRule = { actions: [action], ...how };
    const ofParent = [{ actions: ['view'] }, memberRule];
    const ofSeat = open ? [...allows, { actions: ['add'] }] : allows;
    const seatGuards = open ? guards : { flag: [], owner: [], [link.name]: [] };
    if (parent === seat) return [{ model: seat, allows: [...ofParent, ...ofSeat], guards: seatGuards, memberRule }];
    return [
      { model: parent, allows: ofParent, memberRule },
      { model: seat, allows: ofSeat, guards: seatGuards },
    ];
  });
}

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
  const deny = fc.oneof(
    fc.record({ actions: anyActions, where, unless: sometimes(where, 2), check: sometimes(scope) }),
    fc.record({ actions: some(actions.slice(1)), unless: where }),
    fc.record({ actions: some(checkedActions), where: sometimes(oneOf({ size: { gt: 0 } }), 2), check }),
    ...(code ? [fc.record({ actions: some(actions.slice(1)), check: scope })] : []),
    ...(code ? [fc.record({ actions: some(checkedActions), check })] : []),
  );
  // A wall names `view` alone, so it stops the other actions only because they include `view`.
  const inside = claims
    ? oneOf(
        { size: { lte: '$user.level' } },
        { title: { in: '$user.titles' } },
        { not: { size: { gt: '$user.level' } } },
      )
    : oneOf({ flag: { eq: true } }, { not: { readers: { contains: '$user.id' } } });
  const wall = fc.record({ actions: oneOf(['view']), unless: inside });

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
      .tuple(owned, via, fc.array(allow, { minLength: 1, maxLength: 3 }))
      .map((rules) => rules.flat().map((rule) => (rule.via ? rule : { ...rule, viaAction: undefined }))),
    denies: fc.tuple(few(deny, 2), sometimes(wall, 3)).map((rules) => rules.flat().filter(Boolean)),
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
