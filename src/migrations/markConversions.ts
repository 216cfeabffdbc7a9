import type { Session } from '../database/Session.js';
import { columnsOf, type Model } from '../model/model.js';
import { tableSql } from '../sql/sql.js';
import { arrayParam, sql } from '../sql/template.js';

/** Sets `conversionIndexed` on the columns for which a valid index over all rows holds just what a filter computes. */
export async function markConversions(session: Session, models: readonly Model[]): Promise<void> {
  const all = models.flatMap(({ table, fields }) =>
    [...fields.values()]
      .flatMap(columnsOf)
      .filter(({ kind, array }) => !array && ['text', 'other', 'json'].includes(kind))
      .map((column) => ({ table: tableSql(table), column })),
  );
  const rows = await session.query<{ n: number }>(
    sql`select n::int from unnest(${arrayParam(all.map(({ table }) => table))},
        ${arrayParam(all.map(({ column }) => column.name))},
        ${arrayParam(all.map(({ column }) => (column.kind === 'json' ? null : (column.language ?? 'simple'))))})
        with ordinality wanted(relation, name, language, n)
      join pg_index i on i.indrelid = to_regclass(relation) and i.indisvalid and i.indpred is null and i.indexprs is not null
      where exists (select from generate_series(1, i.indnkeyatts) k where pg_get_indexdef(i.indexrelid, k, true) = any(
        case when language is null then array[format('(%I::jsonb)', name)]
        else array[format('to_tsvector(%L::regconfig, %I)', language::regconfig, name),
          format('to_tsvector(%L::regconfig, %I::text)', language::regconfig, name)] end))`,
  );
  const found = new Set(rows.map(({ n }) => n - 1));
  for (const [index, { column }] of all.entries()) if (found.has(index)) column.conversionIndexed = true;
}
