import type { EntityMetadata, EntityProperty } from '@mikro-orm/postgresql';
import { GrantlineError } from '../base/errors.js';
import { metadataOf, primaryKeyOf } from '../database/ormInternals.js';
import type { Judge } from '../decisions/Judge.js';
import { refersToKey, type Key, type Model, type Relation } from '../model/model.js';
import { linkProperty } from '../orm/declarations/planLinks.js';
import { invalid, type Assignment } from './parseValue.js';
import { driverValue, propertyValue } from './propertyValue.js';

/** What to give `em.create` or `em.assign`. Join tables are left to `writeLinks`. */
export async function entityData(
  judge: Judge,
  meta: EntityMetadata,
  assignments: readonly Assignment[],
): Promise<Record<string, unknown>> {
  const data: Record<string, unknown> = {};
  for (const assignment of assignments) {
    const { name } = assignment.field;
    if (assignment.kind === 'relation' && !meta.properties[name]) {
      if (!assignment.field.many)
        Object.assign(data, await linkData(judge, meta, assignment.field, assignment.keys[0]));
      continue;
    }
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

/** For a relation of which the entity has only the columns. One that it shares is left to the field that writes it. */
async function linkData(judge: Judge, meta: EntityMetadata, relation: Relation, key: Key | undefined) {
  const values = key && (await referencedValues(judge, relation, key));
  const entries = relation.local.flatMap((column, index) => {
    const name = linkProperty(relation.name, column.name);
    if (!meta.properties[name] || !(values || column.nullable)) return [];
    const text = values?.[index];
    return [[name, text === undefined ? null : driverValue({ column }, text)] as const];
  });
  return Object.fromEntries(entries);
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
  { mapToPk, targetKey, fieldNames }: EntityProperty,
  key: Key,
): Promise<unknown> {
  // Its foreign key will tell whether it exists.
  const isPlain = relation.onDelete && !relation.unique && !mapToPk && refersToKey(relation.remote, relation.target);
  const reference = isPlain && plainReference(judge, relation.target, key);
  if (reference) return reference;
  const target = await judge.objects.entity(relation.target, key);
  if (!target) {
    const message = `${relation.model.name}.${relation.name} would point at a ${relation.target.name} that does not exist.`;
    throw new GrantlineError('CONFLICT', message, { field: relation.name });
  }
  let value: unknown = targetKey ? Reflect.get(target, targetKey) : primaryKeyOf(target);
  if (!relation.many && !refersToKey(relation.remote, relation.target)) {
    const texts = await referencedValues(judge, relation, key);
    // Without a `targetKey`, the ORM writes whatever it is given as the target's key.
    const parts = relation.remote.map((column, index) => driverValue({ column }, texts[index] ?? ''));
    if (!targetKey) value = fieldNames.length > 1 ? parts.slice(0, fieldNames.length) : parts[0];
  }
  return mapToPk ? value : judge.session.em.getReference(metadataOf(target).class, value, { key: targetKey });
}

/** A reference, where the key alone tells its class and its type. */
export function plainReference({ engine, session }: Judge, model: Model, key: Key): object | undefined {
  const [column, second] = model.key;
  const meta = engine.storage.entityOf(model);
  const isPlain =
    column &&
    !second &&
    column.collation?.deterministic !== false &&
    ['int', 'bigint', 'text', 'uuid'].includes(column.kind);
  if (!model.derived || !isPlain || meta.getPrimaryProps()[0]?.kind !== 'scalar') return undefined;
  return session.em.getReference(meta.class, driverValue({ column }, key[0] ?? ''));
}

/** What a foreign key must hold to point at the object with this key: a text for each of the relation's `remote`. */
async function referencedValues({ objects }: Judge, relation: Relation, key: Key): Promise<string[]> {
  const texts = await objects.referencedTexts(relation, key);
  return relation.remote.map(({ name }, index) => {
    const text = texts[index] ?? null;
    if (text === null) throw invalid(relation, `cannot point at a ${relation.target.name} that has no "${name}"`);
    return text;
  });
}
