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
  /** The permission, on this object. */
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
  readonly view: Permission;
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

/** All that decides one action on one model. Checks, lists, `explain` and the docs are read off this value. */
export interface Permission {
  readonly name: string;
  readonly action: string;
  readonly model: Model;
  readonly allows: Rule[];
  readonly denies: Rule[];
  /** The guards of the model's type. All must pass. */
  readonly guards: Rule[];
  /** Whether a check takes part, so that SQL alone cannot decide. */
  needsCheck: boolean;
  /** The permissions that lead back to this one through `via`, itself included; empty if none do. */
  cycle: readonly Permission[];
}

export function permissionName(model: Model, action: string): string {
  return `${model.app}.${action}_${model.modelName}`;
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

export function permissionsUsedBy(requirement: Requirement): Permission[] {
  if (requirement.kind === 'sharer') return requirement.subjects.flatMap(({ view, share }) => [view, share]);
  if (requirement.kind === 'lookUp') return [requirement.view, requirement.permission];
  return 'permission' in requirement ? [requirement.permission] : [];
}

/** A permission and all that it depends on, at any depth. */
export function closureOf(start: Permission): Set<Permission> {
  const found = new Set([start]);
  for (const permission of found) {
    for (const rule of rulesOf(permission)) {
      for (const used of rule.requirements.flatMap(permissionsUsedBy)) found.add(used);
    }
  }
  return found;
}
