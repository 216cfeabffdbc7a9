import { badInput, quoted } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import type { Key, Model } from '../model/model.js';
import { isStorableText } from '../model/values.js';
import type { Viewer } from '../policy/viewer.js';

export function plainViewer(id: string): Viewer {
  return { id, active: true, staff: false, superuser: false, claims: {} };
}

/** An account that does not exist holds nothing, like an inactive one. Without a list of users, only the id is known. */
export async function viewersOf({ engine, session }: Judge, ids: readonly string[]): Promise<Viewer[]> {
  const found = ids.length > 0 ? await engine.findViewers?.(session, ids) : undefined;
  return ids.map((id, index) => (found ? (found[index] ?? { ...plainViewer(id), active: false }) : plainViewer(id)));
}

/** What others hold is for whoever may view all grants, or may share the object or, without a key, the whole model. */
export async function isAdministrator(caller: Judge, model: Model, key: Key | undefined): Promise<boolean> {
  const { policy } = caller.engine;
  return (await caller.can(policy.of(policy.builtin('Grant'), 'view'))) || caller.can(policy.of(model, 'share'), key);
}

export async function requireAdministrator(caller: Judge, model: Model, key: Key | undefined): Promise<void> {
  if (await isAdministrator(caller, model, key)) return;
  const { policy } = caller.engine;
  const [viewGrants, share] = [policy.of(policy.builtin('Grant'), 'view'), policy.of(model, 'share')];
  throw caller.denial(`the permission "${share.name}" or "${viewGrants.name}", since it is about other users`);
}

/** The judge of the user that a question is about. */
export async function judgeOfUser(caller: Judge, userId: string, model: Model, key: Key | undefined): Promise<Judge> {
  if (userId === '' || !isStorableText(userId)) throw badInput(`${quoted(userId)} is not a user's id.`, 'user');
  if (userId === caller.viewer?.id) return caller;
  await requireAdministrator(caller, model, key);
  const [viewer = null] = await viewersOf(caller, [userId]);
  return caller.with({ viewer });
}
