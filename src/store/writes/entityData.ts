import { wrap, type EntityMetadata, type EntityProperty } from '@mikro-orm/postgresql';
import { GrantlineError } from '../../model/errors.js';
import type { Key, Relation } from '../../model/model.js';
import type { Judge } from '../Judge.js';
import { invalid, type Assignment } from './parseInput.js';
import { propertyValue } from './propertyValue.js';

/** What to give `em.create` or `em.assign`. Join tables are left to `writeLinks`. */
export async function entityData(
  judge: Judge,
  meta: EntityMetadata,
  assignments: readonly Assignment[],
): Promise<Record<string, unknown>> {
  const data: Record<string, unknown> = {};
  for (const assignment of assignments) {
    const { name } = assignment.field;
    const property = propertyOf(meta, name);
    if (assignment.kind === 'scalar') {
      data[name] = propertyValue(assignment.field, property, assignment.text, judge.session.em.getPlatform());
    } else if (assignment.kind === 'computed') {
      if (assignment.value === null && !property.nullable) throw invalid(assignment.field, 'cannot be null');
      data[name] = assignment.value;
    } else if (!assignment.field.many) {
      const [key] = assignment.keys;
      data[name] = key ? await referenceTo(judge, assignment.field, property, key) : null;
    }
  }
  return data;
}

export function propertyOf(meta: EntityMetadata, name: string): EntityProperty {
  const property = meta.properties[name];
  if (!property) throw new Error(`The entity ${meta.className} has no property "${name}".`);
  return property;
}

/**
 * The target is loaded elsewhere, for its class and its key in the entity's own types. Were it loaded here, the ORM
 * would take a one-to-one link away from whichever object holds it now, without anyone's permission.
 */
export async function referenceTo(
  judge: Judge,
  relation: Relation,
  { mapToPk, targetKey }: EntityProperty,
  key: Key,
): Promise<unknown> {
  const target = await judge.objects.entity(relation.target, key);
  if (!target) {
    const message = `${relation.model.name}.${relation.name} would point at a ${relation.target.name} that does not exist.`;
    throw new GrantlineError('CONFLICT', message, { field: relation.name });
  }
  const wrapped = wrap(target, true);
  const value = targetKey ? Reflect.get(target, targetKey) : wrapped.getPrimaryKey();
  return mapToPk ? value : judge.session.em.getReference(wrapped.__meta.class, value, { key: targetKey });
}
