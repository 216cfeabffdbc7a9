import { remember } from '../../base/maybePromise.js';
import type { Judge } from '../../decisions/Judge.js';
import { giftOfRole } from '../../grants/gifts.js';
import { readGrants, type StoredGrant } from '../../grants/storedGrants.js';
import { idOf, parseId } from '../../model/ids.js';
import type { Key } from '../../model/model.js';
import { isAdministrator, viewersOf } from '../otherUsers.js';

export interface GrantStanding {
  id: string;
  objectMissing: boolean;
  callerHolds: boolean;
  userHolds: boolean | null;
}

/** For each grant that the caller may view, what `can` says of it for them and for its user. */
export async function grantStandings(caller: Judge, keys: readonly Key[]): Promise<GrantStanding[]> {
  const { policy } = caller.engine;
  const seen = await Promise.all(keys.map((key) => caller.sees(policy.builtin('Grant'), key)));
  const grants = await readGrants(caller, keys.filter((_, index) => seen[index]).map(idOf));
  const viewers = await viewersOf(caller, [...new Set(grants.flatMap(({ userId }) => userId ?? []))]);
  const judges = new Map(viewers.map((viewer) => [viewer.id, caller.with({ viewer })]));
  if (caller.viewer) judges.set(caller.viewer.id, caller);
  const gifts = new Map<string, Promise<readonly string[]>>();

  async function standingOf({ id, userId, permission, roleId, model: label, objectId }: StoredGrant) {
    const model = label === null ? undefined : policy.findModel(label);
    const key = model && objectId !== null ? parseId(model, objectId) : undefined;
    if (label !== null && (!model || (key && !(await caller.sees(model, key))))) {
      return { id, objectMissing: true, callerHolds: false, userHolds: null };
    }
    // What a hidden role gives is hidden too.
    if (roleId !== null && !(await caller.binder.unrestricted(policy.of(policy.builtin('Role'), 'view')))) {
      return { id, objectMissing: false, callerHolds: false, userHolds: null };
    }
    const ofRole = async (role: string) => (await giftOfRole(caller, role, model && [model])).permissions;
    const names =
      roleId === null ? [permission ?? ''] : await remember(gifts, `${roleId} ${label}`, () => ofRole(roleId));
    const given = names.flatMap((name) => policy.permissions.get(name) ?? []);
    const heldBy = (judge: Judge) => Promise.all(given.map((each) => judge.can(each, key)));
    const user = judges.get(userId ?? '');
    const mayAsk = user === caller || (model !== undefined && (await isAdministrator(caller, model, key)));
    return {
      id,
      objectMissing: false,
      callerHolds: given.length === names.length && !(await heldBy(caller)).includes(false),
      userHolds: user && mayAsk ? (await heldBy(user)).includes(true) : null,
    };
  }
  return Promise.all(grants.map(standingOf));
}
