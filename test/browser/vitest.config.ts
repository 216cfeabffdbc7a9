import { defineConfig } from 'vitest/config';
import { base } from '../../vitest.config.js';

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ['test/browser/*.test.ts'],
    exclude: [],
    maxWorkers: 1,
    // Only a failing test waits this long; a busy machine must not cause one.
    testTimeout: 600_000,
    expect: { poll: { timeout: 60_000 } },
  },
});
