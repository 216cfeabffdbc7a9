import { variablesOf, type Filter } from '../../../model/filter.js';
import { components } from '../../../policy/analysePermissions.js';
import { fold, formulaOf, slotsOf, wallsOf, type Formula, type Logic } from '../../../policy/formula.js';
import {
  closureOf,
  matchesInDoubt,
  permissionsUsedBy,
  type Ask,
  type Audience,
  type Permission,
  type Requirement,
  type Rule,
} from '../../../policy/permission.js';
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
      case 'sharer':
        return Math.min(byObject, logic.or(...requirement.subjects.map(({ share }) => reach(share))));
      case 'filter': {
        const extent = ofFilter(requirement.filter, on);
        return extent === ALL ? ALL : Math.min(byObject, extent);
      }
      case 'check':
        return byObject;
      default:
        return SOME;
    }
  }

  function ofFilter(filter: Filter<Ask>, on: 'objects' | 'model'): number {
    if ('items' in filter) return logic[filter.kind](...filter.items.map((item) => ofFilter(item, on)));
    if (filter.kind === 'not') return logic.not(ofFilter(filter.item, on));
    if (filter.kind === 'some') return Math.min(SOME, ofFilter(filter.filter, on));
    if (filter.kind !== 'can') return SOME;
    if (on === 'objects') return reach(filter.permission);
    return filter.negated || filter.path.length > 0 ? SOME : ofWholeModel(filter.permission);
  }

  function ofRule(rule: Rule, on: 'objects' | 'model'): number {
    const { requirements } = rule;
    const needsViewer = requirements.some(
      (it) => it.kind === 'filter' && variablesOf(it.filter).some(({ root }) => root === 'user'),
    );
    const inDoubt = anonymous && needsViewer;
    if (inDoubt && !matchesInDoubt(rule)) return NONE;
    const asked = requirements.filter(({ kind }) => !inDoubt || kind === 'audience' || kind === 'role');
    return logic.and(...asked.map((requirement) => ofRequirement(requirement, on)));
  }

  function ofFormula(formula: Formula, on: 'objects' | 'model'): number {
    return fold(formula, logic, (slot) => {
      if (slot.kind === 'rule') return ofRule(slot.rule, on);
      if (slot.kind === 'granted') return granted.has(slot.permission.name) ? ALL : NONE;
      return slot.kind === 'extent' ? ALL : reach(slot.permission);
    });
  }

  // What excludes is settled before what it excludes from. Within a cycle, this repeats until nothing grows.
  for (const cycle of components(closureOf(permissions))) {
    for (let grew = true; grew;) {
      grew = false;
      for (const permission of cycle) {
        const extent = ofFormula(formulaOf(permission), 'objects');
        if (extent <= reach(permission)) continue;
        known.set(permission, extent);
        grew = true;
      }
    }
  }

  // A wall that asks for a permission can be passed with a grant, so it does not count here.
  const asksPermission = (wall: Formula) =>
    slotsOf(wall).some((slot) => slot.kind === 'rule' && permissionsUsedBy(slot.rule).length > 0);
  const walledOff = (permission: Permission | undefined) =>
    permission !== undefined &&
    wallsOf(permission).some((wall) => !asksPermission(wall) && ofFormula(wall, 'objects') === NONE);
  const names = (test: (permission: Permission) => boolean) => permissions.filter(test).map(({ name }) => name);
  return {
    all: names((it) => reach(it) === ALL),
    some: names((it) => reach(it) === SOME),
    refused: names((it) => walledOff(it) || walledOff(it.view)),
  };
}
