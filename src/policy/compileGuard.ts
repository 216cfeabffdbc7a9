import { didYouMean } from '../base/wording.js';
import { partsOf, thisValuesOf, variablesOf } from '../model/filter.js';
import type { Model } from '../model/model.js';
import { parseFilter } from '../model/parseFilter.js';
import { findCode } from './addRule.js';
import { describeFilter, describeRoles } from './describe.js';
import { requirementFor } from './forms.js';
import type { Permission, Requirement, Rule } from './permission.js';
import type { Policy } from './Policy.js';

/** A guard directive and its arguments. */
export interface GuardDeclaration {
  name: 'authenticated' | 'hasRole' | 'hasPermission' | 'check';
  args: { any?: readonly string[]; name?: string; object?: unknown; on?: 'READ' | 'WRITE' | 'READ_WRITE' };
  text: string;
  source: string | undefined;
}

export interface GuardPlace {
  /** The model on whose object a bare action or a filter is decided. */
  model: Model | undefined;
  /** Set for a guard on the model's type, which becomes part of the model's own permissions. */
  onType?: boolean;
  /** The names that `$args.` may start with; undefined where they are not known. */
  argumentNames: readonly string[] | undefined;
  report(message: string): void;
}

/** Undefined for a guard with a mistake, which has then been reported. */
export function compileGuard(policy: Policy, declaration: GuardDeclaration, place: GuardPlace): Rule | undefined {
  const requirement = requirementOf(policy, declaration, place);
  if (!requirement) return undefined;
  const { text: directive, source, args } = declaration;
  const lead = args.on === 'READ' ? 'Reading needs' : args.on === 'WRITE' ? 'Writing needs' : 'Needs';
  const where =
    requirement.kind === 'lookUp'
      ? ` on the ${requirement.permission.model.verboseName} where ${describeFilter(requirement.filter)}`
      : '';
  const rule = { effect: 'guard', model: place.model, requirements: [requirement], directive, source } as const;
  return { ...rule, text: `${lead} ${neededBy(rule)}${where}` };
}

/** What a guard asks for, in words that any caller may be told. */
export function neededBy({ requirements: [requirement] }: Pick<Rule, 'requirements'>): string {
  switch (requirement?.kind) {
    case 'role':
      return describeRoles(requirement.any);
    case 'holds':
      return `the permission "${requirement.permission.name}" on this ${requirement.permission.model.verboseName}`;
    case 'wholeModel':
    case 'lookUp':
      return `the permission "${requirement.permission.name}"`;
    case 'scope':
    case 'check':
      return `a pass from the check "${requirement.name}"`;
    default:
      return 'a signed-in user';
  }
}

/** Whether the field's arguments take part, so that it cannot be decided ahead of the field. */
export function usesArguments({ requirements }: Rule): boolean {
  return requirements.some((r) => r.kind === 'lookUp' && variablesOf(r.filter).some(({ root }) => root === 'args'));
}

function requirementOf(
  policy: Policy,
  { name: kind, args }: GuardDeclaration,
  place: GuardPlace,
): Requirement | undefined {
  const { any = [], name = '' } = args;
  switch (kind) {
    case 'authenticated':
      return { kind: 'audience', audience: 'AUTHENTICATED' };
    case 'hasRole':
      if (any.length === 0) place.report('"any" is empty, so only a superuser would pass. Name a role.');
      for (const role of any) policy.namedRoles.add(role);
      return { kind: 'role', any };
    case 'check':
      return findCode(policy, name, place.report)[0];
    case 'hasPermission':
      return permissionRequirement(policy, name, args.object, place);
  }
}

function permissionRequirement(
  policy: Policy,
  name: string,
  object: unknown,
  place: GuardPlace,
): Requirement | undefined {
  const { model, report } = place;
  const bare = !name.includes('.');
  const found = bare
    ? model && policy.allOf(model).find(({ action }) => action === name)
    : policy.permissions.get(name);
  if (!found) {
    if (bare && model) report(`${model.name} has no action "${name}".${didYouMean(name, model.actions)}`);
    else if (bare) report(`The bare action "${name}" needs a model's field. Here, write "app.${name}_model".`);
    else report(`Unknown permission "${name}".${didYouMean(name, policy.permissions.keys())}`);
    return undefined;
  }
  if (object !== undefined) return lookUp(policy, found, object, place);

  // A guard on a type is part of that model's permissions, so it asks what they are without their guards.
  const unguarded = place.onType && found.model === model;
  if (bare) return { kind: 'holds', permission: policy.formOf(found, { unguarded }) };
  // Related objects cannot count here, and leaving them out keeps two models from depending on each other.
  return { kind: 'wholeModel', permission: policy.formOf(found, { unguarded, onModel: true }) };
}

function lookUp(
  policy: Policy,
  permission: Permission,
  object: unknown,
  { argumentNames, report }: GuardPlace,
): Requirement {
  const { filter, asks } = requirementFor(policy, parseFilter(permission.model, object, { kind: 'directive', report }));
  policy.lookUps.push({ asks, report });
  if (thisValuesOf(filter).length > 0) report('"object" finds its own object, so it has no "$this".');
  for (const { root, path } of variablesOf(filter)) {
    const [name = ''] = path;
    if (root === 'args' && argumentNames && !argumentNames.includes(name)) {
      report(`There is no argument "${name}" for "$args.${path.join('.')}".${didYouMean(name, argumentNames)}`);
    }
  }
  for (const part of partsOf(filter)) {
    if (part.kind === 'compare' && part.operator === 'in' && variablesOf(part).some(({ root }) => root === 'args')) {
      report(
        '"object" finds one object, so "in" cannot take an argument. Call access.require for each id in the resolver.',
      );
    }
  }
  return { kind: 'lookUp', permission, view: policy.of(permission.model, 'view'), filter, asks };
}
