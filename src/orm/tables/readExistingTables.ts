import type { MikroORM } from '@mikro-orm/postgresql';
import type { Problems } from '../../base/problems.js';
import { didYouMean } from '../../base/wording.js';
import { Session } from '../../database/Session.js';
import { SystemCatalog } from '../../database/SystemCatalog.js';
import { tableLabel, type Tables } from '../../sql/tableNames.js';
import { tablesOf } from '../declarations/planJoinTable.js';
import { hasExistingTable, type Binding } from '../entities/Binding.js';
import { storedEntities } from '../entities/discoverEntities.js';

/** Reads the tables that Grantline does not make, and takes the types whose table is missing out of `bindings`. */
export async function readExistingTables(
  orm: MikroORM,
  tables: Tables,
  bindings: Map<string, Binding>,
  problems: Problems,
): Promise<{ catalog: SystemCatalog; stored: SystemCatalog }> {
  const session = new Session(orm.em.fork());
  const existing = [...bindings.values()].filter(hasExistingTable);
  const foreign = [
    ...existing.flatMap((binding) => tablesOf(tables, binding)),
    ...storedEntities(orm).map((entity) => tables.ofEntity(entity)),
  ];
  const all = [...bindings.values()].flatMap((binding) => tablesOf(tables, binding));
  const stored = await SystemCatalog.read(session, [...foreign, ...all]);
  const catalog = stored.only(foreign);

  const missing = existing.filter(({ table }) => !catalog.get(table));
  const known = missing.length > 0 ? await tableLabels(session) : [];
  for (const { declaration, table, supplied, proxyFor } of missing) {
    bindings.delete(declaration.name);
    if (proxyFor) continue;
    const label = tableLabel(table);
    const advice = supplied
      ? " Grantline does not create an entity's table: run your migrations first."
      : didYouMean(label, known);
    problems.add(declaration.source, `${declaration.name} needs the table "${label}", which does not exist.${advice}`);
  }
  return { catalog, stored };
}

async function tableLabels(session: Session): Promise<string[]> {
  const tables = await session.query<{ schema: string; name: string }>(
    `select n.nspname as schema, c.relname as name from pg_class c join pg_namespace n on n.oid = c.relnamespace
     where c.relkind in ('r', 'p', 'v', 'm', 'f') and n.nspname !~ '^(pg_.*|information_schema|grantline)$' order by 1, 2`,
  );
  return tables.map(tableLabel);
}
