import { ArrayType, BigIntType, Type, types, type Platform } from '@mikro-orm/postgresql';
import { instantText, parseInstant } from '../base/instants.js';
import type { Column } from '../model/model.js';
import { isInstantKind } from '../model/values.js';

/** PostgreSQL's text for an array. */
export function arrayText(items: readonly (string | null)[]): string {
  return `{${items.map((item) => (item === null ? 'NULL' : `"${item.replaceAll(/["\\]/g, '\\$&')}"`)).join(',')}}`;
}

/** Keeps a value as its text. MikroORM's own decimal type compares as floats, and so misses a change in a late digit. */
class TextValueType extends Type<unknown, unknown> {
  override compareAsType(): string {
    return 'string';
  }
}

/** A Date has no microseconds, so as a key it would name another row or none. */
class InstantKeyType extends TextValueType {
  override convertToJSValue(value: unknown): unknown {
    if (typeof value !== 'string') return value instanceof Date ? instantText(value) : value;
    const iso = value.replace(' ', 'T').replace(/(T.*[+-]\d\d)$/, '$1:00');
    return (parseInstant(iso) ?? parseInstant(`${iso}Z`))?.exactText ?? value;
  }

  override convertToDatabaseValue(value: unknown): unknown {
    return this.convertToJSValue(value);
  }
}

/** MikroORM's own array type leaves items unquoted, which loses outer spaces and turns the text NULL into null. */
class ListType extends ArrayType<unknown> {
  constructor(private readonly kind: Column['kind']) {
    super();
  }

  override convertToDatabaseValue(value: unknown[] | null, platform: Platform, context?: { fromQuery?: boolean }) {
    if (!Array.isArray(value)) return super.convertToDatabaseValue(value, platform, context);
    return arrayText(value.map((item) => (item === null ? null : this.text(item))));
  }

  override convertToJSValue(value: unknown[] | string | null, platform: Platform) {
    return (
      super.convertToJSValue(value, platform)?.map((item) => (item === null ? null : this.value(item, platform))) ??
      null
    );
  }

  // The ORM copies types without their constructor, so these cannot be #private.
  private text(item: unknown): string {
    if (this.kind === 'json') return JSON.stringify(item);
    return item instanceof Date ? instantText(item) : String(item);
  }

  private value(item: unknown, platform: Platform): unknown {
    if (item instanceof Date || this.kind === 'json') return item;
    if (isInstantKind(this.kind)) {
      const text = String(item);
      return platform.parseDate(this.kind === 'timestamp' && !text.endsWith('Z') ? `${text}Z` : text);
    }
    if (this.kind === 'int' || this.kind === 'float') return Number(item);
    return this.kind === 'boolean' ? item === true || item === 'true' : String(item);
  }
}

/** The MikroORM type of a derived property. 64-bit integers, decimals and times in a key are strings, as in the API. */
export function valueType(
  { kind, array }: Column,
  primary: boolean,
): Type<unknown, unknown> | (new () => Type<unknown, unknown>) | string {
  if (array) return new ListType(kind);
  switch (kind) {
    case 'text':
    case 'uuid':
    case 'date':
      return 'string';
    case 'int':
    case 'float':
      return 'number';
    case 'boolean':
      return 'boolean';
    case 'timestamp':
    case 'timestamptz':
      return primary ? new InstantKeyType() : 'Date';
    case 'bigint':
      return new BigIntType('string');
    case 'json':
      return new types.json();
    default:
      return new TextValueType();
  }
}
