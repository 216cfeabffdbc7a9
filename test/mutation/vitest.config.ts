import { base } from '../../vitest.config.js';

export default {
  ...base,
  test: { include: ['test/mutation/round.ts'], testTimeout: 90_000, hookTimeout: 60_000, silent: true },
};
