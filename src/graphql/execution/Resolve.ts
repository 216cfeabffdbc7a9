import type { FieldNode, GraphQLFieldResolver, GraphQLResolveInfo } from 'graphql';
import type { MaybePromise } from '../../base/maybePromise.js';
import type { Budget } from '../../database/request/Budget.js';
import type { Rule } from '../../policy/permission.js';
import { Row } from '../../reads/Row.js';
import type { Operation } from '../Operation.js';
import type { FieldRun } from '../provenance/FieldRun.js';

/** One execution of one field. */
export interface Call {
  readonly operation: Operation;
  readonly parent: unknown;
  readonly args: Readonly<Record<string, unknown>>;
  readonly context: unknown;
  readonly info: GraphQLResolveInfo;
  /** Where to note what happens, if the field is traced. */
  readonly step?: FieldRun;
}

/** A step of a field's resolution. Steps wrap each other, and each stays synchronous until something waits. */
export type Resolve = ((call: Call) => MaybePromise<unknown>) & { readonly read?: Read };

/** Gives a field's value from its parent alone, or undefined where the parent does not hold it. */
export type Read = (parent: unknown) => unknown;

/** What a `Read` gives where a guard has refused the parent. For all parents that give the same, the resolver fails alike. */
export class Refusal {
  constructor(readonly rule: Rule) {}
}

/** A resolver with `read` returns what that gives, unless it is undefined or a `Refusal`. So a wrapped one has none. */
export type ServedResolver = GraphQLFieldResolver<unknown, unknown> & {
  read?: Read;
  /** Counts what `read` gave, as the resolver would have. */
  spend?(budget: Budget, value: unknown, nodes: readonly FieldNode[], fragments: GraphQLResolveInfo['fragments']): void;
};

/** A resolver that looks in the parent first. */
export function reading(read: Read, otherwise?: Resolve): Resolve {
  const resolve = (call: Call) => {
    const value = read(call.parent);
    return value === undefined ? otherwise?.(call) : value;
  };
  return Object.assign(resolve, { read });
}

/** Stands for a result that the viewer may not see, where that must be told from a resolver's own null. */
export const hidden = Symbol('hidden');

/** The parent of a model's field. Anything but a row has not passed the view rules, so nothing is served from it. */
export function rowOf(parent: unknown): Row {
  if (parent instanceof Row) return parent;
  throw new Error('An object reached a model’s field without passing its rules. Middleware must not replace results.');
}
