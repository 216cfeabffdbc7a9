import { AsyncLocalStorage } from 'node:async_hooks';
import type { Configuration } from '@mikro-orm/postgresql';
import { hookQueries } from './ormInternals.js';

/** `deciding` is true of a statement that ran for a permission rather than for a value. */
export type StatementListener = (text: string, deciding: boolean) => void;

// While a storage is on, every promise in the process pays for it. So it is on, and the ORM is hooked, only for as
// long as some work is being watched.
const listeners = new AsyncLocalStorage<StatementListener>();
const unhooks = new Map<Configuration, () => void>();
let watching = 0;
let stopping = false;

/** Tells `listener` of each statement that `work` causes, through a session or through the ORM. */
export function watchStatements<T>(config: Configuration, listener: StatementListener, work: () => T): T {
  if (!unhooks.has(config)) unhooks.set(config, hookQueries(config, noteStatement));
  watching++;
  let result: T | undefined;
  try {
    return (result = listeners.run(listener, work));
  } finally {
    if (result instanceof Promise) result.then(release, release);
    else release();
  }
}

export function noteStatement(text: string): void {
  listeners.getStore()?.(text, false);
}

/** Marks the statements of `work` as part of a decision. Which of them run may depend on hidden data. */
export function whileDeciding<T>(work: () => T): T {
  const listener = listeners.getStore();
  return listener ? listeners.run((text) => listener(text, true), work) : work();
}

/** Waits a turn, since the next field usually starts at once. */
function release(): void {
  if (--watching > 0 || stopping) return;
  stopping = true;
  setImmediate(() => {
    stopping = false;
    if (watching > 0) return;
    listeners.disable();
    for (const unhook of unhooks.values()) unhook();
    unhooks.clear();
  });
}
