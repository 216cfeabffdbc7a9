import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Config } from '../server/config.js';
import { Coverage } from './policyTests/Coverage.js';
import { junitXml, type Suite } from './policyTests/junitXml.js';
import { runTestFile } from './policyTests/runTestFile.js';

interface TestFlags extends Pick<Config, 'identity'> {
  coverage?: boolean;
  requireCoverage?: boolean;
  junit?: string;
}

/** Runs policy test files, and fails unless every test passes. */
export async function test(files: string[], flags: TestFlags): Promise<void> {
  const coverage = flags.coverage || flags.requireCoverage ? new Coverage() : undefined;
  const suites: Suite[] = [];
  for (const file of files) {
    console.log(file);
    const suite: Suite = { file, results: [] };
    suites.push(suite);
    try {
      for await (const { name, report } of runTestFile(file, flags, coverage)) {
        console.log(`  ${report.length === 0 ? 'ok  ' : 'FAIL'}  ${name}`);
        for (const failure of report) console.log(failure.replaceAll(/^/gm, '          '));
        suite.results.push({ name, report });
      }
    } catch (error) {
      const { message } = error as Error;
      console.error(process.env.GRANTLINE_LOG_LEVEL === 'debug' ? error : message);
      suite.results.push({ name: 'The file runs', report: [message] });
    }
  }
  if (flags.junit !== undefined) {
    mkdirSync(dirname(flags.junit), { recursive: true });
    writeFileSync(flags.junit, junitXml(suites));
  }
  const results = suites.flatMap((suite) => suite.results);
  const failed = results.filter(({ report }) => report.length > 0).length;
  console.log(`\n${results.length - failed} passed, ${failed} failed.`);
  const gaps = coverage?.gaps() ?? [];
  if (coverage) {
    const { total } = coverage;
    console.log(`\n${total - gaps.length} of ${total} rules, guards and validations were seen to pass and to refuse.`);
    for (const gap of gaps) console.log(`  ${gap}`);
  }
  if (failed > 0 || (flags.requireCoverage && gaps.length > 0)) process.exitCode = 1;
}
