import type { MikroORM, TableDifference } from '@mikro-orm/postgresql';
import { schemaDifference } from '../ormInternals.js';

/**
 * Creates and extends the tables of the ORM's entities, which no migration tool can reach in the embedded database.
 * Call it before Grantline adds entities of its own.
 */
export async function embeddedEntityTables(orm: MikroORM): Promise<void> {
  const difference = await schemaDifference(orm);
  for (const table of Object.values(difference.changedTables)) keepData(table);
  const sql = orm.schema.diffToSQL(difference, { safe: true, dropTables: false, wrap: false });
  try {
    // One script is one transaction.
    if (sql.trim() !== '') await orm.em.getConnection().executeDump(sql);
  } catch (cause) {
    const reason = (cause as Error).message;
    throw new Error(`Nothing was changed, because the entities do not fit their tables: ${reason}.`, { cause });
  }
}

/** Even MikroORM's safe mode casts a column to its new type, and guesses at renames. */
function keepData(table: TableDifference): void {
  for (const [name, { changedProperties }] of Object.entries(table.changedColumns)) {
    if (changedProperties.has('type') || changedProperties.has('generated')) delete table.changedColumns[name];
  }
  // A wrong guess would serve one field's data under another's guards.
  for (const column of Object.values(table.renamedColumns)) table.addedColumns[column.name] = column;
  for (const name of [...Object.keys(table.renamedColumns), ...Object.keys(table.removedColumns)]) {
    const fromColumn = table.fromTable.getColumn(name);
    if (!fromColumn || fromColumn.nullable) continue;
    // Nothing fills this column any more.
    const column = { ...fromColumn, nullable: true };
    table.changedColumns[name] = { oldColumnName: name, fromColumn, column, changedProperties: new Set(['nullable']) };
  }
  table.renamedColumns = {};
  table.removedColumns = {};
}
