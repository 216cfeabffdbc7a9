import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openDatabase } from '../../src/database/openDatabase.js';
import { cli, databaseFlags, folderWith, serveInTest } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { codesOf } from '../support/notesProject.js';
import { unpack } from './archive.js';
import { essenceOf } from './essenceOf.js';

// Each test starts several processes.
vi.setConfig({ testTimeout: 300_000 });

const releases = 'test/fixtures/releases';

async function newDatabase() {
  const database = await scratchDatabase();
  onTestFinished(database.drop);
  return database;
}

async function withConnection(database, work) {
  const { orm, close } = await openDatabase(database);
  try {
    return await work(orm.em.getConnection());
  } finally {
    await close();
  }
}

/** Columns, indexes, triggers and functions, in words that every PostgreSQL major shares. */
async function structureOf(database) {
  const rows = await withConnection(database, (connection) =>
    connection.execute(`
      select concat_ws(' ', table_schema, table_name, column_name, udt_name, is_nullable) as part
      from information_schema.columns where table_schema in ('public', 'grantline')
      union all select indexdef from pg_indexes where schemaname in ('public', 'grantline')
      union all select tgrelid::regclass || ' ' || tgname from pg_trigger where not tgisinternal
      union all select proname || prosrc from pg_proc where pronamespace = 'grantline'::regnamespace`),
  );
  return rows.map(({ part }) => part);
}

describe.each(readdirSync(releases))('the data of release %s', (version) => {
  const dir = join(process.cwd(), releases, version);
  const { password, tokens, query, answers } = JSON.parse(readFileSync(join(dir, 'expected.json'), 'utf8'));

  async function embeddedFolder() {
    const dataDir = folderWith();
    unpack(readFileSync(join(dir, 'embedded.tar.br')), dataDir);
    return { dataDir };
  }

  async function restoredDump() {
    const database = await newDatabase();
    await withConnection(database, (connection) =>
      connection.executeDump(readFileSync(join(dir, 'server.sql'), 'utf8')),
    );
    return database;
  }

  test.each([
    ['an embedded folder', embeddedFolder],
    ["a server's dump", restoredDump],
  ])('opens whole from %s, and goes on working', async (_, restore) => {
    const database = await restore();
    const server = await serveInTest([dir, ...databaseFlags(database)]);
    const as = (name: string, operation: string) => server.graphql(operation, { token: tokens[name] });
    const titlesFor = async (name: string) =>
      (await as(name, '{ pages(orderBy: [{ id: ASC }]) { nodes { title } } }')).data.pages.nodes.map(
        ({ title }) => title,
      );

    for (const name of Object.keys(tokens))
      expect([name, essenceOf(await as(name, query))]).toEqual([name, answers[name]]);
    expect(await titlesFor('editor')).toEqual(['shared', 'private', 'approved']);
    expect(await titlesFor('reader')).toEqual(['shared', 'approved']);
    expect(await titlesFor('stranger')).toEqual([]);
    expect(codesOf(await as('former', '{ viewer { id } }'))).toEqual(['UNAUTHENTICATED']);

    const login = (given: string) => as('', `mutation { login(username: "reader", password: "${given}") { token } }`);
    expect([codesOf(await login(password)), codesOf(await login('another'))]).toEqual([[], ['UNAUTHENTICATED']]);

    const { grants, folders } = answers.admin.data;
    const pending = grants.nodes.find(({ status }) => status === 'REQUESTED');
    const edit = () => as('reader', 'mutation { updatePage(id: 1, input: { title: "edited" }) { id } }');
    expect(codesOf(await edit())).toEqual(['FORBIDDEN']);
    expect(codesOf(await as('author', `mutation { approveRequests(ids: ["${pending.id}"]) { id } }`))).toEqual([]);
    expect(codesOf(await edit())).toEqual([]);

    const added = await as(
      'author',
      `mutation { createPage(input: { title: "new", folder: "${folders.nodes[0].id}" }) { id } deletePage(id: 3) }`,
    );
    expect(added.data.createPage.id).toBeGreaterThan(4);
    const aftermath = await as(
      'admin',
      '{ auditEvents(last: 1, orderBy: [{ id: ASC }]) { nodes { action objectId } } }',
    );
    expect(aftermath.data.auditEvents.nodes).toEqual([{ action: 'grant.end', objectId: '3' }]);
    await server.stop();

    // This fails if a released migration was edited, since the edit reaches only new databases.
    const fresh = await newDatabase();
    expect(await cli(['migrate', dir, ...databaseFlags(fresh)])).toMatchObject({ code: 0 });
    const upgraded = await structureOf(database);
    expect((await structureOf(fresh)).filter((part) => !upgraded.includes(part))).toEqual([]);
  });

  test('gets an index for the grants that it has, under a new ordering', async () => {
    const database = await restoredDump();
    const sdl = readFileSync(join(dir, 'docs.graphql'), 'utf8');
    const ordered = folderWith({
      'docs.graphql': sdl.replace(/\["publish"\].*\)/, '["publish"], ordering: ["title"])'),
    });
    const server = await serveInTest([ordered, ...databaseFlags(database)]);
    const titlesFor = async (name: string) =>
      (await server.graphql('{ pages { nodes { title } } }', { token: tokens[name] })).data.pages.nodes;
    expect(await titlesFor('reader')).toEqual([{ title: 'approved' }, { title: 'shared' }]);
    expect(await titlesFor('stranger')).toEqual([]);
    await server.stop();
    expect(await cli(['reindex', '--check', ordered, ...databaseFlags(database)])).toMatchObject({
      code: 0,
      stdout: 'Grants on Page: right.\n',
    });
  });
});
