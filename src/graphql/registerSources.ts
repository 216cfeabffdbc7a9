import type { IResolvers } from '@graphql-tools/utils';

export function withResolverSource(resolvers: IResolvers, _file: string): IResolvers {
  return resolvers;
}
