import { ADD_GRANT, expiries, groupIds, idOf, permissionOf } from './cast.js';
import { covers, Naive } from './Naive.js';

/** "A personal denial is a `@deny` with a `$user` variable, scope or check that may match some object for this viewer." */
function personallyDenied(naive, model, action) {
  const isPersonal = ({ where, unless, check }) => check || JSON.stringify([where, unless]).includes('"$user.');
  return model.denies.some((rule) => covers(rule, action) && isPersonal(rule) && naive.reach(rule, 'deny') !== 'none');
}

const holdsEverywhere = (naive, model, action) =>
  naive.settled ?? (naive.wholeModel(model, action) && !personallyDenied(naive, model, action));

/** "`share` on the whole model with no personal denial of `share` or `view`." */
const sharesModel = (naive, model) =>
  naive.settled ?? (holdsEverywhere(naive, model, 'share') && !personallyDenied(naive, model, 'view'));

function shares(naive, { model: name, n }) {
  const model = naive.model(name);
  if (!model) return naive.settled === true;
  return n === undefined ? sharesModel(naive, model) : naive.holds(model, naive.row(model, n), 'share');
}

/** "A holder sees their own and their groups'; a sharer sees an object's." So does whoever made one. */
export function seesGrant(naive, grant) {
  const { viewer } = naive;
  return naive.settled ?? (!!viewer && (naive.isHolder(grant) || grant.maker === viewer.id || shares(naive, grant)));
}

/** Whether a `_can` "may match some object" is not for a naive evaluator to tell, so such a grant may be seen or not. */
export function mightSeeGrant(naive, { model: name, n }) {
  const model = naive.schema.asks && n === undefined && naive.settled === undefined && naive.model(name);
  return (
    Boolean(model) && JSON.stringify([model.allows, model.denies]).includes('_can') && naive.wholeModel(model, 'share')
  );
}

export const grantSelection = '{ userId groupName permission objectId status expiresAt }';

/** A grant as `grantSelection` gives it. */
export function grantObject(naive, { holder, model: name, n, action, permission, state }) {
  const [model, group] = [naive.model(name), groupIds.indexOf(holder)];
  return {
    userId: group < 0 ? holder : null,
    groupName: group < 0 ? null : `g${group}`,
    permission: action ? permissionOf(model, action) : (permission ?? null),
    objectId: n === undefined ? null : idOf(model, n),
    status: state === 'suspended' ? 'SUSPENDED' : 'APPROVED',
    expiresAt: expiries[state] ?? null,
  };
}

/** What the docs say of `grant`: the error codes that may refuse it or, with none, the world after it. */
export function naiveGrant(naive, { model, numbers, given, holder, state }) {
  const { schema, world, viewer } = naive;
  const on = numbers ? 'objects' : 'model';
  const refused = (why, ...codes) => ({ why: `${on} ${why}`, codes, world });
  if (!viewer || naive.settled === false) return refused('signed out', viewer ? 'FORBIDDEN' : 'UNAUTHENTICATED');

  // "A call makes one grant for each object and permission, all or none."
  const wanted = (numbers ?? [undefined]).flatMap((n) =>
    given.map((action) => ({ holder, model: model.name, n, action, state })),
  );
  const stored = (grant) =>
    world.grants.find((other) => ['holder', 'model', 'n', 'action'].every((key) => other[key] === grant[key]));
  // "Each given permission on them, view included". On the whole model, "each given permission [...] with no personal
  // denial of it; for any action but `add`, `view` must be held in that same way too."
  const holdsAll = (holding) =>
    wanted.every(({ n, action }) =>
      numbers
        ? holding.holds(model, holding.row(model, n), action)
        : holdsEverywhere(holding, model, action) && (action === 'add' || holdsEverywhere(holding, model, 'view')),
    );

  // "An object that they cannot view is `NOT_FOUND`."
  if (numbers?.some((n) => !naive.holds(model, naive.row(model, n), 'view')))
    return refused('hidden', 'NOT_FOUND', ...(naive.passesType(model) ? [] : ['FORBIDDEN']));
  // To grant one needs "`share` [...] or `auth.add_grant`"; to renew, "that `share`, or `auth.change_grant`".
  const isClerk = naive.grants.some(({ permission }) => permission === ADD_GRANT);
  // "It counts as renewing only where that changes them."
  const renews = (grant) => stored(grant) && stored(grant).state !== state;
  if (!wanted.every((grant) => shares(naive, grant) || (isClerk && !renews(grant))))
    return refused(!numbers && naive.wholeModel(model, 'share') ? 'personally denied' : 'not shared', 'FORBIDDEN');
  if (!holdsAll(naive)) {
    const butForView = given.every((action) => holdsEverywhere(naive, model, action));
    const butForDenial = given.every((action) => naive.wholeModel(model, action));
    const why = butForView ? 'not viewed' : butForDenial ? 'personally denied' : 'not held';
    return refused(numbers ? 'not held' : why, 'FORBIDDEN');
  }
  // "All for at least as long as the grant lasts (the share itself only now)."
  const lastsAsLong = world.grants.filter((grant) => [state, 'lasting'].includes(grant.state));
  if (!holdsAll(new Naive(schema, { ...world, grants: lastsAsLong }, viewer))) return refused('too long', 'FORBIDDEN');

  // "Granting again returns the same grants, with the new expiry and switched on."
  const made = wanted.map((grant) => ({ ...(stored(grant) ?? { maker: viewer.id }), ...grant }));
  const grants = [...world.grants.filter((grant) => !wanted.map(stored).includes(grant)), ...made];
  const how = wanted.some(stored) ? 'renewed' : wanted.every((grant) => shares(naive, grant)) ? 'given' : 'clerked';
  const result = made.filter((grant) => seesGrant(naive, grant)).map((grant) => grantObject(naive, grant));
  return { why: `${on} ${how}`, codes: [], world: { ...world, grants }, result };
}

/** Revoking needs "that `share`". Only loaded grants have a known id, and nobody made those. */
export function naiveRevoke(naive, { id }) {
  const { world, viewer } = naive;
  const refused = (why, code) => ({ why: `revoke ${why}`, codes: [code], world });
  const grant = world.grants.find((candidate) => candidate.id === id);
  if (!viewer || naive.settled === false) return refused('signed out', viewer ? 'FORBIDDEN' : 'UNAUTHENTICATED');
  if (!grant) return refused('missing', 'NOT_FOUND');
  const ofModel = grant.model && grant.n === undefined;
  if (!shares(naive, grant)) {
    if (seesGrant(naive, grant)) return refused('not shared', 'FORBIDDEN');
    const butForDenial = ofModel && naive.wholeModel(naive.model(grant.model), 'share');
    return refused(butForDenial ? 'personally denied' : 'hidden', 'NOT_FOUND');
  }
  const grants = world.grants.filter((other) => other !== grant);
  return { why: ofModel ? 'model revoked' : 'revoked', codes: [], world: { ...world, grants }, result: id };
}
