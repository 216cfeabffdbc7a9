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
export type Resolve = (call: Call) => MaybePromise<unknown>;
