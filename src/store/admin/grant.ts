import type { Judge } from '../Judge.js';
import { builtinPermission, holdsOnAll, requireVisible } from './decisions.js';
import { findRoles, giftOfRole, type Gift } from './gifts.js';
import { requireGroup, requireUsers } from './holders.js';
import { parseGrant, type GrantInput, type ParsedGrant } from './parseGrant.js';
import { holdsEverywhere, requireHolding } from './requireHolding.js';
import { pinSubjects } from './subjectRows.js';
import { upsertGrants } from './upsertGrants.js';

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
    await requireSharing(judge, parsed, gift);
    await requireHolding(judge, gift, { on, expiresAt });
    if (userId !== undefined) await requireUsers(judge, [userId], 'user');
    if (groupId !== undefined) await requireGroup(judge, groupId, 'group');

    const { ids, renewed } = await upsertGrants(judge, parsed, roleId);
    const change = builtinPermission(judge, 'Grant', 'change');
    const keys = judge.binder.settled ? [] : renewed.map((id) => [id]);
    if (!(await holdsOnAll(judge, change, keys))) {
      throw judge.denial(`the permission "${change.name}", since it would change a grant that exists`);
    }
    return ids;
  });
}

async function requireSharing(judge: Judge, { model, on }: ParsedGrant, gift: Gift): Promise<void> {
  const { policy } = judge.engine;
  const add = builtinPermission(judge, 'Grant', 'add');
  if (await judge.can(add)) return;
  if (on) {
    await requireVisible(judge, on.model, on.keys, 'ids');
    const share = policy.of(on.model, 'share');
    if (!(await holdsOnAll(judge, share, on.keys))) throw judge.denial(`the permission "${share.name}"`);
    return;
  }
  const models = new Set(
    model ? [model] : gift.permissions.flatMap((name) => policy.permissions.get(name)?.model ?? []),
  );
  // What a directive gives to a role's holders belongs to no one model.
  if (models.size === 0 || gift.roles.some((name) => policy.namedRoles.has(name))) await judge.require(add);
  for (const share of [...models].map((each) => policy.of(each, 'share'))) {
    if (!(await holdsEverywhere(judge, share))) throw judge.denial(`the permission "${share.name}" on the whole model`);
  }
}
