/** Lets a number of callers in at once, and the others in their order. */
export class Gate {
  readonly #waiting = new Set<() => void>();
  #inside = 0;

  constructor(private readonly size: number) {}

  get idle(): boolean {
    return this.#inside === 0;
  }

  get full(): boolean {
    return this.#inside >= this.size;
  }

  /** Call `leave` once afterwards. It stops waiting, and throws the reason, when one of the signals aborts. */
  async enter(...given: (AbortSignal | undefined)[]): Promise<void> {
    const signals = given.filter((signal) => signal !== undefined);
    for (const signal of signals) signal.throwIfAborted();
    if (!this.full) return void this.#inside++;
    await new Promise<void>((resolve, reject) => {
      const wake = () => {
        this.#waiting.delete(wake);
        for (const signal of signals) signal.removeEventListener('abort', wake);
        const aborted = signals.find((signal) => signal.aborted);
        if (aborted) return reject(aborted.reason);
        this.#inside++;
        resolve();
      };
      this.#waiting.add(wake);
      for (const signal of signals) signal.addEventListener('abort', wake);
    });
  }

  leave(): void {
    this.#inside--;
    for (const wake of this.#waiting) {
      if (this.full) break;
      wake();
    }
  }

  async run<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    await this.enter(signal);
    try {
      return await work();
    } finally {
      this.leave();
    }
  }
}
