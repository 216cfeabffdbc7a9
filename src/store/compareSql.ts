import type { Column } from '../model/model.js';
import { now, type Condition } from '../policy/condition.js';
import { arrayParam, operandType, param } from './sql.js';

const signs = { eq: '=', ne: '<>', lt: '<', lte: '<=', gt: '>', gte: '>=' } as const;

/** Null where the column is null, which every caller reads as false. */
export function compareSql(
  { column, operator, value }: Extract<Condition, { kind: 'compare' }>,
  subject: string,
): string {
  const type = operandType(column);
  if (typeof value === 'object') {
    return `${subject} ${operator === 'in' ? '= any' : '<> all'}(${arrayParam(value, type)})`;
  }
  const operand = value === now ? nowSql(column) : param(value, type);
  if (column.array) return `${operand} = any(${subject})`;
  const text = column.kind === 'text' ? subject : `${subject}::text`;
  const like = (before: string, after: string) => param(before + String(value).replaceAll(/[\\%_]/g, '\\$&') + after);
  switch (operator) {
    case 'contains':
      return `${text} like ${like('%', '%')}`;
    case 'icontains':
      return `${text} ilike ${like('%', '%')}`;
    case 'startsWith':
      return `${text} like ${like('', '%')}`;
    case 'endsWith':
      return `${text} like ${like('%', '')}`;
    case 'iexact':
      return `lower(${text}) = lower(${param(String(value))})`;
    case 'in':
    case 'notIn':
      throw new Error(`"${operator}" needs a list.`);
    default:
      return `${subject} ${signs[operator]} ${operand}`;
  }
}

/** Not `now()`, which stands still through a transaction that may have waited for a lock. */
function nowSql({ kind }: Column): string {
  if (kind === 'timestamptz') return 'statement_timestamp()';
  return `(statement_timestamp() at time zone 'UTC')${kind === 'date' ? '::date' : ''}`;
}
