import { setFlagsFromString } from 'node:v8';

/**
 * V8 13 (Node 24) aborts the process if one thread frees a WebAssembly import wrapper while another looks it up
 * (https://github.com/nodejs/node/issues/66366). Each closed PGlite instance, initdb's included, leaves such wrappers,
 * and the module hooks are a second thread. Code that is never collected cannot be freed twice.
 */
export function keepWasmCode(): void {
  if (process.versions.v8.startsWith('13.')) setFlagsFromString('--no-wasm-code-gc');
}
