import { sameMembers, type ExistingForeignKey, type SystemCatalog } from '../database/SystemCatalog.js';
import { tableSql } from '../sql/sql.js';
import { ident } from '../sql/template.js';
import { tableLabel } from '../sql/tableNames.js';
import { changesKind } from './columnChanges.js';
import { generatedName, isGeneratedName } from './generatedName.js';
import type { Change } from './migrate.js';
import type { WantedForeignKey, WantedTable } from './wantedTables.js';

const list = (names: readonly string[]) => names.map(ident).join(', ');

/** Drops come before the changes to columns and adds after them, so that both ends of a link can change their type. */
export function foreignKeyChanges(wanted: WantedTable, catalog: SystemCatalog): { drops: Change[]; adds: Change[] } {
  const { table } = wanted;
  const label = tableLabel(table);
  const stored = catalog.get(table)?.foreignKeys ?? [];
  const onSameColumns = (key: ExistingForeignKey, other: WantedForeignKey) => sameMembers(key.columns, other.columns);
  const sameTarget = (key: ExistingForeignKey, other: WantedForeignKey) =>
    key.targetOid === catalog.get(other.target)?.oid;
  const retyped = (name: string) =>
    wanted.columns.some((column) => column.name === name && changesKind(catalog.column(table, name), column));
  const fits = (key: ExistingForeignKey, other: WantedForeignKey) =>
    onSameColumns(key, other) &&
    sameTarget(key, other) &&
    key.deleteRule.replace('restrict', 'no action') === other.deleteRule &&
    !key.columns.some(retyped);

  // Only a refusal to delete is safe to put in the place of a rule that a newer schema may have set.
  const loosens = (key: ExistingForeignKey, other: WantedForeignKey) =>
    onSameColumns(key, other) &&
    sameTarget(key, other) &&
    !key.columns.some(retyped) &&
    other.deleteRule !== 'no action';

  const drops = stored
    .filter((key) => !wanted.foreignKeys.some((other) => fits(key, other)))
    .filter((key) => isGeneratedName(key.name) || wanted.foreignKeys.some((other) => onSameColumns(key, other)))
    .map((key): Change => {
      const at = `${label}.${key.columns.join('.')}`;
      const moved = wanted.foreignKeys.find((other) => onSameColumns(key, other) && !sameTarget(key, other));
      return {
        name: `${moved ? 'relink' : 'drop-foreign-key'}:${at}`,
        description: moved
          ? `Let the values of ${at} point at ${tableLabel(moved.target)}, where they name other objects`
          : `Drop the foreign key of ${at}`,
        sql: [`alter table ${tableSql(table)} drop constraint ${ident(key.name)}`],
        lossy: moved !== undefined,
        removes: !wanted.foreignKeys.some((other) => onSameColumns(key, other) && !loosens(key, other)),
      };
    });
  const adds = wanted.foreignKeys
    .filter((other) => !stored.some((key) => fits(key, other)))
    .map((other): Change => {
      const { columns, target, targetColumns, deleteRule } = other;
      const constraint = `constraint ${ident(generatedName(table, columns, tableLabel(target)))} foreign key (${list(columns)})`;
      const references = `references ${tableSql(target)} (${list(targetColumns)}) on update cascade on delete ${deleteRule}`;
      return {
        name: `add-foreign-key:${label}.${columns.join('.')}`,
        description: `Link ${label} (${columns.join(', ')}) to ${tableLabel(target)}, on delete ${deleteRule}`,
        sql: [`alter table ${tableSql(table)} add ${constraint} ${references}`],
        lossy: false,
        removes: stored.some((key) => loosens(key, other)),
      };
    });
  return { drops, adds };
}
