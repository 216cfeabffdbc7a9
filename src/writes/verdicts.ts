import { GrantlineError } from '../base/errors.js';
import { inOrder } from '../base/maybePromise.js';
import type { Judge } from '../decisions/Judge.js';
import type { Field, Key, Model } from '../model/model.js';
import { checksPass } from '../policy/Binder.js';
import { neededBy } from '../policy/compileGuard.js';
import { never } from '../policy/condition.js';
import { noArgs, type Args } from '../policy/Evaluator.js';
import { askedBy, needsCheck, rulesOf, type AskedRule, type Permission, type Rule } from '../policy/permission.js';
import type { Policy } from '../policy/Policy.js';

/** All that a write asks of the objects as it leaves them. */
export interface Verdict {
  readonly rules: readonly AskedRule[];
  /** The guards that were asked of them beforehand. */
  readonly guards?: readonly Rule[];
  /** Throws the denial. */
  require(judge: Judge, keys: readonly Key[]): Promise<void>;
}

/** Refuses, before anything is written, a field whose guard no object could pass. */
export function requireGuardsPossible(judge: Judge, fields: readonly Field[]): Promise<void> {
  const possible = async (rule: Rule) => (await judge.binder.rule(rule, { instead: checksPass })) !== never;
  return requireEachGuard(judge, fields, possible);
}

export function requireGuards(judge: Judge, fields: readonly Field[], key: Key, args = noArgs): Promise<void> {
  return requireEachGuard(judge, fields, (rule) => judge.evaluator.matches(rule, key, args), key);
}

/** What must hold beforehand. Throws the first refusal in the order of the keys. */
export async function requireAllowed(
  judge: Judge,
  { permission, keys, args = noArgs }: { permission?: Permission; keys?: readonly Key[]; args?: Args },
): Promise<void> {
  if (!permission) return;
  if (!keys && !(await judge.binder.possible(permission))) throw judge.denial(`the permission "${permission.name}"`);
  await inOrder((keys ?? []).map((key) => judge.require(permission, key, args)));
}

/** For new objects, and the fields that were chosen for each. They need not be viewable. */
export function verdictOnNew(
  policy: Policy,
  model: Model,
  chosen: readonly (readonly Field[])[] = [],
  args = (): Args => noArgs,
): Verdict {
  const add = policy.toCreate(model);
  const guards = [...new Set(chosen.flat())].flatMap((field) => policy.writeGuards.get(field) ?? []);
  return {
    rules: [...askedBy(add), ...guards.map((rule) => ({ rule }))],
    async require(judge, keys) {
      const given = args();
      const added = inOrder(keys.map((key) => requireHeld(judge, add, key, given, '')));
      const guarded = async () => {
        if (guards.some(needsCheck)) await added;
        await inOrder(keys.map((key, index) => requireGuards(judge, chosen[index] ?? [], key, given)));
      };
      await inOrder<unknown>([added, guarded()]);
    },
  };
}

/** For objects as a write leaves them. They need not be viewable any more. */
export function verdictOnChanged({ alone }: Permission, args = noArgs, guards: readonly Rule[] = []): Verdict {
  return {
    rules: askedBy(alone),
    guards,
    async require(judge, keys) {
      await inOrder(keys.map((key) => requireHeld(judge, alone, key, args, ' on the object as it would become')));
    },
  };
}

async function requireHeld(judge: Judge, permission: Permission, key: Key, args: Args, when: string): Promise<void> {
  if (judge.engine.witness) await judge.engine.witness.asked(judge, permission, key, args);
  if (await judge.evaluator.holds(permission, key, args)) return;
  throw judge.denial(`the permission "${permission.name}"${when}`, judge.code.refusalOf(rulesOf(permission), key));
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

/** Guards without code are asked together, to share a statement. A check runs only once those before it have passed. */
async function requireEachGuard(
  judge: Judge,
  fields: readonly Field[],
  passes: (rule: Rule) => Promise<boolean>,
  key?: Key,
): Promise<void> {
  const guards = fields.flatMap((field) =>
    (judge.engine.policy.writeGuards.get(field) ?? []).map((rule) => ({ field, rule })),
  );
  const answers = await inOrder(guards.map(async ({ rule }) => (needsCheck(rule) ? undefined : passes(rule))));
  for (const [index, { field, rule }] of guards.entries()) {
    const passed = answers[index] ?? (await passes(rule));
    if (judge.binder.asksRules && (key || !passed)) judge.engine.witness?.saw(rule, passed);
    if (passed) continue;
    const needed = `${neededBy(rule)} to set ${field.model.name}.${field.name}`;
    const { code, message } = judge.denial(needed, judge.code.refusalOf([rule], key));
    throw new GrantlineError(code, message, { field: field.name });
  }
}
