import type { Config } from '../server/config.js';
import { runTestFile } from './policyTests/runTestFile.js';

/** Runs policy test files, and fails unless every test passes. */
export async function test(files: string[], flags: Pick<Config, 'identity'>): Promise<void> {
  let [passed, failed] = [0, 0];
  for (const file of files) {
    console.log(file);
    for await (const { name, report } of runTestFile(file, flags)) {
      console.log(`  ${report.length === 0 ? 'ok  ' : 'FAIL'}  ${name}`);
      for (const failure of report) console.log(failure.replaceAll(/^/gm, '          '));
      if (report.length === 0) passed++;
      else failed++;
    }
  }
  console.log(`\n${passed} passed, ${failed} failed.`);
  if (failed > 0) process.exitCode = 1;
}
