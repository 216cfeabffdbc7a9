import type { Options } from '@mikro-orm/postgresql';
import type { GraphQLSchema } from 'graphql';
import type { Problem } from '../base/problems.js';
import type { Blueprint } from '../graphql/Blueprint.js';
import { servedSchema } from '../graphql/servedSchema.js';
import { offlineStorage } from '../orm/openStorage.js';
import { blueprintOf } from './blueprintOf.js';
import type { SchemaOptions } from './options.js';

export interface CheckedSchema {
  /** As it would be served, for printing. */
  schema: GraphQLSchema;
  /** Each permission with its rules in plain English. */
  permissions: { model: string; permission: string; rules: string[] }[];
  /** What start-up would warn of, such as an open way round a guard. */
  warnings: Problem[];
}

type OfflineOptions = SchemaOptions & { entities?: Options['entities'] };

/** Runs every start-up check that needs no database. Throws a `SchemaError`. */
export async function checkSchema(options: OfflineOptions): Promise<CheckedSchema> {
  const blueprint = await offlineBlueprint(options);
  const permissions = [...blueprint.engine.policy.permissions.values()].map(
    ({ model, name, allows, denies, guards }) => ({
      model: model.name,
      permission: name,
      rules: [...allows, ...denies, ...guards].map(({ text }) => `${text}.`),
    }),
  );
  return { schema: servedSchema(blueprint), permissions, warnings: [...blueprint.warnings] };
}

export function offlineBlueprint(options: OfflineOptions): Promise<Blueprint> {
  return blueprintOf(options, (declarations, problems) =>
    offlineStorage(options.entities ?? [], declarations, problems),
  );
}
