import type { EntityProperty, Platform } from '@mikro-orm/postgresql';
import { parseInstant } from '../base/instants.js';
import type { ScalarField } from '../model/model.js';
import { isInstantKind } from '../model/values.js';
import { invalid, type Text } from './parseValue.js';

/** A column's text as the value that the entity's property would hold after loading it. */
export function propertyValue(field: ScalarField, property: EntityProperty, text: Text, platform: Platform): unknown {
  if (text === null) return null;
  const { customType, runtimeType } = property;
  if (typeof text !== 'string') {
    const items = text.map((item) => (item === null ? null : driverValue(field, item)));
    return customType ? customType.convertToJSValue(items, platform) : items;
  }
  const value = driverValue(field, text);
  if (field.choices || field.column.kind === 'json') return value;
  const converted: unknown = customType
    ? customType.convertToJSValue(value, platform)
    : asType(runtimeType, value, text);
  if (field.column.kind === 'bigint' && typeof converted === 'number' && !Number.isSafeInteger(converted)) {
    throw invalid(field, 'is out of range');
  }
  return converted;
}

export function driverValue(
  { column: { kind }, choices }: Pick<ScalarField, 'column'> & Partial<ScalarField>,
  text: string,
): unknown {
  const choice = choices?.find(({ value }) => String(value) === text);
  if (choice) return choice.value;
  if (kind === 'int' || kind === 'float') return Number(text);
  if (kind === 'boolean' || kind === 'json') return JSON.parse(text);
  return isInstantKind(kind) ? parseInstant(text) : text;
}

function asType(runtimeType: string, value: unknown, text: string): unknown {
  if (runtimeType === 'string') return text;
  if (runtimeType === 'number') return Number(text);
  if (runtimeType === 'bigint') return BigInt(text);
  return runtimeType === 'Date' && !(value instanceof Date) ? new Date(text) : value;
}
