import type { Filter } from '../model/filter.js';
import type { Model, Relation } from '../model/model.js';
import type { BatchCheck, Check, NamedCode, Scope } from './code.js';

export type Audience = 'ANYONE' | 'AUTHENTICATED' | 'STAFF' | 'SUPERUSER';

export type Requirement =
  | { readonly kind: 'audience'; readonly audience: Audience }
  | { readonly kind: 'role'; readonly any: readonly string[] }
  | { readonly kind: 'filter'; readonly filter: Filter }
  | ({ readonly kind: 'scope' } & NamedCode<Scope>)
  | ({ readonly kind: 'check' } & NamedCode<Check | BatchCheck>)
  /** The permission, on a related object. */
  | { readonly kind: 'via'; readonly relation: Relation; readonly permission: Permission }
  /** The permission, on this object. It comes without `view`, which is either known or being decided. */
  | { readonly kind: 'holds'; readonly permission: Permission }
  | { readonly kind: 'wholeModel'; readonly permission: Permission }
  | LookUp
  /** On a grant: the viewer may share what the grant is about. */
  | { readonly kind: 'sharer'; readonly subjects: readonly GrantSubject[] };

/** The permission, on the one viewable object that the filter finds. */
export interface LookUp {
  readonly kind: 'lookUp';
  readonly permission: Permission;
  readonly view: Permission;
  readonly filter: Filter;
}

export interface GrantSubject {
  /** From a grant to its object. */
  readonly relation: Relation;
  readonly onWholeModel: Filter;
  readonly onObject: Filter;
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
}

/** All that decides one action on one model. `formulaOf` says how its parts combine. */
export interface Permission {
  readonly name: string;
  readonly action: string;
  readonly model: Model;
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
  /** The permissions that SQL decides together with it, by walking along `via`; empty where it is written out. */
  walk: readonly Permission[];
}

export function permissionName(model: Model, action: string): string {
  return `${model.app}.${action}_${model.modelName}`;
}

/** One without rules, which start-up then adds. */
export function newPermission(model: Model, action: string, view: Permission | undefined): Permission {
  const own = { name: permissionName(model, action), action, model, allows: [], denies: [], guards: [] };
  const alone = variantOf({ ...own, objectGrants: model.objectGrants });
  return { ...alone, view, alone };
}

/** A permission with these parts, and without `view`. */
export function variantOf(parts: Omit<Permission, 'view' | 'alone' | 'needsCheck' | 'walk'>): Permission {
  const variant = { ...parts, view: undefined, needsCheck: false, walk: [] };
  return Object.assign(variant, { alone: variant as unknown as Permission });
}

export function rulesOf(permission: Permission): Rule[] {
  return [...permission.guards, ...permission.denies, ...permission.allows];
}

export function dependsOnCheck(requirement: Requirement): boolean {
  if (requirement.kind === 'via' || requirement.kind === 'holds') return requirement.permission.needsCheck;
  return requirement.kind === 'check';
}

export function needsCheck(rule: Rule): boolean {
  return rule.requirements.some(dependsOnCheck);
}

/** Another permission that takes part, and what it is asked of. */
export interface Reference {
  readonly permission: Permission;
  readonly on: Relation | 'object' | 'model';
  /** The kind of requirement that asks for it. */
  readonly by: Requirement['kind'] | 'view';
}

export function referencesIn(requirement: Requirement): Reference[] {
  const by = requirement.kind;
  switch (requirement.kind) {
    case 'via':
      return [{ permission: requirement.permission, on: requirement.relation, by }];
    case 'holds':
      return [{ permission: requirement.permission, on: 'object', by }];
    case 'wholeModel':
    case 'lookUp':
      return [{ permission: requirement.permission, on: 'model', by }];
    case 'sharer':
      return requirement.subjects.flatMap(({ relation, share }) => [
        { permission: share, on: relation, by },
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
  return permission.view ? [{ permission: permission.view, on: 'object', by: 'view' }, ...named] : named;
}

/** What the permission asks of related objects through `via`, once for each time that it does. */
export function viaTargetsOf(permission: Permission): Permission[] {
  return referencesOf(permission).flatMap(({ permission: used, on, by }) =>
    by === 'via' ? used : on === 'object' ? viaTargetsOf(used) : [],
  );
}

/** These permissions and all that they depend on, at any depth. */
export function closureOf(start: Iterable<Permission>): Set<Permission> {
  const found = new Set(start);
  for (const permission of found) for (const reference of referencesOf(permission)) found.add(reference.permission);
  return found;
}
