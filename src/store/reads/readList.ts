import type { Key, Relation } from '../../model/model.js';
import { branchesOf } from '../../policy/branchesOf.js';
import { and, never, type Condition } from '../../policy/condition.js';
import { ConditionSql } from '../ConditionSql.js';
import type { Session } from '../Session.js';
import { equalSql, keysSql, param, rowSql, type RowSql } from '../sql.js';
import type { Ordering, Position } from './Ordering.js';
import { Row } from './Row.js';
import type { Selection } from './Selection.js';

export interface ListQuery {
  readonly selection: Selection;
  readonly filter: Condition;
  readonly ordering: Ordering;
  readonly bounds: readonly { position: Position; before: boolean; inclusive?: boolean }[];
  /** Reads from the end, last row first. */
  readonly backwards: boolean;
  readonly limit: number;
  /** Whether the rows carry what a cursor needs. */
  readonly cursors: boolean;
}

/** Asks for one list for each of these objects. */
export interface Parents {
  readonly relation: Relation;
  readonly keys: readonly Key[];
  /** The most rows of all lists together. */
  readonly limit: number;
}

/** The rules come as a UNION of branches, each with the order and the limit, so that each can use its own index. */
export async function readList(session: Session, query: ListQuery, parents?: Parents): Promise<Row[][]> {
  const { selection, ordering, backwards } = query;
  const lists = Array.from({ length: parents?.keys.length ?? 1 }, (): Row[] => []);
  if (and(selection.visible, query.filter) === never) return lists;

  const sql = new ConditionSql();
  const parent = parents && parentSql(sql, parents);
  // In the text, since a plan made for an unknown limit expects to read a tenth of the table.
  const limit = `limit ${Math.trunc(query.limit)}`;
  const branches = matches(sql, query, parent?.link).map(({ from, row, where }) => {
    const sorted = ordering.expressions(sql, row);
    const bounds = query.bounds.map((b) => ordering.beyondSql(sorted, b.position, b.before, b.inclusive ?? false));
    return `(select * from ${from} where ${[where, ...bounds].join(' and ')} order by ${ordering.orderSql(sorted, backwards)} ${limit})`;
  });

  const row = rowSql('page');
  const sorted = ordering.expressions(sql, row);
  const order = ordering.orderSql(sorted, backwards);
  const page =
    branches.length === 1
      ? branches[0]
      : `(select distinct on (${sorted.join(', ')}) * from (${branches.join(' union all ')}) page order by ${order} ${limit})`;
  const { columns, joins } = selection.toSql(sql, row);
  if (query.cursors) columns.push(...ordering.positionSql(sorted));
  const records = await session.query(
    parent
      ? `select ${parent.position} as n, ${columns.join(', ')} from ${parent.from} cross join lateral ${page} page${joins}
         order by k.n, ${order} limit ${param(parents.limit, 'bigint')}`
      : `select ${columns.join(', ')} from ${page} page${joins} order by ${order}`,
  );
  for (const record of records) lists[parent ? Number(record.n) - 1 : 0]?.push(new Row(selection, record));
  return lists;
}

/** Counts over the union of the branches, so the work grows with the visible rows and not with the table. */
export async function countList(
  session: Session,
  query: Matching,
  parents?: Omit<Parents, 'limit'>,
): Promise<number[]> {
  const counts = Array.from({ length: parents?.keys.length ?? 1 }, () => 0);
  if (and(query.selection.visible, query.filter) === never) return counts;
  const sql = new ConditionSql();
  const parent = parents && parentSql(sql, parents);
  const { key } = query.selection.model;
  const branches = matches(sql, query, parent?.link).map(
    ({ from, row, where }) => `select ${key.map(row).join(', ')} from ${from} where ${where}`,
  );
  const count = `(select count(*) from (${branches.join(' union ')}) visible)::float8 as count`;
  const records = await session.query<{ n?: number; count: number }>(
    parent ? `select ${parent.position} as n, ${count} from ${parent.from}` : `select ${count}`,
  );
  for (const record of records) counts[(record.n ?? 1) - 1] = record.count;
  return counts;
}

type Matching = Pick<ListQuery, 'selection' | 'filter'>;

/** Under a parent the link already narrows the rows, so the rules stay in one piece and are tested on each. */
function matches(sql: ConditionSql, { selection, filter }: Matching, link?: (target: RowSql) => string) {
  return (link ? [selection.visible] : branchesOf(selection.visible)).map((branch) => {
    const { from, row } = sql.table(selection.model);
    const rules = link ? `${link(row)} and ${sql.where(branch, row)}` : sql.where(branch, row, 'search');
    return { from, row, where: `${rules} and ${sql.where(filter, row)}` };
  });
}

function parentSql(sql: ConditionSql, { relation, keys }: Omit<Parents, 'limit'>) {
  const { key } = relation.model;
  const given = keysSql(key, keys);
  const partOf = ({ name }: { name: string }) => given.parts[key.findIndex((column) => column.name === name)];
  if (relation.local.every(partOf)) {
    return { ...given, link: (target: RowSql) => sql.link(relation, (column) => partOf(column) ?? '', target) };
  }
  const { from, row } = sql.table(relation.model);
  return {
    ...given,
    from: `${given.from} join ${from} on ${equalSql(key.map(row), given.parts)}`,
    link: (target: RowSql) => sql.link(relation, row, target),
  };
}
