import { badInput, GrantlineError, quoted } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { parseId, parseIds } from '../model/ids.js';
import type { ComputedField, Field, Key, Model, Relation, ScalarField } from '../model/model.js';
import { expectation, valueText } from '../model/values.js';

export type Input = Readonly<Record<string, unknown>>;

/** A column's value as canonical text; a list for an array column. */
export type Text = string | null | readonly (string | null)[];

export type Assignment =
  | { readonly kind: 'scalar'; readonly field: ScalarField; readonly text: Text }
  /** A to-one relation has one key, or none for null. */
  | { readonly kind: 'relation'; readonly field: Relation; readonly keys: readonly Key[] }
  | { readonly kind: 'computed'; readonly field: ComputedField; readonly value: unknown };

/** The fields that an input supplies. It may hold other names too, for a hand-written resolver or a check. */
export function suppliedFields(model: Model, input: Input): Field[] {
  return [...model.fields.values()].filter(({ name }) => Object.hasOwn(input, name) && input[name] !== undefined);
}

/** Checks all that can be checked without the database. */
export function parseInput(fields: readonly Field[], input: Input, limits: Limits): Assignment[] {
  return fields.map((field) => {
    if (!field.exposed || !field.writable) throw invalid(field, 'cannot be written');
    return parseValue(field, input[field.name], limits);
  });
}

/** For a hand-written resolver, which decides for itself what the other values mean. */
export function parseLinks(fields: readonly Field[], input: Input, limits: Limits): Assignment[] {
  const links = fields.filter((field) => field.kind === 'relation' && input[field.name] !== null);
  return links.map((field) => parseValue(field, input[field.name], limits));
}

export function parseValue(field: Field, value: unknown, limits: Limits): Assignment {
  if (field.kind === 'scalar') return { kind: 'scalar', field, text: scalarText(field, value) };
  if (field.kind === 'relation') return { kind: 'relation', field, keys: linkedKeys(field, value, limits) };
  if (valueText('json', value) === undefined) throw invalid(field, 'cannot hold NUL characters');
  return { kind: 'computed', field, value };
}

/** `problem` completes "Post.title …". */
export function invalid(field: Field, problem: string): GrantlineError {
  return badInput(`${field.model.name}.${field.name} ${problem}.`, field.name);
}

function scalarText(field: ScalarField, value: unknown): Text {
  if (value === null) {
    if (field.column.nullable) return null;
    throw invalid(field, 'cannot be null');
  }
  if (!field.column.array) return itemText(field, value);
  return (Array.isArray(value) ? value : [value]).map((item) => (item === null ? null : itemText(field, item)));
}

function itemText(field: ScalarField, value: unknown): string {
  const { kind, type } = field.column;
  const text = valueText(kind, value);
  if (text === undefined) throw invalid(field, `must be ${expectation(kind)}, but is ${quoted(value)}`);
  const maxLength = field.maxLength ?? Number(/char[a-z ]*\((\d+)\)/i.exec(type)?.[1] ?? Infinity);
  // PostgreSQL counts code points, of which a string never has more than its length.
  const length = text.length > maxLength ? Array.from(text).length : text.length;
  if (length > maxLength) throw invalid(field, `may have at most ${maxLength} characters, but has ${length}`);
  return text;
}

function linkedKeys(relation: Relation, value: unknown, { listSize }: Limits): Key[] {
  const { name, target } = relation;
  if (relation.many) {
    if (value === null) throw invalid(relation, 'cannot be null; give [] to remove its links');
    const ids: unknown[] = Array.isArray(value) ? value : [value];
    if (ids.length <= listSize) return parseIds(target, ids, name);
    throw new GrantlineError('LIMIT_EXCEEDED', `${relation.model.name}.${name} takes at most ${listSize} ids.`, {
      field: name,
    });
  }
  if (value !== null) return [parseId(target, value, name)];
  if (relation.local.some(({ nullable }) => nullable)) return [];
  throw invalid(relation, 'cannot be null');
}
