import { Reference, Utils, type EntityMetadata, type EntityProperty, type Platform } from '@mikro-orm/postgresql';
import { metadataOf } from '../../database/ormInternals.js';
import { hasOwnConversion } from './propertyTraits.js';

/** The values of an object's key columns, by column name. It reads entities, references and plain objects. */
export function keyParts(entity: EntityMetadata, value: object, platform: Platform): Map<string, unknown> {
  const object = Reference.unwrapReference(value) as Record<string, unknown>;
  return new Map(
    entity.getPrimaryProps().flatMap((property) => {
      const parts = partsOf(property, object[property.name], platform);
      return property.fieldNames.map((name, index) => [name, parts[index]] as const);
    }),
  );
}

function partsOf(property: EntityProperty, value: unknown, platform: Platform): unknown[] {
  if (value === undefined || value === null) return [];
  const { targetMeta, customType } = property;
  if (!targetMeta) return [hasOwnConversion(property) ? customType?.convertToDatabaseValue(value, platform) : value];
  if (Array.isArray(value)) return value.flat(Infinity);
  const isObject = Utils.isEntity(value, true) || Utils.isPlainObject(value);
  if (!isObject) return partsOf(targetMeta.getPrimaryProp(), value, platform);
  const parts = keyParts(targetMeta, value as object, platform);
  return property.referencedColumnNames.map((name) => parts.get(name));
}

/** The metadata of an entity instance or a reference to one. */
export function entityOfInstance(value: object): EntityMetadata | undefined {
  return Utils.isEntity(value, true) ? metadataOf(Reference.unwrapReference(value)) : undefined;
}
