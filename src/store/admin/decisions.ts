import { notFound } from '../../model/errors.js';
import { idOf, parseId } from '../../model/ids.js';
import type { BuiltinName, Key, Model } from '../../model/model.js';
import { noArgs } from '../../policy/Evaluator.js';
import type { Permission } from '../../policy/permission.js';
import type { Judge } from '../Judge.js';
import { lockPermissions } from '../locks.js';
import { copyOf } from '../writes/draftOf.js';
import { planLinks } from '../writes/links.js';
import { parseValue, suppliedFields, type Input } from '../writes/parseInput.js';
import { verdictOnChanged, verdictOnNew } from '../writes/verdicts.js';
import { judgeDraft } from '../writes/warrant.js';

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

export async function holdsOnAll(judge: Judge, permission: Permission, keys: readonly Key[]): Promise<boolean> {
  return !(await Promise.all(keys.map((key) => judge.evaluator.holds(permission, key)))).includes(false);
}

/** For objects as a write left them, where something else than this permission's rules may have allowed it. */
export async function requireUnopposed(judge: Judge, permission: Permission, ids: readonly string[]): Promise<void> {
  const passed = await Promise.all(ids.map((id) => judge.evaluator.unopposed(permission, [id])));
  if (passed.includes(false)) throw judge.denial(`the permission "${permission.name}" on the result`);
}

/** Refuses whoever could add no such object at all. */
export async function requireMayAdd(judge: Judge, add: Permission, needed = `the permission "${add.name}"`) {
  if (!(await judge.binder.possible(add))) throw judge.denial(needed);
}

/**
 * Writes a group, role or account, if `add` or `change` holds on it with these values. That is asked ahead too, so that
 * a denial comes before a taken name.
 */
export async function writeJudged(
  judge: Judge,
  permission: Permission,
  { id, values }: { id: string; values: Input },
  write: () => Promise<unknown>,
): Promise<void> {
  const { model, action } = permission;
  const storedKey = action === 'add' ? undefined : [id];
  const verdict = storedKey ? verdictOnChanged(permission, noArgs) : verdictOnNew(judge, model, [], noArgs);
  if (!judge.binder.settled) {
    const input: Input = storedKey ? values : { ...values, id };
    const assignments = suppliedFields(model, input).map((field) =>
      parseValue(field, input[field.name], judge.engine.limits),
    );
    const links = await planLinks(judge, assignments, storedKey);
    await judgeDraft(judge, verdict, await copyOf(judge, { model, storedKey, assignments, links }));
  }
  await write();
  if (!judge.binder.settled) await verdict.require(judge, [[id]]);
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
