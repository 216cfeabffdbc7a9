import {
  TransactionContext,
  type EntityManager,
  type EventSubscriber,
  type TransactionEventArgs,
} from '@mikro-orm/postgresql';
import { Lifetime } from './request/Lifetime.js';
import { savepoints } from './savepoints.js';

type Callback = () => Promise<void>;

/** Follows an ORM's transactions and savepoints, whoever began them. */
class Commits implements EventSubscriber {
  readonly #waiting = new WeakMap<object, Callback[]>();
  readonly #outer = new WeakMap<object, object | undefined>();

  add(transaction: object, callbacks: readonly Callback[]): void {
    this.#waiting.set(transaction, [...(this.#waiting.get(transaction) ?? []), ...callbacks]);
  }

  beforeTransactionStart({ em, transaction }: TransactionEventArgs): void {
    this.#outer.set(em, transaction);
  }

  afterTransactionStart({ em, transaction }: TransactionEventArgs): void {
    this.#outer.set(transaction, this.#outer.get(em));
  }

  /** PostgreSQL answers the commit of a failed transaction with a rollback, and no error. Any other statement gets one. */
  async beforeTransactionCommit({ em, transaction }: TransactionEventArgs): Promise<void> {
    if (this.#waiting.has(transaction)) await em.getConnection().execute('select', [], 'run', transaction);
  }

  async afterTransactionCommit({ em, transaction }: TransactionEventArgs): Promise<void> {
    const callbacks = this.#waiting.get(transaction);
    if (!callbacks) return;
    const outer = this.#outer.get(transaction);
    if (outer) return this.add(outer, callbacks);
    // The ORM would still lead their queries to the transaction that has ended.
    await TransactionContext.create(em.fork(), async () => {
      for (const callback of callbacks) await Lifetime.apart(callback);
    });
  }
}

const commits = new Commits();

/** Call it at start-up, before the transactions that `afterCommit` is to follow begin. */
export function followCommits(em: EntityManager): void {
  // Savepoints that are still under way may add callbacks.
  for (const subscriber of [savepoints, commits]) em.getEventManager().registerSubscriber(subscriber);
}

/** Runs `callback` once the manager's transaction is committed whole. False where there is no transaction. */
export function afterCommit(em: EntityManager, callback: Callback): boolean {
  const transaction = em.getTransactionContext<object>();
  if (!transaction) return false;
  if (!em.getEventManager().getSubscribers().has(commits))
    throw new TypeError('afterCommit cannot follow a manager that was forked with freshEventManager.');
  commits.add(transaction, [callback]);
  return true;
}
