import { columnsOf, holdsForeignKey, type Column, type Model, type Relation, type Table } from '../model/model.js';
import type { Storage } from '../orm/Storage.js';
import type { Policy } from '../policy/Policy.js';
import { tableLabel } from '../sql/tableNames.js';
import { joinTableIndexes, ownerColumns, wantedIndexes, type WantedIndex } from './wantedIndexes.js';

export interface WantedColumn extends Column {
  readonly defaultSql: string | undefined;
  readonly identity: boolean;
}

export interface WantedForeignKey {
  readonly columns: readonly string[];
  readonly target: Table;
  readonly targetColumns: readonly string[];
  readonly deleteRule: string;
}

export interface WantedTable {
  readonly table: Table;
  /** The model or field that it stores. */
  readonly subject: string;
  readonly columns: readonly WantedColumn[];
  readonly key: readonly string[];
  readonly indexes: readonly WantedIndex[];
  readonly foreignKeys: readonly WantedForeignKey[];
  /** A join table may be an older one with more columns, which are then left alone. */
  readonly isJoinTable: boolean;
}

/** Whether the migrator looks after the model's table. */
export function isMigrated({ derived, managed, builtin }: Model): boolean {
  return derived && managed && !builtin;
}

/** The tables of managed, derived models and their join tables, as they should be. */
export function wantedTables(storage: Storage, policy: Policy | undefined): WantedTable[] {
  const owners = ownerColumns(policy);
  const sharers = new Map<string, Model[]>();
  for (const model of storage.models)
    sharers.set(tableLabel(model.table), [...(sharers.get(tableLabel(model.table)) ?? []), model]);

  const tables = new Map<string, WantedTable>();
  for (const model of storage.models.filter((candidate) => isMigrated(candidate) && !candidate.proxyFor)) {
    const label = tableLabel(model.table);
    const indexes = (sharers.get(label) ?? []).flatMap((sharer) => wantedIndexes(sharer, owners.get(label)));
    tables.set(label, modelTable(storage, model, indexes));
    for (const field of model.fields.values()) {
      const wanted = field.kind === 'relation' && field.owning ? joinTable(field) : undefined;
      const joinLabel = wanted && tableLabel(wanted.table);
      if (joinLabel && !sharers.has(joinLabel) && !tables.has(joinLabel)) tables.set(joinLabel, wanted);
    }
  }
  return [...tables.values()];
}

const namesOf = (columns: readonly Column[]) => columns.map(({ name }) => name);

/** No foreign key can point at a view, or at columns without a unique index. */
export function isReferable({ referable, exposed, builtin }: Model): boolean {
  return (referable && exposed) || builtin !== undefined;
}

function modelTable(storage: Storage, model: Model, indexes: readonly WantedIndex[]): WantedTable {
  const { properties } = storage.entityOf(model);
  const columns = new Map<string, WantedColumn>();
  const foreignKeys: WantedForeignKey[] = [];
  for (const field of model.fields.values()) {
    const { persist, defaultRaw, autoincrement, deleteRule = 'no action' } = properties[field.name] ?? {};
    for (const column of persist === false ? [] : columnsOf(field)) {
      if (columns.has(column.name) && field.kind === 'relation') continue;
      columns.set(column.name, { ...column, defaultSql: defaultRaw, identity: autoincrement === true });
    }
    if (field.kind === 'relation' && holdsForeignKey(field) && isReferable(field.target)) {
      foreignKeys.push({
        columns: namesOf(field.local),
        target: field.target.table,
        targetColumns: namesOf(field.remote),
        deleteRule,
      });
    }
  }
  const { table, name: subject } = model;
  return {
    table,
    subject,
    columns: [...columns.values()],
    key: namesOf(model.key),
    indexes,
    foreignKeys,
    isJoinTable: false,
  };
}

function joinTable({ name, model, target, through }: Relation): WantedTable | undefined {
  if (!through) return undefined;
  const sides = [
    [model, through.local],
    [target, through.remote],
  ] as const;
  const columns = new Map(
    sides.flatMap(([side, names]) =>
      side.key.map(
        (column, index) =>
          [names[index], { ...column, name: names[index] ?? '', defaultSql: undefined, identity: false }] as const,
      ),
    ),
  );
  return {
    table: through.table,
    subject: `${model.name}.${name}`,
    columns: [...columns.values()],
    key: namesOf([...columns.values()]),
    indexes: joinTableIndexes(through),
    foreignKeys: sides
      .filter(([side]) => isReferable(side))
      .map(([side, names]) => ({
        columns: names,
        target: side.table,
        targetColumns: namesOf(side.key),
        deleteRule: 'cascade',
      })),
    isJoinTable: true,
  };
}
