import type { Column } from '../model/model.js';
import { and, isOnRow, not, partsOf, type Condition } from '../policy/condition.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import type { RowSql } from '../sql/sql.js';
import { join, sql, type Sql } from '../sql/template.js';
import type { Matching } from './ListQuery.js';
import { branchesFor, matchSql, type Link } from './listSql.js';

/** Each is written again in every later branch. */
const MAX_EXCLUDED = 3;

/**
 * Each visible row that matches, once, with these columns, which include the key. To drop repeats from a union costs
 * more than to find its rows, so a branch that is cheap to test is instead left out of all that follow it.
 */
export function visibleRowsSql(
  writer: ConditionSql,
  query: Matching,
  columns: ReadonlyMap<Column, string>,
  link: Link | undefined,
): Sql {
  const all = branchesFor(query, link);
  // What tells a branch from the others. The rest, such as the denials, holds in every branch.
  const own = (branch: Condition) =>
    and(...partsOf(branch).filter((part) => !all.every((other) => partsOf(other).includes(part))));
  const onRow = all.filter((branch) => isOnRow(own(branch)));
  const related = all.filter((branch) => own(branch).kind === 'related');
  const excluded = [...new Set([...onRow, ...related])].slice(0, MAX_EXCLUDED);

  function select(branch: Condition, earlier: readonly Condition[]): Sql {
    const { from, row, where } = matchSql(writer, query, branch, link);
    const tests = [where, ...earlier.map((other) => excludingSql(writer, own(other), row))];
    const list = [...columns].map(([column, name]) => `${row(column)} as ${name}`).join(', ');
    return sql`select ${list} from ${from} where ${join(tests, ' and ')}`;
  }
  const selects = excluded.map((branch, index) => select(branch, excluded.slice(0, index)));
  const rest = all.filter((branch) => !excluded.includes(branch)).map((branch) => select(branch, excluded));
  if (rest.length === 0) return join(selects, ' union all ');

  // UNION compares all columns, and some types have no equality.
  const comparable = rest.length === 1 || [...columns.keys()].every(({ kind }) => kind !== 'json' && kind !== 'other');
  const key = query.plan.model.key.map((column) => columns.get(column)).join(', ');
  const distinct = comparable
    ? join(rest, ' union ')
    : sql`select distinct on (${key}) * from (${join(rest, ' union all ')}) found`;
  return join([...selects, sql`(${distinct})`], ' union all ');
}

/** A relation is searched, so that the planner may join against all that it leads to at once. */
function excludingSql(writer: ConditionSql, condition: Condition, row: RowSql): Sql {
  return condition.kind === 'related'
    ? sql`not ${writer.where(condition, row, 'search')}`
    : writer.where(not(condition), row, 'list');
}
