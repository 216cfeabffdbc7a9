import type { Judge } from '../Judge.js';

/** A hand-written resolver that runs in place of a generated write, between the same checks. */
export type Replacement = (judge: Judge) => Promise<unknown>;

/** A resolver may have effects outside the database, so it is not run again after a deadlock. */
export function transactionFor<T>(
  caller: Judge,
  replacement: Replacement | undefined,
  work: (judge: Judge) => Promise<T>,
): Promise<T> {
  return replacement
    ? caller.session.transaction((session) => work(caller.with({ session })))
    : caller.transaction(work);
}

/** Flushes what the resolver left pending, so that the check after it sees all that will be committed. */
export async function runReplacement(judge: Judge, replacement: Replacement): Promise<unknown> {
  const result = await replacement(judge);
  await judge.session.em.flush();
  return result;
}
