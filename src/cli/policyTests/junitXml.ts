import type { TestResult } from './runTest.js';

export interface Suite {
  file: string;
  results: TestResult[];
}

export function junitXml(suites: readonly Suite[]): string {
  const counts = (results: readonly TestResult[]) =>
    `tests="${results.length}" failures="${results.filter(({ report }) => report.length > 0).length}"`;
  const lines = suites.flatMap(({ file, results }) => [
    `  <testsuite name="${escaped(file)}" ${counts(results)}>`,
    ...results.map(({ name, report }) => {
      const start = `    <testcase classname="${escaped(file)}" name="${escaped(name)}"`;
      if (report.length === 0) return `${start}/>`;
      const text = escaped(report.join('\n'));
      return `${start}><failure message="${text.split('\n')[0]}">${text}</failure></testcase>`;
    }),
    '  </testsuite>',
  ]);
  const all = suites.flatMap(({ results }) => results);
  return ['<?xml version="1.0" encoding="UTF-8"?>', `<testsuites ${counts(all)}>`, ...lines, '</testsuites>', ''].join(
    '\n',
  );
}

/** XML cannot hold most control characters, even as references. */
function escaped(text: string): string {
  return text
    .replaceAll(/[^\P{Cc}\n\t]|[\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD')
    .replaceAll(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
