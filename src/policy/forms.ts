import type { Can, Filter } from '../model/filter.js';
import { everything, nothing, partsOf } from '../model/filter.js';
import type { Relation } from '../model/model.js';
import { rulesOf, type Ask, type FilterRequirement, type Form, type Permission, type Rule } from './permission.js';
import type { Policy } from './Policy.js';

// What a `_can` asks depends on where it stands. So it names a form of the permission, with rules that follow suit.

/** Where a filter stands: in a rule of this form of a permission, or by itself. */
export interface Standing {
  readonly within?: Permission;
  readonly effect?: Rule['effect'];
}

/** Gives each `_can` of a filter the permission that it asks. */
export function requirementFor(policy: Policy, filter: Filter, { within, effect }: Standing = {}): FilterRequirement {
  const asks: Ask[] = [];

  function resolve(part: Filter, path: readonly Relation[], negated: boolean): Filter<Ask> {
    if ('items' in part) return { ...part, items: part.items.map((item) => resolve(item, path, negated)) };
    if (part.kind === 'not') return { ...part, item: resolve(part.item, path, !negated) };
    if (part.kind === 'some') return { ...part, filter: resolve(part.filter, [...path, part.relation], negated) };
    if (part.kind !== 'can') return part;
    const excludes = negated !== (effect === 'deny');
    // Without an object there is no related one, so the rule cannot be sure to match.
    if (within?.form.onModel && path.length > 0) return negated ? everything : nothing;
    const form = formAsked(policy, part, within, path.length > 0, excludes);
    if (!form) return nothing;
    const ask = {
      ...part,
      permission: policy.formOf(policy.of(part.model, part.action), form),
      path,
      negated,
      excludes,
    };
    asks.push(ask);
    return ask;
  }

  return { kind: 'filter', filter: resolve(filter, [], false), asks };
}

/** Undefined where the permission would rest on itself, on the same object, which gives nothing. */
function formAsked(
  policy: Policy,
  { model, action }: Can,
  within: Permission | undefined,
  related: boolean,
  excludes: boolean,
): Form | undefined {
  const { viewless, excluded = false, unguarded, isNew, onModel, deciding = [] } = within?.form ?? {};
  const inherited = { viewless: viewless || excludes, excluded: excluded !== excludes };
  if (related) return { ...inherited, related };
  if (!within || excludes) return { ...inherited, unguarded, onModel };
  const open = [...deciding, within.action];
  if (open.includes(action)) return undefined;
  const behind = actionsBehind(policy, policy.of(model, action));
  return { ...inherited, unguarded, isNew, onModel, deciding: open.filter((it) => behind.has(it)).toSorted() };
}

/** The actions that a permission's rules ask of the same object, at any depth. */
function actionsBehind(policy: Policy, { model, action }: Permission): Set<string> {
  const found = new Set([action]);
  for (const next of found) {
    for (const requirement of rulesOf(policy.of(model, next)).flatMap((rule) => (rule.original ?? rule).requirements)) {
      if (requirement.kind !== 'filter') continue;
      for (const part of partsOf(requirement.filter, { relations: false }))
        if (part.kind === 'can') found.add(part.action);
    }
  }
  return found;
}

/** Gives each form its rules. Call it once, when all rules and guards are known. */
export function fillForms(policy: Policy): void {
  // Filling a form may name new ones, which this loop then meets.
  for (const within of policy.forms.values()) {
    const declared = policy.of(within.model, within.action);
    for (const list of ['guards', 'denies', 'allows'] as const) {
      const rules = list === 'guards' && within.form.unguarded ? [] : declared[list];
      within[list].splice(0, Infinity, ...rules.map((rule) => ruleWithin(policy, rule.original ?? rule, within)));
    }
  }
}

function ruleWithin(policy: Policy, original: Rule, within: Permission): Rule {
  const { viewless, excluded } = within.form;
  const requirements = original.requirements.map((it) => {
    if (it.kind === 'filter' && it.asks.length > 0)
      return requirementFor(policy, it.filter, { within, effect: original.effect });
    if (!viewless || (it.kind !== 'holds' && it.kind !== 'wholeModel')) return it;
    return { ...it, permission: policy.formOf(it.permission, { ...it.permission.form, viewless, excluded }) };
  });
  const same = !excluded && requirements.every((it, index) => it === original.requirements[index]);
  return same ? original : { ...original, requirements, excluded, original };
}
