import type { Column } from '../model/model.js';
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

/** Null where the column is null, which every caller reads as false. */
export function compareSql(
  { column, operator, value, inSchema }: Extract<Condition, { kind: 'compare' }>,
  subject: string,
): Sql {
  const given = inSchema ? literal : param;
  const type = cutting.has(operandType(column)) ? 'text' : operandType(column);
  // Off the search path, PostgreSQL would miss a type's own operator, and might compare the values as plain text.
  const operators = column.base?.operators;
  const sign = (name: keyof typeof signs) => (operators ? `operator(${ident(operators)}.${signs[name]})` : signs[name]);
  if (typeof value === 'object') {
    return sql`${subject} ${operator === 'in' ? `${sign('eq')} any` : `${sign('ne')} all`}(${given(arrayText(value), `${type}[]`)})`;
  }
  const operand = value === now ? nowSql(column) : given(value, type);
  if (column.array) return sql`${operand} ${sign('eq')} any(${subject})`;
  const text = column.kind === 'text' ? subject : `${subject}::text`;
  const matches = `${text} ${column.base?.ignoresCase ? 'ilike' : 'like'}`;
  const like = (before: string, after: string) => given(before + String(value).replaceAll(/[\\%_]/g, '\\$&') + after);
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
      return sql`lower(${text}) = lower(${type === 'bpchar' ? sql`${operand}::text` : given(String(value))})`;
    case 'in':
    case 'notIn':
      throw new Error(`"${operator}" needs a list.`);
    default:
      return sql`${subject} ${sign(operator)} ${operand}`;
  }
}

/** Not `now()`, which stands still through a transaction that may have waited for a lock. */
function nowSql({ kind }: Column): string {
  if (kind === 'timestamptz') return 'statement_timestamp()';
  return `(statement_timestamp() at time zone 'UTC')${kind === 'date' ? '::date' : ''}`;
}
