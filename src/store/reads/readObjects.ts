import type { Key, ScalarField } from '../../model/model.js';
import { never } from '../../policy/condition.js';
import { ConditionSql } from '../ConditionSql.js';
import type { Session } from '../Session.js';
import { equalSql, keysSql } from '../sql.js';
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
  const { model, visible } = selection;
  if (visible === never || wanted.length === 0) return rows;

  const given = keysSql(
    model.key,
    wanted.map(({ key }) => key),
  );
  const supplied = (field: ScalarField) =>
    wanted.every(({ source }) => source && ownValue(source, field) !== undefined);
  const statement = ConditionSql.statement('once', (sql) => {
    const { from, row } = sql.table(model);
    const { columns, joins } = selection.toSql(sql, row, supplied);
    return `select ${given.position} as n, ${columns.join(', ')}
     from ${given.from} join ${from} on ${equalSql(model.key.map(row), given.parts)}${joins} where ${sql.where(visible, row)}`;
  });
  for (const record of await session.query(...statement)) {
    const index = Number(record.n) - 1;
    rows[index] = new Row(selection, record, wanted[index]?.source);
  }
  return rows;
}
