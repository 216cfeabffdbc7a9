import { Judge } from '../../decisions/Judge.js';
import { loadFactsIn } from '../../decisions/loadFacts.js';
import { keyFromParts } from '../../model/ids.js';
import type { Model } from '../../model/model.js';
import { always, and } from '../../policy/condition.js';
import type { Permission } from '../../policy/permission.js';
import type { Reason } from '../Decision.js';
import { GrantReasons } from '../GrantReasons.js';
import { judgeOfUser, plainViewer } from '../otherUsers.js';
import { HeldPermission, type Parties } from './HeldPermission.js';
import { membershipsOf, type Membership } from './membershipsOf.js';

/** All that one user holds, as far as the caller may know. It decides nothing: the user's own judge does. */
export class AccessReview {
  private constructor(
    private readonly parties: Parties,
    private readonly memberships: readonly Membership[],
  ) {}

  static async of(caller: Judge, userId: string): Promise<AccessReview> {
    const { engine, session, objects, options, binder } = caller;
    const grant = engine.policy.builtin('Grant');
    if (userId !== caller.viewer?.id) await caller.require(engine.policy.of(grant, 'view'));
    const actual = await judgeOfUser(caller, userId, grant, undefined);
    if (actual === caller || binder.isSuperuser) {
      const parties = { caller, actual, subject: actual, knowsFlags: true, knowsGroups: true };
      return new AccessReview(parties, await membershipsOf(actual, caller));
    }
    // As in `whoCan`: what the user holds would tell a hidden flag, a hidden membership or the value of a hidden field.
    const knowsFlags = await readsFlags(caller, userId);
    const viewer = knowsFlags && actual.viewer ? actual.viewer : plainViewer(userId);
    const memberships = await membershipsOf(caller.with({ viewer }), caller);
    const groupIds = memberships.map(({ id }) => id);
    const known = await loadFactsIn(session, engine.policy, viewer, groupIds);
    const asKnown = { context: options.context, objects, facts: () => known };
    const parties = {
      caller,
      knowsFlags,
      knowsGroups:
        (await readable(caller, engine.policy.builtin('Group'), ['name', 'userIds', 'subgroups'])) === always,
      actual: new Judge(engine, session, viewer, asKnown),
      subject: new Judge(engine, session, viewer, { ...asKnown, visibility: binder }),
    };
    return new AccessReview(parties, memberships);
  }

  groups(): readonly Membership[] {
    return this.memberships;
  }

  async roles(): Promise<{ name: string; reasons: Reason[] }[]> {
    const { subject, caller } = this.parties;
    const grants = new GrantReasons(subject, caller);
    // A grant has no role among its reasons where one on the way is hidden.
    const isShown = ({ kind, matched, because }: Reason): boolean =>
      matched && (kind === 'ROLE' || because.some(isShown));
    const names = [...(await subject.binder.facts()).roles].toSorted();
    const roles = names.map(async (name) => ({ name, reasons: (await grants.forRoles([name])).filter(isShown) }));
    return (await Promise.all(roles)).filter(({ reasons }) => reasons.length > 0);
  }

  async held(permissions: readonly Permission[]): Promise<HeldPermission[]> {
    const held: HeldPermission[] = [];
    // One at a time, so that a review takes one connection however many models there are.
    for (const permission of permissions) {
      const candidate = new HeldPermission(this.parties, permission);
      if (await candidate.isHeld()) held.push(candidate);
    }
    return held;
  }
}

/** Without accounts the flags come from the application, and no guard stands before them. */
async function readsFlags(judge: Judge, userId: string): Promise<boolean> {
  const model = judge.engine.policy.models.find(({ builtin }) => builtin === 'User');
  if (!model) return true;
  const key = keyFromParts(model, [userId]);
  return (
    key !== undefined &&
    judge.objects.test(model, key, await readable(judge, model, ['isActive', 'isStaff', 'isSuperuser']))
  );
}

/** Where the judge's viewer sees an object, and these fields of it. */
async function readable({ engine: { policy }, binder }: Judge, model: Model, names: readonly string[]) {
  const guards = [...model.fields.values()].flatMap(
    (field) => (names.includes(field.name) && policy.readGuards.get(field)) || [],
  );
  return and(await binder.model(model), ...(await Promise.all(guards.map(async (rule) => binder.guard(rule)))));
}
