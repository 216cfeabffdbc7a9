import { createHash } from 'node:crypto';
import type { Model, SortCopy } from '../model/model.js';
import { isPlainKey, operandType, type RowSql } from './sql.js';

export const sortCopyName = /^sort_[0-9a-f]{8}$/;

const orderedKinds = new Set(['timestamptz', 'timestamp', 'date', 'boolean', 'decimal', 'float']);

/** Why the model can have no copy, as the end of a sentence. */
export function obstacleToSortCopy({ objectGrants, key, ordering }: Model): string | undefined {
  if (!objectGrants) return 'it takes no grants on objects';
  if (!key.every(isPlainKey)) return 'its key is not an integer, a UUID or text in the default collation';
  for (const { name, column } of ordering.map(({ field }) => field)) {
    if (column.nullable) return `"${name}" in its ordering can be null`;
    if (!isPlainKey(column) && !orderedKinds.has(column.kind))
      return `"${name}" in its ordering has a type or a collation of its own`;
  }
  return undefined;
}

/** The copy that the model should have. An order by the key alone needs none. */
export function sortCopyOf(model: Model): SortCopy | undefined {
  const { ordering, key, derived, managed, orderWithRespectTo } = model;
  // Each change of a sort value is written to all of the object's grants.
  const restless = orderWithRespectTo || ordering.some(({ field }) => field.rules?.onUpdate !== undefined);
  const wanted = model.grantIndex ?? (derived && managed && !(model.proxyFor ?? model).builtin && !restless);
  const copied = new Map(ordering.map(({ field: { column } }) => [column.name, column]));
  for (const { name } of key) copied.delete(name);
  if (!wanted || copied.size === 0 || obstacleToSortCopy(model)) return undefined;

  const order = ordering.map(({ field: { column }, descending }) => [column.name, operandType(column), descending]);
  const name = `sort_${createHash('sha256').update(JSON.stringify(order)).digest('hex').slice(0, 8)}`;
  return { name, columns: [...copied.values()].map((column, index) => ({ column, name: `${name}_${index}` })) };
}

/** The grant table's column for one of the model's key or of its copy. */
export function grantColumnOf({ key }: Model, copy: SortCopy | undefined, name: string): string | undefined {
  const index = key.findIndex((part) => part.name === name);
  return index >= 0 ? `key_${index}` : copy?.columns.find(({ column }) => column.name === name)?.name;
}

/** Names an object's key and sort values by the columns of a grant on it. */
export function grantRowSql(model: Model, alias: string): RowSql {
  return ({ name }) => `${alias}.${grantColumnOf(model, model.sortCopy, name)}`;
}
