import type { Column, Model } from '../../model/model.js';
import { always, and, or, type Condition } from '../../policy/condition.js';
import type { ConditionSql } from '../ConditionSql.js';
import { amongSql, equalSql, hasOverSql, ident, rowSql, type RowSql } from '../sql.js';
import { matchingKeysSql, matchingRowsSql, startsElsewhere } from './matchingKeysSql.js';

export interface Slice {
  readonly model: Model;
  readonly filter: Condition;
  readonly limit: number;
  /** What `bounds` and `order` read. */
  readonly columns: readonly Column[];
  /** The cursors' conditions. */
  bounds(row: RowSql): string;
  order(row: RowSql): string;
}

/** Up to this many rows of a branch are sorted without a look at any other way. */
const FEW = 250;
const SAMPLE_ROWS = 50;

/**
 * The first rows of branches that no index holds in the list's order, by a plan that suits every viewer. Those who hold
 * few rows are best served by sorting them all, and those who hold many by scanning the list's index until the page is
 * full. The statement takes a little of each and then chooses. Every way gives the same rows: the numbers here, which
 * suit a table of a million, decide only how quickly. `survey` tells for each branch whether it has more than a few.
 */
export function adaptiveSql(sql: ConditionSql, branches: readonly Condition[], slice: Slice) {
  const { model, limit } = slice;
  const size = Math.max(limit, 1);
  const held = branches.map((branch) => ({
    branch,
    ...heldSql(sql, and(slice.filter, branch), slice),
    // Sorting this many rows costs as much as a long scan for a page of them.
    many: Math.ceil((branch.kind === 'granted' ? 400 : 1000) * Math.sqrt(size)),
  }));
  const survey = held.map(({ name }) => hasOverSql(name, FEW));

  // A filter on the table's own columns may narrow the scan by an index. A join would make it sort all that it finds.
  const [narrowing, tested] = startsElsewhere(slice.filter) ? [always, slice.filter] : [slice.filter, always];
  const scan = (rows: number, matches: (row: RowSql) => string) => scanSql(sql, slice, narrowing, rows, matches);
  const short = scan(20 * size, (row) => sql.where(and(tested, or(...branches)), row));
  const longRows = 20 * size + Math.ceil((3 * size * 1_000_000) / Math.min(...held.map(({ many }) => many)));
  const long = scan(longRows, (row) => {
    const tests = held.map(({ branch, name, many }) => {
      const lookUp = sql.where(and(tested, branch), row, 'scan');
      if (branch.kind !== 'granted') return lookUp;
      // Against a hash of the grants' keys it is quicker than with a look-up for each row.
      const hashed = amongSql(
        model.key.map(row),
        `select ${model.key.map(rowSql(name)).join(', ')} from ${name} limit ${5 * many}`,
      );
      return `case when ${hasOverSql(name, 5 * many)} then ${lookUp} else ${hashed} end`;
    });
    return tests.join(' or ');
  });

  const fills = (name: string) => hasOverSql(`${name} where matches`, size - 1);
  const promising = hasOverSql(`(select matches from ${short.name} limit ${SAMPLE_ROWS}) sample where matches`, 1);
  const choice = sql.share(`select case
      when not (${survey.join(' or ')}) then 'sort'
      when ${promising} and ${fills(short.name)} then 'short'
      when not (${held.map(({ name, many }) => hasOverSql(name, many)).join(' or ')}) then 'sort'
      when ${fills(long.name)} or not ${hasOverSql(long.name, longRows - 1)} then 'long'
      else 'sort' end`);
  const ways = {
    short: short.found,
    long: long.found,
    sort: `select distinct * from (${held.map(({ candidates }) => candidates).join(' union all ')}) candidates`,
  };
  const chosen = Object.entries(ways).map(
    ([way, select]) => `select * from (${select}) candidates where (select * from ${choice}) = '${way}'`,
  );
  const keys = sql.keyList(model, chosen.join(' union all '));
  const { from, row, alias } = sql.table(model);
  const select = `(select ${alias}.* from ${keys.from},
      lateral (select * from ${from} where ${equalSql(model.key.map(row), keys.parts)} offset 0) ${alias}
    where ${slice.bounds(row)} order by ${slice.order(row)} limit ${limit})`;
  return { select, survey: `(select array[${survey.join(', ')}])` };
}

/** All rows of a branch that has few, in no order and some perhaps twice. */
export function fewRowsSql(sql: ConditionSql, branch: Condition, slice: Slice): string {
  const alias = sql.alias();
  // `offset 0` hides the order from the planner, which might scan the list's index for it.
  const rows = `${matchingRowsSql(sql, slice.model, and(slice.filter, branch))} offset 0`;
  return `(select * from (${rows}) ${alias} where ${slice.bounds(rowSql(alias))})`;
}

/** A table of the list's next rows in its index, whoever may see them, and whether each matches. */
function scanSql(
  sql: ConditionSql,
  slice: Slice,
  narrowing: Condition,
  rows: number,
  matches: (row: RowSql) => string,
) {
  const { from, row, alias } = sql.table(slice.model);
  const names = slice.model.key.map((_, index) => `k${index}`);
  // The limit is a subquery, or the planner would expect it to be read that far, and might sort the table for it.
  const name = sql.share(
    `select ${slice.model.key.map(row).join(', ')}, ${matches(row)} from (
      select * from ${from} where ${sql.where(narrowing, row)} and ${slice.bounds(row)}
      order by ${slice.order(row)} limit (select ${rows})) ${alias}`,
    { columns: [...names, 'matches'] },
  );
  return { name, found: `select ${names.join(', ')} from ${name} where matches limit ${slice.limit}` };
}

/** A table of all that matches, and a SELECT of the keys in it that may be in the slice. */
function heldSql(sql: ConditionSql, condition: Condition, slice: Slice): { name: string; candidates: string } {
  const { model, columns } = slice;
  const share = (select: string, own: readonly Column[]) =>
    sql.share(select, { columns: own.map(({ name }) => ident(name)) });
  if (condition.kind === 'granted' || condition.kind === 'reach') {
    const name = share(matchingKeysSql(sql, model, condition), model.key);
    return { name, candidates: `select * from ${name}` };
  }
  // The index that finds these rows holds their sort values too, so only the first of them need to be looked up.
  const name = share(matchingRowsSql(sql, model, condition, columns), columns);
  const row = rowSql(name);
  const candidates = `select ${model.key.map(row).join(', ')} from (
    select distinct * from ${name} where ${slice.bounds(row)} order by ${slice.order(row)} limit ${slice.limit}) ${name}`;
  return { name, candidates };
}
