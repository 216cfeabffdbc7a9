import { astFromValue, valueFromASTUntyped, type GraphQLArgument } from 'graphql';
import type { ArgumentDoc } from './metaTypes.js';

export function argumentDocs(args: readonly GraphQLArgument[]): ArgumentDoc[] {
  return args.map((argument) => {
    const { name, type, description } = argument;
    return { name, type: String(type), description, default: defaultOf(argument) };
  });
}

/** As a client would write it, which for an enum or a scalar is not the value that resolvers get. */
function defaultOf({ astNode, defaultValue, type }: GraphQLArgument): unknown {
  try {
    const literal = astNode?.defaultValue ?? astFromValue(defaultValue, type);
    return literal && valueFromASTUntyped(literal);
  } catch {
    // An object for a scalar such as JSON has no literal that graphql could make.
    return defaultValue;
  }
}
