import type { Problems } from '../model/problems.js';
import { closureOf, needsCheck, permissionsUsedBy, rulesOf, type Permission } from './permission.js';

/** Marks what needs a check and what is recursive, and reports the shapes that SQL cannot decide. */
export function analysePermissions(declared: Iterable<Permission>, problems: Problems): void {
  const permissions = new Set(declared);
  for (const permission of permissions) for (const used of directlyUsed(permission)) permissions.add(used);
  markChecks(permissions);
  for (const component of components(permissions)) {
    const recursive = component.some((member) => directlyUsed(member).some((used) => component.includes(used)));
    if (!recursive) continue;
    for (const member of component) member.cycle = component;
    for (const member of component) reportNonLinear(member, problems);
  }
  for (const permission of permissions) {
    if (permission.action === 'view' && permission.needsCheck) reportCheckOnView(permission, problems);
  }
}

function directlyUsed(permission: Permission): Permission[] {
  return rulesOf(permission).flatMap((rule) => rule.requirements.flatMap(permissionsUsedBy));
}

function markChecks(permissions: ReadonlySet<Permission>): void {
  for (let changed = true; changed;) {
    changed = false;
    for (const permission of permissions) {
      if (!permission.needsCheck && rulesOf(permission).some(needsCheck)) changed = permission.needsCheck = true;
    }
  }
}

/** Tarjan's strongly connected components. */
function components(permissions: ReadonlySet<Permission>): Permission[][] {
  const found: Permission[][] = [];
  const depths = new Map<Permission, number>();
  const stack: Permission[] = [];
  function visit(permission: Permission): number {
    const known = depths.get(permission);
    if (known !== undefined) return known;
    const depth = stack.push(permission) - 1;
    depths.set(permission, depth);
    const lowest = directlyUsed(permission).reduce((low, used) => Math.min(low, visit(used)), depth);
    if (lowest < depth) return lowest;
    const component = stack.splice(depth);
    for (const member of component) depths.set(member, Infinity);
    found.push(component);
    return Infinity;
  }
  for (const permission of permissions) visit(permission);
  return found;
}

function reportNonLinear(permission: Permission, problems: Problems): void {
  for (const rule of rulesOf(permission)) {
    const loops = rule.requirements.some(
      (requirement) =>
        requirement.kind !== 'via' && permissionsUsedBy(requirement).some((used) => permission.cycle.includes(used)),
    );
    if (loops)
      problems.add(rule.source, `${rule.directive} makes ${permission.name} depend on itself. Only "via" may recur.`);
  }
}

function reportCheckOnView(permission: Permission, problems: Problems): void {
  for (const rule of rulesOf(permission).filter(needsCheck)) {
    const checks = [
      rule,
      ...rule.requirements.flatMap(permissionsUsedBy).flatMap((used) => [...closureOf(used)].flatMap(rulesOf)),
    ]
      .flatMap(({ requirements }) => requirements)
      .filter((requirement) => requirement.kind === 'check');
    problems.add(
      rule.source,
      `The check "${checks[0]?.name}" would decide who may view ${permission.model.name}, which would break paging. ` +
        'Use a scope, which returns a filter, or leave "view" out of this rule or handler.',
    );
  }
}
