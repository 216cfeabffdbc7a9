import { takesList } from '../model/filter.js';
import { comparesAsText, isTextVector, type Column } from '../model/model.js';
import { now, type Condition } from '../policy/condition.js';
import { operandType } from './sql.js';
import { arrayText, ident, literal, param, sql, type Sql } from './template.js';

const signs = { eq: '=', ne: '<>', lt: '<', lte: '<=', gt: '>', gte: '>=' } as const;

/** These cut an operand to their own length. Both compare with text. */
const cutting = new Set(['"char"', 'name']);

/** `is not null` would look at each part of a composite value. */
export function presentSql({ kind }: Column, subject: string): string {
  return kind === 'other' ? `${subject} is distinct from null` : `${subject} is not null`;
}

/** Null where the column is null, which every caller reads as false. `stored` is the operand, where a row holds it. */
export function compareSql(
  { column, operator, value, inSchema }: Extract<Condition, { kind: 'compare' }>,
  subject: string,
  stored?: Sql,
): Sql {
  const given = inSchema ? literal : param;
  if (comparesAsText(column))
    return compareTextSql({ kind: 'compare', column, operator, value, inSchema }, subject, stored);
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
  if (column.kind === 'json') return sql`${subject}::jsonb ${operator === 'eq' ? '=' : '@>'} ${operand()}::jsonb`;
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
      return sql`${searchedSql(column, subject)} @@ websearch_to_tsquery(${languageSql(column)}, ${asText()})`;
    default:
      return sql`${subject} ${sign(operator)} ${operand()}`;
  }
}

/** An operand passes through the column's type, so that it is spelled as the stored values are. */
function compareTextSql(comparison: Extract<Condition, { kind: 'compare' }>, subject: string, stored?: Sql): Sql {
  const { column, operator, value, inSchema } = comparison;
  const given = inSchema ? literal : param;
  const spelled = (text: Sql) => sql`${text}::${operandType(column)}::text`;
  let operand = stored && sql`${stored}::text`;
  if (takesList(operator))
    operand = sql`array(select ${spelled('v')} from unnest(${stored ?? given(arrayText(value as readonly string[]), 'text[]')}) v)`;
  else if (column.array || operator in signs) operand ??= spelled(given(String(value)));
  const asText = { ...column, kind: 'text', type: 'text', base: undefined } as const;
  return compareSql({ ...comparison, column: asText }, `${subject}::text${column.array ? '[]' : ''}`, operand);
}

/** What `search` looks in, and so what its index must hold. */
export function searchedSql(column: Column, subject: string): string {
  return isTextVector(column) ? subject : `to_tsvector(${languageSql(column)}, ${textSql(column, subject)})`;
}

/** Always named, since the default is a setting of the host. */
function languageSql({ language = 'simple' }: Column): string {
  return literal(language, 'regconfig');
}

function textSql({ kind }: Column, subject: string): string {
  return kind === 'text' ? subject : `${subject}::text`;
}

/** Not `now()`, which stands still through a transaction that may have waited for a lock. */
function nowSql({ kind }: Column): string {
  if (kind === 'timestamptz') return 'statement_timestamp()';
  return `(statement_timestamp() at time zone 'UTC')${kind === 'date' ? '::date' : ''}`;
}
