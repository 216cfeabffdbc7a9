import { remember } from '../base/maybePromise.js';
import { variablesOf, type Filter } from '../model/filter.js';
import { needsCheck, viaOf, type Ask, type Permission, type Requirement, type Rule } from './permission.js';

/** What a formula leaves open. Each reader fills these slots in its own way: with SQL, a verdict or a coverage. */
export type Slot =
  | { readonly kind: 'rule'; readonly permission: Permission; readonly rule: Rule }
  | { readonly kind: 'granted'; readonly permission: Permission }
  /** The row is an object of the permission's model at all. */
  | { readonly kind: 'extent'; readonly permission: Permission }
  /** This other permission, `view`, holds on the same object. */
  | { readonly kind: 'viewable'; readonly permission: Permission };

/** What it means to hold a permission, for any viewer. */
export type Formula =
  | { readonly kind: 'and' | 'or'; readonly items: readonly Formula[] }
  | { readonly kind: 'not'; readonly item: Formula }
  | Slot;

export interface Logic<T> {
  and(...items: T[]): T;
  or(...items: T[]): T;
  not(item: T): T;
}

const formulas = { anyone: new WeakMap<Permission, Formula>(), signedIn: new WeakMap<Permission, Formula>() };

/**
 * The one place that says how rules, grants and `view` combine. Ask only once start-up has analysed the rules. For one
 * who `isSignedIn` it means the same, but may be shorter.
 */
export function formulaOf(permission: Permission, isSignedIn = false): Formula {
  const known = formulas[isSignedIn ? 'signedIn' : 'anyone'];
  return remember(known, permission, () => compile(permission, isSignedIn ? [signedIn] : []));
}

export function fold<T>(formula: Formula, logic: Logic<T>, valueOf: (slot: Slot) => T): T {
  if ('items' in formula) return logic[formula.kind](...formula.items.map((item) => fold(item, logic, valueOf)));
  return formula.kind === 'not' ? logic.not(fold(formula.item, logic, valueOf)) : valueOf(formula);
}

export function slotsOf(formula: Formula): Slot[] {
  if ('items' in formula) return formula.items.flatMap(slotsOf);
  return formula.kind === 'not' ? slotsOf(formula.item) : [formula];
}

const all = (...items: Formula[]): Formula => ({ kind: 'and', items });
const any = (...items: Formula[]): Formula => ({ kind: 'or', items });

function compile(permission: Permission, met: readonly Requirement[]): Formula {
  const { view, allows } = permission;
  const slot = (rule: Rule): Slot => ({ kind: 'rule', permission, rule });
  const granted: Slot = { kind: 'granted', permission };
  // Rules with a check go last, so that code runs only where it can change the answer.
  const allowedBy = (rules: readonly Rule[], grant: Slot[] = [granted]) =>
    any(...rules.filter((rule) => !needsCheck(rule)).map(slot), ...grant, ...rules.filter(needsCheck).map(slot));
  const gate = [{ kind: 'extent', permission } as const, ...wallsOf(permission)];
  if (!view) return all(...gate, allowedBy(allows));

  const viewable: Slot = { kind: 'viewable', permission: view };
  // A rule that gives `view` too need not ask for it, which would walk the same relations a second time. But a check
  // must never run on a hidden object, so there `view` comes first.
  const viewRules = permission.needsCheck ? [] : view.allows;
  const givingView = allows.filter((rule) =>
    viewRules.some((it) => implies(permission, [...met, ...rule.requirements], it)),
  );
  const grantGivesView = viewRules.some(
    (it) =>
      it.requirements.some((needed) => follows(permission, [signedIn], needed)) && implies(permission, [signedIn], it),
  );
  if (givingView.length === 0 && !grantGivesView) return all(viewable, ...gate, allowedBy(allows));
  const others = allows.filter((rule) => !givingView.includes(rule));
  const [withView, withoutView] = grantGivesView ? [[granted], []] : [[], [granted]];
  return all(
    ...gate,
    any(all(...wallsOf(view), allowedBy(givingView, withView)), all(viewable, allowedBy(others, withoutView))),
  );
}

const signedIn: Requirement = { kind: 'audience', audience: 'AUTHENTICATED' };

/** The guards and denials, which hold whatever allows the permission. */
export function wallsOf(permission: Permission): Formula[] {
  return [
    ...permission.guards.map((rule): Formula => ({ kind: 'rule', permission, rule })),
    ...permission.denies.map((rule): Formula => ({ kind: 'not', item: { kind: 'rule', permission, rule } })),
  ];
}

/** Whether `weaker` is sure to match wherever these requirements give the permission. */
function implies(held: Permission, requirements: readonly Requirement[], weaker: Rule): boolean {
  return weaker.requirements.every(
    (needed) =>
      (needed.kind === 'audience' && needed.audience === 'ANYONE') ||
      follows(held, requirements, needed) ||
      requirements.some((given) => meets(given, needed)),
  );
}

/** Whether holding the permission is all that a requirement needs, as in "editors may view", and "admins may edit". */
function follows(held: Permission, requirements: readonly Requirement[], needed: Requirement): boolean {
  const isGiven = (asked: Permission) =>
    asked.action === held.action ||
    (!asked.view && wallsOf(asked).length === 0 && asked.allows.some((rule) => implies(held, requirements, rule)));
  const isMet = (filter: Filter<Ask>): boolean => {
    if ('items' in filter) return filter.kind === 'or' ? filter.items.some(isMet) : filter.items.every(isMet);
    return filter.kind === 'can' && isGiven(filter.permission);
  };
  return (
    needed.kind === 'filter' &&
    needed.asks.length > 0 &&
    isMet(needed.filter) &&
    variablesOf(needed.filter).length === 0
  );
}

/** A scope never does, since it is told the permission and may answer each differently. */
function meets(given: Requirement, needed: Requirement): boolean {
  if (given.kind === 'audience' && needed.kind === 'audience') return given.audience === needed.audience;
  if (given.kind === 'role' && needed.kind === 'role') return given.any.every((role) => needed.any.includes(role));
  if (given.kind !== 'filter' || needed.kind !== 'filter') return false;
  const [from, to] = [viaOf(given), viaOf(needed)];
  if (!from || !to) return filterText(given.filter) === filterText(needed.filter);
  return from.relation === to.relation && [from.permission, from.permission.view].includes(to.permission);
}

function filterText(filter: Filter): string {
  const named = new Set(['field', 'column', 'relation', 'model', 'permission']);
  const implied = new Set(['path', 'relations']);
  return JSON.stringify(filter, (key, value: { name?: string }) =>
    named.has(key) ? value.name : implied.has(key) ? undefined : value,
  );
}
