import type { Column, Key, Relation } from '../model/model.js';
import { branchesOf } from '../policy/branchesOf.js';
import type { Condition } from '../policy/condition.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import { equalSql, isPlainKey, keysSql, rowSql, type RowSql } from '../sql/sql.js';
import { join, param, sql, type Sql } from '../sql/template.js';
import { adaptiveSql, fewRowsSql, type Slice } from './adaptiveSql.js';
import type { Survey } from './Surveys.js';
import { recurses, startsElsewhere } from './matchingKeysSql.js';
import type { Ordering, Position } from './Ordering.js';
import { planSql } from './planSql.js';
import type { BoundPlan } from './ReadPlan.js';

export interface ListQuery {
  readonly plan: BoundPlan;
  readonly filter: Condition;
  readonly ordering: Ordering;
  readonly bounds: readonly { position: Position; before: boolean; inclusive?: boolean }[];
  /** Reads from the end, last row first. */
  readonly backwards: boolean;
  readonly limit: number;
  /** Whether the rows carry what a cursor needs. */
  readonly cursors: boolean;
  /** Set where the filter finds few rows, so that the rules are tested on those and not searched. */
  readonly few?: boolean;
}

/** Asks for one list for each of these objects. */
export interface Parents {
  readonly relation: Relation;
  readonly keys: readonly Key[];
  /** The most rows of all lists together. */
  readonly limit: number;
}

export interface ListInput {
  readonly query: ListQuery;
  readonly parents?: Parents;
  readonly many?: Survey;
  /** Adds the column `survey`: for each branch that starts from another table, whether it has many rows. */
  readonly surveys?: boolean;
}

export function listSql(writer: ConditionSql, input: ListInput): Sql {
  return writer.sharing(() => unionSql(writer, input));
}

/** The rules come as a UNION of branches, each with the order and the limit, so that each can use its own index. */
function unionSql(writer: ConditionSql, { query, parents, ...input }: ListInput): Sql {
  // A survey numbers the branches that adapt where one plan serves all viewers.
  const { many, surveys }: typeof input = writer.planning === 'once' ? input : {};
  const { plan, ordering, backwards } = query;
  const parent = parents && parentSql(writer, parents);
  const slice: Slice = {
    model: plan.model,
    // In the text, since a plan made for an unknown limit expects to read a tenth of the table.
    limit: Math.trunc(query.limit),
    filter: query.filter,
    columns: ordering.columns,
    order: (row) => ordering.orderSql(ordering.expressions(writer, row), backwards),
    bounds: (row) =>
      join(
        query.bounds.map((b) =>
          ordering.beyondSql(ordering.expressions(writer, row), b.position, b.before, b.inclusive ?? false),
        ),
        ' and ',
      ) || 'true',
  };
  const link = parent?.link ?? (query.few ? () => 'true' : undefined);
  const all = branchesFor(query, link);
  const elsewhere = link ? [] : all.filter((branch) => adapts(writer, query, branch));
  const few = elsewhere.filter((_, index) => many && !many.includes(index));
  const unknown = elsewhere.filter((branch) => !few.includes(branch));
  const branches = all
    .filter((branch) => !unknown.includes(branch))
    .map((branch) => {
      if (few.includes(branch)) return fewRowsSql(writer, branch, slice);
      const { from, row, where } = matchSql(writer, query, branch, link);
      return sql`(select * from ${from} where ${where} and ${slice.bounds(row)} order by ${slice.order(row)} limit ${slice.limit})`;
    });
  const adaptive = unknown.length > 0 ? adaptiveSql(writer, unknown, slice, many !== undefined) : undefined;
  if (adaptive) branches.push(adaptive.select);

  const row = rowSql('page');
  const sorted = ordering.expressions(writer, row);
  const order = ordering.orderSql(sorted, backwards);
  const page =
    branches.length === 1 && elsewhere.length === 0
      ? (branches[0] as Sql)
      : sql`(select distinct on (${join(sorted)}) * from (${join(branches, ' union all ')}) page order by ${order} limit ${slice.limit})`;
  const { columns, joins } = planSql(writer, plan, row);
  if (query.cursors) columns.push(...ordering.positionSql(sorted));
  if (surveys && adaptive) columns.push(sql`${adaptive.survey} as survey`);
  return parent
    ? sql`select ${parent.position} as n, ${join(columns)} from ${parent.from} cross join lateral ${page} page${joins}
       order by k.n, ${order} limit ${param(parents.limit, 'bigint')}`
    : sql`select ${join(columns)} from ${page} page${joins} order by ${order}`;
}

/** The planner cannot tell how much a viewer holds where one plan serves all, nor where recursion finds it. */
function adapts({ planning }: ConditionSql, { plan, ordering }: ListQuery, branch: Condition): boolean {
  if (planning === 'once') return startsElsewhere(branch);
  return recurses(branch) && plan.model.indexed === true && ordering.indexed;
}

/** Counts over the union of the branches, so the work grows with the visible rows and not with the table. */
export function countSql(writer: ConditionSql, query: Matching, parents?: Omit<Parents, 'limit'>): Sql {
  const parent = parents && parentSql(writer, parents);
  const { key } = query.plan.model;
  const branches = branchesFor(query, parent?.link).map((branch) => {
    const { from, row, where } = matchSql(writer, query, branch, parent?.link);
    return sql`select ${key.map(row).join(', ')} from ${from} where ${where}`;
  });
  const count = sql`(select count(*) from (${join(branches, ' union ')}) visible)::float8 as count`;
  return parent ? sql`select ${parent.position} as n, ${count} from ${parent.from}` : sql`select ${count}`;
}

export type Matching = Pick<ListQuery, 'plan' | 'filter'>;

export type Link = ((target: RowSql) => Sql) & {
  /** The parent's value for a column that the link makes equal to it. */
  fixed?: (column: Column) => string | undefined;
};

/** Under a parent the link already narrows the rows, so the rules stay in one piece and are tested on each. */
export function branchesFor({ plan }: Matching, link: Link | undefined): Condition[] {
  return link ? [plan.visible] : branchesOf(plan.visible);
}

export function matchSql(writer: ConditionSql, { plan, filter }: Matching, branch: Condition, link: Link | undefined) {
  const { from, row } = writer.table(plan.model);
  const purpose = writer.planning === 'once' ? 'scan' : 'search';
  // What the rules ask of the parent then depends on no row, so PostgreSQL works it out once for each parent.
  const known: RowSql = (column) => link?.fixed?.(column) ?? row(column);
  const rules = link ? sql`${link(row)} and ${writer.where(branch, known)}` : writer.where(branch, row, purpose);
  return { from, row, where: sql`${rules} and ${writer.where(filter, row)}` };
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
