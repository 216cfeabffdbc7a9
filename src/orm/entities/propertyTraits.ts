import { types, type EntityMetadata, type EntityProperty } from '@mikro-orm/postgresql';
import { positionField } from '../../model/model.js';

export function isRelation({ kind }: EntityProperty): boolean {
  return kind !== 'scalar' && kind !== 'embedded';
}

const ormTypes = new Set<unknown>(
  Object.values(types).filter((type) => ![types.blob, types.uint8array, types.interval].some((t) => t === type)),
);

/** Whether SQL alone gives a supplied property's value. Anything else is read from the entity. */
export function isPlain(property: EntityProperty): boolean {
  if (property.kind === 'embedded' || property.polymorphic || property.formula) return false;
  if (isRelation(property)) return property.persist !== false && !property.where;
  if (property.persist === false) return false;
  // A key is compared in SQL whatever its type.
  return property.primary || (!property.accessor && !hasOwnConversion(property));
}

export function hasOwnConversion({ customType }: EntityProperty): boolean {
  return customType !== undefined && !ormTypes.has(customType.constructor);
}

/** What a constructor sets by itself. MikroORM looks for defaults in the same way. */
export function blankInstance(entity: EntityMetadata): Record<string, unknown> {
  try {
    return new (entity.class as new () => Record<string, unknown>)();
  } catch {
    return {};
  }
}

/** Who gives a property its value. */
export function originOf(entity: EntityMetadata, property: EntityProperty, blank: Record<string, unknown>) {
  const { name, primary, onCreate } = property;
  const hasDefault =
    (property.defaultRaw ?? 'null') !== 'null' || onCreate !== undefined || initialValue(blank, name) !== undefined;
  const auto =
    Boolean(property.autoincrement || property.generated || property.version || property.onUpdate) ||
    (primary && hasDefault && !entity.compositePK && !isRelation(property)) ||
    (onCreate !== undefined && property.runtimeType === 'Date') ||
    name === positionField ||
    name === entity.root.discriminatorColumn;
  return { auto, hasDefault, writable: !auto && property.persist !== false };
}

function initialValue(blank: Record<string, unknown>, name: string): unknown {
  try {
    return blank[name] ?? undefined;
  } catch {
    return undefined;
  }
}
