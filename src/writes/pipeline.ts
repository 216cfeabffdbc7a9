import { InputError, type Failure } from '../base/errors.js';
import { untilLocked } from '../database/poolShares.js';
import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import type { Key } from '../model/model.js';
import type { RowChange, Search } from './RowChange.js';
import { explained, failedInput, type Progress } from './explained.js';
import { isWatched } from './flush.js';
import { lock, requireOwnRows, RowsBusy } from './lock.js';
import { orderMatters } from './reach.js';
import { Validator } from './validate.js';
import { requireAllowed } from './verdicts.js';
import { judgeAround, NeedsOrder } from './warrant.js';

export interface Write {
  readonly changes: readonly RowChange[] | Search;
  /** Reads the result, inside the transaction. */
  read?(judge: Judge): Promise<void>;
}

/** A change that is applied, and what is still to be asked of it. */
interface Made {
  readonly keys: readonly Key[];
  /** Whether the application's code ran, which may have given the viewer a group or a role. */
  readonly mayGrant: boolean;
  judgeResult(): Promise<void>;
  readonly validator: Validator;
}

/**
 * Makes all of the changes or none, in one transaction: lock, judge, apply, judge again, validate and read. Each is
 * judged as if it were alone, after those before it. Gives the keys that each has written.
 */
export function write(caller: Judge, ...changes: RowChange[]): Promise<(readonly Key[])[]> {
  return runWrite(caller, { changes });
}

export async function runWrite(caller: Judge, { changes: given, read }: Write): Promise<(readonly Key[])[]> {
  const known = 'where' in given ? [] : given;
  // Taking permissions away stops other writes, so nobody who is refused anyway may get that far.
  for (const change of known) if (change.takesAway) await requireAllowed(caller.with(), change);
  const progress: Progress = {};
  let rowsFirst = false;

  async function run(session: Session, mayWait: boolean) {
    Object.assign(progress, { change: undefined });
    const judge = caller.with({ session });
    const { changes, takeLocks } = await lock(judge, given, { rowsFirst, mayWait });
    const [only] = changes.length === 1 && !changes[0]?.oneByOne ? changes : [];
    const made: Made[] = [];
    const written: (readonly Key[])[] = [];
    if (only) {
      made.push(await make(judge, only, progress, true, takeLocks));
      written.push(...made.map(({ keys }) => keys));
    } else {
      await takeLocks();
      for (const change of changes)
        written.push(await makeInTurn(judge, change, made, progress, change === changes.at(-1)));
    }
    const after = judge.renewed();
    await session.together(
      () => only && made[0]?.judgeResult(),
      () => validateAll(after, made),
      () => read?.(made.some(({ mayGrant }) => mayGrant) ? judge.with() : after),
    );
    progress.stage = 'committing';
    return written;
  }

  const attempt = (mayWait: boolean) =>
    known.some(({ runsResolver }) => runsResolver)
      ? caller.session.transaction((session) => run(session, mayWait))
      : caller.session.retriedTransaction((session) => run(session, mayWait));
  try {
    return await untilLocked(caller.session.em, (mayWait) =>
      attempt(mayWait).catch((error: unknown) => {
        rowsFirst ||= error instanceof RowsBusy;
        throw error;
      }),
    );
  } catch (error) {
    throw await explained(caller.with(), progress, error);
  }
}

/** One of several changes. It has a savepoint, so that its failure can be explained with those before it in place. */
async function makeInTurn(
  outer: Judge,
  change: RowChange,
  made: Made[],
  last: Progress,
  isLast = false,
): Promise<readonly Key[]> {
  if (await change.isDone?.(outer.renewed())) return [];
  const progress: Progress = {};
  try {
    if (change.oneByOne && (await orderMatters(outer.renewed(), change, new Validator(outer, change).asking)))
      throw new NeedsOrder();
    const step = await outer.session.transaction(async (session) => {
      const own = await make(outer.renewed(session), change, progress, isLast);
      await session.together(own.judgeResult);
      return own;
    });
    made.push(step);
    Object.assign(last, progress);
    return step.keys;
  } catch (error) {
    if (!(error instanceof NeedsOrder)) throw await explained(outer.renewed(), progress, error);
  }
  const keys: Key[] = [];
  for (const part of change.oneByOne?.() ?? []) keys.push(...(await makeInTurn(outer, part, made, last)));
  return keys;
}

async function make(
  judge: Judge,
  change: RowChange,
  progress: Progress,
  isLast: boolean,
  takeLocks?: () => Promise<void>,
): Promise<Made> {
  const { session } = judge;
  const { model, keys: storedKeys = [], intent } = change;
  Object.assign(progress, { change, prepared: undefined, stage: undefined });
  const allowed = session.together(
    () => takeLocks?.(),
    () => requireAllowed(judge, change),
    () => requireOwnRows(judge, model, storedKeys),
  );
  const preparing = (intent ? Promise.resolve() : allowed).then(() => change.prepare(judge, allowed));
  const validator = new Validator(judge, change);
  const [, prepared, around] = await session.together(
    () => allowed,
    () => preparing,
    async () => judgeAround(judge, change, intent ?? (await preparing), validator, isLast),
    () => validator.noteBefore(judge, allowed),
  );
  Object.assign(progress, { prepared, validator });
  if (prepared.failures) throw await failedInput(judge, progress, prepared.failures);

  const judgeResult = await around(prepared);
  progress.stage = 'applying';
  const keys = await prepared.apply();
  // What a resolver left pending must be stored too, for the verdict to see all that will be committed.
  if (change.runsResolver) await session.em.flush();
  progress.stage = 'judging';
  const mayGrant = change.runsResolver || isWatched(judge, model);
  return { keys, mayGrant, judgeResult: () => judgeResult(keys), validator };
}

async function validateAll(judge: Judge, made: readonly Made[]): Promise<void> {
  const failures: Failure[][] = await Promise.all(made.map(({ validator, keys }) => validator.failures(judge, keys)));
  if (failures.some(({ length }) => length > 0)) throw new InputError(failures.flat());
}
