import { listOf } from '../../base/wording.js';
import type { FieldDeclaration } from '../../model/declaration.js';
import type { Column, ValueKind } from '../../model/model.js';

/** For each GraphQL scalar: its column on a managed table, and the kinds of existing column that it can serve. */
const scalars = new Map<string, { type: string; serves: readonly ValueKind[] }>([
  ['String', { type: 'text', serves: ['text', 'other', 'uuid'] }],
  ['Int', { type: 'integer', serves: ['int', 'bigint'] }],
  ['BigInt', { type: 'bigint', serves: ['bigint', 'int'] }],
  ['Decimal', { type: 'numeric', serves: ['decimal', 'int', 'bigint'] }],
  ['Float', { type: 'double precision', serves: ['float', 'decimal'] }],
  ['Boolean', { type: 'boolean', serves: ['boolean'] }],
  ['DateTime', { type: 'timestamp with time zone', serves: ['timestamptz', 'timestamp'] }],
  ['Date', { type: 'date', serves: ['date'] }],
  ['UUID', { type: 'uuid', serves: ['uuid'] }],
  ['JSON', { type: 'jsonb', serves: ['json'] }],
  ['ID', { type: 'text', serves: ['text', 'uuid', 'int', 'bigint', 'decimal', 'other'] }],
]);

export const storableTypes = listOf([...scalars.keys(), 'a custom scalar', 'an enum'], 'or');

export function isStorableScalar({ typeKind, typeName }: FieldDeclaration): boolean {
  return typeKind === 'enum' || (typeKind === 'scalar' && scalars.has(typeName));
}

/** The column type that a managed table gets, spelled as PostgreSQL reports it. */
export function managedType(field: FieldDeclaration): string {
  const { typeName, list, choices, options } = field;
  const numbered = choices?.every(({ value }) => Number.isInteger(value));
  const type = numbered ? 'integer' : (scalars.get(typeName)?.type ?? 'text');
  const sized = type === 'text' && options.maxLength ? `character varying(${options.maxLength})` : type;
  return list && type !== 'jsonb' ? `${sized}[]` : sized;
}

export function serves(field: FieldDeclaration, { kind, array }: Column): boolean {
  if (field.typeKind === 'model' || field.typeKind === 'other') return false;
  if (kind === 'json' && !array) return field.typeName === 'JSON';
  if (field.list !== array) return false;
  if (field.typeKind === 'enum') return ['text', 'other', 'int'].includes(kind);
  return scalars.get(field.typeName)?.serves.includes(kind) ?? true;
}

/** The GraphQL type to suggest for a column. */
export function typeFor({ kind, array }: Column): string {
  const [name = 'String'] = [...scalars].find(([, scalar]) => scalar.serves[0] === kind || scalar.type === kind) ?? [];
  const best = kind === 'timestamp' ? 'DateTime' : name;
  return array ? `[${best}]` : best;
}
