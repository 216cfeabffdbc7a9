import type { ValueKind } from '../model/model.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import { readSizes } from '../sql/readSizes.js';
import { rowSql, type RowSql } from '../sql/sql.js';
import { join, literal, sql, type Sql } from '../sql/template.js';
import type { ListQuery } from './ListQuery.js';
import { orderSql } from './pageSql.js';

type Within = (row: RowSql) => Sql;

/** Runs of which a viewer has any number: one for each of their groups, or of the parents that they hold. */
export interface RunFamily {
  /** A FROM item with a row for each run. */
  readonly members: Sql;
  /** Whether a run tests no other table's rules, and so may be written twice. */
  readonly isCheap: boolean;
  run(within: Within): Sql;
}

const ends = (type: string, least: string, greatest: string) => [literal(least, type), literal(greatest, type)];
const integers = ends('bigint', '-9223372036854775808', '9223372036854775807');

/** The least and the greatest value of each kind that has both. */
const extremes: Partial<Record<ValueKind, string[]>> = {
  int: integers,
  bigint: integers,
  uuid: ends('uuid', '0'.repeat(32), 'f'.repeat(32)),
  date: ends('date', '-infinity', 'infinity'),
  timestamp: ends('timestamp', '-infinity', 'infinity'),
  timestamptz: ends('timestamptz', '-infinity', 'infinity'),
};

const anywhere: Within = () => 'true';

/** A SELECT for each family, among whose rows are the first `depth` of all their runs together. */
export function familiesSql(
  writer: ConditionSql,
  query: ListQuery,
  families: readonly RunFamily[],
  { depth, trial }: { depth: number; trial: boolean },
): Sql[] {
  const sampled = families.filter(({ isCheap }) => isCheap);
  const pays = sampled.length > 0 && depth > readSizes.uncutDepth[trial ? 'trial' : 'whole'];
  const within = (pays && cutOff(writer, query, sampled, depth)) || anywhere;
  return families.map(({ members, run }) => eachSql(writer, members, run(within)));
}

/**
 * To read `depth` rows of each run would take as long as there are runs. So a few rows of each come first, and the
 * `depth`-th of those is as far as any run has to go. Where they are too few, the runs go to the end.
 */
function cutOff(writer: ConditionSql, query: ListQuery, families: readonly RunFamily[], depth: number) {
  const { ordering, backwards } = query;
  const [lead] = ordering.terms;
  if (!lead || lead.column.nullable || lead.column.array) return undefined;
  const rises = lead.descending === backwards;
  const end = extremes[lead.column.kind]?.[Number(rises)];
  if (!end) return undefined;

  const [size, found] = [writer.alias(), writer.alias()];
  const runs = families.map(({ members }) => sql`(select count(*) from ${members})`);
  const samples = families.map(({ members, run }) =>
    eachSql(writer, members, sql`(select * from ${run(anywhere)} ${found} limit ${2 * depth} / ${size}.runs + 1)`),
  );
  const row = rowSql(found);
  // An object that is in several runs counts once.
  const last = sql`select distinct on (${join(ordering.expressions(writer, row))}) ${row(lead.column)}
    from (${join(samples, ' union all ')}) ${found} order by ${orderSql(writer, query, row)} offset ${depth - 1} limit 1`;
  const value = writer.share(
    sql`select coalesce(case when ${size}.runs > ${readSizes.uncutRuns} then (${last}) end, ${end})
      from (select ${join(runs, ' + ')} offset 0) ${size}(runs)`,
  );
  return ((tested) => `${tested(lead.column)} ${rises ? '<=' : '>='} (select * from ${value})`) satisfies Within;
}

function eachSql(writer: ConditionSql, members: Sql, run: Sql): Sql {
  const alias = writer.alias();
  return sql`select ${alias}.* from ${members}, lateral ${run} ${alias}`;
}
