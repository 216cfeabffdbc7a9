import { GrantlineError } from '../../model/errors.js';
import type { Field, Key, Model } from '../../model/model.js';
import { checksPass } from '../../policy/Binder.js';
import { neededBy } from '../../policy/compileGuard.js';
import { never } from '../../policy/condition.js';
import type { Args } from '../../policy/Evaluator.js';
import type { Permission, Rule } from '../../policy/permission.js';
import type { Judge } from '../Judge.js';

/** All that a write asks of the objects as it leaves them. */
export interface Verdict {
  readonly permission: Permission;
  readonly guards: readonly Rule[];
  /** Throws the denial. */
  require(judge: Judge, keys: readonly Key[]): Promise<void>;
}

/** Refuses, before anything is written, a field whose guard no object could pass. */
export function requireGuardsPossible(judge: Judge, fields: readonly Field[]): Promise<void> {
  const possible = async (rule: Rule) => (await judge.binder.rule(rule, { instead: checksPass })) !== never;
  return requireEachGuard(judge, fields, possible);
}

export function requireGuards(judge: Judge, fields: readonly Field[], key: Key, args: Args): Promise<void> {
  return requireEachGuard(judge, fields, (rule) => judge.evaluator.matches(rule, key, args));
}

/** For a new object, and the fields that were chosen for it. It need not be viewable. */
export function verdictOnNew(
  { engine: { policy } }: Judge,
  model: Model,
  chosen: readonly Field[],
  args: Args,
): Verdict {
  const add = policy.toCreate(model);
  return {
    permission: add,
    guards: chosen.flatMap((field) => policy.writeGuards.get(field) ?? []),
    async require(judge, keys) {
      for (const key of keys) {
        if (!(await judge.evaluator.holds(add, key, args))) throw judge.denial(`the permission "${add.name}"`);
        await requireGuards(judge, chosen, key, args);
      }
    },
  };
}

/** For objects as a write leaves them. They need not be viewable any more. */
export function verdictOnChanged({ alone }: Permission, args: Args): Verdict {
  return {
    permission: alone,
    guards: [],
    async require(judge, keys) {
      const held = await Promise.all(keys.map((key) => judge.evaluator.holds(alone, key, args)));
      if (held.includes(false)) throw judge.denial(`the permission "${alone.name}" on the object as it would become`);
    },
  };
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
