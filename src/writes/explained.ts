import { GrantlineError, InputError, type Failure } from '../base/errors.js';
import { sqlState, toClientError } from '../database/databaseErrors.js';
import type { Judge } from '../decisions/Judge.js';
import type { RowChange, Prepared } from './RowChange.js';
import { constraintError, referenceError, valueError } from './constraintError.js';
import type { Draft } from './Draft.js';
import { isWatched } from './flush.js';
import type { Validator } from './validate.js';
import { asIfWritten, judgeDrafts, lacksValues } from './warrant.js';

// A denial comes before a validation error, and that before a constraint error. So where a change cannot be stored, its
// drafts are judged instead: someone who is denied must not learn which values are taken, or what a validation reads.

/** The change at hand when a write failed, and how far it had got. */
export interface Progress {
  change?: RowChange;
  prepared?: Prepared;
  validator?: Validator;
  stage?: 'applying' | 'judging' | 'committing';
}

/** Names what the database or a hook refused. Call it after the rollback. */
export async function explained(judge: Judge, progress: Progress, thrown: unknown): Promise<unknown> {
  const { change, prepared, stage } = progress;
  if (!change || !prepared || !stage || stage === 'judging') return thrown;
  // A plain `raise exception`. Its text is the database's, and may tell of other rows.
  const error =
    sqlState(thrown) === 'P0001'
      ? new GrantlineError('BAD_USER_INPUT', `A trigger has refused this write to ${change.model.name}.`, {
          cause: thrown,
        })
      : thrown;
  if (change.permission?.action === 'delete') return referenceError(judge, change.model, error);
  const code = toClientError(error)?.code;
  const isValue = sqlState(error)?.startsWith('22');
  if (change.runsResolver || !prepared.drafts || (code === undefined && !isValue) || code === 'UNAVAILABLE')
    return error;
  const drafts = await prepared.drafts(judge);
  // A value that does not fit its column says nothing of other rows, and cannot be put in a draft's row either.
  if (isValue) {
    const assignments = drafts.flatMap((draft) => draft.assignments);
    return valueError(judge.session, assignments, error);
  }
  const failures = stage === 'applying' ? await judgeUnstored(judge, progress, drafts) : [];
  if (failures.length > 0) return new InputError(failures);
  return change.model.builtin ? error : constraintError(judge, change.model, error);
}

/** The error for an input that breaks the rules of its fields, together with the validations that it would fail. */
export async function failedInput(judge: Judge, progress: Progress, failures: readonly Failure[]): Promise<unknown> {
  const { change, prepared } = progress;
  // Where code has yet to fill in values, a verdict on the drafts could be wrong.
  const complete = change?.model.derived && !change.runsResolver && !isWatched(judge, change.model);
  try {
    const drafts = complete ? await prepared?.drafts?.(judge) : undefined;
    return new InputError([...failures, ...(drafts ? await judgeUnstored(judge, progress, drafts) : [])]);
  } catch (error) {
    return lacksValues(error) ? new InputError(failures) : error;
  }
}

/** Throws the denial, or else gives the failed validations. */
async function judgeUnstored(judge: Judge, { change, prepared, validator }: Progress, drafts: readonly Draft[]) {
  if (!change) return [];
  const written = await asIfWritten(judge, change.model, drafts);
  if (prepared?.verdict) await judgeDrafts(judge, prepared.verdict, written);
  return validator && !prepared?.incomplete ? validator.failures(written.judge, written.supposition.keys) : [];
}
