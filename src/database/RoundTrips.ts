import { setImmediate } from 'node:timers/promises';
import type { Kysely } from 'kysely';

/** Reads that wait to be sent in one round trip. */
interface Gathering<Read, Answer> {
  /** How many calls of `gathering` are under way. */
  depth: number;
  waiting?: { reads: Read[]; answers: Promise<readonly PromiseSettledResult<Answer>[]> };
  /** The last round trip that was begun. */
  last?: Promise<unknown>;
}

/** Has the reads that one transaction is asked for in the same turn of the event loop travel together, in their order. */
export class RoundTrips<Read, Answer> {
  readonly #open = new WeakMap<Kysely<unknown>, Gathering<Read, Answer>>();

  /** Only while `work` runs, which keeps the transaction open until all of its reads are answered. */
  async gathering<T>(transaction: Kysely<unknown>, work: () => Promise<T>): Promise<T> {
    const open = this.#open.get(transaction) ?? { depth: 0 };
    this.#open.set(transaction, open);
    open.depth++;
    try {
      return await work();
    } finally {
      if (--open.depth === 0) {
        this.#open.delete(transaction);
        await open.last;
      }
    }
  }

  /** `send` gives an outcome for each read, and never fails. */
  async run(
    transaction: Kysely<unknown>,
    read: Read,
    send: (reads: readonly Read[]) => Promise<readonly PromiseSettledResult<Answer>[]>,
  ): Promise<Answer> {
    const open = this.#open.get(transaction);
    if (open && !open.waiting) {
      const reads: Read[] = [];
      const answers = setImmediate().then(() => {
        open.waiting = undefined;
        return send(reads);
      });
      Object.assign(open, { waiting: { reads, answers }, last: answers });
    }
    const { reads, answers } = open?.waiting ?? { reads: [], answers: send([read]) };
    const index = reads.push(read) - 1;
    const outcome = (await answers)[index];
    if (outcome?.status === 'fulfilled') return outcome.value;
    throw outcome?.reason;
  }
}
