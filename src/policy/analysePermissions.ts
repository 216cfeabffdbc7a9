import type { Problems } from '../base/problems.js';
import { partsOf, thisValuesOf } from '../model/filter.js';
import { fillForms } from './forms.js';
import {
  asksIn,
  closureOf,
  dependsOnCheck,
  needsCheck,
  permissionsUsedBy,
  referencesIn,
  referencesOf,
  relatedPermissionsOf,
  rulesOf,
  type Permission,
  type Reference,
  type Rule,
} from './permission.js';
import type { Policy } from './Policy.js';

/** Written out, each `_can` repeats all the rules behind it. Past this many, a walk names each permission once. */
const MAX_WRITTEN_OUT = 16;

/** Marks what needs a check and what needs a walk, and reports the shapes that SQL cannot decide. */
export function analysePermissions(policy: Policy, problems: Problems): void {
  fillForms(policy);
  const permissions = new Set(policy.forms.values());
  markChecks(permissions);
  const withView = components(permissions);
  const loops = [
    // A schema's own references may recur through `_can` alone. The `view` that they include may close further cycles.
    ...components(permissions, ({ by }) => by !== 'view').flatMap((cycle) => loopsIn(cycle, ['holds', 'wholeModel'])),
    ...withView.flatMap((cycle) => loopsIn(cycle, ['lookUp', 'sharer'])),
  ];
  for (const { rule, permission } of loops) {
    problems.add(
      rule.source,
      `${rule.directive} makes ${permission.name} depend on itself. Only "via" and "_can" may recur.`,
    );
  }
  const contradictions = withView.filter((cycle) => reportNegation(cycle, problems));
  if (loops.length + contradictions.length === 0) markWalks(withView);
  for (const permission of permissions) {
    if (permission.action === 'view' && permission.needsCheck) reportCheckOnView(permission, problems);
    reportThisBeforeCheck(rulesOf(permission), problems);
    if (permission.form.excluded) warnOfLooseExclusion(permission, problems);
  }
  reportThisBeforeCheck(
    policy.validations.flatMap(({ require, when, before }) => [require, when ?? [], before ?? []].flat()),
    problems,
  );
  for (const { asks, report } of policy.lookUps) {
    for (const { permission } of asks.filter(dependsOnCheck))
      report(`A check in code takes part in ${permission.name}, so this filter cannot ask for it.`);
  }
}

function markChecks(permissions: ReadonlySet<Permission>): void {
  for (let changed = true; changed;) {
    changed = false;
    for (const permission of permissions) {
      if (!permission.needsCheck && rulesOf(permission).some(needsCheck)) changed = permission.needsCheck = true;
    }
  }
}

/** Only a permission of a related object takes a walk, since the others may be asked of a row that is not stored. */
function markWalks(ordered: readonly Permission[][]): void {
  const sizes = new Map<Permission, number>();
  const sizeOf = (members: readonly Permission[]) =>
    members
      .flatMap(relatedPermissionsOf)
      .reduce((size, target) => size + 1 + (members.includes(target) ? 0 : (sizes.get(target) ?? 0)), 0);

  for (const component of ordered) {
    const targets = new Set(component.flatMap(relatedPermissionsOf));
    const cycle = component.filter((member) => targets.has(member));
    const others = component.filter((member) => member.form.related && !targets.has(member));
    for (const group of [cycle, ...others.map((member) => [member])]) {
      const tooLarge = sizeOf(group) > MAX_WRITTEN_OUT;
      const walk = tooLarge ? behind(group) : group === cycle ? cycle : [];
      const size = sizeOf(tooLarge ? walk : group);
      for (const member of group) sizes.set(Object.assign(member, { walk }), size);
    }
  }
}

/** One that asks nothing further stays written out: as a step, it would turn each `and` with it into rounds. */
function behind(start: readonly Permission[]): Permission[] {
  const found = new Set(start);
  for (const permission of found) {
    for (const target of relatedPermissionsOf(permission))
      if (relatedPermissionsOf(target).length > 0) found.add(target);
  }
  return [...found];
}

/** Tarjan's strongly connected components. Each comes after those that it depends on. */
export function components(
  permissions: ReadonlySet<Permission>,
  counts: (reference: Reference) => boolean = () => true,
): Permission[][] {
  const found: Permission[][] = [];
  const depths = new Map<Permission, number>();
  const stack: Permission[] = [];
  function visit(permission: Permission): number {
    const known = depths.get(permission);
    if (known !== undefined) return known;
    const depth = stack.push(permission) - 1;
    depths.set(permission, depth);
    const used = referencesOf(permission).filter(counts);
    const lowest = used.reduce((low, reference) => Math.min(low, visit(reference.permission)), depth);
    if (lowest < depth) return lowest;
    const component = stack.splice(depth);
    for (const member of component) depths.set(member, Infinity);
    found.push(component);
    return Infinity;
  }
  for (const permission of permissions) visit(permission);
  return found;
}

/** The rules that lead back into their own cycle in one of these ways. */
function loopsIn(cycle: readonly Permission[], ways: readonly Reference['by'][]) {
  const loops = ({ permission, by }: Reference) => ways.includes(by) && cycle.includes(permission);
  return cycle.flatMap((permission) =>
    rulesOf(permission)
      .filter(({ requirements }) => requirements.flatMap(referencesIn).some(loops))
      .map((rule) => ({ rule, permission })),
  );
}

/** A permission that rests on its own negation has no answer. Gives whether the cycle holds one. */
function reportNegation(cycle: readonly Permission[], problems: Problems): boolean {
  for (const permission of cycle.toSorted((a, b) => a.name.localeCompare(b.name))) {
    for (const rule of rulesOf(permission)) {
      const references = rule.requirements.flatMap(referencesIn);
      const negation = references.find(({ excludes, permission: used }) => excludes && cycle.includes(used));
      if (!negation) continue;
      const way = wayBetween(negation.permission, permission.name, cycle).join(' -> ');
      problems.add(
        rule.source,
        `${permission.name} depends on its own negation: ${permission.name} -> not ${way}. Break this cycle.`,
      );
      return true;
    }
  }
  return false;
}

/** The names of the permissions on the shortest way, with both ends. */
function wayBetween(start: Permission, end: string, among: readonly Permission[]): string[] {
  const ways = new Map([[start, [start.name]]]);
  for (const [here, way] of ways) {
    if (here.name === end) return way;
    for (const { permission, excludes } of referencesOf(here)) {
      if (among.includes(permission) && !ways.has(permission))
        ways.set(permission, [...way, `${excludes ? 'not ' : ''}${permission.name}`]);
    }
  }
  return [];
}

/** An action that excludes is not one that "*" is meant to give or to take, nor one that a guard is meant to lift. */
function warnOfLooseExclusion(permission: Permission, problems: Problems): void {
  const { model, action, name } = permission;
  for (const rule of rulesOf(permission)) {
    const { effect, everyAction, directive, requirements } = rule;
    if (everyAction) {
      const [verb, outcome] = effect === 'allow' ? ['gives', 'is excluded'] : ['denies', 'is no longer excluded'];
      const message = `"*" also ${verb} "${action}", which is used to exclude, so whoever matches this rule ${outcome}.`;
      problems.warn(rule.source, `@${effect} on ${model.name}: ${message} Name the actions.`);
    } else if (effect === 'guard' && requirements.some(({ kind }) => kind !== 'audience')) {
      const message = `${name} is used to exclude, and whoever fails this guard does not hold it, so they are not excluded.`;
      problems.warn(
        rule.source,
        `${directive} on ${model.name}: ${message} Write the guard as a @deny of the other actions.`,
      );
    }
  }
}

/** The way to a check is walked object by object, and there the object that is being judged is out of reach. */
function reportThisBeforeCheck(rules: readonly Rule[], problems: Problems): void {
  for (const rule of rules) {
    const parts = rule.requirements.flatMap((it) =>
      it.kind === 'filter' && dependsOnCheck(it) ? [...partsOf(it.filter)] : [],
    );
    if (
      parts.some((part) => part.kind === 'some' && thisValuesOf(part).length > 0 && asksIn(part).some(dependsOnCheck))
    )
      problems.add(
        rule.source,
        `${rule.directive} has "$this" inside a relation whose "_can" needs a check. Use a scope in place of that check.`,
      );
  }
}

function reportCheckOnView(permission: Permission, problems: Problems): void {
  for (const rule of rulesOf(permission).filter(needsCheck)) {
    const used = closureOf(permissionsUsedBy(rule));
    const checks = [rule, ...[...used].flatMap(rulesOf)]
      .flatMap(({ requirements }) => requirements)
      .filter((requirement) => requirement.kind === 'check');
    problems.add(
      rule.source,
      `The check "${checks[0]?.name}" would decide who may view ${permission.model.name}, which would break paging. ` +
        'Use a scope, which returns a filter, or leave "view" out of this rule or handler.',
    );
  }
}
