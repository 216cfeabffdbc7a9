import { notFound } from '../base/errors.js';
import { sqlState, toClientError } from '../database/databaseErrors.js';
import { lockPermissions } from '../database/locks.js';
import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import type { Key, Model, Relation } from '../model/model.js';
import { noArgs, type Args } from '../policy/Evaluator.js';
import type { Permission } from '../policy/permission.js';
import { constraintError, referenceError, valueError } from './constraintError.js';
import type { Draft } from './Draft.js';
import { lockRows, requireOwnRows } from './lockRows.js';
import type { Verdict } from './verdicts.js';
import { judgeAround, judgeDraft } from './warrant.js';

/** One thing that a mutation does to the objects of one model. */
export interface RowChange {
  readonly model: Model;
  /** What the viewer must hold beforehand: on each of `keys` or, without them, on some new object. */
  readonly permission?: Permission;
  readonly keys?: readonly Key[];
  /** What checks get as the field's arguments. */
  readonly args?: Args;
  /** Set where it takes permissions away: from one user or, without `userId`, from anyone. */
  readonly takesAway?: { readonly userId?: string | null };
  /** A resolver may have effects outside the database, so such a change is never tried again. */
  readonly runsResolver?: boolean;
  /** Locks other rows than `keys`. What its judge learns decides nothing, since permissions are not yet held. */
  pin?(judge: Judge): Promise<void>;
  /** Validates, and works out what to write. It writes nothing. */
  prepare(judge: Judge): Promise<Prepared>;
}

export interface Prepared {
  /** What must hold of the objects that `apply` gives. */
  readonly verdict?: Verdict;
  /** The object as it is meant to become, where that is known. */
  draft?(judge: Judge): Draft | Promise<Draft>;
  /** The many-to-many relations whose links it writes. */
  readonly linked?: readonly Relation[];
  apply(): Promise<readonly Key[]>;
}

/** The change at hand when a transaction failed, and whether the failure may be other than a denial of its result. */
interface Progress {
  change?: RowChange;
  prepared?: Prepared;
  stage?: 'applying' | 'judging' | 'committing';
}

class RowsBusy extends Error {}

/**
 * Makes all of the changes or none, in one transaction: lock, judge, prepare, apply, and judge again. Each is judged as
 * if it were alone, after those before it. Gives the keys that each has written.
 */
export async function write(caller: Judge, ...changes: RowChange[]): Promise<(readonly Key[])[]> {
  // Taking permissions away stops other writes, so nobody who is refused anyway may get that far.
  for (const change of changes) if (change.takesAway) await requireAllowed(caller.with(), change);
  const progress: Progress = {};
  const attempt = (patient: boolean) => {
    const run = async (session: Session) => {
      const judge = caller.with({ session });
      await lock(judge, changes, patient);
      const written: (readonly Key[])[] = [];
      for (const change of changes) {
        written.push(await make(written.length === 0 ? judge : judge.renewed(), change, progress));
      }
      return written;
    };
    const { session } = caller;
    return changes.some(({ runsResolver }) => runsResolver)
      ? session.transaction(run)
      : session.retriedTransaction(run);
  };
  try {
    return await attempt(false).catch((error: unknown) => {
      if (error instanceof RowsBusy) return attempt(true);
      throw error;
    });
  } catch (error) {
    throw await explained(caller.with(), progress, error);
  }
}

/** For a change whose objects are all that there is to tell about it. */
export function applying(keys: readonly Key[], work: () => Promise<unknown>): Prepared['apply'] {
  return async () => {
    await work();
    return keys;
  };
}

/**
 * A revoke must never wait for a write that is itself waiting for a row. So a write takes its rows without waiting,
 * after its permissions, or else starts again and is `patient`: rows first, at the price of reading the viewer twice.
 */
async function lock(judge: Judge, changes: readonly RowChange[], patient: boolean): Promise<void> {
  // The built-in models lock their own rows, since a request moves to another table when it is approved.
  const lockAll = async (reader: Judge) => {
    for (const change of changes) {
      const { model, permission, keys } = change;
      if (model.builtin || !permission || !keys) continue;
      if (!(await reader.binder.possible(permission))) await requireAllowed(reader, change);
      if (await lockRows(reader, permission, keys, patient)) continue;
      throw patient ? notFound(model) : new RowsBusy();
    }
  };
  for (const change of changes) await change.pin?.(judge.with());
  if (patient) await lockAll(judge.with());
  for (const { takesAway } of changes) {
    if (takesAway) await lockPermissions(judge.session, takesAway.userId ?? undefined);
  }
  await judge.hold();
  if (!patient) await lockAll(judge);
}

async function make(judge: Judge, change: RowChange, progress: Progress): Promise<readonly Key[]> {
  const { model, keys: storedKeys = [] } = change;
  Object.assign(progress, { change, prepared: undefined, stage: undefined });
  await requireAllowed(judge, change);
  await requireOwnRows(judge, model, storedKeys);
  const prepared = await change.prepare(judge);
  const judgeResult =
    prepared.verdict && (await judgeAround(judge, prepared.verdict, { ...prepared, model, storedKeys }));
  Object.assign(progress, { prepared, stage: 'applying' });
  const keys = await prepared.apply();
  // What a resolver left pending must be stored too, for the verdict to see all that will be committed.
  if (change.runsResolver) await judge.session.em.flush();
  progress.stage = 'judging';
  await judgeResult?.(keys);
  progress.stage = 'committing';
  return keys;
}

/** Throws the first refusal in the order of the keys, once no statement is under way. */
export async function requireAllowed(judge: Judge, change: Pick<RowChange, 'permission' | 'keys' | 'args'>) {
  const { permission, keys, args = noArgs } = change;
  if (!permission) return;
  if (!keys && !(await judge.binder.possible(permission))) throw judge.denial(`the permission "${permission.name}"`);
  const outcomes = await Promise.allSettled((keys ?? []).map((key) => judge.require(permission, key, args)));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

/**
 * Names what the database or a hook refused, after the rollback. But first the verdict is given on the draft: someone who
 * is denied must not learn which values are taken.
 */
async function explained(judge: Judge, { change, prepared, stage }: Progress, error: unknown): Promise<unknown> {
  if (!change || !prepared || stage === 'judging') return error;
  if (change.permission?.action === 'delete') return referenceError(judge, change.model, error);
  const code = toClientError(error)?.code;
  const isValue = sqlState(error)?.startsWith('22');
  if (change.runsResolver || !prepared.draft || (code === undefined && !isValue) || code === 'UNAVAILABLE')
    return error;
  const draft = await prepared.draft(judge);
  // A value that does not fit its column says nothing of other rows, and cannot be put in a draft's row either.
  if (isValue) return valueError(judge.session, draft.assignments, error);
  if (stage === 'applying' && prepared.verdict) await judgeDraft(judge, prepared.verdict, draft);
  return change.model.builtin ? error : constraintError(judge, change.model, error);
}
