import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createProgram } from '../../src/cli/createProgram.js';
import { defaultLimits } from '../../src/model/limits.js';
import { defaultHttpLimits } from '../../src/server/httpLimits.js';
import { cli, databaseFlags, folderWith, serveInTest } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { codesOf } from '../support/notesProject.js';

// Each test starts several processes.
vi.setConfig({ testTimeout: 300_000 });

const page = (name: string) => readFileSync(`docs/${name}.md`, 'utf8').replaceAll('\r\n', '\n');
const blockOf = (name: string, language: string) => page(name).split(`\`\`\`${language}\n`)[1].split('```')[0];

test('the guide to a new schema, with the sample config, gives the API that it describes', async () => {
  const cwd = folderWith();
  const database = await scratchDatabase();
  onTestFinished(database.drop);
  const [flags, password] = [databaseFlags(database), 'a long enough password'];
  await cli(['init'], { cwd });
  await cli(['user', 'add', 'admin', '--superuser', ...flags], { cwd, input: password });
  await cli(['user', 'add', 'author', ...flags], { cwd, input: password });
  writeFileSync(join(cwd, 'schema/notes.graphql'), blockOf('new-schema', 'graphql'));
  writeFileSync(join(cwd, 'schema/resolvers.ts'), blockOf('new-schema', 'ts'));
  writeFileSync(join(cwd, 'schema/grantline.config.ts'), blockOf('cli', 'ts'));

  const server = await serveInTest(flags, { cwd });
  const login = /-d '(.*)'/.exec(page('new-schema'))![1].replace('...', password);
  const tokenOf = async (name: string) =>
    (await (await server.post(login.replace('author', name))).json()).data.login.token;
  const [author, admin] = [await tokenOf('author'), await tokenOf('admin')];
  const create = 'mutation { createNote(input: { title: "A", body: "two words" }) { id } }';
  const { id } = (await server.graphql(create, { token: author })).data.createNote;
  const publish = (token: string) => server.graphql(`mutation { publishNote(id: "${id}") { id } }`, { token });
  const visible = async () => (await server.graphql('{ notes { nodes { wordCount } } }')).data.notes.nodes;
  expect([codesOf(await publish(author)), await visible()]).toEqual([['FORBIDDEN'], []]);
  expect([codesOf(await publish(admin)), await visible()]).toEqual([[], [{ wordCount: 2 }]]);
  expect(codesOf(await server.graphql('{ notes(first: 501) { nodes { id } } }'))).toEqual(['LIMIT_EXCEEDED']);

  expect(await cli(['test', 'schema/policy.test.yaml'], { cwd })).toMatchObject({ code: 0 });
});

test('the sample policy test passes on the example', async () => {
  const yaml = `project: ${JSON.stringify(resolve('schema'))}\n${blockOf('policy-tests', 'yaml')}`;
  expect(await cli(['test', 'a.yaml'], { cwd: folderWith({ 'a.yaml': yaml }) })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('3 passed, 0 failed'),
  });
});

test('every limit is stated with its default', () => {
  const rows = page('operations').matchAll(/^\| `(\w+)` +\| (\d+) +\|/gm);
  expect(Object.fromEntries([...rows].map(([, name, value]) => [name, Number(value)]))).toEqual({
    ...defaultLimits,
    ...defaultHttpLimits,
  });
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
