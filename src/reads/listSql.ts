import type { Key, Relation } from '../model/model.js';
import { branchesOf } from '../policy/branchesOf.js';
import type { Condition } from '../policy/condition.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import { equalSql, keysSql, param, rowSql, type RowSql } from '../sql/sql.js';
import { adaptiveSql, fewRowsSql, type Slice } from './adaptiveSql.js';
import type { Survey } from './Holdings.js';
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
}

/** Asks for one list for each of these objects. */
export interface Parents {
  readonly relation: Relation;
  readonly keys: readonly Key[];
  /** The most rows of all lists together. */
  readonly limit: number;
}

interface ListInput {
  readonly query: ListQuery;
  readonly parents?: Parents;
  readonly many?: Survey;
  /** Adds the column `survey`: for each branch that starts from another table, whether it has many rows. */
  readonly surveys?: boolean;
}

export function listSql(sql: ConditionSql, input: ListInput): string {
  return sql.sharing(() => unionSql(sql, input));
}

/** The rules come as a UNION of branches, each with the order and the limit, so that each can use its own index. */
function unionSql(sql: ConditionSql, { query, parents, ...input }: ListInput): string {
  // A survey numbers the branches that adapt where one plan serves all viewers.
  const { many, surveys }: typeof input = sql.planning === 'once' ? input : {};
  const { plan, ordering, backwards } = query;
  const parent = parents && parentSql(sql, parents);
  const slice: Slice = {
    model: plan.model,
    // In the text, since a plan made for an unknown limit expects to read a tenth of the table.
    limit: Math.trunc(query.limit),
    filter: query.filter,
    columns: ordering.columns,
    order: (row) => ordering.orderSql(ordering.expressions(sql, row), backwards),
    bounds: (row) =>
      query.bounds
        .map((b) => ordering.beyondSql(ordering.expressions(sql, row), b.position, b.before, b.inclusive ?? false))
        .join(' and ') || 'true',
  };
  const all = branchesFor(query, parent?.link);
  const elsewhere = parent ? [] : all.filter((branch) => adapts(sql, query, branch));
  const few = elsewhere.filter((_, index) => many && !many.includes(index));
  const unknown = elsewhere.filter((branch) => !few.includes(branch));
  const branches = all
    .filter((branch) => !unknown.includes(branch))
    .map((branch) => {
      if (few.includes(branch)) return fewRowsSql(sql, branch, slice);
      const { from, row, where } = matchSql(sql, query, branch, parent?.link);
      return `(select * from ${from} where ${where} and ${slice.bounds(row)} order by ${slice.order(row)} limit ${slice.limit})`;
    });
  const adaptive = unknown.length > 0 ? adaptiveSql(sql, unknown, slice, many !== undefined) : undefined;
  if (adaptive) branches.push(adaptive.select);

  const row = rowSql('page');
  const sorted = ordering.expressions(sql, row);
  const order = ordering.orderSql(sorted, backwards);
  const page =
    branches.length === 1 && elsewhere.length === 0
      ? branches[0]
      : `(select distinct on (${sorted.join(', ')}) * from (${branches.join(' union all ')}) page order by ${order} limit ${slice.limit})`;
  const { columns, joins } = planSql(sql, plan, row);
  if (query.cursors) columns.push(...ordering.positionSql(sorted));
  if (surveys && adaptive) columns.push(`${adaptive.survey} as survey`);
  return parent
    ? `select ${parent.position} as n, ${columns.join(', ')} from ${parent.from} cross join lateral ${page} page${joins}
       order by k.n, ${order} limit ${param(parents.limit, 'bigint')}`
    : `select ${columns.join(', ')} from ${page} page${joins} order by ${order}`;
}

/** The planner cannot tell how much a viewer holds where one plan serves all, nor where recursion finds it. */
function adapts({ planning }: ConditionSql, { plan, ordering }: ListQuery, branch: Condition): boolean {
  if (planning === 'once') return startsElsewhere(branch);
  return recurses(branch) && plan.model.indexed === true && ordering.indexed;
}

/** Counts over the union of the branches, so the work grows with the visible rows and not with the table. */
export function countSql(sql: ConditionSql, query: Matching, parents?: Omit<Parents, 'limit'>): string {
  const parent = parents && parentSql(sql, parents);
  const { key } = query.plan.model;
  const branches = branchesFor(query, parent?.link).map((branch) => {
    const { from, row, where } = matchSql(sql, query, branch, parent?.link);
    return `select ${key.map(row).join(', ')} from ${from} where ${where}`;
  });
  const count = `(select count(*) from (${branches.join(' union ')}) visible)::float8 as count`;
  return parent ? `select ${parent.position} as n, ${count} from ${parent.from}` : `select ${count}`;
}

export type Matching = Pick<ListQuery, 'plan' | 'filter'>;

type Link = (target: RowSql) => string;

/** Under a parent the link already narrows the rows, so the rules stay in one piece and are tested on each. */
function branchesFor({ plan }: Matching, link: Link | undefined): Condition[] {
  return link ? [plan.visible] : branchesOf(plan.visible);
}

function matchSql(sql: ConditionSql, { plan, filter }: Matching, branch: Condition, link: Link | undefined) {
  const { from, row } = sql.table(plan.model);
  const purpose = sql.planning === 'once' ? 'scan' : 'search';
  const rules = link ? `${link(row)} and ${sql.where(branch, row)}` : sql.where(branch, row, purpose);
  return { from, row, where: `${rules} and ${sql.where(filter, row)}` };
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
