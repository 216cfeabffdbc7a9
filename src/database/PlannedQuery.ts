import { createHash } from 'node:crypto';
import { remember } from '../base/maybePromise.js';
import type { Planning } from '../sql/sql.js';
import { pinnedForReads } from './hostSettings.js';
import { forgetResults, Query, rowsOf, type Wire } from './pgInternals.js';
import { rowBytes, type Budget, type DataRow } from './request/Budget.js';

export interface Read {
  readonly text: string;
  readonly values: string[];
  readonly planning: Planning;
  readonly budget?: Budget;
  /** Gets its rows. If it throws, the reads after it fail, and their rows are dropped unseen. */
  readonly check?: (rows: readonly unknown[]) => void;
}

/** A statement that goes ahead of a read, in its round trip and its transaction, to confirm what the read rests on. */
export interface Premise extends Pick<Read, 'text' | 'values'> {
  /** Throws where it is known to be wrong. */
  isNeededBy(text: string): boolean;
  sent(answered: Promise<unknown>): void;
  check(rows: readonly unknown[]): void;
  abandon(): never;
}

export interface Manner {
  readonly inTransaction: boolean;
  /** False behind a pooler that hands each transaction to another connection. */
  readonly named: boolean;
}

const MAX_PLANS = 64;
/** A plan for a table that was small must not last until autovacuum notices its growth. */
const PLAN_LIFE_MS = 10_000;

const set = (name: string, value: string) => `set_config('${name}', ${value}, true)`;
const pins = Object.entries({
  // PostgreSQL compiles a statement whose estimate is high, and rules have estimates far above their true cost.
  jit: 'off',
  ...Object.fromEntries(pinnedForReads.map(({ name, value }) => [name, value])),
});
const pinned = pins.map(([name, value]) => set(name, `'${value}'`));
const saved = pins.map(([name]) => set(`grantline.${name}`, `current_setting('${name}')`));
const loopsOnly = ['seqscan', 'bitmapscan', 'hashjoin', 'mergejoin'].map((way) => set(`enable_${way}`, `'off'`));
const generic = [set('plan_cache_mode', `'force_generic_plan'`), set('max_parallel_workers_per_gather', `'0'`)];
/** All last until the end of the transaction. In one that goes on, `borrow` and `restore` frame the read. */
export const settings = {
  each: `select ${pinned.join(', ')}`,
  once: `select ${[...pinned, ...generic, ...loopsOnly].join(', ')}`,
  borrow: `select ${[...saved, ...pinned].join(', ')}`,
  restore: `select ${pins.map(([name]) => set(name, `current_setting('grantline.${name}')`)).join(', ')}`,
};

/**
 * Once glibc has freed a block of this size, it keeps twice as much free memory. Until then the server gives a plan's
 * working memory back to the kernel after each run, and the page faults take longer than a page of rows.
 */
const KEEP_MEMORY = `select octet_length(repeat(repeat(' ', 1000), 2000))`;

/** The statements that each connection has prepared, by text and oldest first. */
const prepared = new WeakMap<Wire, Map<string, { name: string; expires: number }>>();

/**
 * Reads that travel with their settings in one round trip. Those share their transaction and end with it, so they reach
 * neither the application's statements nor another client of a pooler. Outside a transaction there is only one read,
 * and perhaps its premise.
 */
export class PlannedQuery extends Query {
  /** The rows of each read that has been answered. */
  answers: unknown[][] = [];
  readonly statements: string;
  /** Set by a pool that can stop the statement. */
  cancel: (() => void) | undefined;
  /** Set once a read is over its budget. All rows from then on are dropped as they arrive. */
  #refusal: unknown;
  readonly #result = new Promise((resolve, reject) => {
    this.callback = (error) => (this.#refusal || error ? reject(this.#refusal ?? error) : resolve({ rows: [] }));
  });
  /** How many statements' answers come before those of the reads. */
  #ahead = 0;

  constructor(
    private reads: readonly Read[],
    private readonly manner: Manner,
  ) {
    const statements = reads.map(({ text }) => text).join(';\n');
    super(statements);
    this.statements = statements;
  }

  // oxlint-disable-next-line unicorn/no-thenable -- node-postgres returns a submitted query, and Kysely awaits that.
  then(resolve: (result: unknown) => void, reject: (error: unknown) => void): void {
    this.#result.then(resolve, reject);
  }

  /** After success only: one that timed out may still get rows. Under load V8 keeps many until a full collection. */
  release(): void {
    forgetResults(this);
    [this.reads, this.answers, this.cancel] = [[], [], undefined];
  }

  submit(wire: Wire): void {
    const { inTransaction, named } = this.manner;
    const bind = (sql: string, keep: boolean, given: string[] = []) => {
      if (!keep) wire.parse({ name: '', text: sql });
      wire.bind({ statement: keep ? prepare(wire, sql) : '', values: given });
    };
    const runAhead = (sql: string, keep: boolean) => {
      bind(sql, keep);
      wire.execute();
      this.#ahead++;
    };
    const [framed] = this.reads.flatMap(({ planning }) => (planning === 'function' ? [] : planning));
    wire.stream.cork();
    if (named && !prepared.has(wire)) runAhead(KEEP_MEMORY, false);
    if (framed) runAhead(settings[inTransaction ? 'borrow' : framed], named);
    for (const { text, values, planning } of this.reads) {
      bind(text, named && planning !== 'each', values);
      wire.describe({ type: 'P' });
      wire.execute();
    }
    if (inTransaction && framed) {
      bind(settings.restore, false);
      wire.execute();
    }
    wire.sync();
    wire.stream.uncork();
  }

  get #atRead(): boolean {
    return !this.#refusal && this.#ahead === 0 && this.answers.length < this.reads.length;
  }

  override handleDataRow(message: DataRow): void {
    if (!this.#atRead) return;
    try {
      this.reads[this.answers.length]?.budget?.read(rowBytes(message));
    } catch (refusal) {
      this.#refusal = refusal;
      // That would fail the application's transaction too.
      if (!this.manner.inTransaction) this.cancel?.();
      return;
    }
    super.handleDataRow(message);
  }

  override handleCommandComplete(message: unknown, wire: Wire): void {
    if (this.#ahead > 0) this.#ahead--;
    else if (this.#atRead) {
      super.handleCommandComplete(message, wire);
      try {
        this.reads[this.answers.length]?.check?.(rowsOf(this));
        this.answers.push(rowsOf(this));
      } catch (refusal) {
        this.#refusal = refusal;
      }
    }
  }

  override handleError(error: Error, wire: Wire): void {
    // The server skips all that follows an error, so nothing is known of what it has prepared.
    for (const plan of prepared.get(wire)?.values() ?? []) plan.expires = 0;
    super.handleError(error, wire);
  }
}

/** The name comes from the text, so that it means the same on whichever connection a pooler picks. */
function prepare(wire: Wire, text: string): string {
  const plans = remember(prepared, wire, () => new Map());
  const known = plans.get(text);
  const now = performance.now();
  if (known && known.expires > now) return known.name;

  plans.delete(text);
  for (const [oldText, { name }] of plans) {
    if (plans.size < MAX_PLANS) break;
    plans.delete(oldText);
    wire.close({ type: 'S', name });
  }
  const name = `grantline_${createHash('sha256').update(text).digest('base64url')}`;
  wire.close({ type: 'S', name });
  wire.parse({ name, text });
  plans.set(text, { name, expires: now + PLAN_LIFE_MS });
  return name;
}
