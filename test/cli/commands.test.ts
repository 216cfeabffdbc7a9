import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { buildSchema } from 'graphql';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { cli, databaseFlags, folderWith, jwt, serveInTest } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { codesOf, createNote, notesProject } from '../support/notesProject.js';

// Each test starts several processes.
vi.setConfig({ testTimeout: 300_000 });

async function newDatabase(server?: string) {
  const database = await scratchDatabase(server);
  onTestFinished(database.drop);
  return databaseFlags(database);
}

test('init, user and serve give a guarded API', async () => {
  const cwd = folderWith();
  const database = await newDatabase();
  const user = (args: string[], input?: string) => cli(['user', ...args, ...database], { cwd, input });
  expect((await cli(['init'], { cwd })).stdout).toContain('npx grantline serve --dev');
  expect((await user(['add', 'admin', '--superuser'], 'the first password\n')).stdout).toContain('Added admin');
  expect((await user(['password', 'admin'], 'the second password\r\n')).code).toBe(0);
  expect((await user(['flags', 'admin', '--no-superuser'])).stdout).toContain('active, staff, not superuser');
  expect(await user(['flags', 'nobody'])).toMatchObject({ code: 1, stderr: 'There is no user "nobody".\n' });

  const server = await serveInTest([...database, '--dev'], { cwd });
  const login = (password: string) =>
    server.graphql(`mutation { login(username: "admin", password: "${password}") { token } }`);
  expect(codesOf(await login('the first password'))).toEqual(['UNAUTHENTICATED']);
  const { token } = (await login('the second password')).data.login;
  await server.graphql('mutation { createNote(input: { title: "a", body: "three short words" }) { id } }', { token });
  const notes = '{ notes { nodes { wordCount } } }';
  expect((await server.graphql(notes, { token })).data.notes.nodes).toEqual([{ wordCount: 3 }]);
  expect((await server.graphql(notes)).data.notes.nodes).toEqual([]);

  expect(codesOf(await server.graphql('{ __schema { queryType { name } } _meta { __typename } }'))).toEqual([]);
  const crossOrigin = await server.post({ query: notes }, { origin: 'https://app.example.com' });
  expect(crossOrigin.headers.get('access-control-allow-origin')).toBeNull();
});

test('in the starter, whoever may change a note cannot become its author', async () => {
  const cwd = folderWith({
    'author.yaml': `
users: { author: {}, guest: {} }
objects: { Note: { draft: { title: A, author: author } } }
grants: [{ user: guest, permissions: [notes.view_note, notes.change_note], objects: [draft] }]
tests:
  - as: guest
    run:
      - { update: draft, values: { title: B } }
      - { update: draft, values: { author: guest }, error: { code: BAD_USER_INPUT, field: author } }
`,
  });
  await cli(['init', '.'], { cwd });
  expect(await cli(['test', 'author.yaml'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 passed'),
  });
});

test('init replaces nothing', async () => {
  const cwd = folderWith({ 'resolvers.ts': 'mine' });
  expect(await cli(['init', '.'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('resolvers.ts exists'),
  });
  expect([readFileSync(join(cwd, 'resolvers.ts'), 'utf8'), existsSync(join(cwd, 'notes.graphql'))]).toEqual([
    'mine',
    false,
  ]);
});

test('check prints who may do what, and schema the served SDL, without a database', async () => {
  const options = { env: { DATABASE_URL: 'not a database' } };
  const [check, schema] = await Promise.all(
    ['check', 'schema'].map((command) => cli([command, notesProject()], options)),
  );
  expect(check).toMatchObject({ code: 0, stdout: expect.stringMatching(/notes\.change_note +\S.*owner/i) });
  const served = buildSchema(schema.stdout);
  expect(Object.keys(served.getMutationType()!.getFields())).toEqual(
    expect.arrayContaining(['createNote', 'slowNote']),
  );
  expect(served.getType('User')).toBeUndefined();
});

test('a change that could lose data is refused until it is named', async () => {
  const withFields = (fields: string) => `type Tag @model { id: ID! ${fields} }`;
  const dir = folderWith({ 'a.graphql': withFields('colour: String') });
  const database = await newDatabase();
  const migrate = (...flags: string[]) => cli(['migrate', dir, ...database, ...flags]);
  expect((await migrate('--print')).stdout).toMatch(/create table .*app_tag/i);
  expect((await migrate()).stdout).toMatch(/Applied: .*app_tag/);

  writeFileSync(join(dir, 'a.graphql'), withFields(''));
  const refused = await migrate();
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('colour') });
  const [, name] = /--allow (\S+)/.exec(refused.stderr)!;
  expect((await migrate('--allow', name)).stdout).toMatch(/Applied: .*colour/);
  expect((await migrate()).stdout).toBe('The database is up to date.\n');
});

test('check reads a database, and changes nothing in it', async ({ skip }) => {
  skip(!process.env.DATABASE_URL, 'needs a server');
  const args = [notesProject(), ...(await newDatabase())];
  expect((await cli(['check', ...args])).stdout).toMatch(/has these changes to make:[^]*notes_note/);
  expect((await cli(['migrate', ...args])).stdout).toMatch(/Applied: .*notes_note/);
  expect((await cli(['check', ...args])).stdout).toContain('The database is up to date.');
});

test("the config's own identity, renamed directives and open root fields are served", async () => {
  const dir = folderWith({
    'a.graphql': `
      directive @allow(reason: String) on FIELD_DEFINITION
      type Tag @model @permit(actions: ["add"], to: AUTHENTICATED) { id: Int!, name: String }
      extend type Query { legacy: String @allow(reason: "theirs") }`,
    'resolvers.js': "export default { Query: { legacy: () => 'open' } };",
    'grantline.config.js': `export default {
      rename: { '@allow': 'permit' },
      unguardedRootFields: 'open',
      authenticate: ({ headers }) => (headers.get('x-user') ? { id: headers.get('x-user') } : null),
    };`,
  });
  const server = await serveInTest([dir, ...(await newDatabase())]);
  const add = async (headers = {}) =>
    codesOf(
      await (await server.post({ query: 'mutation { createTag(input: { name: "a" }) { id } }' }, headers)).json(),
    );
  expect([await add({ 'x-user': 'a' }), await add()]).toEqual([[], ['UNAUTHENTICATED']]);
  expect((await server.graphql('{ legacy }')).data).toEqual({ legacy: 'open' });
});

test('SIGTERM lets a running write finish, and takes no new one', async () => {
  const args = [notesProject(), ...(await newDatabase())];
  const token = await jwt({ sub: 'author' });
  const server = await serveInTest(args);
  const running = server.graphql('mutation { slowNote(title: "last", seconds: 2) }', { token });
  await vi.waitUntil(() => server.output.stdout.includes('holding last'), 20_000);
  const stopped = server.stop();
  await vi.waitUntil(() => server.output.stderr.includes('stopping'), 20_000);
  await expect(server.graphql(createNote, { token, variables: { title: 'late' } })).rejects.toThrow('fetch failed');
  expect((await running).data).toEqual({ slowNote: true });
  expect((await stopped).code).toBe(0);

  const again = await serveInTest(args);
  expect((await again.graphql('{ notes { nodes { title } } }', { token })).data.notes.nodes).toEqual([
    { title: 'last' },
  ]);
});

test('the seed runs on the embedded database only', async () => {
  const dir = notesProject();
  writeFileSync(
    join(dir, 'seed.ts'),
    "export default ({ em, log }) => { em.create('Note', { title: 'seeded', ownerId: 'author' }); log('a line of the seed'); };",
  );
  const server = await serveInTest([dir, ...(await newDatabase())]);
  const embedded = !process.env.DATABASE_URL;
  const { data } = await server.graphql('{ notes { totalCount } }', { token: await jwt({ sub: 'author' }) });
  expect([data.notes.totalCount, server.output.stdout.includes('a line of the seed')]).toEqual([
    Number(embedded),
    embedded,
  ]);
});

describe('what stops a command is named', () => {
  async function listener() {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    return { server, port: server.address().port };
  }
  const env = { GRANTLINE_JWT_SECRET: 'x'.repeat(32) };

  test('a busy port', async () => {
    const { port } = await listener();
    const result = await cli(['serve', notesProject(), ...(await newDatabase())], {
      env: { ...env, PORT: String(port) },
    });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining(`Port ${port} on 127.0.0.1 is in use`) });
  });

  test('an unreachable database, without its password', async () => {
    const { server, port } = await listener();
    server.on('connection', (socket) => socket.destroy());
    const DATABASE_URL = `postgres://user:hunter2@127.0.0.1:${port}/shop`;
    const { code, stderr } = await cli(['serve', notesProject()], { env: { ...env, DATABASE_URL } });
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining(`Cannot connect to the database at 127.0.0.1:${port}/shop: `),
    ]);
    expect(stderr).not.toContain('hunter2');
  });

  test('an embedded folder in use, until its process is killed', async () => {
    const args = [notesProject(), ...(await newDatabase(''))];
    const server = await serveInTest(args);
    expect(await cli(['migrate', ...args])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`in use by process ${server.child.pid}`),
    });
    await server.stop('SIGKILL');
    expect(await cli(['migrate', ...args])).toMatchObject({ code: 0, stdout: 'The database is up to date.\n' });
  });

  test('JWT identity without a key', async () => {
    expect(await cli(['serve', notesProject()])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('GRANTLINE_JWT_SECRET'),
    });
  });

  test.each([
    [['serve', '--port', 'http'], 'Expected a port'],
    [['serve', '--host', ''], 'It is empty'],
    [['serve', '--identity', 'oauth'], 'accounts, jwt'],
    [['serve', '--database', 'postgres://127.0.0.1/x', '--data', 'x'], 'cannot be used with'],
    [['serv'], 'Did you mean serve?'],
  ])('the usage %j', async (args, message) => {
    expect(await cli(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});
