import type { IResolvers } from '@graphql-tools/utils';
import { isEnumType, type GraphQLSchema } from 'graphql';
import type { Problems } from '../../base/problems.js';
import type { DirectiveReader } from './DirectiveReader.js';
import { typesOf } from './typesOf.js';

/** What `@storedAs` says, as a map of resolvers. */
export function storedEnumValues(schema: GraphQLSchema, directives: DirectiveReader, problems: Problems): IResolvers {
  const map: Record<string, Record<string, string>> = {};
  for (const type of typesOf(schema).filter(isEnumType)) {
    const values = type.getValues().map((value) => {
      const [given] = directives.on<{ value: string }>(value, 'storedAs');
      return { name: value.name, given, stored: given?.args.value ?? String(value.value) };
    });
    for (const { name, given, stored } of values) {
      if (!given) continue;
      (map[type.name] ??= {})[name] = stored;
      const twin = values.find((other) => other.name !== name && other.stored === stored);
      if (twin) problems.add(given.source, `${type.name}.${name} and ${type.name}.${twin.name} are stored alike.`);
    }
  }
  return map;
}
