import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startPostgres } from '../faults/postgres.js';
import { folderWith, serveInTest } from '../support/cli.js';
import { codesOf } from '../support/notesProject.js';
import { checkout, install, npx, pack, run } from './npm.js';

const password = 'a long enough password';

let packed: { tarball: string; files: string[] };
beforeAll(async () => {
  packed = await pack();
});

/** `init`, an account and `serve`, as a new user would run them. */
async function serveStarter(cwd: string) {
  await npx(cwd, ['grantline', 'init']);
  await npx(cwd, ['grantline', 'user', 'add', 'author'], password);
  return serveInTest([], { cwd, bin: join(cwd, 'node_modules/.bin/grantline') });
}

async function expectOneCopyOfEachPeer(cwd: string) {
  // This fails on a missing, invalid or extraneous package.
  const paths = (await run(cwd, 'npm', ['ls', '--all', '--parseable'])).split('\n');
  for (const peer of ['graphql', '@mikro-orm/core', '@mikro-orm/postgresql']) {
    expect(paths.filter((path) => path.endsWith(`/node_modules/${peer}`))).toEqual([join(cwd, 'node_modules', peer)]);
  }
}

test('the tarball holds the build and nothing else', () => {
  expect(packed.files.filter((file) => !file.startsWith('dist/')).toSorted()).toEqual([
    'LICENSE',
    'README.md',
    'package.json',
  ]);
  expect(packed.files).toEqual(expect.arrayContaining(['dist/index.d.ts', 'dist/console/index.html']));
});

test.each([
  ['the tarball', () => packed.tarball],
  ['a git URL', () => `git+${pathToFileURL(checkout)}`],
])('%s installs into an empty folder, and serves a guarded API and the console', async (_, spec) => {
  const cwd = folderWith({ 'package.json': '{}' });
  await install(cwd, spec());
  await expectOneCopyOfEachPeer(cwd);
  const server = await serveStarter(cwd);

  const login = await server.graphql(`mutation { login(username: "author", password: "${password}") { token } }`);
  const { token } = login.data.login;
  const add = 'mutation { createNote(input: { title: "Mine", body: "two words" }) { wordCount } }';
  expect(codesOf(await server.graphql(add))).toEqual(['UNAUTHENTICATED']);
  expect((await server.graphql(add, { token })).data).toEqual({ createNote: { wordCount: 2 } });
  const notes = '{ notes { totalCount } }';
  expect((await server.graphql(notes, { token })).data.notes.totalCount).toBe(1);
  expect((await server.graphql(notes)).data.notes.totalCount).toBe(0);

  const page = await (await fetch(`${server.url}/console/`)).text();
  const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(page)![1], `${server.url}/console/`));
  expect([script.status, script.headers.get('content-type')]).toEqual([200, expect.stringContaining('javascript')]);

  expect(await npx(cwd, ['grantline', 'test', 'schema/policy.test.yaml'])).toContain(' 0 failed');
  const directives = await run(cwd, process.execPath, ['-p', 'require.resolve("grantline/directives.graphql")']);
  expect(readFileSync(directives.trim(), 'utf8')).toContain('directive @allow');
});

describe('a TypeScript project', () => {
  let cwd: string;
  beforeAll(async () => {
    cwd = folderWith();
    cpSync(join(checkout, 'test/package/consumer'), cwd, { recursive: true });
    await install(cwd, packed.tarball);
    await npx(cwd, ['grantline', 'init', 'src/starter']);
    writeFileSync(join(cwd, 'served.graphql'), await npx(cwd, ['grantline', 'schema', 'src/starter']));
    await npx(cwd, ['graphql-codegen']);
    cpSync(join(checkout, 'schema'), join(cwd, 'src/example'), { recursive: true });
    await npx(cwd, ['tsc']);
  });

  test('shares its graphql and MikroORM with Grantline', () => expectOneCopyOfEachPeer(cwd));

  test('guards its own entities in its own Apollo Server', async () => {
    const postgres = await startPostgres();
    onTestFinished(postgres.remove);
    expect(JSON.parse(await run(cwd, process.execPath, ['dist/app.js', postgres.url]))).toEqual({
      owner: [{ blurb: 'A LONG TITLE' }],
      visitor: 'UNAUTHENTICATED',
      outsideRequest: true,
      servedBy: 'Book.title',
    });
  });

  test('calls the API through Apollo Client, with generated types', async () => {
    const server = await serveStarter(cwd);
    expect(JSON.parse(await run(cwd, process.execPath, ['dist/client.js', `${server.url}/graphql`, password]))).toEqual(
      {
        author: [['From a client', true]],
        visitor: [],
        refusal: 'UNAUTHENTICATED',
      },
    );
  });
});
