import type { Session } from '../database/Session.js';
import { positionField, type Key, type Model, type Relation, type ScalarField } from '../model/model.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { keySql } from '../sql/sql.js';
import { sql } from '../sql/template.js';
import type { Assignment } from './parseInput.js';

/** The parent and the position of a model with `orderWithRespectTo`. */
export function orderOf(model: Model): { parent: Relation; position: ScalarField } | undefined {
  const position = model.fields.get(positionField);
  const parent = model.orderWithRespectTo;
  return parent && position?.kind === 'scalar' ? { parent, position } : undefined;
}

/**
 * Puts a new object, or with `key` one that moves to another parent, after its siblings. Positions are times, so that
 * one in a cursor does not count hidden siblings. Losing its parent moves nothing, lest it show that there was one.
 */
export async function appendedPosition(
  session: Session,
  model: Model,
  assignments: readonly Assignment[],
  key?: Key,
): Promise<Assignment[]> {
  const order = orderOf(model);
  if (!order || assignments.some(({ field }) => field === order.position)) return [];
  const { parent, position } = order;
  const [parentKey] = assignments.flatMap((a) => (a.kind === 'relation' && a.field.name === parent.name ? a.keys : []));
  if (key && !parentKey) return [];

  const writer = new ConditionSql();
  const { from, row } = writer.table(model);
  const target = writer.linked(parent, row);
  const siblings = parentKey
    ? sql`${from}, ${target.from} where ${target.link} and ${keySql(parent.target.key, target.row, parentKey)}`
    : sql`${from} where ${parent.local.map((column) => `${row(column)} is null`).join(' and ')}`;
  // A narrower column, as in a table that Django made, has no room for a time.
  const least = position.column.kind === 'bigint' ? '(extract(epoch from clock_timestamp()) * 1000000)::bigint' : '0';
  const moves = key ? sql`where not exists (select from ${siblings} and ${keySql(model.key, row, key)})` : '';
  const rows = await session.query<{ text: string }>(
    sql`select greatest(${least}, (select max(${row(position.column)}) + 1 from ${siblings}))::text as text ${moves}`,
  );
  return rows.map(({ text }) => ({ kind: 'scalar', field: position, text }));
}
