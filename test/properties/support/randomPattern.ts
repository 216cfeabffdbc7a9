import fc from 'fast-check';

const { constantFrom: oneOf } = fc;

/** Rules that work only together, so that drawing each by itself would seldom bring them about. */
export function randomPattern(relations, { pattern, claims, code }) {
  if (pattern === 'membership') return fc.oneof(...[relations[0], ...relations].map(membership));
  if (pattern === 'wall') return fc.oneof(...relations.flat().map((relation) => viaWalled(relation, claims)));
  if (pattern === 'chain') return fc.oneof(...relations[1].map(chain));
  return code ? fc.oneof(...relations[0].map(deniedByCode)) : fc.constant([]);
}

/** A wall names `view` alone, so it stops the other actions only because they include `view`. */
export function randomWall(claims) {
  const level = '$user.level';
  const inside = claims
    ? oneOf({ size: { lte: level } }, { not: { size: { gt: level } } }, { title: { in: '$user.titles' } })
    : oneOf({ flag: { eq: true } }, { not: { readers: { contains: '$user.id' } } });
  return fc.record({ actions: oneOf(['view']), unless: inside });
}

/** A membership table: a seat gives a permission on its parent, and is written by those who hold that permission. */
function membership([link, seats]) {
  const { model: seat, target: parent } = link;
  const ofBoss = { owner: { eq: '$user.id' }, flag: { eq: true } };
  const byBoss = { where: { [seats.name]: seats.many ? { some: ofBoss } : ofBoss } };
  const through = oneOf(byBoss, byBoss, { owner: `${seats.name}.owner` }, { owner: `${seats.name}.readers` });
  const open = { flag: [], owner: [], readers: [], [link.name]: [] };
  // Where anyone may join, a guard decides who may join as a boss.
  const guarded = { ...open, flag: [{ directive: 'hasPermission', name: 'change', on: 'WRITE' }] };
  return fc.tuple(through, oneOf('change', 'share'), oneOf(open, open, guarded)).map(([how, action, guards]) => {
    const memberRule = { actions: [action], ...how };
    const allows = [
      { actions: ['view'], via: link.name },
      { actions: ['add', 'change', 'delete'], via: link.name, viaAction: action },
      ...(guards === guarded ? [{ actions: ['add'] }] : []),
    ];
    return [
      { model: parent, allows: [{ actions: ['view'] }, memberRule], memberRule },
      { model: seat, allows, guards },
    ];
  });
}

/** Many may act on the related objects but for a wall, and `via` passes on what is left. */
function viaWalled({ name, model, target }, claims) {
  const passedOn = oneOf(['view'], ['view'], ['view', 'add', 'change'], ['*']);
  const who = oneOf({}, {}, { owner: 'readers' }, { where: { flag: { eq: false } } });
  return fc.tuple(oneOf('change', 'share'), who, randomWall(claims), passedOn).map(([action, how, wall, actions]) => [
    { model: target, allows: [{ actions: ['view', action], ...how }], denies: [wall] },
    { model, allows: [{ actions, via: name, viaAction: action }] },
  ]);
}

/** Within one model, `view` comes from another action on the next object, which in turn needs `view` there. */
function chain({ name, model }) {
  const onward = oneOf({}, { via: name }, { via: name, viaAction: 'view' }, { where: { flag: { eq: true } } });
  return fc.tuple(oneOf('change', 'share'), onward).map(([action, how]) => {
    const allows = [
      { actions: ['view', action], owner: 'owner' },
      { actions: ['view'], via: name, viaAction: action },
      { actions: [action], ...how },
    ];
    return [{ model, allows }];
  });
}

/** A permission that is given on the whole model, and that code alone denies on some objects. */
function deniedByCode({ model }) {
  return fc
    .tuple(oneOf(['delete'], ['review']), oneOf('evenSize', 'flagged', 'smallOrMine'))
    .map(([actions, check]) => [{ model, allows: [{ actions }], denies: [{ actions, check }] }]);
}
