import type { Session } from '../database/Session.js';
import type { SystemCatalog } from '../database/SystemCatalog.js';
import type { WantedColumn, WantedTable } from './wantedTables.js';

const storedConstant = /^('([^']|'')*'|[\d.]+|true|false)(::[a-z ]+(\[\])?)?$/;

/** PostgreSQL respells a default, so constants are compared by value, all in one statement. */
export async function unchangedDefaults(
  session: Session,
  tables: readonly WantedTable[],
  catalog: SystemCatalog,
): Promise<Set<WantedColumn>> {
  const unchanged = new Set<WantedColumn>();
  const tests: { column: WantedColumn; sql: string }[] = [];
  for (const { table, columns } of tables) {
    for (const column of columns) {
      const stored = catalog.column(table, column.name);
      const { defaultSql, type } = column;
      if (defaultSql === undefined || !stored?.default || stored.type !== type) continue;
      // A column can have only one kind of computed default, so there any expression will do.
      const isConstant = defaultSql.startsWith("E'");
      if (isConstant !== storedConstant.test(stored.default)) continue;
      if (isConstant) tests.push({ column, sql: `${stored.default}::${type} = ${defaultSql}::${type}` });
      else unchanged.add(column);
    }
  }
  if (tests.length === 0) return unchanged;
  const [row] = await session.query<{ same: boolean[] }>(
    `select array[${tests.map(({ sql }) => sql).join(', ')}] as same`,
  );
  for (const [index, { column }] of tests.entries()) if (row?.same[index]) unchanged.add(column);
  return unchanged;
}
