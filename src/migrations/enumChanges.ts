import { quoted } from '../base/errors.js';
import type { Session } from '../database/Session.js';
import type { SystemCatalog } from '../database/SystemCatalog.js';
import type { Model, ScalarField } from '../model/model.js';
import { tableSql } from '../sql/sql.js';
import { tableLabel } from '../sql/tableNames.js';
import { arrayParam, ident, sql, stringConstant } from '../sql/template.js';
import type { Change } from './migrate.js';
import { isMigrated } from './wantedTables.js';

const NOTE = 'Holds one of ';

/**
 * Throws where rows hold a value that their enum has lost. A comment on the column records the values, so that a start
 * reads the rows only when those have changed.
 */
export async function enumChanges(
  session: Session,
  models: readonly Model[],
  catalog: SystemCatalog,
): Promise<Change[]> {
  const managed = models.filter((model) => isMigrated(model) && !model.proxyFor);
  const changes: Change[] = [];
  for (const field of managed.flatMap(({ fields }) => [...fields.values()])) {
    if (field.kind !== 'scalar' || !field.writable) continue;
    const { model, column, choices, filterable } = field;
    // A resolver may make an enum's value of anything.
    const values = filterable ? choices?.map(({ value }) => String(value)).toSorted() : undefined;
    const wanted = values ? NOTE + JSON.stringify(values) : null;
    const stored = catalog.column(model.table, column.name);
    const comment = stored?.comment ?? null;
    if (comment === wanted) continue;
    if (stored && values) await refuseOtherValues(session, field, values, stored.type.endsWith('[]'));
    if (comment !== null && !comment.startsWith(NOTE)) continue;
    const at = `${tableLabel(model.table)}.${column.name}`;
    const lost = notedValues(comment).filter((value) => !values?.includes(value));
    changes.push({
      name: `note-values:${at}`,
      description:
        lost.length > 0
          ? `Note that ${at} no longer holds ${lost.map((value) => quoted(value)).join(', ')}`
          : `Note which values ${at} may hold`,
      sql: [
        `comment on column ${tableSql(model.table)}.${ident(column.name)} is ${wanted === null ? 'null' : stringConstant(wanted)}`,
      ],
      lossy: false,
      // Servers of two schemas would otherwise rewrite it at each start, and trust a list that the other outgrows.
      removes: lost.length > 0,
    });
  }
  return changes;
}

/** None where somebody has edited the comment beyond reading. */
function notedValues(comment: string | null): string[] {
  try {
    return JSON.parse(comment?.slice(NOTE.length) ?? '[]').map(String);
  } catch {
    return [];
  }
}

async function refuseOtherValues(session: Session, field: ScalarField, values: readonly string[], isList: boolean) {
  const { model, column, name } = field;
  const value = isList ? `unnest(${ident(column.name)})` : ident(column.name);
  const found = await session.query<{ value: string }>(
    sql`select distinct value from (select ${value}::text as value from ${tableSql(model.table)}) held
      where value <> all(${arrayParam(values)}) order by 1 limit 5`,
  );
  if (found.length === 0) return;
  throw new Error(
    `Nothing was changed, because rows hold ${found.map((row) => quoted(row.value)).join(', ')} in ${model.name}.${name}, ` +
      'which its enum lacks. Keep the value until those rows are updated, or give its new name @storedAs(value:).',
  );
}
