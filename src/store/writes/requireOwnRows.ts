import { GrantlineError } from '../../model/errors.js';
import type { Key, Model } from '../../model/model.js';
import type { Judge } from '../Judge.js';
import { followsSearchPath } from '../mapping/pinEntities.js';
import { equalSql, ident, keysSql, param, rowSql, tableSql } from '../sql.js';

/** The ORM writes by a table's name and a key. Throws unless those name just the rows that are judged. */
export async function requireOwnRows({ engine, session }: Judge, model: Model, keys: readonly Key[]): Promise<void> {
  const table = tableSql(model.table);
  if (followsSearchPath(session.em, engine.storage.entityOf(model))) {
    const [found] = await session.query<{ same: boolean | null }>(
      `select to_regclass(${param(ident(model.table.name))}) = to_regclass(${param(table)}) as same`,
    );
    if (!found?.same) throw new Error(`The search path no longer leads to ${table}, the table of ${model.name}.`);
  }
  if (model.uniqueKey) return;
  const given = keysSql(model.key, keys);
  const repeats = await session.query(
    `select ${given.position} from ${given.from} join ${table} stored on ${equalSql(model.key.map(rowSql('stored')), given.parts)}
     group by 1 having count(*) > 1`,
  );
  if (repeats.length > 0) throw new GrantlineError('CONFLICT', `Another ${model.name} has this key.`);
}
