import {
  defaultTypeResolver,
  getNullableType,
  isObjectType,
  type GraphQLAbstractType,
  type GraphQLFieldConfigArgumentMap,
  type GraphQLFieldResolver,
  type GraphQLSchema,
  type GraphQLTypeResolver,
} from 'graphql';
import { Row } from '../reads/Row.js';
import type { Blueprint } from './Blueprint.js';
import { FieldServer } from './execution/FieldServer.js';
import { maskFailure } from './execution/masking.js';
import { metered } from './execution/metering.js';
import { findOperation } from './Operation.js';
import { copyOutputTypes } from './schema/copyOutputTypes.js';
import { fieldsOf } from './schema/generated/generatedNames.js';
import { possibleTypes } from './schema/typesOf.js';
import { subgraphSdl } from './subgraphSdl.js';

/** The schema that clients get, with every guard and rule in force. */
export function servedSchema(blueprint: Blueprint, { atomicMutations = false } = {}): GraphQLSchema {
  const { unguarded, engine, generated } = blueprint;
  const server = new FieldServer(blueprint, atomicMutations);

  /** A declared list takes the arguments of its connection that are not about cursors. */
  function listArguments(typeName: string, fieldName: string): GraphQLFieldConfigArgumentMap {
    const model = engine.policy.modelOfType(typeName);
    const relation = model?.fields.get(fieldName);
    const connection =
      model && relation?.kind === 'relation' ? generated.get(model)?.connections.get(relation) : undefined;
    const args = fieldsOf(unguarded, typeName)[connection ?? '']?.args ?? [];
    return Object.fromEntries(
      args.filter(({ name }) => ['where', 'orderBy', 'first'].includes(name)).map(({ name, type }) => [name, { type }]),
    );
  }

  let published: string | undefined;
  const publishedSdl: GraphQLFieldResolver<unknown, unknown> = (service, _args, _context, { schema }) =>
    (published ??= subgraphSdl((service as { sdl: string }).sdl, schema, (name) => blueprint.directives.isOwn(name)));

  return copyOutputTypes(unguarded, {
    // A row has its type already, and is not what the user's `isTypeOf` and `resolveType` expect.
    isTypeOf({ name, isTypeOf }) {
      if (!isTypeOf || engine.policy.modelOfType(name)) return undefined;
      return (value, context, info) => maskFailure(context, () => isTypeOf(value, context, info));
    },
    resolveType: typeResolver,
    field(config, name, type) {
      const withheld = possibleTypes(unguarded, type).some((holder) => {
        const field = holder.getFields()[name];
        return field && server.canBeWithheld(holder, field);
      });
      const field = isObjectType(type) ? type.getFields()[name] : undefined;
      const served = isObjectType(type) && field ? server.resolvers(type, field) : undefined;
      return {
        ...config,
        type: withheld ? getNullableType(config.type) : config.type,
        args: { ...config.args, ...listArguments(type.name, name) },
        ...served,
        ...(served?.resolve && { resolve: metered(served.resolve, config.type) }),
        ...(type.name === '_Service' && name === 'sdl' && { resolve: publishedSdl }),
      };
    },
  });
}

function typeResolver({ resolveType }: GraphQLAbstractType): GraphQLTypeResolver<unknown, unknown> {
  return (value, context, info, type) => {
    if (value instanceof Row) return value.model.name;
    const name = maskFailure(context, () => (resolveType ?? defaultTypeResolver)(value, context, info, type));
    findOperation(context)?.trace?.resolvedType(info.path, name);
    return name;
  };
}
