import {
  TransactionContext,
  type EntityManager,
  type EventSubscriber,
  type TransactionEventArgs,
} from '@mikro-orm/postgresql';

/**
 * Keeps a transaction open until the savepoints that were asked of it have ended. `Promise.all` gives up at the first
 * failure, and a savepoint that outlived its transaction would write for good, on a connection that is back in the pool.
 */
class Savepoints implements EventSubscriber {
  /** For each open transaction, all that is under way or waiting, and the last that waits its turn. */
  readonly #pending = new WeakMap<object, { all: Set<Promise<unknown>>; last?: Promise<unknown> }>();
  readonly #ended = new WeakMap<object, 'committed' | 'rolled back'>();

  begin<T>(transaction: object, waits: boolean, begin: () => Promise<T>): Promise<T> {
    const pending = this.#pending.get(transaction) ?? { all: new Set() };
    this.#pending.set(transaction, pending);
    const turn = Promise.resolve(waits ? pending.last : undefined).then(() => {
      const end = this.#ended.get(transaction);
      if (end) throw new Error(`The transaction has been ${end}, so this write was not made. Await each write.`);
      return begin();
    });
    const settled: Promise<unknown> = turn.catch(() => {}).then(() => pending.all.delete(settled));
    pending.all.add(settled);
    if (waits) pending.last = settled;
    return turn;
  }

  isRolledBack(transaction: object | undefined): boolean {
    return transaction !== undefined && this.#ended.get(transaction) === 'rolled back';
  }

  async beforeTransactionCommit({ transaction }: TransactionEventArgs): Promise<void> {
    await this.#drain(transaction);
    this.#ended.set(transaction, 'committed');
  }

  async beforeTransactionRollback({ transaction }: TransactionEventArgs): Promise<void> {
    this.#ended.set(transaction, 'rolled back');
    await this.#drain(transaction);
  }

  async #drain(transaction: object): Promise<void> {
    const { all } = this.#pending.get(transaction) ?? {};
    while (all?.size) await Promise.all(all);
  }
}

export const savepoints = new Savepoints();

/** Savepoints can only nest. Side by side, a rollback would undo part of the other's work, and leave part of its own. */
export function inTurn<T>(em: EntityManager, begin: () => Promise<T>): Promise<T> {
  const open = em.getTransactionContext<object>();
  if (!open) return begin();
  em.getEventManager().registerSubscriber(savepoints);
  // Code that runs under a savepoint, but was given the manager outside it, would wait for itself.
  return savepoints.begin(open, (surroundingTransaction(em) ?? open) === open, begin);
}

/** For code that runs on after its transaction has failed: a write of its own would be part of a failed mutation. */
export function requireNotRolledBack(em: EntityManager): void {
  if (savepoints.isRolledBack(surroundingTransaction(em)))
    throw new Error('The transaction has been rolled back, so this was not done. Await each write.');
}

function surroundingTransaction(em: EntityManager): object | undefined {
  return TransactionContext.getEntityManager(em.name)?.getTransactionContext<object>();
}
