import { remember } from '../base/maybePromise.js';
import type { ExistingIndex } from '../database/SystemCatalog.js';
import { isViewerId, partsOf } from '../model/filter.js';
import { columnsOf, type Column, type JoinTable, type Model, type OrderTerm } from '../model/model.js';
import { rulesOf } from '../policy/permission.js';
import type { Policy } from '../policy/Policy.js';
import { searchedSql } from '../sql/conversions.js';
import { sortCopyOf } from '../sql/sortCopy.js';
import { ident } from '../sql/template.js';
import { tableLabel } from '../sql/tableNames.js';

export interface IndexTerm {
  readonly name: string;
  readonly descending: boolean;
}

export interface WantedIndex {
  readonly terms: readonly IndexTerm[];
  readonly unique: boolean;
  /** For an index of words: the expression that it holds. */
  readonly searched?: string;
}

export const ascending = ({ name }: { name: string }): IndexTerm => ({ name, descending: false });

export function termsSql(terms: readonly IndexTerm[]): string {
  return terms.map(({ name, descending }) => `${ident(name)}${descending ? ' desc' : ''}`).join(', ');
}

/** For each table, the columns that rules compare with the viewer's id or groups. */
export function ownerColumns(policy: Policy | undefined): Map<string, Set<string>> {
  const found = new Map<string, Set<string>>();
  const rules = new Set([...(policy?.permissions.values() ?? [])].flatMap(rulesOf));
  for (const requirement of [...rules].flatMap(({ requirements }) => requirements)) {
    for (const part of requirement.kind === 'filter' ? partsOf(requirement.filter) : []) {
      if (part.kind !== 'compare' || part.column.array || part.column.kind === 'json') continue;
      if (!(part.operand.kind === 'groups' || (isViewerId(part.operand) && part.operator === 'eq'))) continue;
      remember(found, tableLabel(part.field.model.table), () => new Set()).add(part.column.name);
    }
  }
  return found;
}

/** An index from which the rows with given `leading` values come in the order of a list. */
export function listIndex(
  model: Model,
  leading: readonly { name: string }[],
  order: readonly OrderTerm[] = model.ordering,
): WantedIndex {
  const terms = [
    ...leading.map(ascending),
    ...order.map((term) => ({ name: term.field.column.name, descending: term.descending })),
    ...model.key.map(ascending),
  ];
  return {
    terms: terms.filter(({ name }, index) => terms.findIndex((term) => term.name === name) === index),
    unique: false,
  };
}

/** The indexes that a model declares, and those that its lists and rules walk. */
export function wantedIndexes(model: Model, owners: ReadonlySet<string> = new Set()): WantedIndex[] {
  const fields = [...model.fields.values()];
  const columnsNamed = (names: readonly string[]) =>
    names.flatMap((name) => fields.filter((field) => field.name === name).flatMap(columnsOf));
  const over = (unique: boolean) => (columns: readonly Column[]) => ({
    terms: [...new Set(columns.map(({ name }) => name))].map((name) => ascending({ name })),
    unique,
  });
  const isUnique = (field: (typeof fields)[number]) => field.kind !== 'computed' && field.unique;
  const entries = fields.filter(
    (field) => !isUnique(field) && (field.kind === 'relation' || columnsOf(field).some(({ name }) => owners.has(name))),
  );
  return [
    ...fields.filter(isUnique).map(columnsOf).map(over(true)),
    ...model.uniqueTogether.map(columnsNamed).map(over(true)),
    ...model.indexTogether.map(columnsNamed).map(over(false)),
    ...entries
      .map(columnsOf)
      .filter((columns) => columns.length > 0)
      .map((columns) => listIndex(model, columns)),
    // The foreign key of a sort copy points at it.
    { ...listIndex(model, []), unique: sortCopyOf(model) !== undefined },
    ...(model.latestBy ? [listIndex(model, [], [model.latestBy])] : []),
    ...fields
      .flatMap(columnsOf)
      .filter(({ language }) => language !== undefined)
      .map((column) => ({ ...over(false)([column]), searched: searchedSql(column, ident(column.name)) })),
  ].filter(({ terms }) => terms.length > 0);
}

export function joinTableIndexes({ local, remote }: JoinTable): WantedIndex[] {
  const over = (names: readonly string[], unique: boolean) => ({
    terms: [...new Set(names)].map((name) => ascending({ name })),
    unique,
  });
  return [over([...local, ...remote], true), over([...remote, ...local], false)];
}

type Existing = Pick<ExistingIndex, 'columns' | 'descending' | 'unique' | 'complete'>;

/** Whether an index does the work of the wanted one. It may be read backwards, and may have more columns. */
export function covers(index: Existing, { terms, unique, searched }: WantedIndex): boolean {
  if (searched || !index.complete || !terms.every(({ name }, position) => index.columns[position] === name))
    return false;
  if (unique) return index.unique && index.columns.length === terms.length;
  return new Set(terms.map(({ descending }, position) => descending === index.descending[position])).size === 1;
}

export function asExisting({ terms, unique, searched }: WantedIndex): Existing {
  return {
    columns: terms.map(({ name }) => name),
    descending: terms.map(({ descending }) => descending),
    unique,
    complete: !searched,
  };
}
