import type { GraphQLResolveInfo } from 'graphql';
import type { MaybePromise } from '../../model/maybePromise.js';
import type { Operation } from '../Operation.js';
import type { Step } from '../provenance/Step.js';

/** One execution of one field. */
export interface Call {
  readonly operation: Operation;
  readonly parent: unknown;
  readonly args: Readonly<Record<string, unknown>>;
  readonly context: unknown;
  readonly info: GraphQLResolveInfo;
  /** Where to note what happens, if the field is traced. */
  readonly step?: Step;
}

/** A step of a field's resolution. Steps wrap each other, and each stays synchronous until something waits. */
export type Resolve = ((call: Call) => MaybePromise<unknown>) & { readonly read?: Read };

/** Gives a field's value from its parent alone, or undefined where the parent does not hold it. */
export type Read = (parent: unknown) => unknown;

/** A resolver that looks in the parent first. */
export function reading(read: Read, otherwise?: Resolve): Resolve {
  const resolve = (call: Call) => {
    const value = read(call.parent);
    return value === undefined ? otherwise?.(call) : value;
  };
  return Object.assign(resolve, { read });
}
