import type { Judge } from '../Judge.js';
import { builtinPermission, holdsOnAll, requireMayAdd, requireUnopposed, requireVisible } from './decisions.js';
import { findRoles, giftOfRole, type Gift } from './gifts.js';
import { requireGroup, requireUsers } from './holders.js';
import { parseGrant, type GrantInput, type ParsedGrant } from './parseGrant.js';
import { requireHolding } from './requireHolding.js';
import { pinSubjects } from './subjectRows.js';
import { findGrants, upsertGrants } from './upsertGrants.js';

export type { GrantInput };

/** Returns the grants' ids, by object and then by permission. The number of statements does not grow with the objects. */
export async function grant(outer: Judge, input: GrantInput): Promise<string[]> {
  const parsed = parseGrant(outer, input);
  const { userId, groupId, permissions, role, model, on, expiresAt } = parsed;
  if (!outer.viewer?.active) throw outer.denial('an account');
  if (on?.keys.length === 0) return [];

  return outer.transaction(async (judge) => {
    // Rows before permissions, as in every write. What a judge learns before `hold` must decide nothing.
    if (on) await pinSubjects(judge.with(), on);
    await judge.hold();
    const [roleId] = await findRoles(judge, role === undefined ? [] : [role], 'role');
    const gift = roleId
      ? await giftOfRole(judge, roleId, on ? on.model.family : model && [model])
      : { permissions: permissions.map(({ name }) => name), roles: [] };
    const add = judge.engine.policy.toCreate(judge.engine.policy.builtin('Grant'));
    const lacking = await lackOfSharing(judge, parsed, gift);
    // A rule may allow adding some grants, which can be told only from the grants themselves.
    if (lacking) await requireMayAdd(judge, add, lacking);
    await requireHolding(judge, gift, { on, expiresAt });
    if (userId !== undefined) await requireUsers(judge, [userId], 'user');
    if (groupId !== undefined) await requireGroup(judge, groupId, 'group');

    const change = builtinPermission(judge, 'Grant', 'change');
    const existing = judge.binder.settled ? [] : await findGrants(judge, parsed, roleId);
    const changeable = await Promise.all(existing.map((id) => judge.evaluator.holds(change, [id])));
    const allowed = new Set(existing.filter((_, index) => changeable[index]));
    const { ids, renewed } = await upsertGrants(judge, parsed, roleId);
    if (judge.binder.settled) return ids;

    if (
      lacking &&
      !(await holdsOnAll(
        judge,
        add,
        ids.map((id) => [id]),
      ))
    )
      throw judge.denial(lacking);
    await requireUnopposed(judge, add, ids);
    // One that a racing call has just made was not there to be asked about.
    const known = new Set(existing);
    const raced = renewed.filter((id) => !known.has(id)).map((id) => [id]);
    if (renewed.some((id) => known.has(id) && !allowed.has(id)) || !(await holdsOnAll(judge, change, raced))) {
      throw judge.denial(`the permission "${change.name}", since it would change a grant that exists`);
    }
    await requireUnopposed(judge, change, renewed);
    return ids;
  });
}

/** What the viewer lacks to make any such grant, in words that complete "This needs …". */
async function lackOfSharing(judge: Judge, { model, on }: ParsedGrant, gift: Gift): Promise<string | undefined> {
  const { policy } = judge.engine;
  const add = builtinPermission(judge, 'Grant', 'add');
  if (await judge.can(add)) return undefined;
  if (on) {
    await requireVisible(judge, on.model, on.keys, 'ids');
    const share = policy.of(on.model, 'share');
    return (await holdsOnAll(judge, share.alone, on.keys)) ? undefined : `the permission "${share.name}"`;
  }
  const models = new Set(
    model ? [model] : gift.permissions.flatMap((name) => policy.permissions.get(name)?.model ?? []),
  );
  // What a directive gives to a role's holders belongs to no one model.
  if (models.size === 0 || gift.roles.some((name) => policy.namedRoles.has(name)))
    return `the permission "${add.name}"`;
  for (const share of [...models].map((each) => policy.of(each, 'share'))) {
    if (!(await judge.binder.unrestricted(share))) return `the permission "${share.name}" on the whole model`;
  }
  return undefined;
}
