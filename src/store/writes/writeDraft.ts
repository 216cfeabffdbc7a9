import type { Key } from '../../model/model.js';
import { sqlState, toClientError } from '../databaseErrors.js';
import type { Judge } from '../Judge.js';
import { constraintError, valueError } from './constraintError.js';
import type { Draft } from './Draft.js';
import { draftJudge } from './draftJudge.js';

/** Runs `send`, which writes the draft, and then judges the result. `send` returns the object's key. */
export type Send = (judge: Judge, draft: Draft, send: () => Promise<Key>) => Promise<Key>;

/**
 * Runs a create or update whose result must pass `verdict`. Where the database or a hook refuses the write, the verdict
 * is given on the draft instead, after the rollback: someone who is denied must not learn which values are taken.
 */
export async function writeDraft<T>(
  caller: Judge,
  verdict: (judge: Judge, key: Key) => Promise<void>,
  transact: (send: Send) => Promise<T>,
): Promise<T> {
  let last: { draft: Draft; stage: 'sending' | 'judging' | 'committing' } | undefined;
  try {
    return await transact(async (judge, draft, send) => {
      last = { draft, stage: 'sending' };
      const key = await send();
      last.stage = 'judging';
      await verdict(judge.with(), key);
      last.stage = 'committing';
      return key;
    });
  } catch (error) {
    if (!last || last.stage === 'judging') throw error;
    const { draft, stage } = last;
    // A value that does not fit its column says nothing of other rows, and cannot be put in a draft's row either.
    if (sqlState(error)?.startsWith('22')) throw await valueError(caller.session, draft.assignments, error);
    const code = toClientError(error)?.code;
    if (stage === 'sending' && code !== undefined && code !== 'UNAVAILABLE') {
      const { judge, key } = await draftJudge(caller, draft);
      await verdict(judge, key);
    }
    throw await constraintError(caller, draft.model, error);
  }
}
