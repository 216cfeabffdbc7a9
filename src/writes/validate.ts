import type { Failure } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import type { Key } from '../model/model.js';
import { noArgs } from '../policy/Evaluator.js';
import { needsCheck, type Rule } from '../policy/permission.js';
import type { Validation } from '../policy/validation.js';
import type { Change } from './Change.js';

/** Gives the validations that the change's objects fail, as `judge` finds them. */
export type Validate = (judge: Judge, keys: readonly Key[]) => Promise<Failure[]>;

/** Call it before the change is applied, since `before` speaks of the objects as they are then. */
export async function validator(first: Judge, change: Change, allowed: Promise<unknown>): Promise<Validate> {
  const { model, validated, keys: storedKeys, args = noArgs } = change;
  const validations = validated ? first.engine.policy.validationsOf(model, validated.on) : [];
  const matches = async (judge: Judge, rule: Rule | undefined, key: Key) =>
    !rule || judge.evaluator.matches(rule, key, args);
  if (validations.some(({ before }) => before && needsCheck(before))) await allowed;
  const matchedBefore = await Promise.all(
    (storedKeys ?? []).map((key) => Promise.all(validations.map(({ before }) => matches(first, before, key)))),
  );

  async function fails(judge: Judge, { when, require }: Validation, key: Key): Promise<boolean> {
    // Asked together they share a statement, but a check runs only where it counts.
    const early = needsCheck(require) ? undefined : matches(judge, require, key);
    const [applies, passes] = await Promise.all([matches(judge, when, key), early]);
    return applies && !(passes ?? (await matches(judge, require, key)));
  }

  return async (judge, keys) => {
    const failures = keys.flatMap((key, index) =>
      validations.map(async (validation, place) => {
        if (matchedBefore[index]?.[place] === false || !(await fails(judge, validation, key))) return [];
        const own = judge.code.refusalOf([validation.require], key);
        const field = own?.extensions.field ?? validation.field;
        return { message: own?.message ?? validation.message, field, path: validated?.paths?.[index] ?? [] };
      }),
    );
    return (await Promise.all(failures)).flat();
  };
}
