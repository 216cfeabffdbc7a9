import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { cli, databaseFlags, folderWith, serveInTest } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';

// Each test starts several processes.
vi.setConfig({ testTimeout: 300_000 });

const filesWith = (fields: string, properties: string) => ({
  'grantline.config.json': '{ "identity": "jwt" }',
  'a.graphql': `
    type Book @model @allow(actions: ["*"], to: ANYONE) { id: ID!, title: String!, ${fields} }
    type Review @model @allow(actions: ["*"], to: ANYONE) { id: Int!, book: Book! }`,
  'entities.ts': `
    import { defineEntity, p } from '@mikro-orm/core';
    export const Book = defineEntity({ name: 'Book', properties: { id: p.integer().primary(), ${properties} } });`,
});
const first = filesWith('secret: String!', 'title: p.string(), secret: p.string().default("")');

async function newDatabase(server?: string) {
  const database = await scratchDatabase(server);
  onTestFinished(database.drop);
  return databaseFlags(database);
}

test("the embedded database gets the entities' tables, and a change to them loses no data", async () => {
  const dir = folderWith(first);
  const args = [dir, ...(await newDatabase(''))];
  async function servedWith(files: Record<string, string>, query: string) {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
    const server = await serveInTest(args);
    const { data, errors } = await server.graphql(query);
    await server.stop();
    expect(errors).toBeUndefined();
    return data;
  }
  await servedWith(
    first,
    'mutation { createBook(input: { title: "A long title", secret: "kept" }) { id } createReview(input: { book: 1 }) { id } }',
  );

  // This looks like a rename, and a cast would cut the title short.
  const changed = filesWith('blurb: String!', 'title: p.string().length(3), blurb: p.string().default("")');
  expect(await servedWith(changed, '{ review(id: 1) { book { title blurb } } }')).toEqual({
    review: { book: { title: 'A long title', blurb: '' } },
  });
  expect(await servedWith(first, '{ book(id: 1) { secret } }')).toEqual({ book: { secret: 'kept' } });
});

test('a required column that an entity has lost does not block new rows', async () => {
  const args = await newDatabase('');
  const before = folderWith(filesWith('', 'title: p.string(), pages: p.integer()'));
  expect(await cli(['migrate', before, ...args])).toMatchObject({ code: 0, stderr: '' });
  const server = await serveInTest([folderWith(filesWith('', 'title: p.string()')), ...args]);
  const { data } = await server.graphql('mutation { createBook(input: { title: "A" }) { id } }');
  expect(data).toEqual({ createBook: { id: '1' } });
});

test("a server, and --no-migrate, leave the entities' tables alone", async () => {
  const flags = [...(await newDatabase()), ...(process.env.DATABASE_URL ? [] : ['--no-migrate'])];
  const env = { GRANTLINE_JWT_SECRET: 'x'.repeat(32) };
  expect(await cli(['serve', folderWith(first), ...flags, '--port', '0'], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('needs the table "book"'),
  });
});

test("a policy test gets the entities' tables", async () => {
  const yaml = 'objects: { Book: { one: { title: A } } }\ntests: [{ as: anonymous, lists: { Book: [one] } }]\n';
  expect(await cli(['test', 'a.yaml'], { cwd: folderWith({ ...first, 'a.yaml': yaml }) })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 passed, 0 failed'),
  });
});
