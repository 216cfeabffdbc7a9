import {
  sameMembers,
  uniqueIndexOn,
  type ExistingForeignKey,
  type SystemCatalog,
} from '../../database/SystemCatalog.js';
import type { Table } from '../../model/model.js';

/** Columns of one table, each of which holds the value of the column at the same place in `remote`. */
export interface Reference {
  readonly local: readonly string[];
  readonly remote: readonly string[];
  readonly toPrimaryKey?: boolean;
}

/**
 * What the database's foreign key on some columns refers to, where that is not what a relation has `assumed`. The
 * foreign key may have more columns than the relation names, such as a tenant's.
 */
export function findReference(
  catalog: SystemCatalog | undefined,
  from: Table,
  to: Table,
  assumed: Reference,
): Reference | undefined {
  const target = catalog?.get(to);
  if (!target) return undefined;
  const covering = (catalog?.get(from)?.foreignKeys ?? [])
    .filter(({ columns }) => assumed.local.every((name) => columns.includes(name)))
    .toSorted((a, b) => a.columns.length - b.columns.length);
  // A view, or a second table for the same objects, stands in for the table that the foreign key names.
  const carriesOver = ({ columns, targetColumns, toPrimaryKey }: ExistingForeignKey) =>
    !toPrimaryKey &&
    sameMembers(columns, assumed.local) &&
    targetColumns.every((name) => catalog?.column(to, name)) &&
    (target.isView || uniqueIndexOn(target, targetColumns) !== undefined);
  const direct = covering.filter(({ targetOid }) => targetOid === target.oid);
  const candidates = direct.length > 0 ? direct : covering.filter(carriesOver);

  const remoteOf = ({ columns, targetColumns }: ExistingForeignKey, name: string) =>
    targetColumns[columns.indexOf(name)] ?? '';
  const agrees = (key: ExistingForeignKey) =>
    assumed.local.length === assumed.remote.length &&
    assumed.local.every((name, index) => remoteOf(key, name) === assumed.remote[index]);
  const [real] = candidates;
  if (!real || candidates.some(agrees)) return undefined;
  const local = [...new Set([...assumed.local, ...real.columns])];
  return { local, remote: local.map((name) => remoteOf(real, name)), toPrimaryKey: real.toPrimaryKey };
}

/** Continues a field's name, where its table is managed and would get another foreign key than the one it has. */
export function managedReferenceMistake(table: string, target: string, reference: Reference): string {
  const { local, remote, toPrimaryKey } = reference;
  const advice = toPrimaryKey
    ? 'Grantline does not replace a key: alter the tables by hand first, or add managed: false to follow that.'
    : 'To follow that, add managed: false; or else store the keys there and drop it.';
  return (
    `is managed, so it refers to the key of ${target}, but the foreign key of "${table}" (${local.join(', ')}) refers ` +
    `to (${remote.join(', ')}). ${advice}`
  );
}
