import { MetadataError, MikroORM, type EntityMetadata, type Options } from '@mikro-orm/postgresql';
import { Problems } from '../base/problems.js';
import { patchOrm, returnWholeKey } from '../database/ormPatches.js';
import { Session } from '../database/Session.js';
import type { ModelDeclaration } from '../model/declaration.js';
import { columnsOf, type Model, type Table } from '../model/model.js';
import { Tables } from '../sql/tableNames.js';
import { planEntities } from './declarations/planEntities.js';
import { tablesOf } from './declarations/planJoinTable.js';
import { bindDeclarations } from './entities/bindDeclarations.js';
import type { Mapping } from './entities/Binding.js';
import { discoverEntities, storedEntities } from './entities/discoverEntities.js';
import { hideFromSchemaDiff } from './entities/hideFromSchemaDiff.js';
import { leavesSchemaOut, pinEntities } from './entities/pinEntities.js';
import { readModels } from './entities/readModels.js';
import { EntityStorage } from './EntityStorage.js';
import type { Storage } from './Storage.js';
import { findSchemas } from './tables/findSchemas.js';
import { readExistingTables } from './tables/readExistingTables.js';

/** Binds each `@model` type to an entity. Mistakes go to `problems`, and what they break is left out. */
export async function openStorage(
  orm: MikroORM,
  declarations: readonly ModelDeclaration[],
  problems: Problems,
): Promise<Storage> {
  const { schemas, isOnPath } = await findSchemas(
    new Session(orm.em.fork()),
    writtenTables(orm, declarations),
    problems,
  );
  const tables = new Tables(orm, schemas);
  const bindings = bindDeclarations(orm, tables, declarations, problems);
  const { catalog, stored } = await readExistingTables(orm, tables, bindings, problems);
  // The application's other entities stay as they are, since it may use them in other schemas too.
  const astray = storedEntities(orm).filter((entity) => {
    const table = tables.ofEntity(entity);
    return leavesSchemaOut(orm, entity) && catalog.get(table) && !isOnPath(table.schema, table.name);
  });
  return storageOf({ orm, tables, bindings, catalog, stored, problems }, astray);
}

/** All tables as they are written, with or without a schema. */
function writtenTables(orm: MikroORM, declarations: readonly ModelDeclaration[]): Table[] {
  const written = new Tables(orm);
  // Mistakes are reported by the binding that counts.
  const bindings = [...bindDeclarations(orm, written, declarations, new Problems()).values()];
  return [
    ...bindings.flatMap((binding) => tablesOf(written, binding)),
    ...storedEntities(orm).map((entity) => written.ofEntity(entity)),
  ];
}

/** The same without a database: an existing table is taken to be as its type says. */
export async function offlineStorage(
  entities: Options['entities'] | undefined,
  declarations: readonly ModelDeclaration[],
  problems: Problems,
): Promise<Storage> {
  const orm = await MikroORM.init({
    entities: entities ?? [],
    dbName: 'offline',
    discovery: { warnWhenNoEntities: false },
  });
  const tables = new Tables(orm);
  const bindings = bindDeclarations(orm, tables, declarations, problems);
  return storageOf({ orm, tables, bindings, catalog: undefined, stored: undefined, problems }, []);
}

/** `astray` has the supplied entities whose tables the ORM would miss by itself. */
function storageOf(mapping: Mapping, astray: readonly EntityMetadata[]): Storage {
  const { orm, tables, problems } = mapping;
  const plans = planEntities(mapping);
  let derived = new Map<string, EntityMetadata>();
  try {
    derived = discoverEntities(orm, plans);
  } catch (error) {
    if (!(error instanceof MetadataError)) throw error;
    // Without the built-in models no later check can run.
    problems.add(undefined, `MikroORM refuses a model: ${error.message}`);
    problems.throwIfAny();
  }
  const pinned = [...derived.values(), ...astray];
  pinEntities(orm, tables, pinned);
  hideFromSchemaDiff(orm, tables, pinned);
  const storage = new EntityStorage(orm, readModels(mapping, plans, derived));
  patchOrm(orm, storage.models.flatMap(namesIn));
  for (const model of storage.models) if (model.exposed) returnWholeKey(storage.entityOf(model));
  return storage;
}

function namesIn({ table, fields }: Model): string[] {
  const joins = [...fields.values()].flatMap((field) => (field.kind === 'relation' && field.through) || []);
  const columns = [...fields.values()].flatMap(columnsOf);
  return [table, ...columns]
    .map(({ name }) => name)
    .concat(joins.flatMap((join) => [join.table.name, ...join.local, ...join.remote]));
}
