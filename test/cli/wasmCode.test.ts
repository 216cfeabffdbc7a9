import { expect, test } from 'vitest';
import { cli, folderWith } from '../support/cli.js';

// The crash needs two threads to meet within microseconds, so this looks for the collection that it starts from.
test('the embedded database stops V8 from collecting WebAssembly code on Node 24, and on no other', async () => {
  const cwd = folderWith({ 'schema/notes.graphql': 'type Note @model(app: "notes") { id: ID! }' });
  const { code, stdout } = await cli(['migrate', 'schema'], { cwd, nodeFlags: ['--trace-wasm-code-gc'] });
  expect(code).toBe(0);
  expect(stdout.includes('[wasm-gc] Starting GC')).toBe(!process.version.startsWith('v24.'));
});
