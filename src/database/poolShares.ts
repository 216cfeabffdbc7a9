import { setTimeout } from 'node:timers/promises';
import { TransactionContext, type EntityManager } from '@mikro-orm/postgresql';
import { GrantlineError } from '../base/errors.js';
import { Gate } from '../base/Gate.js';
import { remember } from '../base/maybePromise.js';
import { Lifetime } from './request/Lifetime.js';

/** How long a statement waits for a connection, and a transaction for its turn. */
export const CONNECT_TIMEOUT_MS = 10_000;

export function databaseBusy(cause?: unknown): GrantlineError {
  return new GrantlineError('UNAVAILABLE', 'The database is busy. Try again.', { cause });
}

/** Code that runs in a transaction, or on its commit, must not wait for the place which that transaction has. */
const hasPlace = () => TransactionContext.currentTransactionContext() !== undefined;

/** Waits until the request has less than half of a pool. Gives the function that hands its place back. */
export async function takeShare(lifetime: Lifetime, pool: object, poolSize: number): Promise<() => void> {
  if (lifetime.reason) throw lifetime.reason;
  if (hasPlace()) return () => {};
  const share = lifetime.share(pool, Math.max(1, Math.floor(poolSize / 2)));
  await share.enter(share.full ? lifetime.signal : undefined);
  return () => share.leave();
}

/** Kysely never releases a connection on which one of these has failed, so an ended request may still run them. */
export function mustRun(statement: unknown): boolean {
  return typeof statement === 'string' && /^(begin|start transaction|rollback)\b/i.test(statement);
}

interface Writers {
  readonly gate: Gate;
  readonly size: number;
  /** For those of them that may wait for a lock. */
  readonly waiters: Gate;
}

const writers = new WeakMap<object, Promise<Writers | undefined>>();

/** Undefined where a new transaction of `em` would take no place. */
async function writersOf(em: EntityManager): Promise<Writers | undefined> {
  if (hasPlace() || em.isInTransaction()) return undefined;
  const connection = em.getConnection('write');
  return remember(writers, connection, async () => {
    // MikroORM has no pool to show where it was given a ready-made dialect.
    const pool: unknown = await connection.getNativeClient().catch(() => undefined);
    const max: unknown = Object(pool).options?.max;
    if (typeof max !== 'number' || max < 2) return undefined;
    const size = max - Math.ceil(max / 5);
    return { gate: new Gate(size), size, waiters: new Gate(Math.ceil(size / 2)) };
  });
}

const refusalOf = (cause: unknown) => (cause instanceof GrantlineError ? cause : databaseBusy(cause));

/**
 * Runs a transaction when its turn has come. One may wait long for a lock, so together they leave a fifth of the pool to
 * reads, and one request gets half of the rest.
 */
export async function amongWriters<T>(em: EntityManager, transaction: () => Promise<T>): Promise<T> {
  const found = await writersOf(em);
  if (!found) return transaction();
  const { gate, size } = found;
  const lifetime = Lifetime.current;
  const share = lifetime?.share(gate, Math.ceil(size / 2));
  const entered: Gate[] = [];
  const leave = () => entered.splice(0).forEach((each) => each.leave());
  try {
    await share?.enter(share.full ? lifetime?.signal : undefined);
    if (share) entered.push(share);
    const signals = gate.full ? [lifetime?.signal, AbortSignal.timeout(CONNECT_TIMEOUT_MS)] : [];
    await gate.enter(...signals).catch((cause: unknown) => {
      throw refusalOf(cause);
    });
    entered.push(gate);
    // An ended request loses its connection, but a resolver that hangs would keep the place for good.
    lifetime?.onEnd.add(leave);
    return await transaction();
  } finally {
    lifetime?.onEnd.delete(leave);
    leave();
  }
}

/** A transaction has met a lock, and has not waited for it. Nothing of it has run that could not run again. */
export class LockBusy extends Error {}

const FIRST_PAUSE_MS = 25;
const LONGEST_PAUSE_MS = 1000;

/**
 * Runs a transaction again while it throws `LockBusy`. A wait for a lock holds a connection, so only half of the writers
 * are told that they `mayWait`. The others queue for that without a connection, and try again now and then, since their
 * lock may be free long before those ahead of them get theirs.
 */
export async function untilLocked<T>(em: EntityManager, transaction: (mayWait: boolean) => Promise<T>): Promise<T> {
  const waiters = (await writersOf(em))?.waiters;
  const lifetime = Lifetime.current;
  let queued: { turn: Promise<void>; stop: AbortController } | undefined;
  let mayWait = !waiters;
  let refusal: Error | undefined;
  const leave = () => {
    queued?.stop.abort();
    void queued?.turn.then(() => refusal || waiters?.leave());
    queued = undefined;
  };
  try {
    for (let pause = 0; ; pause = Math.min(2 * pause || FIRST_PAUSE_MS, LONGEST_PAUSE_MS)) {
      try {
        return await transaction(mayWait);
      } catch (error) {
        if (!(error instanceof LockBusy)) throw error;
      }
      if (lifetime?.reason) throw lifetime.reason;
      if (!waiters) continue;
      if (!queued) {
        const stop = new AbortController();
        const turn = waiters.enter(stop.signal, lifetime?.signal, AbortSignal.timeout(CONNECT_TIMEOUT_MS)).then(
          () => void (mayWait = true),
          (cause: unknown) => void (refusal = refusalOf(cause)),
        );
        queued = { turn, stop };
        lifetime?.onEnd.add(leave);
      }
      await Promise.race([queued.turn, setTimeout(pause)]);
      if (refusal) throw lifetime?.reason ?? refusal;
    }
  } finally {
    lifetime?.onEnd.delete(leave);
    leave();
  }
}
