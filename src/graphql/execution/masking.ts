import {
  defaultFieldResolver,
  getNullableType,
  isListType,
  type GraphQLFieldResolver,
  type GraphQLOutputType,
} from 'graphql';
import { isThenable } from '../../base/maybePromise.js';
import { findOperation } from '../Operation.js';

// Errors are masked where they arise, since a server that only calls `attach` never hands its result back.

type Resolver = GraphQLFieldResolver<unknown, unknown>;

function maskError(error: unknown, context: unknown): unknown {
  const operation = findOperation(context);
  return operation ? operation.setting.clientError(error) : error;
}

/** How many lists lie inside one another in a type. */
export function listDepth(type: GraphQLOutputType): number {
  const nullable = getNullableType(type);
  return isListType(nullable) ? 1 + listDepth(nullable.ofType) : 0;
}

/** Masks each error that graphql-js would find in a result: in its place, in a promise, or in an item of a list. */
export function maskResult(value: unknown, context: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Error) return maskError(value, context);
  if (isThenable(value)) {
    return Promise.resolve(value).then(
      (settled) => maskResult(settled, context, depth),
      (error) => Promise.reject(maskError(error, context)),
    );
  }
  if (depth === 0 || !(Symbol.iterator in value)) return value;
  if (depth === 1 && Array.isArray(value) && !value.some((item) => item instanceof Error || isThenable(item)))
    return value;
  try {
    return Array.from(value as Iterable<unknown>, (item) => {
      const masked = maskResult(item, context, depth - 1);
      // graphql-js abandons a list at a failed non-null item, and an unhandled rejection would end the process.
      if (masked instanceof Promise) masked.catch(() => {});
      return masked;
    });
  } catch (error) {
    return maskError(error, context);
  }
}

/** For `resolveType` and `isTypeOf`, which can fail only by a throw or a rejection. */
export function maskFailure<T>(context: unknown, work: () => T | Promise<T>): T | Promise<T> {
  const fail = (error: unknown) => {
    throw maskError(error, context);
  };
  try {
    const result = work();
    return isThenable(result) ? Promise.resolve<T>(result).catch(fail) : result;
  } catch (error) {
    return fail(error);
  }
}

/** For a field that needs nothing else. Its property may still be a function, a getter or a promise that fails. */
export function propertyResolver(type: GraphQLOutputType): Resolver {
  const depth = listDepth(type);
  return (parent, args, context, info) => {
    try {
      const resolve = findOperation(context)?.fieldResolver ?? defaultFieldResolver;
      return maskResult(resolve(parent, args, context, info), context, depth);
    } catch (error) {
      throw maskError(error, context);
    }
  };
}
