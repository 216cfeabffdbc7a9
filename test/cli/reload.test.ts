import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { databaseFlags, folderWith, serveInTest } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';

const note = (fields) => `type Note @model @allow(actions: ["*"], to: ANYONE) { id: Int!, ${fields} }
  extend type Query { greeting: String @public }`;

test('serve --dev follows the schema and the modules, and keeps the last good ones through a mistake', async () => {
  const dir = folderWith({
    'notes.graphql': note('title: String'),
    'grantline.types.ts': '// Written by "grantline types". Do not edit.',
    'resolvers.ts': `import { word } from './lib/word.js'; export default { Query: { greeting: () => word } };`,
    'lib/word.ts': `export const word: string = 'one';`,
  });
  const database = await scratchDatabase();
  onTestFinished(database.drop);
  const server = await serveInTest([dir, '--dev', '--identity', 'jwt', ...databaseFlags(database)]);
  const data = async (query) => (await server.graphql(query)).data;
  const outcomes = () =>
    `${server.output.stdout}${server.output.stderr}`.match(/Reloaded in|last good schema/g)?.length ?? 0;
  async function change(file, text) {
    const before = outcomes();
    if (text === undefined) rmSync(join(dir, file));
    else writeFileSync(join(dir, file), text);
    await vi.waitUntil(() => outcomes() > before, { timeout: 60_000 });
  }
  await data('mutation { createNote(input: { title: "Kept" }) { id } }');

  await change('lib/word.ts', `export const word: string = 'two';`);
  expect(await data('{ greeting }')).toEqual({ greeting: 'two' });

  await change('notes.graphql', note('title: String, body: Strng'));
  await change('notes.graphql', note('other: String'));
  await change('more.resolvers.ts', `export default {};\nthrow new Error('Broken.');`);
  expect(server.output.stderr).toMatch(
    /notes\.graphql:1: Unknown type "Strng"[^]*drop-column:app_note\.title[^]*more\.resolvers\.ts:2: Broken/,
  );
  expect(await data('mutation { updateNote(id: 1, input: { title: "Still" }) { title } }')).toEqual({
    updateNote: { title: 'Still' },
  });

  await change('more.resolvers.ts', undefined);
  await change('notes.graphql', note('heading: String @field(renamedFrom: "title"), secret: String @authenticated'));
  expect(await server.graphql('{ note(id: 1) { heading secret } }')).toMatchObject({
    data: { note: { heading: 'Still', secret: null } },
    errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
  });
  expect((await server.stop()).code).toBe(0);
  expect(readFileSync(join(dir, 'grantline.types.ts'), 'utf8')).toContain('heading: string | null');
});
