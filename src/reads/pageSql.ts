import type { ConditionSql } from '../sql/ConditionSql.js';
import { rowSql, type RowSql } from '../sql/sql.js';
import { join, sql, type Sql } from '../sql/template.js';
import type { ListQuery } from './ListQuery.js';
import { planSql } from './planSql.js';

const FEW_ROWS = 2;

/** The cell in which a trial says that it has not found the page, and why. */
export const GAVE_UP = 'gave_up';

/** `crowded`: the viewer holds too much to merge. `short`: what it looked at did not fill the page. */
export type GaveUp = 'crowded' | 'short';

export function orderSql(writer: ConditionSql, { ordering, backwards }: ListQuery, row: RowSql): Sql {
  return ordering.orderSql(ordering.expressions(writer, row), backwards);
}

/** The cursors' conditions. */
function boundsSql(writer: ConditionSql, { ordering, bounds }: ListQuery, row: RowSql): Sql {
  const tests = bounds.map(({ position, before, inclusive = false }) =>
    ordering.beyondSql(ordering.expressions(writer, row), position, before, inclusive),
  );
  return join(tests, ' and ') || 'true';
}

/** Ends a SELECT. The limit is in the text, since a plan for an unknown one expects to read a tenth of the table. */
export function firstSql(writer: ConditionSql, query: ListQuery, row: RowSql, limit = query.limit): Sql {
  return sql`${boundsSql(writer, query, row)} order by ${orderSql(writer, query, row)} limit ${Math.trunc(limit)}`;
}

/** What reads the plan from the rows of a FROM item named `page`, which holds this many lists. */
export function pageSql(writer: ConditionSql, { plan, ordering, backwards, cursors, limit }: ListQuery, lists = 1) {
  const row = rowSql('page');
  const sorted = ordering.expressions(writer, row);
  const { columns, joins } = planSql(writer, plan, row, { purpose: lists * limit > FEW_ROWS ? 'page' : 'test' });
  if (cursors) columns.push(...ordering.positionSql(sorted));
  return { columns: join(columns), joins, sorted, order: ordering.orderSql(sorted, backwards) };
}

/**
 * Reads the page unless `stop`, a SELECT of one `GaveUp` or null, says otherwise. Where there is no page, it gives one
 * row without a key. `later` is a reason that a row of the page carries.
 */
export function trialSql(writer: ConditionSql, query: ListQuery, stop: Sql, rows: Sql, later = 'null'): Sql {
  const { columns, joins, order } = pageSql(writer, query);
  return sql`select coalesce(trial.stop, ${later}) as ${GAVE_UP}, ${columns} from (${stop} offset 0) trial(stop)
    left join lateral (select * from (${rows}) found where trial.stop is null offset 0) page on true${joins}
    order by ${order}`;
}
