import { AsyncLocalStorage } from 'node:async_hooks';
import { setMaxListeners } from 'node:events';
import { Gate } from '../../base/Gate.js';
import { remember } from '../../base/maybePromise.js';

/** One caller's part of each scarce thing, such as a pool. The operations of a batch or a socket have it in common. */
export type Shares = Map<object, Gate>;

const storage = new AsyncLocalStorage<Lifetime | undefined>();

/** The time for which a request is worked on. All that the request causes finds it, the application's own code too. */
export class Lifetime {
  /** Why the request was ended early, if it was. */
  reason: Error | undefined;
  /** Called when it is. */
  readonly onEnd = new Set<() => void>();
  #controller: AbortController | undefined;
  #over = false;

  constructor(private readonly shares: Shares = new Map()) {}

  /** Undefined outside a request, and for a job that a finished one has left running. */
  static get current(): Lifetime | undefined {
    const lifetime = storage.getStore();
    return lifetime && !lifetime.#over ? lifetime : undefined;
  }

  /** For work that must go on if the caller leaves. */
  static apart<T>(work: () => T): T {
    return storage.getStore() ? storage.run(undefined, work) : work();
  }

  /** Runs `work` once fewer than `size` of the current caller's uses of `resource` are under way. */
  static inShare<T>(resource: object, size: number, work: () => Promise<T>): Promise<T> {
    const { current } = Lifetime;
    return current ? current.share(resource, size).run(work, current.signal) : work();
  }

  /** Made on demand, since few requests ever wait. */
  get signal(): AbortSignal {
    if (!this.#controller) setMaxListeners(0, (this.#controller = new AbortController()).signal);
    if (this.reason) this.#controller.abort(this.reason);
    return this.#controller.signal;
  }

  share(resource: object, size: number): Gate {
    return remember(this.shares, resource, () => new Gate(size));
  }

  async run<T>(work: () => T | Promise<T>): Promise<T> {
    try {
      return await storage.run(this, work);
    } finally {
      // What an ended request still has under way must go on being refused.
      this.#over = !this.reason;
    }
  }

  end(reason: Error): void {
    if (this.reason || this.#over) return;
    this.reason = reason;
    this.#controller?.abort(reason);
    for (const listener of this.onEnd) listener();
  }
}
