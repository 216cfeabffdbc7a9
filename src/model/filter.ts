import type { Column, Field, Relation } from './model.js';

const equality = ['eq', 'ne', 'in', 'notIn', 'isNull'] as const;
const ordered = [...equality, 'lt', 'lte', 'gt', 'gte'] as const;
const textual = [...ordered, 'contains', 'icontains', 'startsWith', 'endsWith', 'iexact'] as const;

export type Operator = (typeof textual)[number];

export type Operand =
  /** `inSchema` where a directive holds it, so that it is the same for every request. */
  | { readonly kind: 'literal'; readonly text: string; readonly inSchema: boolean }
  | { readonly kind: 'list'; readonly items: readonly Operand[] }
  | { readonly kind: 'now' }
  | { readonly kind: 'variable'; readonly root: 'user' | 'args'; readonly path: readonly string[] }
  /** The ids of the viewer's groups. */
  | { readonly kind: 'groups' };

export interface Comparison {
  readonly kind: 'compare';
  readonly field: Field;
  readonly column: Column;
  readonly operator: Exclude<Operator, 'isNull'>;
  readonly operand: Operand;
}

/** A parsed filter. `none`, `every` and `isNull` are spelled with `not`, so that each has one meaning. */
export type Filter =
  | { readonly kind: 'and' | 'or'; readonly items: readonly Filter[] }
  | { readonly kind: 'not'; readonly item: Filter }
  | { readonly kind: 'present'; readonly field: Field; readonly column: Column }
  | { readonly kind: 'some'; readonly relation: Relation; readonly filter: Filter }
  | Comparison;

export const everything: Filter = { kind: 'and', items: [] };

export function operatorsFor(column: Pick<Column, 'kind' | 'array'>): readonly Operator[] {
  if (column.kind === 'json') return ['isNull'];
  if (column.array) return ['contains', 'isNull'];
  if (column.kind === 'boolean') return equality;
  return column.kind === 'text' || column.kind === 'other' ? textual : ordered;
}

/** A filter and every filter inside it. */
export function* partsOf(filter: Filter): Generator<Filter> {
  yield filter;
  if (filter.kind === 'and' || filter.kind === 'or') for (const item of filter.items) yield* partsOf(item);
  else if (filter.kind === 'not') yield* partsOf(filter.item);
  else if (filter.kind === 'some') yield* partsOf(filter.filter);
}

export type Variable = Extract<Operand, { kind: 'variable' }>;

export function variablesOf(filter: Filter): Variable[] {
  return [...partsOf(filter)]
    .flatMap((part) =>
      part.kind !== 'compare' ? [] : part.operand.kind === 'list' ? part.operand.items : part.operand,
    )
    .filter((operand) => operand.kind === 'variable');
}

export function isInSchema(operand: Operand): boolean {
  return operand.kind === 'list' ? operand.items.every(isInSchema) : operand.kind === 'literal' && operand.inSchema;
}

export function isViewerId(operand: Operand): boolean {
  return operand.kind === 'variable' && operand.root === 'user' && operand.path.join('.') === 'id';
}
