import { GrantlineError } from '../../base/errors.js';
import { untilLocked } from '../../database/poolShares.js';
import { Lifetime } from '../../database/request/Lifetime.js';
import type { Session } from '../../database/Session.js';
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
  const lifetime = Lifetime.current;
  return new Promise((succeed, fail) => {
    // A resolver that hangs must not keep the response from telling what earlier fields have committed. Its transaction
    // stays open until the pool drops the connection, since the resolver could still use one that was handed back.
    const giveUp = () => fail(lifetime?.reason);
    async function work(session: Session, mayWait: boolean): Promise<unknown> {
      const judge = operation.judge.with({ session });
      await judge.hold(mayWait);
      lifetime?.onEnd.add(giveUp);
      const result = await operation.within(judge, () => resolve(call)).finally(() => lifetime?.onEnd.delete(giveUp));
      if (lifetime?.reason) throw lifetime.reason;
      if (result instanceof Error) throw result;
      return result;
    }
    untilLocked(outer.em, (mayWait) => outer.transaction((session) => work(session, mayWait))).then(succeed, fail);
  });
}
