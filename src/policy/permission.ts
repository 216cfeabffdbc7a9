import { partsOf, type Can, type Filter } from '../model/filter.js';
import type { Model, Relation } from '../model/model.js';
import type { BatchCheck, Check, NamedCode, Scope } from './code.js';

export type Audience = 'ANYONE' | 'AUTHENTICATED' | 'STAFF' | 'SUPERUSER';

export type Requirement =
  | { readonly kind: 'audience'; readonly audience: Audience }
  | { readonly kind: 'role'; readonly any: readonly string[] }
  | FilterRequirement
  | ({ readonly kind: 'scope' } & NamedCode<Scope>)
  | ({ readonly kind: 'check' } & NamedCode<Check | BatchCheck>)
  /** The permission, on this object. It comes without `view`, which is either known or being decided. */
  | { readonly kind: 'holds'; readonly permission: Permission }
  | { readonly kind: 'wholeModel'; readonly permission: Permission }
  | LookUp
  /** On a grant: the viewer may share what the grant is about. */
  | { readonly kind: 'sharer'; readonly subjects: readonly GrantSubject[] };

export interface FilterRequirement {
  readonly kind: 'filter';
  readonly filter: Filter<Ask>;
  /** Each `_can` of the filter. */
  readonly asks: readonly Ask[];
}

/** A `_can` in a directive. `via` is one behind a relation. */
export interface Ask extends Can {
  /** In the form that its place calls for. */
  readonly permission: Permission;
  /** From the filter's own object to the one that it is asked of. */
  readonly path: readonly Relation[];
  /** Whether holding it counts against the filter. */
  readonly negated: boolean;
  /** Whether holding it counts against the rule's permission, as it does in the `where` of a `@deny`. */
  readonly excludes: boolean;
}

/** The permission, on the one viewable object that the filter finds. */
export interface LookUp extends Omit<FilterRequirement, 'kind'> {
  readonly kind: 'lookUp';
  readonly permission: Permission;
  readonly view: Permission;
}

export interface GrantSubject {
  /** From a grant to its object. */
  readonly relation: Relation;
  readonly onWholeModel: Filter<Ask>;
  readonly onObject: Filter<Ask>;
  readonly share: Permission;
}

/** An `@allow`, a `@deny`, a handler or a guard. It matches where all of its requirements hold. */
export interface Rule {
  readonly effect: 'allow' | 'deny' | 'guard';
  /** The model whose objects it speaks of; undefined for a guard outside any model. */
  readonly model: Model | undefined;
  readonly requirements: readonly Requirement[];
  /** In plain English. */
  readonly text: string;
  /** As it was written. */
  readonly directive: string;
  readonly source: string | undefined;
  /** It is asked of superusers too, as a validation is. */
  readonly ofEveryone?: boolean;
  /** It names its actions with "*". */
  readonly everyAction?: boolean;
  /** It belongs to a form whose holding counts against the viewer. */
  readonly excluded?: boolean;
  /** The rule as it was declared, where this is its copy for one form. */
  readonly original?: Rule;
}

/** How a permission is asked. With nothing set, it is asked of the object at hand, without `view`. */
export interface Form {
  /** Of a related object, and so of a stored one. That includes `view`, unless it is `viewless`. */
  readonly related?: boolean;
  /** On behalf of an exclusion, which asks `view` at no depth: a blocked user cannot view what they are blocked on. */
  readonly viewless?: boolean;
  /** Holding it counts against the viewer. */
  readonly excluded?: boolean;
  /** By a guard of its own type, and so without those guards. */
  readonly unguarded?: boolean;
  /** Of a new object: a grant on it, such as a hook may make, is no leave to create it. */
  readonly isNew?: boolean;
  /** Of the whole model. */
  readonly onModel?: boolean;
  /** The actions that wait for it on the same object, and so cannot be its ground. */
  readonly deciding?: readonly string[];
}

/** All that decides one action on one model. `formulaOf` says how its parts combine. */
export interface Permission {
  readonly name: string;
  readonly action: string;
  readonly model: Model;
  readonly form: Form;
  readonly allows: Rule[];
  readonly denies: Rule[];
  /** The guards of the model's type. All must pass. */
  readonly guards: Rule[];
  /** The `view` that holding it includes; undefined for `view` itself, and where that is not asked. */
  readonly view: Permission | undefined;
  /** The same without `view`: for an object that is known to be viewable, and for the result of a write. */
  readonly alone: Permission;
  /** Whether a grant on the object counts. */
  readonly objectGrants: boolean;
  /** Whether a check takes part, so that SQL alone cannot decide. */
  needsCheck: boolean;
  /** The permissions that SQL decides together with it, by walking along relations; empty where it is written out. */
  walk: readonly Permission[];
}

export function permissionName(model: Model, action: string): string {
  return `${model.app}.${action}_${model.modelName}`;
}

/** One without `view` and without rules, which start-up then adds. */
export function newPermission(model: Model, action: string, form: Form): Permission {
  const name = permissionName(model, action);
  const own = { name, action, model, form, allows: [], denies: [], guards: [], view: undefined };
  const permission = { ...own, objectGrants: model.objectGrants && !form.isNew, needsCheck: false, walk: [] };
  return Object.assign(permission, { alone: permission as unknown as Permission });
}

export function rulesOf(permission: Permission): Rule[] {
  return [...permission.guards, ...permission.denies, ...permission.allows];
}

/** A rule, and the permission for which its scopes and checks are asked. */
export interface AskedRule {
  readonly rule: Rule;
  readonly permission?: Permission;
}

export function askedBy(permission: Permission): AskedRule[] {
  return rulesOf(permission).map((rule) => ({ rule, permission }));
}

/** What a missing variable or an unclear answer from code comes to: whichever counts against the viewer. */
export function matchesInDoubt({ effect, excluded = false }: Rule): boolean {
  return (effect === 'deny') !== excluded;
}

/** Whether a match counts for the viewer. Undefined for a validation, which takes no side. */
export function helpsViewer(rule: Rule): boolean | undefined {
  return rule.ofEveryone ? undefined : !matchesInDoubt(rule);
}

export function asksIn(filter: Filter): Ask[] {
  return [...partsOf(filter)].filter((part): part is Ask => 'permission' in part);
}

/** The relation and the permission, where a requirement says no more than `via` does. */
export function viaOf(requirement: Requirement): { relation: Relation; permission: Permission } | undefined {
  const only = (filter: Filter<Ask>): Filter<Ask> =>
    filter.kind === 'and' && filter.items.length === 1 && filter.items[0] ? only(filter.items[0]) : filter;
  const some = requirement.kind === 'filter' ? only(requirement.filter) : undefined;
  if (some?.kind !== 'some') return undefined;
  const ask = only(some.filter);
  return ask.kind === 'can' ? { relation: some.relation, permission: ask.permission } : undefined;
}

export function dependsOnCheck(requirement: Requirement | Ask): boolean {
  if (requirement.kind === 'filter') return requirement.asks.some(dependsOnCheck);
  if (requirement.kind === 'can' || requirement.kind === 'holds') return requirement.permission.needsCheck;
  return requirement.kind === 'check';
}

export function needsCheck(rule: Rule): boolean {
  return rule.requirements.some(dependsOnCheck);
}

/** Another permission that takes part, and what it is asked of. */
export interface Reference {
  readonly permission: Permission;
  /** The relations that lead to its object; none for the same object. */
  readonly on: readonly Relation[] | 'model';
  /** What asks for it. */
  readonly by: Requirement['kind'] | 'can' | 'view';
  readonly excludes?: boolean;
}

export function referencesIn(requirement: Requirement): Reference[] {
  const by = requirement.kind;
  switch (requirement.kind) {
    case 'filter':
      return requirement.asks.map(({ permission, path, excludes }) => ({ permission, on: path, by: 'can', excludes }));
    case 'holds':
      return [{ permission: requirement.permission, on: [], by }];
    case 'wholeModel':
      return [{ permission: requirement.permission, on: 'model', by }];
    case 'lookUp':
      return [{ ...requirement, excludes: false }, ...requirement.asks].map(({ permission, excludes }) => ({
        permission,
        on: 'model',
        by,
        excludes,
      }));
    case 'sharer':
      return requirement.subjects.flatMap(({ relation, share }) => [
        { permission: share, on: [relation], by },
        { permission: share.alone, on: 'model', by },
      ]);
    default:
      return [];
  }
}

export function permissionsUsedBy({ requirements }: Rule): Permission[] {
  return requirements.flatMap(referencesIn).map(({ permission }) => permission);
}

export function referencesOf(permission: Permission): Reference[] {
  const named = rulesOf(permission).flatMap(({ requirements }) => requirements.flatMap(referencesIn));
  return permission.view ? [{ permission: permission.view, on: [], by: 'view' }, ...named] : named;
}

/** What the permission asks of related objects, once for each time that it does. What excludes is settled apart. */
export function relatedPermissionsOf(permission: Permission): Permission[] {
  return referencesOf(permission).flatMap(({ permission: used, on, by, excludes }) => {
    if (excludes || on === 'model' || by === 'sharer') return [];
    return on.length > 0 ? used : relatedPermissionsOf(used);
  });
}

/** These permissions and all that they depend on, at any depth. */
export function closureOf(start: Iterable<Permission>): Set<Permission> {
  const found = new Set(start);
  for (const permission of found) for (const reference of referencesOf(permission)) found.add(reference.permission);
  return found;
}
