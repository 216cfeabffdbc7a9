import { variablesOf } from '../../../model/filter.js';
import { fold, formulaOf, wallsOf, type Formula, type Logic } from '../../../policy/formula.js';
import { closureOf, type Audience, type Permission, type Requirement, type Rule } from '../../../policy/permission.js';
import type { Policy } from '../../../policy/Policy.js';
import type { Coverage, Persona } from './catalogTypes.js';

// Ordered, so that "and" is the lesser and "or" the greater.
const NONE = 0;
const SOME = 1;
const ALL = 2;

const logic: Logic<number> = {
  and: (...items) => Math.min(ALL, ...items),
  or: (...items) => Math.max(NONE, ...items),
  not: (item) => ALL - item,
};

const widestFirst: readonly Audience[] = ['ANYONE', 'AUTHENTICATED', 'STAFF', 'SUPERUSER'];

/** How far each permission reaches for a kind of viewer. A Binder cannot tell: it would run scopes for nobody real. */
export function coverageOf(policy: Policy, holder: Persona): Coverage {
  // A new object need not be viewable.
  const permissions = [...policy.permissions.values()]
    .filter(({ model }) => model.exposed)
    .map((permission) => (permission.action === 'add' ? permission.alone : permission));
  if (holder.audience === 'SUPERUSER') return { all: permissions.map(({ name }) => name), some: [], refused: [] };

  const anonymous = holder.audience === 'ANYONE';
  const granted = new Set(anonymous ? [] : holder.permissions);
  const roles = new Set(anonymous ? [] : holder.roles.filter((role) => role !== 'staff' && role !== 'superuser'));
  if (holder.audience === 'STAFF') roles.add('staff');
  const known = new Map<Permission, number>();
  const reach = (permission: Permission) => known.get(permission) ?? NONE;
  const ofWholeModel = ({ alone }: Permission) => ofFormula(formulaOf(alone), 'model');

  /** On the `model`, what takes an object does not match, and SOME is left to code. */
  function ofRequirement(requirement: Requirement, on: 'objects' | 'model'): number {
    const byObject = on === 'objects' ? SOME : NONE;
    switch (requirement.kind) {
      case 'audience':
        return widestFirst.indexOf(requirement.audience) <= widestFirst.indexOf(holder.audience) ? ALL : NONE;
      case 'role':
        return requirement.any.some((role) => roles.has(role)) ? ALL : NONE;
      case 'holds':
        return on === 'objects' ? reach(requirement.permission) : ofWholeModel(requirement.permission);
      case 'wholeModel':
        return ofWholeModel(requirement.permission);
      case 'via':
        return Math.min(byObject, reach(requirement.permission));
      case 'sharer':
        return Math.min(byObject, logic.or(...requirement.subjects.map(({ share }) => reach(share))));
      case 'filter':
        return requirement.filter.kind === 'and' && requirement.filter.items.length === 0 ? ALL : byObject;
      case 'check':
        return byObject;
      default:
        return SOME;
    }
  }

  function ofRule({ effect, requirements }: Rule, on: 'objects' | 'model'): number {
    const needsViewer = requirements.some(
      (it) => it.kind === 'filter' && variablesOf(it.filter).some(({ root }) => root === 'user'),
    );
    if (anonymous && needsViewer) return effect === 'deny' ? ALL : NONE;
    return logic.and(...requirements.map((requirement) => ofRequirement(requirement, on)));
  }

  function ofFormula(formula: Formula, on: 'objects' | 'model'): number {
    return fold(formula, logic, (slot) => {
      if (slot.kind === 'rule') return ofRule(slot.rule, on);
      if (slot.kind === 'granted') return granted.has(slot.permission.name) ? ALL : NONE;
      return slot.kind === 'extent' ? ALL : reach(slot.permission);
    });
  }

  const involved = closureOf(permissions);
  // Rules may refer to one another in cycles, so this repeats until nothing grows.
  for (let grew = true; grew;) {
    grew = false;
    for (const permission of involved) {
      const extent = ofFormula(formulaOf(permission), 'objects');
      if (extent <= reach(permission)) continue;
      known.set(permission, extent);
      grew = true;
    }
  }

  // A guard that asks for a permission can be met by a grant, so it does not count here.
  const walledOff = (permission: Permission | undefined) =>
    permission !== undefined &&
    wallsOf(permission).some(
      (wall) =>
        (wall.kind !== 'rule' || wall.rule.requirements.every((it) => !('permission' in it))) &&
        ofFormula(wall, 'objects') === NONE,
    );
  const names = (test: (permission: Permission) => boolean) => permissions.filter(test).map(({ name }) => name);
  return {
    all: names((it) => reach(it) === ALL),
    some: names((it) => reach(it) === SOME),
    refused: names((it) => walledOff(it) || walledOff(it.view)),
  };
}
