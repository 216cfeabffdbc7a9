import { quoted } from '../../base/errors.js';
import { didYouMean } from '../../base/wording.js';
import type { Choice, Column } from '../../model/model.js';
import { expectation, isInstantKind, valueText } from '../../model/values.js';
import { stringConstant } from '../../sql/template.js';
import { arrayText } from '../valueTypes.js';

/** `sql` is undefined for a default that only a request can supply. */
export type ParsedDefault = { sql: string | undefined; mistake?: undefined } | { sql?: undefined; mistake: string };

export interface DefaultSubject {
  column: Column;
  choices?: readonly Choice[] | undefined;
  maxLength?: number | undefined;
}

/** Checks the value of `@field(default:)` against its column. */
export function parseDefault(value: unknown, subject: DefaultSubject): ParsedDefault {
  const { kind, array, type, nullable } = subject.column;
  if (value === null) return nullable ? { sql: undefined } : { mistake: 'but it cannot be null.' };
  if (value === '$user.id') {
    const fits = !array && ['text', 'uuid', 'int', 'bigint', 'decimal', 'other'].includes(kind);
    return fits ? { sql: undefined } : { mistake: `but a column of type ${type} cannot hold a user's id.` };
  }
  if (value === '$uuid') {
    if (array || !['text', 'uuid', 'other'].includes(kind) || subject.choices || (subject.maxLength ?? 36) < 36)
      return { mistake: `but a column of type ${type} cannot hold a UUID.` };
    return { sql: kind === 'uuid' ? 'gen_random_uuid()' : '(gen_random_uuid())::text' };
  }
  if (value === '$now') {
    if (array || !(isInstantKind(kind) || kind === 'date')) return { mistake: 'but it is not a date or time.' };
    return { sql: kind === 'timestamptz' ? 'now()' : `(now() at time zone 'UTC')${kind === 'date' ? '::date' : ''}` };
  }
  if (typeof value === 'string' && /^\$(?!\$)/.test(value)) {
    return {
      mistake: `which is no variable.${didYouMean(value, ['$now', '$uuid', '$user.id'])} Write $$ for a plain dollar sign.`,
    };
  }
  if (array && !Array.isArray(value)) return { mistake: 'but expected a list.' };
  const items: unknown[] =
    array && Array.isArray(value) ? value : [typeof value === 'string' ? value.replace(/^\$\$/, '$') : value];
  const texts: string[] = [];
  for (const item of items) {
    const text = itemText(item, subject);
    if (typeof text !== 'string') return text;
    texts.push(text);
  }
  return { sql: stringConstant(array ? arrayText(texts) : texts.join('')) };
}

function itemText(item: unknown, { column, choices, maxLength }: DefaultSubject): string | { mistake: string } {
  const choice = choices?.find(({ name }) => name === item);
  if (choices && !choice) {
    return {
      mistake: `but its enum has no ${quoted(item)}.${didYouMean(
        String(item),
        choices.map(({ name }) => name),
      )}`,
    };
  }
  const text = valueText(column.kind, choice ? choice.value : item);
  if (text === undefined) return { mistake: `but expected ${expectation(column.kind)}.` };
  if (column.kind === 'int' && Number(text) !== (Number(text) | 0)) return { mistake: 'but expected at most 32 bits.' };
  if (maxLength !== undefined && Array.from(text).length > maxLength)
    return { mistake: `but its maxLength is ${maxLength}.` };
  return text;
}
