export interface Problem {
  message: string;
  /** `file:line`, where known. */
  source?: string;
}

/** Stops start-up with every mistake that was found. */
export class SchemaError extends Error {
  override readonly name = 'SchemaError';
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const lines = problems.map(({ source, message }) => `  ${source ? `${source}: ` : ''}${message}`);
    super(`The schema has ${problems.length} problem${problems.length === 1 ? '' : 's'}:\n${lines.join('\n')}`);
    this.problems = problems;
  }
}

/** Collects mistakes, so that start-up can report them all at once. */
export class Problems {
  readonly #found = new Map<string, Problem>();

  add(source: string | undefined, message: string): void {
    this.#found.set(`${source} ${message}`, { source, message });
  }

  get any(): boolean {
    return this.#found.size > 0;
  }

  throwIfAny(): void {
    if (!this.any) return;
    const bySource = (a: Problem, b: Problem) =>
      (a.source ?? '').localeCompare(b.source ?? '', 'en', { numeric: true });
    throw new SchemaError([...this.#found.values()].toSorted(bySource));
  }
}
