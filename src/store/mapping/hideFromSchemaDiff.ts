import type { MikroORM } from '@mikro-orm/postgresql';
import type { Table } from '../../model/model.js';
import { suppliedEntities } from './discoverEntities.js';
import { tableLabel, tableOf } from './tableNames.js';

/** Keeps the ORM's schema generator, and the migrations made with it, from creating, altering or dropping these tables. */
export function hideFromSchemaDiff(orm: MikroORM, tables: readonly Table[]): void {
  const supplied = [...suppliedEntities(orm).values()].flat();
  const taken = new Set(supplied.map(({ tableName }) => tableName?.toLowerCase()));
  const suppliedTables = new Set(supplied.map((entity) => tableLabel(tableOf(orm, entity))));
  const options = orm.config.get('schemaGenerator');
  const schemas = new Set([...(options.ignoreSchema ?? []), 'grantline']);
  const names = tables
    .filter((table) => !suppliedTables.has(tableLabel(table)))
    // The generator matches a table that it finds in the database by its bare name, whatever its schema.
    .map(({ schema = 'public', name }) =>
      schemas.has(schema) || taken.has(name.toLowerCase()) ? `${schema}.${name}` : name,
    );
  // The generator keeps this object, so it is changed in place.
  options.ignoreSchema = [...schemas];
  options.skipTables = [...new Set([...(options.skipTables ?? []), ...names])];
  options.skipViews = [...new Set([...(options.skipViews ?? []), ...names])];
}
