import { GrantlineError } from '../../base/errors.js';
import { untilLocked } from '../../database/poolShares.js';
import { Lifetime } from '../../database/request/Lifetime.js';
import type { Operation } from '../Operation.js';
import type { Call, Resolve } from './Resolve.js';

export function requireWritable({ caller }: Operation): void {
  if (caller.actor) throw new GrantlineError('FORBIDDEN', 'An operation that runs as another user may only read.');
}

/** Decides afresh before and after a mutation. With `atomic`, its guards and its resolver share one transaction. */
export function mutationResolver(resolve: Resolve, atomic: boolean): Resolve {
  return async (call) => {
    const { operation } = call;
    requireWritable(operation);
    operation.reset();
    const callbacks: Operation['afterField'] = (operation.afterField = []);
    let result: unknown;
    try {
      result = await (atomic ? inTransaction(call, resolve) : resolve(call));
    } finally {
      operation.afterField = undefined;
      operation.reset();
    }
    if (!(result instanceof Error)) for (const callback of callbacks) await Lifetime.apart(callback);
    return result;
  };
}

/** Not `judge.transaction`, which would run the user's code again after a deadlock. */
function inTransaction(call: Call, resolve: Resolve): Promise<unknown> {
  const { operation } = call;
  const outer = operation.judge.session;
  return untilLocked(outer.em, (mayWait) =>
    outer.transaction(async (session) => {
      const judge = operation.judge.with({ session });
      await judge.hold(mayWait);
      const result = await operation.within(judge, () => resolve(call));
      if (result instanceof Error) throw result;
      return result;
    }),
  );
}
