import { takesList } from '../model/filter.js';
import { comparesAsText, type Column, type Model } from '../model/model.js';
import { now, type Condition } from '../policy/condition.js';
import { jsonbSql, searchSql, textSql } from './conversions.js';
import { readSizes } from './readSizes.js';
import { isPlainKey, operandType } from './sql.js';
import { arrayText, ident, literal, param, sql, type Sql } from './template.js';

const signs = { eq: '=', ne: '<>', lt: '<', lte: '<=', gt: '>', gte: '>=' } as const;

/** These cut an operand to their own length. Both compare with text. */
const cutting = new Set(['"char"', 'name']);

/** `is not null` would look at each part of a composite value. */
export function presentSql({ kind }: Column, subject: string): string {
  return kind === 'other' ? `${subject} is distinct from null` : `${subject} is not null`;
}

type Comparison = Extract<Condition, { kind: 'compare' }>;

/** Whether it only gives values for a part of the key, and so says the same of a foreign key to it. */
export function namesKeyOf({ key }: Model, condition: Condition): boolean {
  if (condition.kind !== 'compare' || condition.stored || !['eq', 'in'].includes(condition.operator)) return false;
  return key.some((part) => part.name === condition.column.name && isPlainKey(part));
}

export function isLongList(condition: Condition): boolean {
  return condition.kind === 'compare' && Array.isArray(condition.value) && condition.value.length > readSizes.shortList;
}

/**
 * Null where the column is null, which every caller reads as false. `stored` is the operand, where a row holds it.
 *
 * PostgreSQL may test a hidden row before the rule that hides it, so an error here would tell of that row. No stored
 * value may cause one, and an unfit operand must fail as it is bound, before any row is read.
 */
export function compareSql(comparison: Comparison, subject: string, stored?: Sql): Sql {
  const { column, operator } = comparison;
  const other = comparison.stored?.column;
  if (comparesAsText(column)) return compareTextSql(comparison, subject, stored);
  if (!stored || !other) return operatorSql(comparison, subject, stored);
  if (column.kind === 'json') return operatorSql(comparison, subject, jsonbSql(other, stored));
  // PostgreSQL would make a float of the decimal, or a narrow float of a wide one, and either may not fit.
  if (column.kind === 'decimal' && other.kind === 'float')
    return operatorSql(comparison, subject, sql`${stored}::text::numeric`);
  if (column.kind === 'float' && other.kind === 'decimal')
    return operatorSql(comparison, `${subject}::text::numeric${column.array ? '[]' : ''}`, stored);
  if (column.kind === 'float' && takesList(operator))
    return operatorSql({ ...comparison, column: { ...column, type: 'float8' } }, subject, stored);
  return operatorSql(comparison, subject, sql`${stored}${collateSql(comparison, other)}`);
}

/** PostgreSQL finds only on a row that it cannot choose between two collations, or match a pattern under one. */
function collateSql({ column: { collation: own, array }, operator }: Comparison, { collation }: Column): string {
  if (!collation) return '';
  const isPattern = !array && !takesList(operator) && !(operator in signs);
  if (isPattern && (!collation.deterministic || own?.deterministic === false)) return ' collate "default"';
  return own && own.name !== collation.name ? ` collate ${own.name}` : '';
}

function operatorSql({ column, operator, value, inSchema }: Comparison, subject: string, stored?: Sql): Sql {
  const given = inSchema ? literal : param;
  const type = column.kind === 'json' ? 'jsonb' : cutting.has(operandType(column)) ? 'text' : operandType(column);
  // Off the search path, PostgreSQL would miss a type's own operator, and might compare the values as plain text.
  const operators = column.base?.operators;
  const sign = (name: keyof typeof signs) => (operators ? `operator(${ident(operators)}.${signs[name]})` : signs[name]);
  if (takesList(operator)) {
    const list = stored ? sql`${stored}::${type}[]` : given(arrayText(value as readonly string[]), `${type}[]`);
    if (operator === 'overlaps') return sql`${subject}::${type}[] && ${list}`;
    if (operator === 'in') return sql`${subject} ${sign('eq')} any(${list})`;
    // A stored list may be empty, and even null is unlike all of none.
    return sql`${subject} ${sign('ne')} all(${list})${stored ? ` and ${presentSql(column, subject)}` : ''}`;
  }
  const operand = () => stored ?? (value === now ? nowSql(column) : given(String(value), type));
  if (column.kind === 'json') return sql`${jsonbSql(column, subject)} ${operator === 'eq' ? '=' : '@>'} ${operand()}`;
  if (column.array) return sql`${operand()} ${sign('eq')} any(${subject})`;

  // PostgreSQL matches no pattern under a collation that takes different texts as equal.
  const text = textSql(column, subject) + (column.collation?.deterministic === false ? ' collate "default"' : '');
  const asText = () => (stored || type === 'bpchar' ? sql`${operand()}::text` : given(String(value)));
  const matches = `${text} ${column.base?.ignoresCase ? 'ilike' : 'like'}`;
  const like = (before: string, after: string) =>
    stored
      ? sql`('${before}' || regexp_replace(${asText()}, ${literal('[\\\\%_]')}, ${literal('\\\\\\&')}, 'g') || '${after}')`
      : given(before + String(value).replaceAll(/[\\%_]/g, '\\$&') + after);
  switch (operator) {
    case 'contains':
      return sql`${matches} ${like('%', '%')}`;
    case 'icontains':
      return sql`${text} ilike ${like('%', '%')}`;
    case 'startsWith':
      return sql`${matches} ${like('', '%')}`;
    case 'endsWith':
      return sql`${matches} ${like('%', '')}`;
    case 'iexact':
      return sql`lower(${text}) = lower(${asText()})`;
    case 'search':
      return searchSql(column, subject, asText());
    default:
      return sql`${subject} ${sign(operator)} ${operand()}`;
  }
}

/** An operand passes through the column's type, so that it is spelled as the stored values are. */
function compareTextSql(comparison: Comparison, subject: string, stored?: Sql): Sql {
  const { column, operator, value, inSchema } = comparison;
  const [given, type] = [inSchema ? literal : param, operandType(column)];
  let operand = stored && sql`${stored}::text${takesList(operator) ? '[]' : ''}`;
  if (takesList(operator))
    operand ??= sql`${given(arrayText(value as readonly string[], column.base?.delimiter), `${type}[]`)}::text[]`;
  else if (column.array || operator in signs) operand ??= sql`${given(String(value), type)}::text`;
  const asText = { ...column, kind: 'text', type: 'text', base: undefined } as const;
  return operatorSql({ ...comparison, column: asText }, `${subject}::text${column.array ? '[]' : ''}`, operand);
}

/** Not `now()`, which stands still through a transaction that may have waited for a lock. */
function nowSql({ kind }: Column): string {
  if (kind === 'timestamptz') return 'statement_timestamp()';
  return `(statement_timestamp() at time zone 'UTC')${kind === 'date' ? '::date' : ''}`;
}
