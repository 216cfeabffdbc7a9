import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { TestProject } from 'vitest/node';
import { emptyArchive } from './emptyCluster.js';

declare module 'vitest' {
  interface ProvidedContext {
    scratch: string;
    /** Set where commands do too little work to repay an optimising compiler. */
    briefCommands?: boolean;
  }
}

export async function setup(project: TestProject) {
  const cwd = fileURLToPath(new URL('../..', import.meta.url));
  execFileSync(process.execPath, ['scripts/build.mjs', '--quick', '--no-console'], { cwd, stdio: 'inherit' });
  await emptyArchive();
  const scratch = mkdtempSync(join(tmpdir(), 'grantline-tests-'));
  project.provide('scratch', scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}
