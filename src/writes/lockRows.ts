import { GrantlineError } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import type { Key, Model } from '../model/model.js';
import { followsSearchPath } from '../orm/entities/pinEntities.js';
import type { Permission } from '../policy/permission.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { equalSql, keysSql, rowSql, tableSql } from '../sql/sql.js';
import { ident, param, sql } from '../sql/template.js';

/** False where an object is hidden or missing or, without `wait`, locked by someone else. */
export async function lockRows(judge: Judge, { model, action }: Permission, keys: readonly Key[], wait: boolean) {
  // Only viewable rows are locked: waiting for a hidden one would give it away.
  const viewable = await judge.binder.model(model);
  const writer = new ConditionSql();
  const given = keysSql(model.key, keys);
  const { from, row, alias } = writer.table(model);
  const lock = sql`select from ${given.from}, ${from}
    where ${equalSql(model.key.map(row), given.parts)} and ${writer.where(viewable, row)}
    order by ${model.key.map(row).join(', ')} for ${action === 'delete' ? 'update' : 'no key update'} of ${alias}${wait ? '' : ' skip locked'}`;
  return (await judge.session.query(lock)).length >= keys.length;
}

/** The ORM writes by a table's name and a key. Throws unless those name just the rows that are judged. */
export async function requireOwnRows({ engine, session }: Judge, model: Model, keys: readonly Key[]): Promise<void> {
  const table = tableSql(model.table);
  if (followsSearchPath(session.em, engine.storage.entityOf(model))) {
    const [found] = await session.query<{ same: boolean | null }>(
      sql`select to_regclass(${param(ident(model.table.name))}) = to_regclass(${param(table)}) as same`,
    );
    if (!found?.same) throw new Error(`The search path no longer leads to ${table}, the table of ${model.name}.`);
  }
  if (model.uniqueKey) return;
  const given = keysSql(model.key, keys);
  const repeats = await session.query(
    sql`select ${given.position} from ${given.from} join ${table} stored on ${equalSql(model.key.map(rowSql('stored')), given.parts)}
     group by 1 having count(*) > 1`,
  );
  if (repeats.length > 0) throw new GrantlineError('CONFLICT', `Another ${model.name} has this key.`);
}
