import {
  getNamedType,
  isLeafType,
  Kind,
  locatedError,
  responsePathAsArray,
  type FieldNode,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type SelectionSetNode,
} from 'graphql';
import { remember } from '../../base/maybePromise.js';
import { sizeOf } from '../../database/request/Budget.js';
import { findOperation, type Operation } from '../Operation.js';
import { listDepth } from './masking.js';
import type { ServedResolver } from './Resolve.js';

type Fragments = GraphQLResolveInfo['fragments'];

/** An error takes far more memory than its text. */
const ERROR_BYTES = 500;
/** No limit is near this, and a value with a cycle must end somewhere. */
const MOST_COUNTED = 2 ** 30;

/** Counts a field's value against the request's budget, and refuses to resolve once that is spent. */
export function metered(resolve: ServedResolver, type: GraphQLOutputType): ServedResolver {
  const [depth, isLeaf] = [listDepth(type), isLeafType(getNamedType(type))];
  const spend: ServedResolver['spend'] = (budget, value, nodes, fragments) => {
    if (isLeaf) return budget.send(sizeOf(value, MOST_COUNTED));
    const count = countObjects(value, depth);
    const keys = keysBelow(nodes, fragments);
    budget.send(count * keys.bytes, count * keys.count);
  };
  const resolver: ServedResolver = (parent, args, context, info) => {
    const operation = findOperation(context);
    if (!operation) return resolve(parent, args, context, info);
    const { budget } = operation;
    const pass = (value: unknown) => {
      if (value instanceof Error) throw value;
      spend(budget, value, info.fieldNodes, info.fragments);
      return value;
    };
    try {
      if (budget.refusal) throw budget.refusal;
      const result = resolve(parent, args, context, info);
      if (!(result instanceof Promise)) return pass(result);
      return result.then(pass).catch((error) => Promise.reject(failure(operation, error, info)));
    } catch (error) {
      throw failure(operation, error, info);
    }
  };
  return Object.assign(resolver, { read: resolve.read, spend });
}

/** Counts an error. Once the budget is spent, all fields fail with the same one, which costs nothing more. */
export function failure(
  operation: Operation,
  error: unknown,
  { fieldNodes, path }: Pick<GraphQLResolveInfo, 'fieldNodes' | 'path'>,
): unknown {
  const { budget } = operation;
  try {
    if (budget.refusal) throw budget.refusal;
    budget.send(ERROR_BYTES + sizeOf(responsePathAsArray(path)) + sizeOf(Object(error).message));
    return error;
  } catch (refusal) {
    return (operation.refused ??= locatedError(refusal, fieldNodes, responsePathAsArray(path)));
  }
}

function countObjects(value: unknown, depth: number): number {
  if (value === null || value === undefined) return 0;
  if (depth === 0 || !Array.isArray(value)) return 1;
  return depth === 1 ? value.length : value.reduce((sum: number, item) => sum + countObjects(item, depth - 1), 0);
}

const keysByField = new WeakMap<readonly FieldNode[], Keys>();

interface Keys {
  readonly count: number;
  readonly bytes: number;
}

/** The keys that each object of a field can have. They are counted with the object, since `__typename` has no resolver. */
function keysBelow(nodes: readonly FieldNode[], fragments: Fragments): Keys {
  return remember(keysByField, nodes, () => {
    const keys = new Set<string>();
    const sets = new Set<SelectionSetNode | undefined>(nodes.map(({ selectionSet }) => selectionSet));
    for (const set of sets) {
      for (const node of set?.selections ?? []) {
        if (node.kind === Kind.FIELD) keys.add((node.alias ?? node.name).value);
        else sets.add((node.kind === Kind.INLINE_FRAGMENT ? node : fragments[node.name.value])?.selectionSet);
      }
    }
    return { count: keys.size, bytes: [...keys].reduce((sum, key) => sum + key.length + 4, 2) };
  });
}
