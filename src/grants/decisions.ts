import { notFound } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { idOf, parseId } from '../model/ids.js';
import type { BuiltinName, Key, Model } from '../model/model.js';
import type { Permission } from '../policy/permission.js';
import { intended } from '../writes/draftsOf.js';
import type { Input } from '../writes/WriteInput.js';
import { applying, type Prepared } from '../writes/RowChange.js';
import { verdictOnChanged, verdictOnNew } from '../writes/verdicts.js';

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

/** A change to a built-in object, with the permission of this action. Leave `id` out for a new one. */
export function builtinChange(judge: Judge, model: BuiltinName, action: string, id?: string) {
  const permission = builtinPermission(judge, model, action);
  return { model: permission.model, permission, keys: id === undefined ? undefined : [[id]] };
}

/** Has a group, role or account judged with these values, as any object is, and written by `work`. */
export function saving(
  judge: Judge,
  permission: Permission,
  id: string,
  values: Input,
  work: () => Promise<unknown>,
): Prepared {
  const { model, action } = permission;
  const apply = applying([[id]], work);
  return action === 'add'
    ? { verdict: verdictOnNew(judge.engine.policy, model), ...intended(model, { ...values, id }), apply }
    : { verdict: verdictOnChanged(permission), ...intended(model, values, [id]), apply };
}
