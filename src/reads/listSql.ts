import type { Column } from '../model/model.js';
import { branchesOf } from '../policy/branchesOf.js';
import type { Condition } from '../policy/condition.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import { equalSql, isPlainKey, keysSql, type RowSql } from '../sql/sql.js';
import { join, param, sql, type Sql } from '../sql/template.js';
import type { ListQuery, Matching, Parents } from './ListQuery.js';
import { firstSql, pageSql } from './pageSql.js';

/** The rules come as a UNION of branches, each with the order and the limit, so that each can use its own index. */
export function listSql(writer: ConditionSql, query: ListQuery, parents?: Parents): Sql {
  return writer.sharing(() => {
    const parent = parents && parentSql(writer, parents);
    const link = parent?.link ?? (query.few ? () => 'true' : undefined);
    const branches = branchesFor(query, link).map((branch) => {
      const { from, row, where } = matchSql(writer, query, branch, link);
      return sql`(select * from ${from} where ${where} and ${firstSql(writer, query, row)})`;
    });
    const { columns, joins, sorted, order } = pageSql(writer, query, parents?.keys.length);
    const page =
      branches.length === 1
        ? (branches[0] as Sql)
        : sql`(select distinct on (${join(sorted)}) * from (${join(branches, ' union all ')}) page
            order by ${order} limit ${Math.trunc(query.limit)})`;
    return parent
      ? sql`select ${parent.position} as n, ${columns} from ${parent.from} cross join lateral ${page} page${joins}
         order by k.n, ${order} limit ${param(parents.limit, 'bigint')}`
      : sql`select ${columns} from ${page} page${joins} order by ${order}`;
  });
}

/** Counts over the union of the branches, so the work grows with the visible rows and not with the table. */
export function countSql(writer: ConditionSql, query: Matching, parents?: Omit<Parents, 'limit'>): Sql {
  return writer.sharing(() => {
    const parent = parents && parentSql(writer, parents);
    const { key } = query.plan.model;
    const branches = branchesFor(query, parent?.link).map((branch) => {
      const { from, row, where } = matchSql(writer, query, branch, parent?.link);
      return sql`select ${key.map(row).join(', ')} from ${from} where ${where}`;
    });
    const count = sql`(select count(*) from (${join(branches, ' union ')}) visible)::float8 as count`;
    return parent ? sql`select ${parent.position} as n, ${count} from ${parent.from}` : sql`select ${count}`;
  });
}

export type Link = ((target: RowSql) => Sql) & {
  /** The parent's value for a column that the link makes equal to it. */
  fixed?: (column: Column) => string | undefined;
};

/** Under a parent the link already narrows the rows, so the rules stay in one piece and are tested on each. */
export function branchesFor({ plan }: Matching, link: Link | undefined): Condition[] {
  return link ? [plan.visible] : branchesOf(plan.visible);
}

export function matchSql(
  writer: ConditionSql,
  { plan, filter, few }: Matching & { few?: boolean },
  branch: Condition,
  link: Link | undefined,
) {
  const { from, row } = writer.table(plan.model);
  const purpose = writer.planning === 'once' ? 'scan' : 'search';
  // What the rules ask of the parent then depends on no row, so PostgreSQL works it out once for each parent.
  const known: RowSql = (column) => link?.fixed?.(column) ?? row(column);
  const tested = few ? 'test' : link ? 'page' : 'list';
  const rules = link
    ? sql`${link(row)} and ${writer.where(branch, known, tested)}`
    : writer.where(branch, row, purpose);
  return { from, row, where: sql`${rules} and ${writer.where(filter, row, tested)}` };
}

export function parentSql(writer: ConditionSql, { relation, keys }: Omit<Parents, 'limit'>) {
  const { key } = relation.model;
  const given = keysSql(key, keys);
  const partOf = ({ name }: { name: string }) => given.parts[key.findIndex((column) => column.name === name)];
  if (relation.local.every(partOf)) {
    const link: Link = (target) => writer.link(relation, (column) => partOf(column) ?? '', target);
    link.fixed = (column) => {
      const index = relation.through ? -1 : relation.remote.findIndex(({ name }) => name === column.name);
      const local = relation.local[index];
      return local && [column, local].every(isPlainKey) && column.kind === local.kind ? partOf(local) : undefined;
    };
    return { ...given, link };
  }
  const { from, row } = writer.table(relation.model);
  return {
    ...given,
    from: sql`${given.from} join ${from} on ${equalSql(key.map(row), given.parts)}`,
    link: (target: RowSql) => writer.link(relation, row, target),
  };
}
