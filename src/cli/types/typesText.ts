import { offlineBlueprint } from '../../library/checkSchema.js';
import type { Project } from '../loadProject.js';
import { modelHelpers, ModelTypes } from './modelTypes.js';
import { resolverHelpers, ResolverTypes } from './resolverTypes.js';
import { block, nameOf, ownName, quote } from './typeText.js';

export const TYPES_FILE = 'grantline.types.ts';
export const TYPES_HEAD = '// Written by "grantline types". Do not edit.';

/** A module with the TypeScript types of a project, and no code. It needs no database. */
export async function typesText({
  schemaOptions,
  entities,
}: Pick<Project, 'schemaOptions' | 'entities'>): Promise<string> {
  const blueprint = await offlineBlueprint({ ...schemaOptions, entities });
  const { storage, policy } = blueprint.engine;
  const [schema, context, permission, map] = ['Schema', 'Context', 'Permission', 'Resolvers'].map((name) =>
    ownName(blueprint.unguarded, name),
  );
  const models = new ModelTypes(blueprint);
  const resolvers = new ResolverTypes(blueprint, new Set(storage.models.map((model) => models.filterName(model))));
  const served = storage.models.filter(({ exposed }) => exposed);
  const permissions = [...policy.permissions.values()].filter(({ model }) => model.exposed);
  const subjects = served.map(
    (model) => `${model.name}: { object: ${nameOf(model)}; args: { readonly [name: string]: unknown } }`,
  );

  const parts = [
    `${TYPES_HEAD}
import type * as $orm from '@mikro-orm/postgresql';
import type { TypedContext as $TypedContext } from 'grantline';
import type { GraphQLResolveInfo as $Info, GraphQLScalarType as $Scalar } from 'graphql';`,
    `/** Extend it with \`declare module\` where your own context has more. */\nexport interface ${context} extends $TypedContext<${schema}> {}`,
    `export type ${permission} = keyof ${schema}['permissions'];`,
    `export type ${map} = ${block(resolvers.resolvers())};`,
    ...storage.models.flatMap((model) => [models.entity(model), models.filter(model)]),
    `/** For \`typed<${schema}>()\`. */\nexport interface ${schema} ${block([
      `permissions: ${block(permissions.map(({ name, model }) => `${quote(name)}: ${quote(model.name)}`))}`,
      'models: $Models',
      `subjects: ${block([...subjects, ...resolvers.subjects()])}`,
    ])}`,
    `type $Models = ${block(served.map((model) => `${model.name}: ${models.summary(model)}`))};`,
    ...resolvers.definitions(),
    modelHelpers,
    resolverHelpers(context ?? ''),
  ];
  // Exported, since a compiler may be set to report what is unused.
  return `${parts.join('\n\n').replaceAll(/^type \$/gm, 'export type $')}\nexport type { $Scalar };\n`;
}
