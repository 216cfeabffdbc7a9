import { isDeepStrictEqual } from 'node:util';
import type { Judge } from '../../decisions/Judge.js';
import { Disclosure } from '../../explain/Disclosure.js';
import type { Key } from '../../model/model.js';
import { checksPass } from '../../policy/Binder.js';
import { always, and, never, type Condition } from '../../policy/condition.js';
import { needsCheck, type Permission, type Rule } from '../../policy/permission.js';

/** A rule or grant, and where the viewer can tell from what they may read that it matches. */
interface Ground {
  readonly by: string;
  readonly condition: Condition;
}

/** Why a permission holds, given that it does: the first ground that is true, or else what is left. */
export interface Grounds {
  readonly tested: readonly Ground[];
  readonly otherwise: string;
}

export interface Verdicts {
  readonly allowedBy: string;
  readonly deniedBy: string | undefined;
}

export const SUPERUSER = 'superuser';

/** For where no single rule can be named. */
export function rulesText({ name }: Permission): string {
  return `the rules of "${name}"`;
}

export async function groundsOf(judge: Judge, permission: Permission): Promise<Grounds> {
  const { binder } = judge;
  if (binder.isSuperuser) return { tested: [], otherwise: SUPERUSER };
  const granted = await binder.granted(permission);
  const on = granted === always ? 'every' : 'this';
  const grant = { by: `a grant of "${permission.name}" on ${on} ${permission.model.verboseName}`, condition: granted };
  const rules = await Promise.all(permission.allows.map((rule) => ruleGround(judge, permission, rule)));
  const possible = [...rules, { ...grant, exact: true }].filter(
    ({ condition, exact }) => condition !== never || !exact,
  );

  const certain = possible.find(({ condition }) => condition === always);
  if (certain) return { tested: [], otherwise: certain.by };
  const veiled = possible.filter(({ exact }) => !exact);
  if (veiled.length > 1)
    return { tested: possible, otherwise: 'a rule that rests on code, or on data hidden from you' };
  // One ground needs no test, since it is the one left when the others fail.
  const last = veiled[0] ?? possible.at(-1) ?? grant;
  return { tested: possible.filter((ground) => ground !== last), otherwise: last.by };
}

/** For a write, whose object is not read along with its grounds. Undefined for an object that is hidden or missing. */
export async function verdictsOn(judge: Judge, permission: Permission, key: Key): Promise<Verdicts | undefined> {
  const { model } = permission;
  const { tested, otherwise } = await groundsOf(judge, permission);
  const denies = await Promise.all(permission.denies.map((rule) => ruleGround(judge, permission, rule)));
  const first = async (grounds: readonly Ground[]) => {
    const matches = await Promise.all(grounds.map(({ condition }) => judge.objects.test(model, key, condition)));
    return grounds[matches.indexOf(true)]?.by;
  };
  const [sees, allowedBy = otherwise, deniedBy] = await Promise.all([
    judge.sees(model, key),
    first(tested),
    first(denies),
  ]);
  return sees ? { allowedBy, deniedBy } : undefined;
}

/** Not `exact` where the rule may match beyond its condition. No check is run for the sake of an explanation. */
async function ruleGround(judge: Judge, permission: Permission, rule: Rule): Promise<Ground & { exact: boolean }> {
  const { binder } = judge;
  const by = rule.directive;
  const whole = await binder.rule(rule, { permission, instead: checksPass });
  if (whole === never || needsCheck(rule)) return { by, condition: never, exact: whole === never };

  const disclosure = new Disclosure(judge);
  const parts = rule.requirements.map(async (requirement) => {
    const part = { ...rule, requirements: [requirement] };
    const readsData = requirement.kind === 'filter' || requirement.kind === 'scope';
    return readsData ? disclosure.surely(part, permission) : binder.rule(part, { permission });
  });
  const condition = and(...(await Promise.all(parts)));
  return { by, condition, exact: isDeepStrictEqual(condition, whole) };
}
