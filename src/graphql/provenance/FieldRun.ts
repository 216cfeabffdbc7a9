import type { GraphQLResolveInfo } from 'graphql';
import type { Rule } from '../../policy/permission.js';
import { Connection } from '../execution/Connection.js';
import type { Resolve } from '../execution/Resolve.js';
import type { Verdicts } from './grounds.js';
import type { ServedObject } from './provenanceTypes.js';

/** What happened in one execution of one field. The field's own steps fill it in as they run. */
export class FieldRun {
  /** `admitting` begins when the view rules judge what a resolver returned, and may drop hidden objects from it. */
  stage: 'guarding' | 'resolving' | 'admitting' = 'resolving';
  /** The guards that were asked, in order. */
  readonly guards: Rule[] = [];
  refusedBy: Rule | undefined;
  /** What the rules say of a generated mutation. */
  verdicts: Verdicts | undefined;
  readonly statements: { readonly text: string; readonly deciding: boolean }[] = [];
  /** The object that the resolver says it served. */
  named: ServedObject | undefined;
  result: unknown;
  error: unknown;
  durationMs = 0;

  constructor(readonly info: GraphQLResolveInfo) {}

  /** Whether it failed or came to nothing, which must look the same for a hidden object as for a missing one. */
  get fruitless(): boolean {
    if (this.error !== undefined) return true;
    return this.stage === 'admitting' && this.values.every((value) => value === null || value === undefined);
  }

  /** The result, or the items of a list or a connection. */
  get values(): readonly unknown[] {
    const { result } = this;
    return result instanceof Connection ? result.parts.rows : Array.isArray(result) ? result.flat(Infinity) : [result];
  }
}

export function inStage(stage: FieldRun['stage'], resolve: Resolve): Resolve {
  return (call) => {
    if (call.step) call.step.stage = stage;
    return resolve(call);
  };
}
