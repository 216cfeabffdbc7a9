import { defineConfig } from 'vitest/config';
import { base } from '../../vitest.config.js';

export default defineConfig({
  ...base,
  test: { ...base.test, include: ['test/release/write.ts'], testTimeout: 900_000 },
});
