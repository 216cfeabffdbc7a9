export interface Problem {
  message: string;
  /** `file:line`, where known. */
  source?: string;
}

export function problemText({ source, message }: Problem): string {
  return source ? `${source}: ${message}` : message;
}

/** Stops start-up with every mistake that was found. */
export class SchemaError extends Error {
  override readonly name = 'SchemaError';
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const lines = problems.map((problem) => `  ${problemText(problem)}`);
    super(`The schema has ${problems.length} problem${problems.length === 1 ? '' : 's'}:\n${lines.join('\n')}`);
    this.problems = problems;
  }
}

/** Collects mistakes, so that start-up can report them all at once. */
export class Problems {
  readonly #found = new Map<string, Problem>();
  readonly #warnings = new Map<string, Problem>();

  add(source: string | undefined, message: string): void {
    this.#found.set(`${source} ${message}`, { source, message });
  }

  /** For what may be meant, and so does not stop start-up. */
  warn(source: string | undefined, message: string): void {
    this.#warnings.set(`${source} ${message}`, { source, message });
  }

  get warnings(): Problem[] {
    return [...this.#warnings.values()].toSorted(bySource);
  }

  get any(): boolean {
    return this.#found.size > 0;
  }

  throwIfAny(): void {
    if (!this.any) return;
    throw new SchemaError([...this.#found.values()].toSorted(bySource));
  }
}

function bySource(a: Problem, b: Problem): number {
  return (a.source ?? '').localeCompare(b.source ?? '', 'en', { numeric: true });
}
