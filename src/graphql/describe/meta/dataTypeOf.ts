import { lowerFirst } from '../../../base/wording.js';
import type { Column, Field, ValueKind } from '../../../model/model.js';

const kinds: Record<Exclude<ValueKind, 'other'>, string> = {
  text: 'Text',
  int: 'Integer',
  bigint: 'Big integer',
  float: 'Floating-point number',
  decimal: 'Decimal number',
  boolean: 'Boolean',
  uuid: 'UUID',
  date: 'Date',
  timestamp: 'Date and time',
  timestamptz: 'Date and time',
  json: 'JSON',
};

/** The GraphQL scalar that would serve each kind of column. */
export const scalarNames: Record<ValueKind, string> = {
  text: 'String',
  int: 'Int',
  bigint: 'BigInt',
  float: 'Float',
  decimal: 'Decimal',
  boolean: 'Boolean',
  uuid: 'UUID',
  date: 'Date',
  timestamp: 'DateTime',
  timestamptz: 'DateTime',
  json: 'JSON',
  other: 'String',
};

/** A stored field's type, for people. */
export function dataTypeOf(field: Exclude<Field, { kind: 'computed' }>): string {
  if (field.kind === 'relation') {
    const { many, through, owning, unique, target } = field;
    if (through) return `Many-to-many to ${target.name}`;
    if (!owning) return `${many ? 'List of' : 'One'} ${target.name} (reverse relation)`;
    return `${unique ? 'One-to-one' : 'Foreign key'} to ${target.name}`;
  }
  const { column, choices, maxLength } = field;
  if (choices) return `${column.array ? 'Any' : 'One'} of ${choices.map(({ name }) => name).join(', ')}`;
  return listed(columnText(column) + (maxLength === undefined ? '' : ` (up to ${maxLength})`), column.array);
}

/** The type of a field that code serves, from the usual name of its GraphQL type. */
export function servedTypeOf(typeName: string, list: boolean): string {
  const [kind] = Object.entries(scalarNames).find(([, name]) => name === typeName) ?? [];
  const text = kind && kinds[kind as keyof typeof kinds];
  return text ? listed(text, list) : `${list ? 'List of ' : ''}${typeName}`;
}

function listed(text: string, list: boolean): string {
  return list ? `List of ${/^[A-Z]{2}/.test(text) ? text : lowerFirst(text)}` : text;
}

function columnText({ kind, type }: Column): string {
  if (kind === 'other') return type.replace(/\[\]$/, '');
  const [, digits, places] = (kind === 'decimal' && /\((\d+), ?(\d+)\)/.exec(type)) || [];
  return kinds[kind] + (digits ? ` (${digits} digits, ${places} after the point)` : '');
}
