import { isOrderable, type Field, type Relation, type ScalarField, type ValueKind } from './model.js';

export const totalNames = ['sum', 'avg', 'min', 'max'] as const;
export type TotalName = (typeof totalNames)[number];

export const intervals = ['HOUR', 'DAY', 'WEEK', 'MONTH', 'QUARTER', 'YEAR'] as const;
export type Interval = (typeof intervals)[number];

const numbers: readonly ValueKind[] = ['int', 'bigint', 'float', 'decimal'];
const times: readonly ValueKind[] = ['date', 'timestamp', 'timestamptz'];

/** Sums and averages take numbers that are no key. Extremes take all numbers, text and times. */
export function canTotal(total: TotalName, field: Field): field is ScalarField {
  if (!isOrderable(field) || field.choices) return false;
  const isNumber = numbers.includes(field.column.kind);
  if (total === 'sum' || total === 'avg') return isNumber && !field.primary;
  return isNumber || field.column.kind === 'text' || isTime(field);
}

export function canGroupBy(field: Field): field is ScalarField | Relation {
  return field.kind === 'relation' ? !field.many : isOrderable(field);
}

export function isTime(field: Field): boolean {
  return field.kind === 'scalar' && times.includes(field.column.kind);
}

/** The kind of a total's value. A sum is wider than its column, and only what is a float already may be rounded. */
export function kindOfTotal(total: TotalName, { column: { kind } }: ScalarField): ValueKind {
  if (total === 'min' || total === 'max' || kind === 'float') return kind;
  if (kind !== 'int') return 'decimal';
  return total === 'sum' ? 'bigint' : 'float';
}
