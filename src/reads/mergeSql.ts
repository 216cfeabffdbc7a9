import { branchesOf } from '../policy/branchesOf.js';
import { always } from '../policy/condition.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import { rowSql } from '../sql/sql.js';
import { join, sql, type Sql } from '../sql/template.js';
import type { ListQuery } from './ListQuery.js';
import { firstSql, orderSql, pageSql, trialSql } from './pageSql.js';
import { lookUpSql, Runs } from './Runs.js';

/**
 * A list from what the viewer holds, by one plan for all viewers. Each holder's grants, each parent's children and each
 * rule on the row itself is a run that an index holds in the list's order, so the page is among the first rows of each.
 * A `trial` does a bounded amount of work, and gives up where that is not enough. Only a trial can have a filter, which
 * it tests on `spare` more rows than the page holds.
 */
export function mergeSql(writer: ConditionSql, query: ListQuery, trial?: { spare: number }): Sql {
  return writer.sharing(() => {
    const { plan, filter, ordering, limit } = query;
    // One more than it tests tells that there are more.
    const depth = filter === always || !trial ? limit : limit + trial.spare + 1;
    const runs = new Runs(writer, query, depth, trial !== undefined);
    const held = sql`(${join(runs.of(branchesOf(plan.visible)), ' union all ')})`;
    const { select, later } = ordering.indexed ? mergedSql(writer, query, held, depth) : sortedSql(writer, query, held);
    if (trial) {
      const stop = sql`select case when ${join(runs.crowded, ' or ') || 'false'} then 'crowded' end`;
      return trialSql(writer, query, stop, select, later);
    }
    const { columns, joins, order } = pageSql(writer, query);
    return sql`select ${columns} from (${select}) page${joins} order by ${order}`;
  });
}

/**
 * Looks the merged rows up one by one, in their order, until the page is full. A trial gives up on the last one that it
 * has under a filter, and on one that is not found, as where row-level security hides a granted object.
 */
function mergedSql(writer: ConditionSql, query: ListQuery, held: Sql, depth: number) {
  const { plan, filter, limit } = query;
  const next = writer.alias();
  const order = orderSql(writer, query, rowSql(next));
  // To hash the runs first, as a plain DISTINCT would, takes longer than to sort them.
  const sorted = join(query.ordering.expressions(writer, rowSql(next)));
  let merged = sql`select distinct on (${sorted}) * from ${held} ${next} order by ${order} limit ${depth}`;
  const { from, row, alias } = lookUpSql(writer, plan.model, rowSql(next));
  const ends = plan.model.key.slice(0, 1).map((column) => `${row(column)} is null`);
  if (filter !== always) {
    merged = sql`select *, row_number() over (order by ${order} rows unbounded preceding) as grantline_n from (${merged}) ${next}`;
    ends.push(`grantline_n = ${depth}`);
  }
  const isEnd = `(${ends.join(' or ')})`;
  return {
    select: sql`select ${alias}.*, ${isEnd} as grantline_end from (${merged}) ${next} left join ${from} on true
      where ${isEnd} or ${writer.where(filter, row, 'page')} order by ${order} limit ${Math.trunc(limit)}`,
    later: `case when page.grantline_end then 'short' end`,
  };
}

/** For an order that the runs do not have. */
function sortedSql(writer: ConditionSql, query: ListQuery, held: Sql) {
  const next = writer.alias();
  const { from, row, alias } = lookUpSql(writer, query.plan.model, rowSql(next));
  const select = sql`select ${alias}.* from (select distinct * from ${held} ${next}) ${next}, ${from}
    where ${writer.where(query.filter, row, 'list')} and ${firstSql(writer, query, row)}`;
  return { select, later: undefined };
}
