import { defineConfig } from 'vitest/config';
import { base } from '../../vitest.config.js';

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    env: { HOSTILE_HOST: '1' },
    globalSetup: [...base.test.globalSetup, 'test/hostile/createRole.ts'],
    include: [
      'test/properties/{agreement,giving,mutations,paging,warrants}.test.ts',
      'test/writes/{selfWarrant,writes}.test.ts',
      'test/reads/reads.test.ts',
      'test/graphql/guards/{fields,rules}.test.ts',
      'test/grants/grants.test.ts',
    ],
  },
});
