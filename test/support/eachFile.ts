import { afterAll, vi } from 'vitest';

// Test files share a process, but not the state of the source's modules or of the helpers, nor a clock or variables.
afterAll(() => {
  vi.useRealTimers().unstubAllEnvs().unstubAllGlobals().resetModules();
});
