import { quoted } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import type { Key, Model } from '../model/model.js';
import type { Permission } from '../policy/permission.js';
import { holdsOnAll, requireVisible } from './decisions.js';
import type { Gift } from './gifts.js';

export interface Subjects {
  readonly model: Model;
  readonly keys: readonly Key[];
}

/**
 * Nobody hands out what they do not hold: on those objects or else on whole models, and until `expiresAt` or else for
 * good. Call it before the write, so that the gift cannot vouch for itself.
 */
export async function requireHolding(
  judge: Judge,
  gift: Gift,
  { on, expiresAt }: { on?: Subjects; expiresAt?: string | null } = {},
): Promise<void> {
  if (on) await requireVisible(judge, on.model, on.keys, 'ids');
  if (judge.binder.isSuperuser) return;
  const { policy } = judge.engine;
  const lasting = judge.with({ until: expiresAt ?? 'infinity' });
  const refusal = (what: string) => judge.denial(`${what} for as long as it is handed out`);

  // A denial may rest on a role or group that ends with the token, so what holds later need not hold now.
  const judges = judge.viewer?.asserted ? [judge, lasting] : [lasting];

  for (const name of gift.permissions) {
    const permission = policy.permissions.get(name);
    // It may belong to another schema on this database, where it does count.
    if (!permission) throw judge.denial(`a superuser, since ${quoted(name)} is no permission of this schema`);
    for (const each of judges) {
      const held = on ? await holdsOnObjects(each, permission, on) : await holdsEverywhere(each, permission);
      if (!held) throw refusal(`the permission "${name}"${on ? '' : ' on the whole model'}`);
    }
  }
  for (const role of gift.roles.filter((name) => policy.namedRoles.has(name))) {
    if (!(await lasting.binder.facts()).roles.has(role)) throw refusal(`the role "${role}"`);
  }
}

/** Whoever gets it may use it on all that they can view, so the giver must be able to view all too. */
async function holdsEverywhere({ binder }: Judge, permission: Permission): Promise<boolean> {
  const { view, action } = permission;
  return (await binder.unrestricted(permission)) && (!view || action === 'add' || binder.unrestricted(view));
}

/** A grant on a row also counts for the subtype that the row has, whose rules may be stricter. */
async function holdsOnObjects(judge: Judge, { action }: Permission, { model, keys }: Subjects): Promise<boolean> {
  const { policy, storage } = judge.engine;
  const concerned = (member: Model) => member === model || isSubtype(member, model) || !model.actions.includes(action);
  for (const member of model.family.filter((each) => each.actions.includes(action) && concerned(each))) {
    const extent = await storage.extent(judge.session.em, member);
    const within = await Promise.all(
      keys.map(async (key) => member === model || judge.objects.test(member, key, extent)),
    );
    const own = keys.filter((_, index) => within[index]);
    if (!(await holdsOnAll(judge, policy.of(member, action), own))) return false;
  }
  return true;
}

function isSubtype({ discriminator: narrow }: Model, { discriminator: wide }: Model): boolean {
  return !wide || (narrow?.values.every((value) => wide.values.includes(value)) ?? false);
}
