import { variablesOf } from '../../model/filter.js';
import { closureOf, type Audience, type Permission, type Requirement, type Rule } from '../../policy/permission.js';
import type { Policy } from '../../policy/Policy.js';
import type { Coverage, Holder } from './catalogTypes.js';

// Ordered, so that "and" is the lesser and "or" the greater.
const NONE = 0;
const SOME = 1;
const ALL = 2;

const widestFirst: readonly Audience[] = ['ANYONE', 'AUTHENTICATED', 'STAFF', 'SUPERUSER'];

/** How far each permission reaches for a kind of viewer. A Binder cannot tell: it would run scopes for nobody real. */
export function coverageOf(policy: Policy, holder: Holder): Coverage {
  const permissions = [...policy.permissions.values()].filter(({ model }) => model.exposed);
  if (holder.audience === 'SUPERUSER') return { all: permissions.map(({ name }) => name), some: [] };

  const anonymous = holder.audience === 'ANYONE';
  const granted = new Set(anonymous ? [] : holder.permissions);
  const roles = new Set(anonymous ? [] : holder.roles.filter((role) => role !== 'staff' && role !== 'superuser'));
  if (holder.audience === 'STAFF') roles.add('staff');
  const known = new Map<Permission, number>();
  const reach = (permission: Permission) => known.get(permission) ?? NONE;

  function ofRequirement(requirement: Requirement): number {
    switch (requirement.kind) {
      case 'audience':
        return widestFirst.indexOf(requirement.audience) <= widestFirst.indexOf(holder.audience) ? ALL : NONE;
      case 'role':
        return requirement.any.some((role) => roles.has(role)) ? ALL : NONE;
      case 'holds':
        return reach(requirement.permission);
      case 'wholeModel':
        return granted.has(requirement.permission.name) || reach(requirement.permission) === ALL ? ALL : NONE;
      case 'via':
        return Math.min(SOME, reach(requirement.permission));
      case 'sharer':
        return requirement.subjects.some(({ share }) => reach(share) > NONE) ? SOME : NONE;
      default:
        return SOME;
    }
  }

  function ofRule({ effect, requirements }: Rule): number {
    const needsViewer = requirements.some(
      (it) => it.kind === 'filter' && variablesOf(it.filter).some(({ root }) => root === 'user'),
    );
    if (anonymous && needsViewer) return effect === 'deny' ? ALL : NONE;
    return Math.min(ALL, ...requirements.map(ofRequirement));
  }

  function ofPermission({ name, allows, denies, guards }: Permission): number {
    const allowed = Math.max(granted.has(name) ? ALL : NONE, ...allows.map(ofRule));
    return Math.min(allowed, ...guards.map(ofRule), ...denies.map((rule) => ALL - ofRule(rule)));
  }

  // A guard may name a variant of a permission, which only the closure holds.
  const involved = new Set(permissions.flatMap((permission) => [...closureOf(permission)]));
  // Rules may refer to one another in cycles, so this repeats until nothing grows.
  for (let grew = true; grew;) {
    grew = false;
    for (const permission of involved) {
      const extent = ofPermission(permission);
      if (extent <= reach(permission)) continue;
      known.set(permission, extent);
      grew = true;
    }
  }

  // An action counts only on the objects that can be viewed.
  const effective = (it: Permission) =>
    Math.min(reach(it), it.action === 'add' ? ALL : reach(policy.of(it.model, 'view')));
  const having = (extent: number) => permissions.filter((it) => effective(it) === extent).map(({ name }) => name);
  return { all: having(ALL), some: having(SOME) };
}
