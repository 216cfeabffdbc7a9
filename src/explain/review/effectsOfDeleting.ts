import type { Session } from '../../database/Session.js';
import { holdsForeignKey, type Relation } from '../../model/model.js';
import { tableSql } from '../../sql/sql.js';
import { arrayParam, sql } from '../../sql/template.js';

export type Effect = 'deleted' | 'unlinked' | 'blocking';

/**
 * For each relation, what happens to its object when the one that it names is deleted. The database is asked, since an
 * existing table need not do what its model declares. A relation without a foreign key has no effect.
 */
export async function effectsOfDeleting(
  session: Session,
  relations: readonly Relation[],
): Promise<Map<Relation, Effect>> {
  const linking = relations.filter(holdsForeignKey);
  const texts = (of: (relation: Relation) => string) => arrayParam(linking.map(of));
  const keys = await session.query<{ n: number; rule: string; columns: string[] }>(
    sql`select n::int, confdeltype::text as rule,
       array(select attname::text from pg_attribute where attrelid = conrelid and attnum = any(conkey)) as columns
     from unnest(${texts(({ model }) => tableSql(model.table))}, ${texts(({ target }) => tableSql(target.table))})
       with ordinality as r(source, target, n)
     join pg_constraint on contype = 'f' and conrelid = to_regclass(source) and confrelid = to_regclass(target)`,
  );
  const effects = new Map<Relation, Effect>();
  for (const relation of relations) if (relation.through) effects.set(relation, 'unlinked');
  for (const { n, rule, columns } of keys) {
    const relation = linking[n - 1];
    if (!relation?.local.every(({ name }) => columns.includes(name))) continue;
    effects.set(relation, rule === 'c' ? 'deleted' : rule === 'n' || rule === 'd' ? 'unlinked' : 'blocking');
  }
  return effects;
}
