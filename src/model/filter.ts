import type { Column, Field, Model, Relation } from './model.js';

const equality = ['eq', 'ne', 'in', 'notIn', 'isNull'] as const;
const ordered = [...equality, 'lt', 'lte', 'gt', 'gte'] as const;
const textual = [...ordered, 'contains', 'icontains', 'startsWith', 'endsWith', 'iexact', 'search'] as const;

export type Operator = (typeof textual)[number] | 'overlaps';

export type Operand =
  /** `inSchema` where a directive holds it, so that it is the same for every request. */
  | { readonly kind: 'literal'; readonly text: string; readonly inSchema: boolean }
  | { readonly kind: 'list'; readonly items: readonly Operand[] }
  | { readonly kind: 'now' }
  | { readonly kind: 'variable'; readonly root: 'user' | 'args'; readonly path: readonly string[] }
  /** The ids of the viewer's groups. */
  | { readonly kind: 'groups' }
  | ThisValue;

/** Another value of the object that is being judged: a column of the row that to-one relations lead to. */
export interface ThisValue {
  readonly kind: 'this';
  /** As it was written. */
  readonly text: string;
  /** That of the judged object. */
  readonly model: Model;
  readonly relations: readonly Relation[];
  readonly column: Column;
  /** A filter on the judged object that reads the same data, and holds where there is a value. */
  readonly reads: Filter<never>;
}

/** The viewer holds this action on the object. */
export interface Can {
  readonly kind: 'can';
  readonly model: Model;
  readonly action: string;
}

export interface Comparison {
  readonly kind: 'compare';
  readonly field: Field;
  readonly column: Column;
  readonly operator: Exclude<Operator, 'isNull'>;
  readonly operand: Operand;
}

/** A parsed filter. `none`, `every` and `isNull` are spelled with `not`, so that each has one meaning. */
export type Filter<C extends Can = Can> =
  | { readonly kind: 'and' | 'or'; readonly items: readonly Filter<C>[] }
  | { readonly kind: 'not'; readonly item: Filter<C> }
  | { readonly kind: 'present'; readonly field: Field; readonly column: Column }
  | { readonly kind: 'some'; readonly relation: Relation; readonly filter: Filter<C> }
  | Comparison
  | C;

export const everything: Filter<never> = { kind: 'and', items: [] };
export const nothing: Filter<never> = { kind: 'or', items: [] };

export function operatorsFor(column: Pick<Column, 'kind' | 'array'>): readonly Operator[] {
  if (column.kind === 'json') return column.array ? ['isNull'] : ['eq', 'contains', 'isNull'];
  if (column.array) return ['contains', 'overlaps', 'isNull'];
  if (column.kind === 'boolean') return equality;
  return column.kind === 'text' || column.kind === 'other' ? textual : ordered;
}

export function takesList(operator: Operator): operator is 'in' | 'notIn' | 'overlaps' {
  return operator === 'in' || operator === 'notIn' || operator === 'overlaps';
}

/** A filter, every filter inside it, and what its "$this" values read. Without `relations`, it stays on one object. */
export function* partsOf(filter: Filter, options = { relations: true }): Generator<Filter> {
  yield filter;
  if ('items' in filter) for (const item of filter.items) yield* partsOf(item, options);
  else if (filter.kind === 'not') yield* partsOf(filter.item, options);
  else if (filter.kind === 'some' && options.relations) yield* partsOf(filter.filter, options);
  else if (filter.kind === 'compare' && filter.operand.kind === 'this') yield* partsOf(filter.operand.reads, options);
}

export function thisValuesOf(filter: Filter): ThisValue[] {
  return [...partsOf(filter)].flatMap((part) =>
    part.kind === 'compare' && part.operand.kind === 'this' ? part.operand : [],
  );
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
