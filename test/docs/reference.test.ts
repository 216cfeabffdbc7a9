import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { defaultLimits } from '../../src/base/limits.js';
import { createProgram } from '../../src/cli/createProgram.js';
import { defaultHttpLimits } from '../../src/server/httpLimits.js';
import { pages } from './pages.js';

const page = (name) => pages.find(({ path }) => path === `docs/${name}.md`).text;

test('every limit is stated with its default', () => {
  const rows = page('operations').matchAll(/^\| `(\w+)` +\| (\d+) +\|/gm);
  expect(Object.fromEntries([...rows].map(([, name, value]) => [name, Number(value)]))).toEqual({
    ...defaultLimits,
    ...defaultHttpLimits,
  });
});

test('every export is named', () => {
  const names = readFileSync('test/fixtures/surface/exports.txt', 'utf8').match(/^\w+/gm);
  const code = pages.flatMap(({ text }) => text.match(/```[^]*?```|`[^`]+`/g) ?? []).join(' ');
  expect(names.filter((name) => !new RegExp(`\\b${name}\\b`).test(code))).toEqual([]);
});

test('every command, flag and variable is listed', () => {
  const namesOf = (command, parent: string): string[] => [
    `${parent}${command.name()}`,
    ...command.options.flatMap(({ long, envVar }) => [long, envVar ?? []].flat()),
    ...command.commands.flatMap((child) => namesOf(child, `${parent}${command.name()} `)),
  ];
  const text = page('cli').replaceAll(/--\[no-\](\w+)/g, '--$1 --no-$1');
  expect(namesOf(createProgram(), '').filter((name) => !text.includes(name))).toEqual([]);
});
