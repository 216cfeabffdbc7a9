import type { Column, Model } from '../../model/model.js';
import { always, and, type Condition } from '../../policy/condition.js';
import type { ConditionSql } from '../ConditionSql.js';
import { equalSql, ident, rowSql, type RowSql } from '../sql.js';
import { matchingKeysSql, matchingRowsSql, startsElsewhere } from './matchingKeysSql.js';

export interface Slice {
  readonly filter: Condition;
  readonly limit: number;
  /** What `bounds` and `order` read. */
  readonly columns: readonly Column[];
  /** The cursors' conditions. */
  bounds(row: RowSql): string;
  order(row: RowSql): string;
}

/**
 * The first rows of one branch, by a plan that suits every viewer. Those who hold few rows are best served by sorting them
 * all, and those who hold many by scanning the list's index until the page is full. PostgreSQL computes a CTE only as
 * far as it is read, so the statement takes a little of each and then chooses. Both ways give the same rows.
 */
export function adaptiveBranchSql(sql: ConditionSql, model: Model, branch: Condition, slice: Slice): string {
  const { filter, limit } = slice;
  const size = Math.max(limit, 1);
  const { few, many, hashable, shortScan, longScan } = thresholds(size, branch);

  const [held, scan, choice] = [sql.alias(), sql.alias(), sql.alias()];
  const names = model.key.map((_, index) => `k${index}`).join(', ');
  const scanned = sql.table(model);
  // A filter on the table's own columns may narrow the scan by an index. A join would make it sort all that it finds.
  const [narrowing, tested] = startsElsewhere(filter) ? [always, and(filter, branch)] : [filter, branch];
  const holding = heldSql(sql, model, and(filter, branch), slice, held);
  const holdsOver = (rows: number) => `exists (select from ${held} offset ${rows})`;
  const scannedKey = model.key.map(scanned.row).join(', ');
  const lookUp = sql.where(tested, scanned.row, 'scan');
  // A long scan is quicker against a hash of the grants' keys than with a look-up for each row.
  const matches =
    branch.kind === 'granted'
      ? `case when row_number() over () <= ${shortScan} or ${holdsOver(hashable)} then ${lookUp}
          else (${scannedKey}) in (select * from ${held} limit ${hashable}) end`
      : lookUp;
  const fillsFrom = (rows: string) => `exists (select from ${rows} where matches offset ${size - 1})`;
  const fillsSoon = fillsFrom(`(select matches from ${scan} limit ${shortScan}) front`);
  const fillsOrEnds = `(${fillsFrom(scan)} or not exists (select from ${scan} offset ${longScan - 1}))`;
  const keys = sql.keyList(
    model,
    `(select ${names} from ${scan} where matches and (select scans from ${choice}) limit ${limit})
     union all select * from (${holding.candidates}) candidates where not (select scans from ${choice})`,
  );
  const { from, row, alias } = sql.table(model);
  // The scan's limit is a subquery, or the planner would expect it to be read that far, and might sort the table for it.
  return `(with ${holding.definition},
    ${scan}(${names}, matches) as materialized (
      select ${scannedKey}, ${matches} from (
        select * from ${scanned.from} where ${sql.where(narrowing, scanned.row)} and ${slice.bounds(scanned.row)}
        order by ${slice.order(scanned.row)} limit (select ${longScan})) ${scanned.alias}),
    ${choice}(scans) as (
      select ${holdsOver(few)} and (${fillsSoon} or ${holdsOver(many)} and ${fillsOrEnds}))
    select ${alias}.* from ${keys.from},
      lateral (select * from ${from} where ${equalSql(model.key.map(row), keys.parts)} offset 0) ${alias}
    where ${slice.bounds(row)} order by ${slice.order(row)} limit ${limit})`;
}

/** In rows. They decide only how quick a read is, and are set for a table of a million. */
function thresholds(size: number, branch: Condition) {
  // Sorting this many rows costs as much as scanning for a page of them.
  const many = Math.ceil((branch.kind === 'granted' ? 400 : 1000) * Math.sqrt(size));
  const shortScan = 20 * size;
  const longScan = shortScan + Math.ceil((3 * size * 1_000_000) / many);
  return { few: 5 * size, many, hashable: 5 * many, shortScan, longScan };
}

/** Defines `held` as all that matches, and selects the keys in it that may be in the slice. */
function heldSql(sql: ConditionSql, model: Model, branch: Condition, slice: Slice, held: string) {
  const row = rowSql(held);
  const key = model.key.map(row).join(', ');
  const define = (columns: readonly Column[], select: string) =>
    `${held}(${columns.map(({ name }) => ident(name)).join(', ')}) as materialized (${select})`;
  if (branch.kind === 'granted' || branch.kind === 'reach') {
    const definition = define(model.key, matchingKeysSql(sql, model, branch));
    return { definition, candidates: `select distinct ${key} from ${held}` };
  }
  // The index that finds these rows holds their sort values too, so only the first of them need to be looked up.
  return {
    definition: define(slice.columns, matchingRowsSql(sql, model, branch, slice.columns)),
    candidates: `select ${key} from (select distinct * from ${held} where ${slice.bounds(row)}
      order by ${slice.order(row)} limit ${slice.limit}) ${held}`,
  };
}
