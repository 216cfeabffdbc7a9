import { fileURLToPath } from 'node:url';
import { configDefaults, defineConfig } from 'vitest/config';
import { SlowFirst } from './test/support/SlowFirst.js';

/** What every suite shares. */
export const base = defineConfig({
  resolve: {
    alias: [
      { find: /^grantline$/, replacement: fileURLToPath(new URL('src/index.ts', import.meta.url)) },
      // Vite would pick graphql's ES build, while every dependency gets the CommonJS one from Node.
      { find: /^graphql$/, replacement: fileURLToPath(new URL('node_modules/graphql/index.js', import.meta.url)) },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    // These have their own scripts, since they need more than Node.
    exclude: [...configDefaults.exclude, 'test/{browser,chinook,faults,package,fixtures}/**', 'bench/**'],
    globalSetup: ['test/support/globalSetup.ts'],
    setupFiles: ['test/support/eachFile.ts'],
    // A worker serves many files, so that it loads the dependencies and compiles PGlite once.
    isolate: false,
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});

export default defineConfig({
  ...base,
  test: { ...base.test, provide: { briefCommands: true }, sequence: { sequencer: SlowFirst } },
});
