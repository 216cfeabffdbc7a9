import { instantText, isCalendarDay, isDistantTime, parseInstant } from '../base/instants.js';
import type { Column, ValueKind } from './model.js';

const uuidPattern = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const decimalPattern = /^[+-]?(\d{1,1000}(\.\d{0,1000})?|\.\d{1,1000})(e[+-]?\d{1,3})?$/i;
const unstorable = /\0|\p{Surrogate}/u;

const expectations: Record<ValueKind, string> = {
  text: 'text without NUL characters or lone surrogates',
  int: 'a whole number',
  bigint: 'a whole number of at most 64 bits',
  float: 'a number',
  decimal: 'a decimal number',
  boolean: 'true or false',
  uuid: 'a UUID',
  date: 'a date such as 2026-01-31',
  timestamp: 'a time with an offset, such as 2026-01-31T09:30:00Z',
  timestamptz: 'a time with an offset, such as 2026-01-31T09:30:00Z',
  json: 'JSON without NUL characters or lone surrogates',
  other: 'text without NUL characters or lone surrogates',
};

export function expectation(kind: ValueKind): string {
  return expectations[kind];
}

export function isStorableText(text: string): boolean {
  return !unstorable.test(text);
}

const MAX_SEARCH_LENGTH = 1000;
const MAX_WORD_BYTES = 2000;

/** Why PostgreSQL could not take this text as a search, if so. It has room for 32 operators that wait for a word. */
export function searchMistake(text: string): string | undefined {
  if (text.length > MAX_SEARCH_LENGTH) return `may have at most ${MAX_SEARCH_LENGTH} characters`;
  const words = text.toLowerCase().split(' ');
  if (words.some((word) => new TextEncoder().encode(word).length > MAX_WORD_BYTES))
    return `has a word of more than ${MAX_WORD_BYTES} bytes`;
  return /(-[\s!&|()<]*){20}/.test(text) ? 'has too many minus signs in a row' : undefined;
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype;
}

export function isInstantKind(kind: ValueKind): boolean {
  return kind === 'timestamp' || kind === 'timestamptz';
}

/** The canonical text of a value of this kind, or undefined if it is not one. All values reach SQL this way. */
export function valueText(kind: ValueKind, value: unknown): string | undefined {
  if (kind === 'json') return isStorableJson(value) ? JSON.stringify(value) : undefined;
  if (kind === 'boolean') return [true, false, 'true', 'false'].some((v) => v === value) ? String(value) : undefined;
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) return undefined;
    if (kind === 'date') return value.toISOString().slice(0, 10);
    return isInstantKind(kind) ? instantText(value) : undefined;
  }
  // What a custom scalar for web addresses gives.
  if (value instanceof URL) return valueText(kind, value.href);
  if (!['string', 'number', 'bigint'].includes(typeof value)) return undefined;
  const text = String(value);
  switch (kind) {
    case 'int':
    case 'bigint':
      return typeof value === 'number' && !Number.isSafeInteger(value) ? undefined : integerText(text);
    case 'float':
    case 'decimal':
      return decimalPattern.test(text) ? text : undefined;
    case 'uuid':
      return uuidPattern.test(text) ? text.toLowerCase() : undefined;
    case 'date':
      return isCalendarDay(text) ? text : undefined;
    case 'timestamp':
    case 'timestamptz':
      return parseInstant(text)?.exactText;
    default:
      return isStorableText(text) ? text : undefined;
  }
}

/** Like `valueText`, for a value that came from a row. */
export function storedText(kind: ValueKind, value: unknown): string | undefined {
  return (kind === 'date' || isInstantKind(kind)) && isDistantTime(value) ? value : valueText(kind, value);
}

/** Whether it is no value of this kind, yet may well mean one, so that it cannot be said to equal nothing. */
export function isMisspelled(kind: ValueKind, value: unknown): boolean {
  if (valueText(kind, value) !== undefined) return false;
  if (typeof value === 'boolean' || value instanceof Date) return kind === 'text' || kind === 'other';
  const text = String(value).trim();
  switch (kind) {
    case 'int':
    case 'bigint':
      return /^[+-]?\d{1,18}(\.0*)?$/.test(text);
    case 'float':
    case 'decimal':
      return decimalPattern.test(text);
    case 'uuid':
      return /^[0-9a-f]{32}$/i.test(text.replaceAll(/[{}-]|^urn:uuid:/gi, ''));
    case 'boolean':
      return /^(t|true|y|yes|on|1|f|false|n|no|off|0)$/i.test(text);
    default:
      return (kind === 'date' || isInstantKind(kind)) && /\d/.test(text);
  }
}

function integerText(text: string): string | undefined {
  if (!/^-?\d{1,30}$/.test(text)) return undefined;
  const integer = BigInt(text);
  return BigInt.asIntN(64, integer) === integer ? String(integer) : undefined;
}

function isStorableJson(value: unknown): boolean {
  if (typeof value === 'string') return isStorableText(value);
  if (typeof value !== 'object' || value === null) return value !== undefined && typeof value !== 'bigint';
  return Object.entries(value).every(([key, item]) => isStorableText(key) && isStorableJson(item));
}

const kindPatterns: [RegExp, ValueKind][] = [
  [/^(text|varchar|character varying)$/, 'text'],
  [/^(int|integer|int2|int4|smallint|serial|smallserial)$/, 'int'],
  [/^(bigint|int8|bigserial)$/, 'bigint'],
  [/^(real|float|float4|float8|double precision)$/, 'float'],
  [/^(numeric|decimal)$/, 'decimal'],
  [/^bool(ean)?$/, 'boolean'],
  [/^uuid$/, 'uuid'],
  [/^date$/, 'date'],
  [/^timestamp( without time zone)?$/, 'timestamp'],
  [/^(timestamptz|timestamp with time zone)$/, 'timestamptz'],
  [/^jsonb?$/, 'json'],
];

/** A type without its length, precision and array brackets. */
export function bareType(type: string): string {
  return type.replace(/\([^)]*\)|\[\]/g, '').trim();
}

export function columnOf(name: string, type: string, nullable: boolean): Column {
  const bare = bareType(type).toLowerCase();
  const kind = kindPatterns.find(([pattern]) => pattern.test(bare))?.[1] ?? 'other';
  return { name, type, kind, array: type.endsWith('[]'), nullable };
}
