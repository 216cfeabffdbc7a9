import type { Session } from '../database/Session.js';
import type { Key } from '../model/model.js';
import { never } from '../policy/condition.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import { equalSql, keysSql } from '../sql/sql.js';
import { join, sql, type Sql } from '../sql/template.js';
import { readWithKeptPlan } from './readWithKeptPlan.js';
import { ownValue, Row } from './Row.js';
import type { Selection } from './Selection.js';

export interface Wanted {
  readonly key: Key;
  /** What a resolver returned for this key. */
  readonly source?: object;
}

/** Reads objects by key with one statement. The result follows `wanted`, with null for the hidden and the missing. */
export async function readObjects(
  session: Session,
  selection: Selection,
  wanted: readonly Wanted[],
): Promise<(Row | null)[]> {
  const rows = wanted.map((): Row | null => null);
  if (selection.visible === never || wanted.length === 0) return rows;

  const supplied = [...selection.fields.keys()]
    .filter((field) => wanted.every(({ source }) => source && ownValue(source, field) !== undefined))
    .map(({ name }) => name);
  const keys = wanted.map(({ key }) => key);
  const input = { selection: await selection.narrowedTo(session, { keys }), keys, supplied };
  for (const record of await readWithKeptPlan(session, (writer) => objectsSql(writer, input))) {
    const index = Number(record.n) - 1;
    rows[index] = new Row(selection, record, wanted[index]?.source);
  }
  return rows;
}

/** `supplied` names the fields that need not be read. */
function objectsSql(writer: ConditionSql, input: { selection: Selection; keys: Key[]; supplied: string[] }): Sql {
  const { selection, keys, supplied } = input;
  const { model, visible } = selection;
  const given = keysSql(model.key, keys);
  const { from, row } = writer.table(model);
  const { columns, joins } = selection.toSql(writer, row, ({ name }) => supplied.includes(name));
  return sql`select ${given.position} as n, ${join(columns)}
     from ${given.from} join ${from} on ${equalSql(model.key.map(row), given.parts)}${joins} where ${writer.where(visible, row)}`;
}
