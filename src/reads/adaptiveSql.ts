import type { Column, Model } from '../model/model.js';
import { always, and, or, type Condition } from '../policy/condition.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import { readSizes } from '../sql/readSizes.js';
import { amongSql, equalSql, hasOverSql, rowSql, type RowSql } from '../sql/sql.js';
import { ident, join, sql, type Sql } from '../sql/template.js';
import { matchingKeysSql, matchingRowsSql, startsElsewhere } from './matchingKeysSql.js';

export interface Slice {
  readonly model: Model;
  readonly filter: Condition;
  readonly limit: number;
  /** What `bounds` and `order` read. */
  readonly columns: readonly Column[];
  /** The cursors' conditions. */
  bounds(row: RowSql): Sql;
  order(row: RowSql): Sql;
}

/**
 * The first rows, in no order, of branches that no index holds in the list's order, by a plan that suits every viewer.
 * Those who hold few rows are best served by sorting them all, and those who hold many by scanning the list's index
 * until the page is full. The statement takes a little of each and then chooses; every way gives the same rows.
 * `survey` tells for each branch whether it has more than a few. `surveyed` says that they had, when last seen.
 */
export function adaptiveSql(writer: ConditionSql, branches: readonly Condition[], slice: Slice, surveyed: boolean) {
  const { model, limit } = slice;
  const size = Math.max(limit, 1);
  const held = branches.map((branch) => ({
    branch,
    ...heldSql(writer, and(slice.filter, branch), slice),
    many: readSizes.many(size, branch.kind === 'granted'),
  }));
  const survey = held.map(({ name }) => hasOverSql(name, readSizes.few));

  // A filter on the table's own columns may narrow the scan by an index. A join would make it sort all that it finds.
  const [narrowing, tested] = startsElsewhere(slice.filter) ? [always, slice.filter] : [slice.filter, always];
  const matchesAmong = (rows: number) => {
    const { from, row } = scanSql(writer, slice, narrowing, rows);
    return sql`${from} where (${writer.where(and(tested, or(...branches)), row)}) is true`;
  };
  const short = writer.share(sql`select * from ${matchesAmong(readSizes.shortScan(size))} limit ${size}`);

  const longRows = readSizes.longScan(size, Math.min(...held.map(({ many }) => many)));
  const scanned = scanSql(writer, slice, narrowing, longRows);
  const tests = held.map(({ branch, name, many }) => {
    const lookUp = writer.where(and(tested, branch), scanned.row, 'scan');
    if (branch.kind !== 'granted') return lookUp;
    const hashable = readSizes.hashable(many);
    const keys = `select ${keyOf(model, rowSql(name))} from ${name} limit ${hashable}`;
    return sql`case when ${hasOverSql(name, hashable)} then ${lookUp} else ${amongSql(model.key.map(scanned.row), keys)} end`;
  });
  const names = model.key.map((_, index) => `k${index}`);
  const long = writer.share(sql`select ${keyOf(model, scanned.row)}, ${join(tests, ' or ')} from ${scanned.from}`, {
    columns: [...names, 'matches'],
  });

  const choice = writer.share(sql`select case${surveyed ? '' : sql` when not (${join(survey, ' or ')}) then 'sort'`}
      when ${hasOverSql(matchesAmong(readSizes.sample), 1)} and ${hasOverSql(short, size - 1)} then 'short'
      when not (${join(
        held.map(({ name, many }) => hasOverSql(name, many)),
        ' or ',
      )}) then 'sort'
      when ${hasOverSql(`${long} where matches`, size - 1)} or not ${hasOverSql(long, longRows - 1)} then 'long'
      else 'sort' end`);
  const ifChosen = (way: string, select: Sql) =>
    sql`select * from (${select}) chosen where (select * from ${choice}) = '${way}'`;
  const candidates = join(
    held.map((each) => each.candidates),
    ' union all ',
  );
  const keys = writer.keyList(
    model,
    sql`${ifChosen('long', `select ${names.join(', ')} from ${long} where matches limit ${size}`)} union all
     ${ifChosen('sort', sql`select distinct * from (${candidates}) candidates`)}`,
  );
  const { from, row, alias } = writer.table(model);
  const found = sql`select ${alias}.* from ${keys.from},
      lateral (select * from ${from} where ${equalSql(model.key.map(row), keys.parts)} offset 0) ${alias}
    where ${slice.bounds(row)} order by ${slice.order(row)} limit ${size}`;
  return {
    select: sql`(${ifChosen('short', `select * from ${short}`)} union all (${found}) offset 0)`,
    survey: sql`(select array[${join(survey)}])`,
  };
}

/** All rows of a branch that has few, in no order and some perhaps twice. */
export function fewRowsSql(writer: ConditionSql, branch: Condition, slice: Slice): Sql {
  const alias = writer.alias();
  // `offset 0` hides the order from the planner, which might scan the list's index for it.
  const rows = sql`${matchingRowsSql(writer, slice.model, and(slice.filter, branch))} offset 0`;
  return sql`(select * from (${rows}) ${alias} where ${slice.bounds(rowSql(alias))})`;
}

/** A FROM item for the list's next rows in its index, whoever may see them. */
function scanSql(writer: ConditionSql, slice: Slice, narrowing: Condition, rows: number): { from: Sql; row: RowSql } {
  const { from, row, alias } = writer.table(slice.model);
  // The limit is a subquery, or the planner would expect it to be read that far, and might sort the table for it.
  const next = sql`select * from ${from} where ${writer.where(narrowing, row)} and ${slice.bounds(row)}
      order by ${slice.order(row)} limit (select ${rows})`;
  return { from: sql`(${next}) ${alias}`, row };
}

/** A table of all that matches, and a SELECT of the keys in it that may be in the slice. */
function heldSql(writer: ConditionSql, condition: Condition, slice: Slice): { name: string; candidates: Sql } {
  const { model, columns } = slice;
  const share = (select: Sql, own: readonly Column[]) =>
    writer.share(select, { columns: own.map(({ name }) => ident(name)) });
  if (condition.kind === 'granted' || condition.kind === 'reach') {
    const name = share(matchingKeysSql(writer, model, condition), model.key);
    return { name, candidates: `select * from ${name}` };
  }
  // The index that finds these rows holds their sort values too, so only the first of them need to be looked up.
  const name = share(matchingRowsSql(writer, model, condition, columns), columns);
  const row = rowSql(name);
  const candidates = sql`select ${keyOf(model, row)} from (
    select distinct * from ${name} where ${slice.bounds(row)} order by ${slice.order(row)} limit ${slice.limit}) ${name}`;
  return { name, candidates };
}

function keyOf({ key }: Model, row: RowSql): string {
  return key.map(row).join(', ');
}
