import { MetadataError, MikroORM, type EntityMetadata, type Options } from '@mikro-orm/postgresql';
import type { ModelDeclaration } from '../../model/declaration.js';
import type { Problems } from '../../model/problems.js';
import type { Storage } from '../Storage.js';
import { bindDeclarations } from './bindDeclarations.js';
import type { Mapping } from './Binding.js';
import { discoverEntities } from './discoverEntities.js';
import { EntityStorage } from './EntityStorage.js';
import { hideFromSchemaDiff } from './hideFromSchemaDiff.js';
import { planEntities } from './planEntities.js';
import { readExistingTables } from './readExistingTables.js';
import { readModels } from './readModels.js';

/** Binds each `@model` type to an entity. Mistakes go to `problems`, and what they break is left out. */
export async function openStorage(
  orm: MikroORM,
  declarations: readonly ModelDeclaration[],
  problems: Problems,
): Promise<Storage> {
  const bindings = bindDeclarations(orm, declarations, problems);
  const catalog = await readExistingTables(orm, bindings, problems);
  return storageOf({ orm, bindings, catalog, problems });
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
  return storageOf({ orm, bindings: bindDeclarations(orm, declarations, problems), catalog: undefined, problems });
}

function storageOf(mapping: Mapping): Storage {
  const { orm, problems } = mapping;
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
  hideFromSchemaDiff(
    orm,
    plans.map(({ table }) => table),
  );
  return new EntityStorage(orm, readModels(mapping, derived));
}
