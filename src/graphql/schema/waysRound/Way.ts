import type { Field, Model } from '../../../model/model.js';
import { describeFilter } from '../../../policy/describe.js';
import { viaOf, type Permission, type Requirement, type Rule } from '../../../policy/permission.js';
import type { Policy } from '../../../policy/Policy.js';
import { tableLabel } from '../../../sql/tableNames.js';

/** What the schema says of a model's field. */
export interface Served {
  /** Undefined for a built-in field, which the user cannot edit. */
  readonly source: string | undefined;
  readonly hasResolver: boolean;
}

/** What a viewer must pass to reach some data under one name. */
export interface Way {
  readonly fieldGuards: readonly Rule[];
  readonly permissions: readonly Permission[];
}

export function wayToRead(policy: Policy, field: Field): Way {
  const models = field.kind === 'relation' && field.target.exposed ? [field.model, field.target] : [field.model];
  return {
    fieldGuards: policy.readGuards.get(field) ?? [],
    permissions: models.map((model) => policy.of(model, 'view')),
  };
}

/**
 * A guard on the field counts whatever it asks, since its author has then decided who may pass. `@authenticated` is the
 * exception: it is too common to show that.
 */
export function isGuarded({ fieldGuards }: Way): boolean {
  return fieldGuards.some(({ requirements }) => requirements.some(({ kind }) => kind !== 'audience'));
}

/** Whether everyone who takes this way meets the requirement. False where that cannot be told. */
export function ensures({ fieldGuards, permissions }: Way, wanted: Requirement): boolean {
  const asked = [...fieldGuards, ...permissions.flatMap(({ guards }) => guards)].flatMap((rule) => rule.requirements);
  if (wanted.kind === 'audience' && wanted.audience === 'ANYONE') return true;
  if (wanted.kind === 'audience' && wanted.audience === 'AUTHENTICATED') {
    return (
      asked.some((each) => needsAccount(each, new Set())) || permissions.some((each) => isForAccounts(each, new Set()))
    );
  }
  const roles = rolesOf(wanted);
  return asked.some((each) => (roles ? rolesOf(each)?.every((role) => roles.includes(role)) : isSame(each, wanted)));
}

/** Whether the two ask the same, though perhaps of different models. */
export function isSame(a: Requirement, b: Requirement): boolean {
  return a.kind === b.kind && textOf(a) === textOf(b);
}

/** Whether one row can be an object of both. */
export function shareRows(a: Model, b: Model): boolean {
  if (tableLabel(a.table) !== tableLabel(b.table)) return false;
  const [ours, theirs] = [a.discriminator?.values, b.discriminator?.values];
  return !ours || !theirs || ours.some((value) => theirs.includes(value));
}

export function coordinateOf({ model, name }: Field): string {
  return `${model.name}.${name}`;
}

/** A rule or guard as a warning names it. */
export function cited({ directive, source }: Rule, on: string): string {
  return `${directive} on ${on}${source ? ` (${source})` : ''}`;
}

function rolesOf(requirement: Requirement): readonly string[] | undefined {
  if (requirement.kind === 'role') return requirement.any;
  return requirement.kind === 'audience' ? [requirement.audience.toLowerCase()] : undefined;
}

function textOf(requirement: Requirement): string {
  if (requirement.kind === 'holds') return requirement.permission.action;
  const parts = [
    'name' in requirement && requirement.name,
    'permission' in requirement && requirement.permission.name,
    'filter' in requirement && describeFilter(requirement.filter),
  ];
  return parts.join(' ');
}

/** Grants are given to accounts alone, so only a rule can let an anonymous caller in. Each permission is looked at once. */
function isForAccounts(permission: Permission, seen: Set<Permission>): boolean {
  if (seen.has(permission)) return true;
  seen.add(permission);
  return permission.allows.every(({ requirements }) => requirements.some((each) => needsAccount(each, seen)));
}

function needsAccount(requirement: Requirement, seen: Set<Permission>): boolean {
  if (requirement.kind === 'audience') return requirement.audience !== 'ANYONE';
  const asked = 'permission' in requirement ? requirement : viaOf(requirement);
  return asked ? isForAccounts(asked.permission, seen) : requirement.kind === 'role';
}
