import { addResolversToSchema } from '@graphql-tools/schema';
import { parseInputValue, serializeInputValue, type IResolvers } from '@graphql-tools/utils';
import { getNamedType, GraphQLSchema, isInputObjectType, isInterfaceType, isObjectType } from 'graphql';
import { rewrapped, typesOf, type AnyField } from './typesOf.js';

/** Replaces the scalars and enums that `resolvers` names, in place, and reads each default again by the new types. */
export function giveLeafValues(schema: GraphQLSchema, resolvers: IResolvers): void {
  const names = Object.keys(resolvers);
  const leaves = new GraphQLSchema({ types: names.flatMap((name) => schema.getType(name) ?? []) });
  const given = addResolversToSchema({ schema: leaves, resolvers });
  const replacements = new Map(names.map((name) => [name, given.getType(name)]));

  const types = typesOf(schema);
  const fields = types.flatMap((type): AnyField[] =>
    isObjectType(type) || isInterfaceType(type) ? Object.values(type.getFields()) : [],
  );
  const inputs = [
    ...fields.flatMap(({ args }) => args),
    ...types.flatMap((type) => (isInputObjectType(type) ? Object.values(type.getFields()) : [])),
  ];
  const defaulted = inputs.filter(({ defaultValue }) => defaultValue !== undefined);

  for (const input of defaulted) input.defaultValue = serializeInputValue(input.type, input.defaultValue);
  for (const typed of [...fields, ...inputs, ...schema.getDirectives().flatMap(({ args }) => args)]) {
    const replacement = replacements.get(getNamedType(typed.type).name);
    if (replacement) typed.type = rewrapped(typed.type, replacement);
  }
  Object.assign(schema.getTypeMap(), Object.fromEntries(replacements));
  for (const input of defaulted) input.defaultValue = parseInputValue(input.type, input.defaultValue);
}
