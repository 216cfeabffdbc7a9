import type { Session } from '../database/Session.js';
import { sameMembers, type ExistingTable, type SystemCatalog } from '../database/SystemCatalog.js';
import { tableSql } from '../sql/sql.js';
import { arrayParam, ident, sql } from '../sql/template.js';
import { tableLabel } from '../sql/tableNames.js';
import { columnChanges, columnSql } from './columnChanges.js';
import { foreignKeyChanges } from './foreignKeyChanges.js';
import { indexChanges } from './indexChanges.js';
import type { Change } from './migrate.js';
import { unchangedDefaults } from './unchangedDefaults.js';
import type { WantedTable } from './wantedTables.js';

/** What brings the managed tables in line with the schema. A table that no model names is left alone. */
export async function managedChanges(
  session: Session,
  tables: readonly WantedTable[],
  catalog: SystemCatalog,
): Promise<Change[]> {
  const sameDefault = await unchangedDefaults(session, tables, catalog);
  const plans = tables.map((wanted) => {
    const stored = catalog.get(wanted.table);
    const indexes = indexChanges(wanted, stored);
    return {
      foreignKeys: foreignKeyChanges(wanted, catalog),
      changes: stored
        ? [
            ...indexes.drops,
            ...columnChanges(wanted, stored, sameDefault),
            ...keyChanges(wanted, stored),
            ...indexes.adds,
          ]
        : [createTable(wanted, indexes.adds)],
    };
  });
  return [
    ...(await createSchemas(
      session,
      tables.filter(({ table }) => !catalog.get(table)),
    )),
    ...plans.flatMap(({ foreignKeys }) => foreignKeys.drops),
    ...plans.flatMap(({ changes }) => changes),
    ...plans.flatMap(({ foreignKeys }) => foreignKeys.adds),
  ];
}

const primaryKeySql = ({ key }: WantedTable) => `primary key (${key.map(ident).join(', ')})`;

function createTable(wanted: WantedTable, indexes: readonly Change[]): Change {
  const label = tableLabel(wanted.table);
  const parts = [...wanted.columns.map(columnSql), primaryKeySql(wanted)];
  return {
    name: `create-table:${label}`,
    description: `Create the table ${label} for ${wanted.subject}`,
    sql: [
      `create table ${tableSql(wanted.table)} (\n  ${parts.join(',\n  ')}\n)`,
      ...indexes.flatMap(({ sql }) => sql),
    ],
    lossy: false,
  };
}

/** A new key would give every object a new identity, in links and grants too, so that is left to a person. */
function keyChanges(wanted: WantedTable, stored: ExistingTable): Change[] {
  const label = tableLabel(wanted.table);
  if (stored.isView) throw new Error(`"${label}" is a view, but ${wanted.subject} is managed. Add managed: false.`);
  const primary = stored.indexes.find((index) => index.primary);
  if (!primary) {
    const statement = [`alter table ${tableSql(wanted.table)} add ${primaryKeySql(wanted)}`];
    return [{ name: `add-key:${label}`, description: `Add the primary key of ${label}`, sql: statement, lossy: false }];
  }
  if (wanted.isJoinTable || sameMembers(primary.columns, wanted.key)) return [];
  throw new Error(
    `The key of ${wanted.subject} is (${wanted.key.join(', ')}), but the primary key of "${label}" is ` +
      `(${primary.columns.join(', ')}). Grantline does not replace a key: alter the table by hand first.`,
  );
}

async function createSchemas(session: Session, tables: readonly WantedTable[]): Promise<Change[]> {
  // Grantline's own schema comes with its own tables.
  const schemas = [...new Set(tables.flatMap(({ table }) => table.schema ?? []))].filter(
    (name) => name !== 'grantline',
  );
  if (schemas.length === 0) return [];
  const missing = await session.query<{ name: string }>(
    sql`select name from unnest(${arrayParam(schemas)}) name where not exists (select from pg_namespace where nspname = name)`,
  );
  return missing.map(({ name }) => ({
    name: `create-schema:${name}`,
    description: `Create the schema ${name}`,
    sql: [`create schema ${ident(name)}`],
    lossy: false,
  }));
}
