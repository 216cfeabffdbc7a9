import { Judge } from '../../decisions/Judge.js';
import type { Permission } from '../../policy/permission.js';
import type { Reason } from '../Decision.js';
import { GrantReasons } from '../GrantReasons.js';
import { judgeOfUser } from '../otherUsers.js';
import { HeldPermission, type Parties } from './HeldPermission.js';
import { membershipsOf, type Membership } from './membershipsOf.js';

/** All that one user holds, as far as the caller may know. It decides nothing: the user's own judge does. */
export class AccessReview {
  private constructor(private readonly parties: Parties) {}

  static async of(caller: Judge, userId: string): Promise<AccessReview> {
    const { engine, session, objects, options, binder } = caller;
    const grant = engine.policy.builtin('Grant');
    if (userId !== caller.viewer?.id) await caller.require(engine.policy.of(grant, 'view'));
    const actual = await judgeOfUser(caller, userId, grant, undefined);
    if (actual === caller || binder.isSuperuser) return new AccessReview({ caller, actual, subject: actual });
    // As in `whoCan`: that a rule names the user would tell the value of a hidden field.
    const veiled = { context: options.context, objects, visibility: binder, facts: () => actual.binder.facts() };
    return new AccessReview({ caller, actual, subject: new Judge(engine, session, actual.viewer, veiled) });
  }

  groups(): Promise<Membership[]> {
    return membershipsOf(this.parties.subject, this.parties.caller);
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
