import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import { idOf } from '../model/ids.js';
import { positionField, type Key, type Model, type Relation, type ScalarField } from '../model/model.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { equalSql, keysSql } from '../sql/sql.js';
import { join, sql, type Sql } from '../sql/template.js';
import type { NewValues } from './Draft.js';

type Placed = Omit<NewValues, 'links'>;

/** The parent and the position of a model with `orderWithRespectTo`. */
export function orderOf(model: Model): { parent: Relation; position: ScalarField } | undefined {
  const position = model.fields.get(positionField);
  const parent = model.orderWithRespectTo;
  return parent && position?.kind === 'scalar' ? { parent, position } : undefined;
}

/**
 * Puts each new object, and each that moves to another parent, after its siblings. Positions are times, so that
 * one in a cursor does not count hidden siblings. Losing its parent moves nothing, lest it show that there was one.
 */
export async function appendedPositions<Values extends Placed>(
  judge: Judge,
  model: Model,
  objects: readonly Values[],
): Promise<readonly Values[]> {
  const order = orderOf(model);
  if (!order) return objects;
  const { parent, position } = order;
  const moves = await Promise.all(objects.map((values) => newParent(judge, parent, position, values)));
  const parents = new Map(moves.flatMap((key) => (key ? [[idOf(key), key]] : [])));
  const next = await nextPositions(judge.session, model, order, [...parents.values()], moves.includes(null));
  return objects.map((values, index) => {
    const key = moves[index];
    if (key === undefined) return values;
    const id = key && idOf(key);
    const place = next.get(id) ?? 0n;
    next.set(id, place + 1n);
    return {
      ...values,
      assignments: [...values.assignments, { kind: 'scalar', field: position, text: String(place) }],
    };
  });
}

/** Null for a new object without a parent, and undefined for an object that keeps its place. */
async function newParent(judge: Judge, parent: Relation, position: ScalarField, { assignments, storedKey }: Placed) {
  if (assignments.some(({ field }) => field === position)) return undefined;
  const [key] = assignments.flatMap((a) => (a.kind === 'relation' && a.field.name === parent.name ? a.keys : []));
  if (!storedKey) return key ?? null;
  const [stored] = key ? await judge.objects.relatedKeys(parent, storedKey) : [];
  return key && stored && idOf(stored) === idOf(key) ? undefined : key;
}

/** By the parent's id, or null for the objects without one. */
async function nextPositions(
  session: Session,
  model: Model,
  { parent, position }: { parent: Relation; position: ScalarField },
  parents: readonly Key[],
  withOrphans: boolean,
): Promise<Map<string | null, bigint>> {
  const writer = new ConditionSql();
  const { from, row } = writer.table(model);
  const target = writer.linked(parent, row);
  const given = keysSql(parent.target.key, parents);
  // A narrower column, as in a table that Django made, has no room for a time.
  const least = position.column.kind === 'bigint' ? '(extract(epoch from clock_timestamp()) * 1000000)::bigint' : '0';
  const after = (siblings: Sql) =>
    sql`greatest(${least}, (select max(${row(position.column)}) + 1 from ${siblings}))::text as place`;
  const isChild = sql`${target.link} and ${equalSql(parent.target.key.map(target.row), given.parts)}`;
  const isOrphan = parent.local.map((column) => `${row(column)} is null`).join(' and ');
  const selects = [
    parents.length > 0
      ? sql`select ${given.position} as n, ${after(sql`${from}, ${target.from} where ${isChild}`)} from ${given.from}`
      : [],
    withOrphans ? sql`select 0 as n, ${after(sql`${from} where ${isOrphan}`)}` : [],
  ].flat();
  const rows =
    selects.length > 0 ? await session.query<{ n: number; place: string }>(join(selects, ' union all ')) : [];
  return new Map(rows.map(({ n, place }) => [n > 0 ? idOf(parents[n - 1] ?? []) : null, BigInt(place)]));
}
