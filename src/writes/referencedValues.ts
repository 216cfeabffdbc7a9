import type { Session } from '../database/Session.js';
import type { Key, Relation } from '../model/model.js';
import { columnText, readSql } from '../sql/columnValues.js';
import { keySql, rowSql, tableSql } from '../sql/sql.js';
import { join, sql } from '../sql/template.js';
import { invalid } from './parseInput.js';

/** What a foreign key must hold to point at the object with this key: a text for each of the relation's `remote`. */
export async function referencedValues(session: Session, relation: Relation, key: Key): Promise<string[]> {
  const { target, remote } = relation;
  const row = rowSql('target');
  const [found] = await session.query(
    sql`select ${join(remote.map((column, index) => sql`${readSql(column, row(column))} as v${index}`))}
     from ${tableSql(target.table)} target where ${keySql(target.key, row, key)}`,
  );
  return remote.map((column, index) => {
    const value = found?.[`v${index}`] ?? null;
    if (value === null) throw invalid(relation, `cannot point at a ${target.name} that has no "${column.name}"`);
    return columnText(column, value);
  });
}
