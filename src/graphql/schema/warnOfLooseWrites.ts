import type { Problems } from '../../base/problems.js';
import { editableOf, isEditable, writeKinds, type WriteKind } from '../../model/fieldRules.js';
import { isViewerId, partsOf, type Filter } from '../../model/filter.js';
import type { Field, Model } from '../../model/model.js';
import type { Permission, Rule } from '../../policy/permission.js';
import type { Policy } from '../../policy/Policy.js';
import { validationsOf } from '../../policy/validation.js';

const actions = { CREATE: 'add', UPDATE: 'change' } as const;

/** Warns where rules let a client write more than their author is likely to mean. */
export function warnOfLooseWrites(policy: Policy, sourceOf: (field: Field) => string | undefined, problems: Problems) {
  for (const model of policy.models.filter(({ builtin }) => !builtin)) {
    for (const { source } of policy.of(model, 'share').allows.filter((rule) => rule.everyAction && !isForStaff(rule))) {
      problems.warn(
        source,
        `@allow on ${model.name}: "*" includes share, so whoever it matches can grant these objects to anyone, also outside their tenant. Name the actions, with "share" if you mean it.`,
      );
    }
    for (const field of model.fields.values()) {
      if (field.kind === 'computed' || !field.exposed || !field.writable) continue;
      const coordinate = `${model.name}.${field.name}`;
      const loose = writeKinds.filter((kind) => isForgeable(policy, model, field, kind));
      if (loose.length > 0) {
        problems.warn(
          sourceOf(field),
          `${coordinate} defaults to "${field.default}", but a client can give it any value in ${loose.map((kind) => (kind === 'CREATE' ? 'a create' : 'an update')).join(' or ')}, and no rule ties it down. Add editable: NEVER, or editable: ALWAYS if you mean it.`,
        );
      }
      if (field.required && editableOf(field) === 'NEVER' && model.derived && model.operations.includes('CREATE')) {
        problems.warn(
          sourceOf(field),
          `${coordinate} is required, but has no default and is not editable, so only trusted code or a subscriber can create a ${model.name}. Give it a default, or leave CREATE out of "operations".`,
        );
      }
    }
  }
}

function isForgeable(
  policy: Policy,
  model: Model,
  field: Exclude<Field, { kind: 'computed' }>,
  kind: WriteKind,
): boolean {
  if ((field.default !== '$user.id' && field.default !== '$now') || field.rules?.editable === 'ALWAYS') return false;
  if (!model.operations.includes(kind) || !isEditable(field, kind) || (kind === 'UPDATE' && field.primary))
    return false;
  const guards = policy.writeGuards.get(field) ?? [];
  if (guards.some(({ requirements }) => requirements.some((it) => it.kind !== 'audience'))) return false;
  const validations = validationsOf(policy, model).filter(({ on }) => on.includes(kind));
  if (validations.some((it) => it.field === field.name || mentions(it.require, field))) return false;
  const permission = policy.of(model, actions[kind]);
  // Whoever is granted `change` passes no rule at all.
  const isShared = kind === 'UPDATE' && model.objectGrants && !policy.of(model, 'share').allows.every(isForStaff);
  return !permission.denies.some((rule) => mentions(rule, field)) && (isShared || someRuleIsLoose(permission, field));
}

function someRuleIsLoose({ allows }: Permission, field: Field): boolean {
  return allows.some((rule) => !isForStaff(rule) && !filtersOf(rule).some((filter) => ties(filter, field)));
}

function isForStaff({ requirements }: Rule): boolean {
  return requirements.some((it) => it.kind === 'audience' && (it.audience === 'STAFF' || it.audience === 'SUPERUSER'));
}

function filtersOf({ requirements }: Rule): Filter[] {
  return requirements.flatMap((requirement) => (requirement.kind === 'filter' ? requirement.filter : []));
}

function mentions(rule: Rule, field: Field): boolean {
  return filtersOf(rule).some((filter) => [...partsOf(filter)].some((part) => subjectOf(part) === field));
}

/** Whether every way to match the filter says something of the field's value. */
function ties(filter: Filter, field: Field): boolean {
  if ('items' in filter)
    return filter.kind === 'and'
      ? filter.items.some((it) => ties(it, field))
      : filter.items.every((it) => ties(it, field));
  if (subjectOf(filter) !== field || filter.kind === 'present') return false;
  const comparisons = [...partsOf(filter)].filter((part) => part.kind === 'compare');
  return comparisons.some(({ operand }) => isViewerId(operand) || operand.kind === 'now');
}

function subjectOf(part: Filter): Field | undefined {
  return 'field' in part ? part.field : 'relation' in part ? part.relation : undefined;
}
