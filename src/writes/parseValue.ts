import { badInput, GrantlineError, quoted } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { breachesOf, characterCount, fieldRulesOf } from '../model/fieldRules.js';
import { parseId, parseIds } from '../model/ids.js';
import type { ComputedField, Field, Key, Relation, ScalarField } from '../model/model.js';
import { bareType, expectation, valueText } from '../model/values.js';

/** A column's value as canonical text; a list for an array column. */
export type Text = string | null | readonly (string | null)[];

export interface LinkAssignment {
  readonly kind: 'relation';
  readonly field: Relation;
  /** A to-one relation has one key, or none for null. */
  readonly keys: readonly Key[];
  /** Set where `keys` do not replace a list, but join it, and these leave it. */
  readonly dropped?: readonly Key[];
}

export type Assignment =
  | { readonly kind: 'scalar'; readonly field: ScalarField; readonly text: Text }
  | LinkAssignment
  | { readonly kind: 'computed'; readonly field: ComputedField; readonly value: unknown };

/**
 * Throws for a value of the wrong type. One that only breaks a rule of its field is told to `onBreach`, and is given all
 * the same, cut to fit its column, so that the write can still be judged.
 */
export function parseValue(
  field: Field,
  value: unknown,
  limits: Limits,
  onBreach = (error: GrantlineError): void => {
    throw error;
  },
): Assignment {
  if (field.kind === 'relation') return { kind: 'relation', field, keys: linkedKeys(field, value, limits) };
  if (field.kind === 'computed') {
    if (valueText('json', value) === undefined) throw invalid(field, 'cannot hold NUL characters or lone surrogates');
    return { kind: 'computed', field, value };
  }
  if (value === null && !field.column.nullable) throw invalid(field, 'cannot be null');
  const textOf = (item: unknown) => (item === null ? null : itemText(field, item, onBreach));
  const text = field.column.array && value !== null ? listOf(value).map(textOf) : textOf(value);
  return { kind: 'scalar', field, text };
}

/** `problem` completes "Post.title …". */
export function invalid(field: Field, problem: string): GrantlineError {
  return badInput(`${field.model.name}.${field.name} ${problem}.`, field.name);
}

/** GraphQL takes one item for a list of one. */
export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}

export function parseLinks(relation: Relation, name: string, value: unknown, { listSize }: Limits): Key[] {
  const ids = listOf(value);
  if (ids.length <= listSize) return parseIds(relation.target, ids, name);
  const message = `${relation.model.name}.${name} takes at most ${listSize} ids.`;
  throw new GrantlineError('LIMIT_EXCEEDED', message, { field: name });
}

function itemText(field: ScalarField, value: unknown, onBreach: (error: GrantlineError) => void): string {
  const { kind, type } = field.column;
  const text = valueText(kind, field.choices ? choiceOf(field, value) : value);
  if (text === undefined) throw invalid(field, `must be ${expectation(kind)}, but is ${quoted(value)}`);
  // PostgreSQL would store any other text, such as base64, as its characters.
  if (bareType(type) === 'bytea' && !/^\\x([\da-f]{2})*$/i.test(text)) {
    throw invalid(field, `must be \\x and two hex digits for each byte, but is ${quoted(value)}`);
  }
  const maxLength = field.maxLength ?? Number(/char[a-z ]*\((\d+)\)/i.exec(type)?.[1] ?? Infinity);
  const length = text.length > maxLength ? characterCount(text) : text.length;
  if (length > maxLength) {
    onBreach(invalid(field, `may have at most ${maxLength} characters, but has ${length}`));
    return Array.from(text).slice(0, maxLength).join('');
  }
  for (const breach of breachesOf(fieldRulesOf(field), text)) onBreach(invalid(field, breach));
  return text;
}

/** GraphQL gives an enum's stored value. Code may give its name too. */
function choiceOf(field: ScalarField, given: unknown): unknown {
  const { choices = [] } = field;
  const choice = choices.find(({ value }) => value === given) ?? choices.find(({ name }) => name === given);
  if (!choice) throw invalid(field, `cannot be ${quoted(given)}`);
  return choice.value;
}

function linkedKeys(relation: Relation, value: unknown, limits: Limits): Key[] {
  if (relation.many) {
    if (value === null) throw invalid(relation, 'cannot be null; give [] to remove its links');
    return parseLinks(relation, relation.name, value, limits);
  }
  if (value !== null) return [parseId(relation.target, value, relation.name)];
  if (relation.local.some(({ nullable }) => nullable)) return [];
  throw invalid(relation, 'cannot be null');
}
