import { notFound } from '../../model/errors.js';
import { idOf, parseId } from '../../model/ids.js';
import type { BuiltinName, Key, Model } from '../../model/model.js';
import type { Permission } from '../../policy/permission.js';
import type { Judge } from '../Judge.js';
import { lockPermissions } from '../locks.js';

export function builtinPermission({ engine: { policy } }: Judge, model: BuiltinName, action: string): Permission {
  return policy.of(policy.builtin(model), action);
}

/** The canonical id of a built-in object. */
export function builtinId(judge: Judge, model: BuiltinName, id: unknown, field = 'id'): string {
  return idOf(parseId(judge.engine.policy.builtin(model), id, field));
}

export async function requireVisible(judge: Judge, model: Model, keys: readonly Key[], field?: string): Promise<void> {
  const seen = await Promise.all(keys.map((key) => judge.sees(model, key)));
  if (seen.includes(false)) throw notFound(model, field);
}

/** Ask only about objects that are known to be visible: a check that fails on a hidden one would give it away. */
export async function holdsOnAll(judge: Judge, permission: Permission, keys: readonly Key[]): Promise<boolean> {
  return !(await Promise.all(keys.map((key) => judge.evaluator.holds(permission, key)))).includes(false);
}

/** For an object that was just written, whose result must still satisfy the action's rules. */
export async function requireStill(judge: Judge, permission: Permission, id: string): Promise<void> {
  if (judge.binder.settled || (await judge.evaluator.holds(permission, [id]))) return;
  throw judge.denial(`the permission "${permission.name}" on the result`);
}

/** A transaction in which the viewer's own permissions stay in force. */
export function giving<T>(judge: Judge, work: (judge: Judge) => Promise<T>): Promise<T> {
  return judge.transaction(async (inner) => {
    await inner.hold();
    return work(inner);
  });
}

/**
 * A transaction that takes permissions from one user or, without `userId`, from anyone. The lock stops other writes, so
 * the permission is required before it is taken, and again once it is held.
 */
export async function takingAway<T>(
  judge: Judge,
  { permission, id, userId }: { permission: Permission; id: string; userId?: string | null },
  work: (judge: Judge) => Promise<T>,
): Promise<T> {
  await judge.with().require(permission, [id]);
  return judge.transaction(async (inner) => {
    await lockPermissions(inner.session, userId ?? undefined);
    await inner.hold();
    await inner.require(permission, [id]);
    return work(inner);
  });
}
