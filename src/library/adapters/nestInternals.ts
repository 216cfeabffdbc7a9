// All that Grantline knows of how NestJS builds a schema. The package tests fail when that changes.
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import { GraphQLScalarType, isObjectType, type GraphQLFieldResolver, type GraphQLSchema } from 'graphql';
import type { ErrorCode } from '../../base/errors.js';
import { isThenable } from '../../base/maybePromise.js';

export type NestModules = ReadonlyMap<string, { providers: ReadonlyMap<unknown, { instance?: unknown }> }>;

type Resolver = GraphQLFieldResolver<unknown, unknown>;

const codes: Partial<Record<number, ErrorCode>> = {
  401: 'UNAUTHENTICATED',
  403: 'FORBIDDEN',
  404: 'NOT_FOUND',
  409: 'CONFLICT',
  429: 'LIMIT_EXCEEDED',
};

/**
 * Nest's schema with only the resolvers that someone wrote, each marked with the method behind it. `intercepted` has
 * the fields that keep one of Nest's own.
 */
export function fromNestSchema(built: GraphQLSchema, modules: NestModules, modelDirective: string) {
  const methods = resolverMethods(modules);
  const intercepted: { type: string; field: string }[] = [];
  const schema = mapSchema(built, {
    [MapperKind.SCALAR_TYPE]: (type) => (type.name === 'DateTime' ? servingText(type) : type),
    [MapperKind.OBJECT_FIELD](config, field, type) {
      const { resolve, subscribe } = config;
      const method = methods.get(`${type}.${field}`);
      if (method && subscribe) return { ...config, subscribe: standingFor(method, subscribe) };
      if (method && resolve) return { ...config, resolve: standingFor(method, resolve) };
      if (!resolve) return config;
      const holder = built.getType(type);
      const isModel =
        isObjectType(holder) && holder.astNode?.directives?.some(({ name }) => name.value === modelDirective);
      if (onlyReads(resolve, field, isModel === true)) return { ...config, resolve: undefined };
      intercepted.push({ type, field });
      return config;
    },
  });
  return { schema, intercepted };
}

/** Whether it is the resolver that Nest gives every `@Field`. Its default has no use where a column gives the value. */
function onlyReads(resolve: Resolver, field: string, isModel: boolean): boolean {
  if (resolve.name !== 'rootFieldResolver') return false;
  const read = resolve as (parent: object) => unknown;
  const marker = {};
  return read({ [field]: marker }) === marker && (isModel || read({}) === undefined);
}

/** Nest's scalar serves null for all but a `Date`, and a column is read as text. */
function servingText(type: GraphQLScalarType): GraphQLScalarType {
  const serialize = (value: unknown) => type.serialize(typeof value === 'string' ? new Date(value) : value);
  return new GraphQLScalarType({ ...type.toConfig(), serialize });
}

/** Nest's own exceptions for clients get a code, without which they would be masked as bugs. */
function standingFor(method: unknown, resolve: Resolver): Resolver {
  function withCode(error: unknown): never {
    const status: unknown = Object(error).getStatus?.();
    if (error instanceof Error && typeof status === 'number' && status < 500 && !('extensions' in error)) {
      Object.assign(error, { extensions: { code: codes[status] ?? 'BAD_USER_INPUT' } });
    }
    throw error;
  }
  const wrapper: Resolver = (...call) => {
    try {
      const result = resolve(...call);
      return isThenable(result) ? Promise.resolve(result).catch(withCode) : result;
    } catch (error) {
      return withCode(error);
    }
  };
  return Object.assign(wrapper, { __wrapped__: method });
}

/** By coordinate, the methods that `@Query`, `@Mutation`, `@Subscription` and `@ResolveField` mark. */
function resolverMethods(modules: NestModules): Map<string, unknown> {
  if (!(modules instanceof Map)) throw new TypeError('nestOptions needs Nest\'s ModulesContainer as "modules".');
  // reflect-metadata, which Nest loads, adds this function.
  const metadata = (key: string, target: object): unknown =>
    Reflect.get(Reflect, 'getMetadata')(`graphql:${key}`, target);
  const found = new Map<string, unknown>();
  for (const { instance } of [...modules.values()].flatMap(({ providers }) => [...providers.values()])) {
    if (typeof instance !== 'object' || instance === null) continue;
    for (const method of methodsOf(instance)) {
      const own = metadata('resolver_type', method);
      const type = own ?? (metadata('resolve_property', method) && metadata('resolver_type', instance.constructor));
      const coordinate = `${type}.${metadata('resolver_name', method) ?? method.name}`;
      if (typeof type === 'string' && !found.has(coordinate)) found.set(coordinate, method);
    }
  }
  return found;
}

function methodsOf(instance: object): (() => unknown)[] {
  const prototype: object | null = Object.getPrototypeOf(instance);
  if (!prototype || prototype === Object.prototype) return [];
  const members = Object.entries(Object.getOwnPropertyDescriptors(prototype));
  const own = members.flatMap(([name, { value }]) =>
    name !== 'constructor' && typeof value === 'function' ? value : [],
  );
  return [...own, ...methodsOf(prototype)];
}
