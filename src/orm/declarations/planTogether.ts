import { hasExistingTable, type Binding, type Mapping } from '../entities/Binding.js';
import { hasColumns, type EntityPlan, type PropertyPlan } from './entityPlan.js';

/** The unique sets and indexes over several fields: as the SDL asks or, on an existing table, as the database has them. */
export function planTogether(
  mapping: Mapping,
  binding: Binding,
  properties: readonly PropertyPlan[],
): Pick<EntityPlan, 'uniques' | 'indexes'> {
  const stored = properties.filter(hasColumns);
  const table = hasExistingTable(binding) ? mapping.catalog?.get(binding.table) : undefined;
  if (!table) {
    const { uniqueTogether = [], indexTogether = [] } = binding.declaration.options;
    const sound = (sets: typeof uniqueTogether) =>
      sets
        .filter((names) => names.length > 0 && names.every((name) => stored.some((p) => p.name === name)))
        .map((names) => [...new Set(names)]);
    return { uniques: sound(uniqueTogether), indexes: sound(indexTogether) };
  }
  const sets = (unique: boolean) =>
    table.indexes
      .filter((index) => index.complete && !index.primary && index.unique === unique)
      .map(({ columns }) =>
        columns.map((column) => stored.find((p) => !p.mirror && column !== null && p.columns.includes(column))?.name),
      )
      .filter((names) => names.every((name) => name !== undefined))
      .map((names) => [...new Set(names)])
      .filter((names) => names.length > 1);
  return { uniques: sets(true), indexes: sets(false) };
}
