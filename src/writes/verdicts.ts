import { GrantlineError } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import type { Field, Key, Model } from '../model/model.js';
import { checksPass } from '../policy/Binder.js';
import { neededBy } from '../policy/compileGuard.js';
import { never } from '../policy/condition.js';
import { noArgs } from '../policy/Evaluator.js';
import { askedBy, type AskedRule, type Permission, type Rule } from '../policy/permission.js';

/** All that a write asks of the objects as it leaves them. */
export interface Verdict {
  readonly rules: readonly AskedRule[];
  /** Throws the denial. */
  require(judge: Judge, keys: readonly Key[]): Promise<void>;
}

/** Refuses, before anything is written, a field whose guard no object could pass. */
export function requireGuardsPossible(judge: Judge, fields: readonly Field[]): Promise<void> {
  const possible = async (rule: Rule) => (await judge.binder.rule(rule, { instead: checksPass })) !== never;
  return requireEachGuard(judge, fields, possible);
}

export function requireGuards(judge: Judge, fields: readonly Field[], key: Key, args = noArgs): Promise<void> {
  return requireEachGuard(judge, fields, (rule) => judge.evaluator.matches(rule, key, args));
}

/** For a new object, and the fields that were chosen for it. It need not be viewable. */
export function verdictOnNew(
  { engine: { policy } }: Judge,
  model: Model,
  chosen: readonly Field[],
  args = noArgs,
): Verdict {
  const add = policy.toCreate(model);
  return {
    rules: [
      ...askedBy(add),
      ...chosen.flatMap((field) => policy.writeGuards.get(field) ?? []).map((rule) => ({ rule })),
    ],
    async require(judge, keys) {
      for (const key of keys) {
        if (!(await judge.evaluator.holds(add, key, args))) throw judge.denial(`the permission "${add.name}"`);
        await requireGuards(judge, chosen, key, args);
      }
    },
  };
}

/** For objects as a write leaves them. They need not be viewable any more. */
export function verdictOnChanged({ alone }: Permission, args = noArgs): Verdict {
  return {
    rules: askedBy(alone),
    async require(judge, keys) {
      const held = await Promise.all(keys.map((key) => judge.evaluator.holds(alone, key, args)));
      if (held.includes(false)) throw judge.denial(`the permission "${alone.name}" on the object as it would become`);
    },
  };
}

/** For objects whose change something else has allowed: no `@deny` and no guard of these permissions stands against it. */
export function verdictUnopposed(...permissions: Permission[]): Verdict {
  return {
    rules: permissions.flatMap(askedBy).filter(({ rule }) => rule.effect !== 'allow'),
    async require(judge, keys) {
      for (const permission of permissions) {
        const passed = await Promise.all(keys.map((key) => judge.evaluator.unopposed(permission, key)));
        if (passed.includes(false)) throw judge.denial(`the permission "${permission.name}" on the result`);
      }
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
      if (await passes(rule)) continue;
      const { code, message } = judge.denial(`${neededBy(rule)} to set ${field.model.name}.${field.name}`);
      throw new GrantlineError(code, message, { field: field.name });
    }
  }
}
