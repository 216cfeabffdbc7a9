import type { Problems } from '../base/problems.js';
import {
  closureOf,
  needsCheck,
  permissionsUsedBy,
  referencesIn,
  referencesOf,
  rulesOf,
  viaTargetsOf,
  type Permission,
  type Reference,
} from './permission.js';
import type { Policy } from './Policy.js';

/** Written out, each `via` repeats all the rules behind it. Past this many, a walk names each permission once. */
const MAX_WRITTEN_OUT = 16;

/** Marks what needs a check and what needs a walk, and reports the shapes that SQL cannot decide. */
export function analysePermissions(policy: Policy, problems: Problems): void {
  const permissions = closureOf(policy.forms);
  markChecks(permissions);
  const withView = components(permissions, () => true);
  const loops = [
    // A schema's own references may recur through `via` alone. The `view` that they include may close further cycles.
    ...components(permissions, ({ by }) => by !== 'view').flatMap((cycle) => loopsIn(cycle, ['holds', 'wholeModel'])),
    ...withView.flatMap((cycle) => loopsIn(cycle, ['lookUp', 'sharer'])),
  ];
  for (const { rule, permission } of loops) {
    problems.add(rule.source, `${rule.directive} makes ${permission.name} depend on itself. Only "via" may recur.`);
  }
  if (loops.length === 0) markWalks(withView, new Set(policy.permissions.values()));
  for (const permission of permissions) {
    if (permission.action === 'view' && permission.needsCheck) reportCheckOnView(permission, problems);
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

/** Only a permission as it was declared takes a walk, since the others may be asked of a row that is not stored. */
function markWalks(ordered: readonly Permission[][], declared: ReadonlySet<Permission>): void {
  const sizes = new Map<Permission, number>();
  const sizeOf = (members: readonly Permission[]) =>
    members
      .flatMap(viaTargetsOf)
      .reduce((size, target) => size + 1 + (members.includes(target) ? 0 : (sizes.get(target) ?? 0)), 0);

  for (const component of ordered) {
    const targets = new Set(component.flatMap(viaTargetsOf));
    const cycle = component.filter((member) => targets.has(member));
    const others = component.filter((member) => declared.has(member) && !targets.has(member));
    for (const group of [cycle, ...others.map((member) => [member])]) {
      const tooLarge = sizeOf(group) > MAX_WRITTEN_OUT;
      const walk = tooLarge ? behind(group) : group === cycle ? cycle : [];
      const size = sizeOf(tooLarge ? walk : group);
      for (const member of group) sizes.set(Object.assign(member, { walk }), size);
    }
  }
}

function behind(start: readonly Permission[]): Permission[] {
  const found = new Set(start);
  for (const permission of found) for (const target of viaTargetsOf(permission)) found.add(target);
  return [...found];
}

/** Tarjan's strongly connected components. Each comes after those that it depends on. */
function components(permissions: ReadonlySet<Permission>, counts: (reference: Reference) => boolean): Permission[][] {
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
