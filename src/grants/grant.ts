import type { Judge } from '../decisions/Judge.js';
import { idOf } from '../model/ids.js';
import type { Key } from '../model/model.js';
import { askedBy } from '../policy/permission.js';
import { type Prepared } from '../writes/RowChange.js';
import { write } from '../writes/pipeline.js';
import { verdictUnopposed, type Verdict } from '../writes/verdicts.js';
import { settleRequests } from './approveRequests.js';
import { builtinPermission, holdsOnAll, requireVisible } from './decisions.js';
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
  const { on } = parsed;
  if (!outer.viewer?.active) throw outer.denial('an account');
  if (on?.keys.length === 0) return [];

  const model = outer.engine.policy.builtin('Grant');
  const [written = []] = await write(outer, {
    model,
    pin: on && ((judge) => pinSubjects(judge, on)),
    prepare: (judge) => granting(judge, parsed),
  });
  return written.map(idOf);
}

async function granting(judge: Judge, parsed: ParsedGrant): Promise<Prepared> {
  const { userId, groupId, permissions, role, model, on, expiresAt } = parsed;
  const [roleId] = await findRoles(judge, role === undefined ? [] : [role], 'role');
  const gift = roleId
    ? await giftOfRole(judge, roleId, on ? on.model.family : model && [model])
    : { permissions: permissions.map(({ name }) => name), roles: [] };
  const add = judge.engine.policy.toCreate(judge.engine.policy.builtin('Grant'));
  const lacking = await lackOfSharing(judge, parsed, gift);
  // A rule may allow adding some grants, which can be told only from the grants themselves.
  if (lacking && !(await judge.binder.possible(add))) throw judge.denial(lacking);
  await requireHolding(judge, gift, { on, expiresAt });
  if (userId !== undefined) await requireUsers(judge, [userId], 'user');
  if (groupId !== undefined) await requireGroup(judge, groupId, 'group');

  const change = builtinPermission(judge, 'Grant', 'change');
  const changeable = await changeableGrants(judge, parsed, roleId);
  let renewed: Key[] = [];
  const unopposed = verdictUnopposed(add, change);
  const verdict: Verdict = {
    rules: lacking ? [...askedBy(add), ...unopposed.rules] : unopposed.rules,
    async require(after, keys) {
      if (lacking && !(await holdsOnAll(after, add, keys))) throw after.denial(lacking);
      await verdictUnopposed(add).require(after, keys);
      await verdictUnopposed(change).require(after, renewed);
    },
  };
  async function apply() {
    const written = await upsertGrants(judge, parsed, roleId);
    renewed = written.renewed.map((id) => [id]);
    if ((await Promise.all(written.renewed.map(changeable))).includes(false)) {
      throw judge.denial(`the permission "${change.name}", since it would change a grant that exists`);
    }
    await settleRequests(judge, parsed);
    return written.ids.map((id) => [id]);
  }
  return { verdict, apply };
}

/** Whether the viewer may change a grant, as it was before the call. One that a racing call made is judged as it is. */
async function changeableGrants(judge: Judge, parsed: ParsedGrant, roleId: string | undefined) {
  if (judge.binder.isSuperuser) return () => true;
  const holds = (id: string) => judge.evaluator.holds(builtinPermission(judge, 'Grant', 'change'), [id]);
  const existing = await findGrants(judge, parsed, roleId);
  const before = new Map(await Promise.all(existing.map(async (id) => [id, await holds(id)] as const)));
  return (id: string) => before.get(id) ?? holds(id);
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
