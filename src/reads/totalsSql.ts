import { remember } from '../base/maybePromise.js';
import type { Column, Relation, ScalarField } from '../model/model.js';
import { isTime, type Interval, type TotalName } from '../model/totals.js';
import { always, never, type Condition } from '../policy/condition.js';
import { readSql } from '../sql/columnValues.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import type { RowSql } from '../sql/sql.js';
import { join, param, sql, type Sql } from '../sql/template.js';
import type { Matching, Parents } from './ListQuery.js';
import { parentSql } from './listSql.js';
import { visibleRowsSql } from './visibleRowsSql.js';

/** A field, and where the viewer may read it. Elsewhere it is null, as it is where a relation leads to a hidden object. */
export interface Seen<Field = ScalarField | Relation> {
  readonly field: Field;
  readonly visible: Condition;
}

export interface TotalsQuery extends Matching {
  readonly totals: readonly (Seen<ScalarField> & { readonly total: TotalName })[];
  /** Empty for one set of totals over all rows. */
  readonly by: readonly Seen[];
  readonly buckets?: { readonly interval: Interval; readonly timeZone: string };
  /** The objects that each relation in `by` may lead to. */
  readonly targets: ReadonlyMap<Relation, Condition>;
}

/** The columns whose values make up a group's key for this field. A bucket of times is an instant. */
export function keyColumnsOf(field: Seen['field'], { buckets }: TotalsQuery): readonly Column[] {
  if (field.kind === 'relation') return field.target.key;
  return [buckets && field.column.kind === 'timestamp' ? { ...field.column, kind: 'timestamptz' } : field.column];
}

/** A row for each parent `n` and group, in the order of the keys `k0`, `k1`…, with `count` and the totals `t0`, `t1`… */
export function totalsSql(
  writer: ConditionSql,
  query: TotalsQuery,
  limit: number,
  parents?: Omit<Parents, 'limit'>,
): Sql {
  const parent = parents && parentSql(writer, parents);
  // The rows come with only the columns that are read from them, which keeps a union of branches narrow.
  const needed = new Map<Column, string>();
  const row: RowSql = (column) => `matched.${remember(needed, column, () => `c${needed.size}`)}`;
  query.plan.model.key.forEach(row);
  const purpose = parent ? 'page' : 'scan';
  const seen = (visible: Condition, value: Sql) =>
    visible === always ? value : sql`case when ${writer.where(visible, row, purpose)} then ${value} end`;

  const joins: Sql[] = [];
  const keys = query.by.flatMap(({ field, visible }) => {
    if (field.kind === 'scalar') return seen(visible, bucketSql(field, row(field.column), query));
    const { from, alias, row: target } = writer.table(field.target);
    const shown = writer.where(query.targets.get(field) ?? never, target, parent ? 'page' : 'list');
    const parts = field.target.key.map(target);
    joins.push(sql` left join lateral (select ${join(parts)} from ${from}
      where ${writer.link(field, row, target)} and ${shown} limit 1) ${alias} on true`);
    return parts.map((part) => seen(visible, part));
  });
  const fields = new Map(query.totals.map(({ field, visible }) => [field, visible]));
  const values = [
    ...(parent ? [sql`${parent.position} as n`] : []),
    ...keys.map((key, index) => sql`${key} as k${index}`),
    ...[...fields].map(([{ column }, visible], index) => sql`${seen(visible, row(column))} as v${index}`),
  ];

  const matched = sql`(${visibleRowsSql(writer, query, needed, parent?.link)}) matched${join(joins, '')}`;
  // `offset 0` has a guard tested once for each row, and not once for each total.
  const guarded = [...fields.values()].some((visible) => visible !== always);
  const rows = sql`select ${join(values)} from ${parent ? sql`${parent.from} cross join lateral ` : ''}${matched}${guarded ? ' offset 0' : ''}`;

  const columns = query.by.flatMap(({ field }) => keyColumnsOf(field, query));
  const grouping = [...(parent ? ['seen.n'] : []), ...keys.map((_, index) => `seen.k${index}`)].join(', ');
  const selected = [
    ...(parent ? ['seen.n'] : []),
    ...columns.map((column, index) => sql`${readSql(column, `seen.k${index}`)} as k${index}`),
    'count(*)::float8 as count',
    ...query.totals.map(
      ({ total, field }, index) =>
        sql`${totalSql(total, field.column, `seen.v${[...fields.keys()].indexOf(field)}`)} as t${index}`,
    ),
  ];
  const grouped = grouping && sql` group by ${grouping} order by ${grouping} limit ${param(limit, 'bigint')}`;
  return sql`select ${join(selected)} from (${rows}) seen${grouped}`;
}

function bucketSql(field: ScalarField, value: string, { buckets }: TotalsQuery): Sql {
  if (!buckets || !isTime(field)) return value;
  const [unit, { kind }] = [param(buckets.interval), field.column];
  const time = kind === 'timestamp' ? `(${value} at time zone 'UTC')` : value;
  const start =
    kind === 'date'
      ? sql`date_trunc(${unit}, ${time}::timestamp)::date`
      : sql`date_trunc(${unit}, ${time}, ${param(buckets.timeZone)})`;
  // At the ends of PostgreSQL's calendar the start may be out of range, and a sort may ask for it before a rule is tested.
  return sql`case when ${time} between '4712-01-01 00:00Z BC' and '294275-01-01 00:00Z' then ${start} else ${time} end`;
}

function totalSql(total: TotalName, column: Column, value: string): Sql {
  if (total === 'min' || total === 'max') return readSql(column, `${total}(${value})`);
  // Floats are added as the decimals that clients get. Their own sum would depend on the order of the rows, and so on
  // the planner's statistics, which hidden rows have a part in.
  const exact = column.kind === 'float' ? `${value}::text::numeric` : value;
  if (total === 'sum') return `sum(${exact})::text`;
  // A quotient keeps the decimal places of its dividend. `avg` would leave a large number none.
  return `trim_scale((sum(${exact}) + 0.${'0'.repeat(16)}) / count(${value}))::text`;
}
