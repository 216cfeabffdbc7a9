import { GrantlineError } from '../../model/errors.js';
import type { Key, Model } from '../../model/model.js';
import { sqlState, toClientError } from '../databaseErrors.js';
import type { Judge } from '../Judge.js';
import { constraintError, valueError } from './constraintError.js';
import type { Draft } from './Draft.js';
import { copyOf } from './draftOf.js';
import { planLinks } from './links.js';
import { parseValue, suppliedFields, type Input } from './parseInput.js';
import type { Verdict } from './verdicts.js';
import { judgeAround, judgeDraft } from './warrant.js';

/** Runs `send`, which writes the draft, and then judges the result. `send` returns the object's key. */
export type Send = (judge: Judge, draft: Draft, send: () => Promise<Key>) => Promise<Key>;

/**
 * Runs a create or update whose result must pass `verdict`. Where the database or a hook refuses the write, the verdict
 * is given on the draft instead, after the rollback: someone who is denied must not learn which values are taken.
 */
export async function writeDraft<T>(caller: Judge, verdict: Verdict, transact: (send: Send) => Promise<T>): Promise<T> {
  let last: { draft: Draft; stage: 'sending' | 'judging' | 'committing' } | undefined;
  try {
    return await transact(async (judge, draft, send) => {
      const { model, storedKey, links } = draft;
      const storedKeys = storedKey ? [storedKey] : [];
      const linked = links.map(({ relation }) => relation);
      const judgeResult = await judgeAround(judge, verdict, { model, storedKeys, linked, draft: () => draft });
      last = { draft, stage: 'sending' };
      const key = await send();
      last.stage = 'judging';
      await judgeResult([key]);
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
      await judgeDraft(caller.with(), verdict, draft);
    }
    throw await constraintError(caller, draft.model, error);
  }
}

/** `judgeAround` for a hand-written resolver. Its input, taken as a generated write would take it, stands for its draft. */
export function judgeAroundResolver(judge: Judge, verdict: Verdict, model: Model, input: Input, storedKey?: Key) {
  const fields = suppliedFields(model, input).filter(({ writable }) => writable);
  const linked = fields.filter((field) => field.kind === 'relation').filter(({ through }) => through);
  const assignments = fields.flatMap((field) => {
    try {
      return field.kind === 'computed' ? [] : parseValue(field, input[field.name], judge.engine.limits);
    } catch (error) {
      // The resolver decides for itself what such a value means.
      if (error instanceof GrantlineError) return [];
      throw error;
    }
  });
  const draft = async () =>
    copyOf(judge, { model, storedKey, assignments, links: await planLinks(judge, assignments, storedKey) });
  return judgeAround(judge, verdict, { model, storedKeys: storedKey ? [storedKey] : [], linked, draft });
}
