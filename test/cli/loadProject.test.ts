import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildSchema } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { cli, databaseFlags, folderWith, jwt, serveInTest } from '../support/cli.js';
import { scratchDatabase, sql } from '../support/database.js';
import { codesOf } from '../support/notesProject.js';

const utf16 = (text: string) => Buffer.from(text, 'utf16le');

test('schema files are read however they were saved', async () => {
  const model = (name: string) => `"""\nCafé\n☕\n"""\ntype ${name} @model { id: ID! }\n`;
  const dir = folderWith({
    'bom.graphql': `\uFEFF${model('Bom')}`,
    'little.graphql': utf16(`\uFEFF${model('Little')}`),
    'big.graphql': utf16(`\uFEFF${model('Big')}`).swap16(),
    'bare.graphql': utf16(model('Bare')),
    'crlf.gql': model('Crlf').replaceAll('\n', '\r\n'),
    'Mes modèles/UPPER.GRAPHQL': model('Upper'),
    'empty.graphql': '',
    'comment.graphql': '# nothing yet\n',
    '._bom.graphql': Buffer.from([0, 5, 22, 7]),
    'node_modules/other/a.graphql': 'not ours',
    'grantline.config.ts': utf16("\uFEFFexport default { identity: 'jwt' as const };\r\n"),
  });
  symlinkSync(folderWith({ 'a.graphql': model('Linked') }), join(dir, 'linked'));
  symlinkSync(dir, join(dir, 'loop'));

  const { stdout, stderr } = await cli(['schema', dir]);
  expect(stderr).toBe('');
  const schema = buildSchema(stdout);
  for (const name of ['Bom', 'Little', 'Big', 'Bare', 'Crlf', 'Upper', 'Linked']) {
    expect([name, schema.getType(name)?.description]).toEqual([name, 'Café\n☕']);
  }
  expect(schema.getType('User')).toBeUndefined();
});

test('every file at fault is named at once, with its cause', async () => {
  const dir = folderWith({
    'latin.graphql': Buffer.from('type A @model { id: ID! }\n# café\n', 'latin1'),
    'binary.graphql': Buffer.from('PK\x03\x04\0\0'),
    'a/resolvers.ts': 'export default {\n  Query: {,\n};',
    'b/resolvers.mjs': 'export const resolvers = {};',
    'c/resolvers.ts': "\n\nthrow new Error('no key');\nexport default {};",
    'd/resolvers.ts': 'export default {};',
    'd/resolvers.js': 'export default {};',
    'e/grantline.config.json': '{}',
    'permissions.ts': "import 'not-installed';",
    'entities.ts': 'export default [1];',
    'grantline.config.json': JSON.stringify({
      corsOrigin: [],
      corsOrigins: ['https://app.example.com/'],
      internalIps: ['10.0.0.0/33'],
      limits: { depth: '5', dept: 5 },
    }),
  });
  const { code, stderr } = await cli(['check', '.'], { cwd: dir });
  expect(code).toBe(1);
  for (const message of [
    'latin.graphql:2: this is not UTF-8',
    'binary.graphql:1: this has a NUL character',
    'a/resolvers.ts:2: Expected identifier',
    'b/resolvers.mjs: Expected a map of resolvers as the default export',
    'c/resolvers.ts:3: no key',
    'd/resolvers.js: d/resolvers.ts is here too',
    'e/grantline.config.json: A config is read only at the top',
    "permissions.ts: Cannot find package 'not-installed'",
    'entities.ts: Expected a list of MikroORM entities',
    'Unknown setting "corsOrigin"',
    '"corsOrigins" must be a list of origins without a path',
    '"internalIps" must be a list of addresses',
    '"limits.depth" must be a whole number',
    'Unknown setting "limits.dept"',
  ]) {
    expect(stderr).toContain(message);
  }
});

test.each([
  ['missing', 'There is no folder "missing"'],
  ['a/broken.graphql', 'is a file'],
  ['empty', 'has no .graphql or .gql file'],
  ['a', 'broken.graphql:2'],
  ['comma', 'grantline.config.json:3: This is not JSON'],
])('the folder %s is refused', async (dir, message) => {
  const cwd = folderWith({
    'a/broken.graphql': 'type A {\n id: }',
    'empty/a.graphql': '',
    'comma/a.graphql': 'type A @model { id: ID! }',
    'comma/grantline.config.json': '{\n  "poolSize": 1,\n}',
  });
  expect(await cli(['check', dir], { cwd })).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test("a project's modules share the running Grantline, graphql and MikroORM", async () => {
  const dir = folderWith({
    'package.json': '{ "type": "commonjs" }',
    'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } } // with a comment',
    'node_modules/graphql/index.js': "throw new Error('a second copy was loaded');",
    'a.graphql': `
      type Book @model @allow(actions: ["view", "add"], check: "librarian") { id: ID!, title: String! }
      extend type Query { greeting: String @public, teapot: String @public, common: String @public }`,
    'entities.ts': `
      import { defineEntity, p } from '@mikro-orm/core';
      export const Book = defineEntity({
        name: 'Book',
        tableName: 'shelf',
        properties: { id: p.integer().primary(), title: p.string() },
      });`,
    'permissions.js': `
      import { definePermissions, scope } from 'grantline';
      export default definePermissions({ checks: { librarian: scope(({ viewer }) => viewer?.id === 'librarian') } });`,
    'lib/hello.ts': "export enum Word { Hello = 'Hello' }",
    'lib/comma/index.ts': "export const comma: string = ', ';",
    'lib/world.ts': "export const world = 'world';",
    'résolveurs 1/book.resolvers.ts': `import { GraphQLError } from 'graphql';
      import { Word } from '@/hello';
      import { comma } from '../lib/comma';
      import { world } from '../lib/world.js';
      interface Unused {
        lines: 'that compile to nothing';
      }
      const greet = (): string => Word.Hello + comma + world;
      const teapot = () => { throw new GraphQLError('Short and stout.', { extensions: { code: 'TEAPOT' } }); };
      export default { Query: { greeting: greet, teapot } };`,
    'resolvers/index.js': "module.exports = { Query: { common: () => 'CommonJS' } };",
    'seed.ts': "export default ({ em }) => em.execute('select 1');",
  });
  const database = await scratchDatabase();
  onTestFinished(database.drop);
  if (database.url) await sql(database.url, 'create table shelf (id serial primary key, title text not null)');
  const server = await serveInTest([dir, ...databaseFlags(database), '--identity', 'jwt', '--dev']);

  const traced = await server.post({ query: '{ greeting common teapot }', extensions: { provenance: true } });
  const result = await traced.json();
  expect([result.data, codesOf(result)]).toEqual([
    { greeting: 'Hello, world', common: 'CommonJS', teapot: null },
    ['TEAPOT'],
  ]);
  expect(result.extensions.provenance.fields.find(({ path }) => path[0] === 'greeting').resolver).toMatchObject({
    name: 'greet',
    source: 'résolveurs 1/book.resolvers.ts:8',
  });

  const as = async (sub: string, query: string) => server.graphql(query, { token: await jwt({ sub }) });
  const add = 'mutation { createBook(input: { title: "A" }) { id } }';
  expect((await as('librarian', add)).data.createBook).toEqual({ id: '1' });
  expect(codesOf(await as('visitor', add))).toEqual(['FORBIDDEN']);
});
