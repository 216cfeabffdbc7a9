import { GrantlineError } from '../../model/errors.js';
import type { Field, Key, Model } from '../../model/model.js';
import { neededBy } from '../../policy/compileGuard.js';
import { always, never } from '../../policy/condition.js';
import type { Args } from '../../policy/Evaluator.js';
import { dependsOnCheck, type Permission, type Rule } from '../../policy/permission.js';
import type { Judge } from '../Judge.js';

/** Refuses, before anything is written, a field whose guard no object could pass. */
export function requireGuardsPossible(judge: Judge, fields: readonly Field[]): Promise<void> {
  const possible = async (rule: Rule) => (await judge.binder.rule(rule, { except: dependsOnCheck })) !== never;
  return requireEachGuard(judge, fields, possible);
}

export function requireGuards(judge: Judge, fields: readonly Field[], key: Key, args: Args): Promise<void> {
  return requireEachGuard(judge, fields, (rule) => judge.evaluator.matches(rule, key, args));
}

/** Judges a new object. It need not be viewable. */
export async function requireAdded(judge: Judge, model: Model, key: Key, args: Args): Promise<void> {
  const add = judge.engine.policy.of(model, 'add');
  if (!(await allowsAdding(judge, add, key, args))) throw judge.denial(`the permission "${add.name}"`);
}

/** Judges objects as a write left them. They need not be viewable any more. */
export async function requireStillHeld(
  judge: Judge,
  permission: Permission,
  keys: readonly Key[],
  args: Args,
): Promise<void> {
  const held = await Promise.all(keys.map((key) => judge.evaluator.holds(permission, key, args)));
  if (held.includes(false)) throw judge.denial(`the permission "${permission.name}" on the object as it would become`);
}

/** A grant on the object itself, such as a hook or trigger may make, is no leave to create it. */
async function allowsAdding(judge: Judge, add: Permission, key: Key, args: Args): Promise<boolean> {
  const { binder, evaluator, objects } = judge;
  if (binder.settled !== undefined) return evaluator.holds(add, key, args);
  const [granted] = await Promise.all([binder.granted(add), binder.permission(add)]);
  const [held, onObject] = await Promise.all([
    evaluator.holds(add, key, args),
    granted !== always && objects.test(add.model, key, granted),
  ]);
  if (!held || !onObject) return held;
  for (const rule of add.allows) if (await evaluator.matches(rule, key, args, add)) return true;
  return false;
}

async function requireEachGuard(
  judge: Judge,
  fields: readonly Field[],
  passes: (rule: Rule) => Promise<boolean>,
): Promise<void> {
  for (const field of fields) {
    for (const rule of judge.engine.policy.writeGuards.get(field) ?? []) {
      if (judge.binder.settled ?? (await passes(rule))) continue;
      const { code, message } = judge.denial(`${neededBy(rule)} to set ${field.model.name}.${field.name}`);
      throw new GrantlineError(code, message, { field: field.name });
    }
  }
}
