import type { EntityMetadata, MikroORM } from '@mikro-orm/postgresql';
import { writtenTableOf, type HasConfig, type Tables } from '../../sql/tableNames.js';

/**
 * Makes the ORM name the schema of these entities' tables in every statement. It leaves out `public` even where an
 * entity asks for it, but quotes a table's name with a dot in it as a schema and a name.
 */
export function pinEntities(orm: MikroORM, tables: Tables, entities: readonly EntityMetadata[]): void {
  const pinned = new Set(entities.map(({ root }) => root.class));
  const all = [...orm.getMetadata()];
  // A relation may hold a copy of its target's metadata.
  const copies = all.flatMap(({ relations }) => relations.flatMap(({ targetMeta }) => targetMeta ?? []));
  for (const entity of [...all, ...copies]) {
    if (!pinned.has(entity.root.class) || !leavesSchemaOut(orm, entity)) continue;
    const { schema, name } = tables.ofEntity(entity);
    if (schema !== undefined) entity.tableName = `${schema}.${name}`;
  }
  // The ORM's data loaders look an entity up by its table's name.
  for (const entity of all) if (pinned.has(entity.root.class)) orm.getMetadata().set(entity.class, entity);
}

export function leavesSchemaOut(orm: HasConfig, entity: EntityMetadata): boolean {
  return (writtenTableOf(orm, entity).schema ?? 'public') === 'public';
}

/** Whether the ORM's statements leave it to the search path which table they reach. */
export function followsSearchPath(orm: HasConfig, entity: EntityMetadata): boolean {
  return leavesSchemaOut(orm, entity) && !entity.root.tableName.includes('.');
}
