import type { EntityMetadata, MikroORM } from '@mikro-orm/postgresql';
import { tableLabel, type Tables } from '../../sql/tableNames.js';
import { storedEntities } from './discoverEntities.js';

/** Keeps the ORM's schema generator, and the migrations made with it, from creating, altering or dropping their tables. */
export function hideFromSchemaDiff(orm: MikroORM, tables: Tables, entities: readonly EntityMetadata[]): void {
  const shown = storedEntities(orm).filter((entity) => !entities.includes(entity));
  const taken = new Set(shown.map(({ tableName }) => tableName.toLowerCase()));
  const shownTables = new Set(shown.map((entity) => tableLabel(tables.ofEntity(entity))));
  const options = orm.config.get('schemaGenerator');
  const schemas = new Set([...(options.ignoreSchema ?? []), 'grantline']);
  const names = entities.flatMap((entity) => {
    const table = tables.ofEntity(entity);
    const { schema = 'public', name } = table;
    // A shown entity has this table too. Only the hidden one's own, qualified name must not match both.
    if (shownTables.has(tableLabel(table))) return entity.tableName === name ? [] : `public.${entity.tableName}`;
    // The generator matches a table that it finds in the database by its bare name, whatever its schema.
    return schemas.has(schema) || taken.has(name.toLowerCase()) ? `${schema}.${name}` : [`${schema}.${name}`, name];
  });
  // The generator keeps this object, so it is changed in place.
  options.ignoreSchema = [...schemas];
  options.skipTables = [...new Set([...(options.skipTables ?? []), ...names])];
  options.skipViews = [...new Set([...(options.skipViews ?? []), ...names])];
}
