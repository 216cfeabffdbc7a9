import { setFlagsFromString } from 'node:v8';

/** On a large machine V8 lets the heap reach four times what is alive before it collects. This sets no ceiling. */
export function limitHeapGrowth(): void {
  const isChosen = process.execArgv.some((flag) => /^--heap[-_]growing[-_]percent/.test(flag));
  // V8 reads this flag after each collection, so it can be set while the process runs.
  if (!isChosen) setFlagsFromString('--heap-growing-percent=40');
}
