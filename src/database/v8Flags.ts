// The flags that are set on V8, which may rename or drop any of them in a release.
import { setFlagsFromString } from 'node:v8';

/**
 * V8 13 (Node 24) aborts the process if one thread frees a WebAssembly import wrapper while another looks it up
 * (https://github.com/nodejs/node/issues/66366). Each closed PGlite instance, initdb's included, leaves such wrappers,
 * and the module hooks are a second thread. Code that is never collected cannot be freed twice.
 */
export function keepWasmCode(): void {
  if (process.versions.v8.startsWith('13.')) setFlagsFromString('--no-wasm-code-gc');
}

/** V8 reads these flags at each collection, so they can be set while the process runs. The operator's own come first. */
export function tuneHeap(): void {
  const isChosen = (flag: RegExp) => process.execArgv.some((given) => flag.test(given));
  // On a large machine V8 lets the heap reach four times what is alive before it collects. This sets no ceiling.
  if (!isChosen(/^--heap[-_]growing[-_]percent/)) setFlagsFromString('--heap-growing-percent=40');
  // V8 would take the driver's rows for long-lived and make them in the old generation, where they keep their values alive.
  if (!isChosen(/allocation[-_]site[-_]pretenuring/)) setFlagsFromString('--no-allocation-site-pretenuring');
}
