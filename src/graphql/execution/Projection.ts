import {
  getNullableType,
  isLeafType,
  isListType,
  isObjectType,
  responsePathAsArray,
  type GraphQLFieldResolver,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
} from 'graphql';
import { isThenable, remember } from '../../base/maybePromise.js';
import { collectFields } from '../collectFields.js';
import type { Nodes } from './lookAhead.js';
import type { Read } from './Resolve.js';

/** Gives a value as the response holds it, or undefined for one that only graphql-js can complete. */
type Complete = (value: unknown) => unknown;

/** A resolver with `read` returns what that gives, unless it is undefined. So a guarded or wrapped one has none. */
export type ServedResolver = GraphQLFieldResolver<unknown, unknown> & { read?: Read };

/**
 * Completes a list whose selected fields have all been read with its rows, several times quicker than graphql-js does.
 * It decides nothing, and reports no error: a list with anything else in it is left to graphql-js, whole.
 */
export class Projection {
  readonly #plans = new Map<Nodes, Map<GraphQLOutputType, Complete | null>>();
  readonly #lists: { path: GraphQLResolveInfo['path']; items: unknown }[] = [];

  /** Returns what is left for graphql-js to complete: no item, or all. */
  take(list: readonly unknown[], info: GraphQLResolveInfo): readonly unknown[] {
    const { fieldNodes, returnType, path } = info;
    if (list.length === 0 || !isListType(getNullableType(returnType))) return list;
    let items: unknown;
    try {
      const plans = remember(this.#plans, fieldNodes, () => new Map());
      items = remember(plans, returnType, () => planValue(returnType, fieldNodes, info))?.(list);
    } catch {
      // graphql-js meets the same error, and knows its path.
    }
    if (items === undefined) return list;
    this.#lists.push({ path, items });
    return [];
  }

  /** Puts the lists into the result of the execution, except where an error has made a parent null. */
  fill(data: unknown): void {
    for (const { path, items } of this.#lists) {
      const parent = responsePathAsArray(path.prev).reduce((value, key) => value && Object(value)[key], data);
      if (parent) Reflect.set(parent, path.key, items);
    }
  }
}

function planValue(type: GraphQLOutputType, nodes: Nodes, info: GraphQLResolveInfo): Complete | null {
  const nullable = getNullableType(type);
  let complete: Complete | null = null;
  if (isLeafType(nullable)) complete = (value) => settled(nullable.serialize(value) ?? undefined);
  else if (isListType(nullable)) complete = planList(planValue(nullable.ofType, nodes, info));
  else if (isObjectType(nullable) && !nullable.isTypeOf) complete = planObject(nullable, nodes, info);
  const ifNull = nullable === type ? null : undefined;
  return (
    complete && ((value) => (value === null ? ifNull : settled(value) === undefined ? undefined : complete(value)))
  );
}

function planList(completeItem: Complete | null): Complete | null {
  if (!completeItem) return null;
  return (list) => {
    const items = Array.isArray(list) ? Array.from(list, completeItem) : undefined;
    return items?.includes(undefined) ? undefined : items;
  };
}

function planObject(type: GraphQLObjectType, nodes: Nodes, info: GraphQLResolveInfo): Complete | null {
  const fields: { key: string; read: Read; complete: Complete }[] = [];
  for (const [key, own] of collectFields(info, type, nodes)) {
    // The objects have a prototype, with which they are quicker to build and to write as JSON.
    if (key === '__proto__') return null;
    const name = own[0]?.name.value ?? '';
    if (name === '__typename') {
      fields.push({ key, read: () => type.name, complete: (value) => value });
      continue;
    }
    const field = type.getFields()[name];
    const resolve: ServedResolver | undefined = field?.resolve;
    if (!resolve?.read || field?.args.length !== 0) return null;
    const complete = planValue(field.type, own, info);
    if (!complete) return null;
    fields.push({ key, read: resolve.read, complete });
  }
  return (parent) => {
    const object: Record<string, unknown> = {};
    for (const { key, read, complete } of fields) {
      if ((object[key] = complete(read(parent))) === undefined) return undefined;
    }
    return object;
  };
}

function settled(value: unknown): unknown {
  return typeof value === 'object' && (isThenable(value) || value instanceof Error) ? undefined : value;
}
