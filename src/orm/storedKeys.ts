import type { Session } from '../database/Session.js';
import type { Column, Key, Model } from '../model/model.js';
import { columnText, readSql } from '../sql/columnValues.js';
import { equalSql, keysSql, rowSql, tableSql } from '../sql/sql.js';
import { join, sql } from '../sql/template.js';

/** Whether texts that differ can be the same value, as they can in `citext`, `char(n)` and `numeric`. */
function hasSpellings({ kind, collation }: Column): boolean {
  return ['other', 'decimal', 'float'].includes(kind) || collation?.deterministic === false;
}

/** The keys as their rows spell them, for code that matches keys as text. One without a row stays as it is. */
export async function storedKeys(session: Session, model: Model, keys: readonly Key[]): Promise<readonly Key[]> {
  if (keys.length === 0 || !model.key.some(hasSpellings)) return keys;
  const given = keysSql(model.key, keys);
  const row = rowSql('stored');
  const rows = await session.query(
    sql`select ${given.position} as n, ${join(model.key.map((column, index) => sql`${readSql(column, row(column))} as k${index}`))}
      from ${given.from} join ${tableSql(model.table)} stored on ${equalSql(model.key.map(row), given.parts)}`,
  );
  const stored = [...keys];
  for (const found of rows)
    stored[Number(found.n) - 1] = model.key.map((column, index) => columnText(column, found[`k${index}`]));
  return stored;
}
