import type { IResolvers } from '@graphql-tools/utils';
import type { DocumentNode, GraphQLSchema, Source } from 'graphql';
import type { Permissions } from '../policy/code.js';

type TypeDefs = string | Source | DocumentNode;

export interface SchemaOptions {
  /** Give each `Source` its file name: messages and provenance cite it. */
  typeDefs?: TypeDefs | readonly TypeDefs[];
  resolvers?: IResolvers | readonly IResolvers[];
  /** A schema that was built with `directiveTypeDefs()`, in place of `typeDefs`. */
  schema?: GraphQLSchema;
  /** Scopes, checks and handlers. */
  permissions?: Permissions | readonly Permissions[];
  /** Adds the `User` model and `login`, and authenticates their tokens unless `authenticate` is given. */
  accounts?: boolean;
  /** New names for Grantline's own, e.g. `{ '@allow': 'permit', Group: 'Circle', 'Query.viewer': 'me' }`. */
  rename?: Readonly<Record<string, string>>;
  /** `'open'` serves root fields that have no guard, for gradual adoption. */
  unguardedRootFields?: 'refuse' | 'open';
  /** Sources are reported relative to this folder. */
  sourceRoot?: string;
}

/** An option that takes one value or a list of them. */
export function listed<T>(option: T | readonly T[] | undefined): readonly T[] {
  if (option === undefined) return [];
  return Array.isArray(option) ? option : [option as T];
}
