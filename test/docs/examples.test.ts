import { EventEmitter, on, once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { defineEntity, p } from '@mikro-orm/postgresql';
import express from 'express';
import { checkSchema } from 'grantline';
import { getOperationAST, parse, Source } from 'graphql';
import { createClient } from 'graphql-ws';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import trackerPermissions from '../../examples/tracker/permissions.js';
import sitePermissions from '../../schema/permissions.js';
import siteResolvers from '../../schema/resolvers.js';
import seed from '../../schema/seed.js';
import { expectSameAnswers } from '../policy/openFga/compare.js';
import { parseModel } from '../policy/openFga/language.js';
import { root, startApp } from '../support/app.js';
import { blog, blogRows } from '../support/blog.js';
import { cli, folderWith, serveInTest } from '../support/cli.js';
import { testDatabase } from '../support/database.js';
import { example, examples, repository, runExample } from './pages.js';

// Some tests start several processes.
vi.setConfig({ testTimeout: 300_000 });

const trackerPages = ['writes', 'multi-tenant'];

async function started(sdl, options) {
  const app = await startApp(sdl, options);
  onTestFinished(() => app.close());
  return app;
}

describe('on the example site', () => {
  const typeDefs = ['blog.graphql', 'flatpages.graphql'].map(
    (name) => new Source(readFileSync(join(repository, 'schema', name), 'utf8'), name),
  );
  const options = { accounts: true, resolvers: siteResolvers, permissions: sitePermissions };
  const graphql = examples.filter(({ language, page }) => language === 'graphql' && !trackerPages.includes(page));
  const tokens = {};
  let app, variables;

  beforeAll(async () => {
    app = await startApp(typeDefs, options);
    await seed({ grantline: app.grantline, em: app.orm.em.fork(), log() {} });
    for (const name of ['admin', 'editor', 'reader']) {
      const login = `mutation { login(username: "${name}", password: "grantline-demo") { token } }`;
      tokens[name] = (await app.data(null, login)).login.token;
    }
    const { latestPost } = await app.data(null, '{ latestPost { id } }');
    variables = { post: latestPost.id, id: latestPost.id, user: (await app.grantline.accounts.find('reviewer')).id };
  });
  afterAll(() => app?.close());

  test.each(graphql.filter(({ code }) => getOperationAST(parse(code))))('the operation at $at runs', async (found) => {
    found.used = true;
    const viewer = found.code.includes('requestAccess') ? tokens.reader : tokens.admin;
    expect(Object.values(await app.data(viewer, found.code, variables))).not.toContain(null);
  });

  test.each(graphql.filter(({ code }) => code.startsWith('extend ')))('the extension at $at fits', async (found) => {
    found.used = true;
    await expect(checkSchema({ ...options, typeDefs: [...typeDefs, found.code] })).resolves.toHaveProperty('schema');
  });

  test('the provenance entry is what the server gives', async () => {
    const entry = JSON.parse(example('provenance', '"coordinate"'));
    const [, body] = /-d '(.*)'/.exec(example('provenance', 'curl'));
    const headers = { 'x-grantline-trace': '1' };
    const { extensions } = await app.run(tokens.editor, JSON.parse(body).query, {}, { headers });
    const { path, coordinate, resolver, object, decision } = extensions.provenance.fields[1];
    expect({ path, coordinate, resolver, object: { ...object, id: '…' } }).toEqual({ ...entry, decision: undefined });
    expect(decision.allowed).toBe(entry.decision.allowed);
  });

  test('a page of your own gets the headers', async () => {
    const web = express();
    await runExample(example('provenance', 'setPageHeaders'), { app: web, grantline: app.grantline, render: String });
    const listener = web.listen(0, '127.0.0.1');
    onTestFinished(() => void listener.close());
    await once(listener, 'listening');
    const url = `http://127.0.0.1:${listener.address().port}/posts/${variables.post}`;
    const idFor = async (token) =>
      (await fetch(url, { headers: { authorization: `Bearer ${token}` } })).headers.get('x-object-id');
    expect([await idFor(tokens.admin), await idFor(tokens.reader)]).toEqual([variables.post, null]);
  });

  test('the test helper tells right from wrong', async () => {
    const server = { executeOperation: ({ query, extensions }) => app.run(tokens.admin, query, {}, { extensions }) };
    const query = '{ posts(where: { published: { eq: true } }) { nodes { excerpt } } }';
    const assertOn = (id) => runExample(example('provenance', 'assertServedBy'), { server, query, asStaff: {}, id });
    await assertOn(variables.post);
    await expect(assertOn('another')).rejects.toThrow('was served with');
  });

  test('the policy test passes', async () => {
    const yaml = `project: ${JSON.stringify(join(repository, 'schema'))}\n${example('policy-tests', 'users:')}`;
    expect(await cli(['test', join(folderWith({ 'p.yaml': yaml }), 'p.yaml')])).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('on the tracker', () => {
  const textOf = (name) => readFileSync(join(repository, 'examples/tracker', name), 'utf8');
  const typeDefs = ['organisations.graphql', 'issues.graphql'].map(textOf);

  test('the operations and the validation work', async () => {
    const options = { accounts: true, authenticate: (_, c) => c.testViewer, permissions: trackerPermissions };
    const app = await started([...typeDefs, example('writes', 'extend type')], options);
    const trusted = app.grantline.trusted();
    const member = await trusted.accounts.create({ username: 'member', password: 'a long password' });
    const org = await trusted.create('Org', {
      name: 'O',
      projectsCreate: [{ name: 'P' }],
      labelsCreate: [{ name: 'bug' }],
    });
    await trusted.create('Membership', { org, user: member.id, role: 'MEMBER' });
    const { projects, labels } = (
      await app.data(member.id, `{ org(id: "${org.id}") { projects { id } labels { id } } }`)
    ).org;
    const run = (name) =>
      app.data(member.id, example('writes', `mutation ${name}`), {
        org: org.id,
        project: projects[0].id,
        label: labels[0].id,
      });
    const { id } = (await run('Report')).createIssue;
    expect([await run('Start'), await run('Colour')]).toEqual([
      { updateIssues: { count: 1, ids: [id] } },
      { upsertLabel: labels[0] },
    ]);
    const move = (status) =>
      app.codes(member.id, `mutation { updateIssue(id: "${id}", input: { status: ${status} }) { id } }`);
    expect([await move('DONE'), await move('OPEN')]).toEqual([[], ['BAD_USER_INPUT']]);
  });

  test('the guide quotes the example, which has tests of its own', () => {
    const quoted = examples.filter(({ page, language }) => page === 'multi-tenant' && language !== 'sh');
    const source = [...typeDefs, textOf('resolvers.ts')].join('\n');
    const partsOf = (code) =>
      (code.startsWith('extend ') ? [code.replace(/^extend type \w+/, '')] : code.split('\n')).map((part) =>
        part.replace(/ \{$/, '').replace(/\s+/g, ' ').trim(),
      );
    for (const found of quoted) {
      found.used = true;
      for (const part of partsOf(found.code)) expect(source.replace(/\s+/g, ' '), found.at).toContain(part);
    }
  });
});

test('the README and the pages on models and directives have working schemas', async () => {
  const readme = await started(example('README', '@model'), { accounts: true });
  expect(await readme.data(null, '{ posts { totalCount } }')).toEqual({ posts: { totalCount: 0 } });

  const blog = await started(example('models', 'type Post'));
  const post =
    'mutation { createTag(input: { name: "t" }) { name } createPost(input: { title: "T", tags: ["t"] }) { status } }';
  expect((await blog.data(root, post)).createPost).toEqual({ status: 'DRAFT' });

  const docs = await started(example('directives', 'type Folder'), {
    accounts: true,
    authenticate: (_, c) => c.viewer,
  });
  const { id } = await docs.grantline.accounts.create({ username: 'owner', password: 'a password' });
  const em = docs.orm.em.fork();
  const document = em.create('Document', { folder: em.create('Folder', { owner: id }), final: true });
  await em.flush();
  const can = (user, action) => docs.grantline.access({ id: user }).can(`docs.${action}_document`, document);
  expect(await Promise.all([can(id, 'change'), can(id, 'delete'), can('other', 'view')])).toEqual([true, false, false]);
});

test('permissions rest on others as the page on directives says', async () => {
  const app = await started(example('directives', 'type Space'));
  await app.sql(`insert into wiki_space (id, parent_id, editors, signers, banned) values
    (1, null, '{ann}', null, null), (2, 1, null, '{ann}', null), (3, 2, null, null, '{ann}'), (4, 3, '{ann}', null, null)`);
  expect((await app.data('ann', '{ spaces { nodes { id viewerCan { change publish } } } }')).spaces.nodes).toEqual([
    { id: 1, viewerCan: { change: true, publish: false } },
    { id: 2, viewerCan: { change: true, publish: true } },
  ]);
});

test('the OpenFGA model and its translation give the same answers', async () => {
  const types = parseModel(example('coming-from', 'define member'));
  const asked = ['team#member', 'page#editor', 'page#reader'];
  const counts = await expectSameAnswers(types, example('coming-from', 'type Team'), { asked, worlds: 3 });
  expect(Math.min(counts.true, counts.false)).toBeGreaterThan(5);
});

test('the safe way to merge keeps both denials', async () => {
  const parts = [
    'type Note @model @allow(actions: ["view"]) @deny(actions: ["view"], where: { id: { eq: 1 } }) { id: Int! }',
    'extend type Note @deny(actions: ["view"], where: { id: { eq: 2 } })',
  ];
  const app = await started((await runExample(example('directives', 'mergeTypeDefs'), { parts })).typeDefs);
  await app.sql('insert into app_note values (1), (2), (3)');
  expect(await app.data('reader', '{ notes { nodes { id } } }')).toEqual({ notes: { nodes: [{ id: 3 }] } });
});

test('a new schema, from init to a published note', async () => {
  const cwd = folderWith();
  const run = async (script) => {
    for (const [, line] of script.matchAll(/^npx grantline (?!serve)(.*)$/gm)) {
      expect(await cli(line.split(' '), { cwd, input: 'a password\n' }), line).toMatchObject({ code: 0 });
    }
  };
  await run(example('new-schema', 'grantline init'));
  writeFileSync(join(cwd, 'schema/notes.graphql'), example('new-schema', 'type Note'));
  writeFileSync(join(cwd, 'schema/resolvers.ts'), example('new-schema', 'export default'));
  writeFileSync(join(cwd, 'schema/grantline.config.ts'), example('cli', 'satisfies Config'));
  await run(example('new-schema', 'grantline check'));

  const server = await serveInTest(['--dev'], { cwd });
  const [, body] = /-d '(.*)'/.exec(example('new-schema', 'curl'));
  const signIn = async (name) =>
    (await (await server.post(body.replace('author', name).replace('...', 'a password'))).json()).data.login;
  const [author, admin] = [await signIn('author'), await signIn('admin')];
  const created = await server.graphql('mutation { createNote(input: { title: "T", body: "a b" }) { id } }', author);
  const publish = `mutation { publishNote(id: "${created.data.createNote.id}") { wordCount } }`;
  expect((await server.graphql(publish, author)).errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
  expect((await server.graphql(publish, admin)).data).toEqual({ publishNote: { wordCount: 2 } });
  expect((await server.graphql('{ notes { totalCount } }')).data).toEqual({ notes: { totalCount: 1 } });
  const { errors } = await server.graphql('{ notes(first: 501) { totalCount } }');
  expect(errors).toMatchObject([{ extensions: { code: 'LIMIT_EXCEEDED' } }]);
});

test('an existing database', async () => {
  const { schemaGenerator } = await runExample(example('existing-database', 'schemaGenerator'));
  const before = example('existing-database', 'create table');
  const app = await started(example('existing-database', 'type Customer'), { before, ormOptions: { schemaGenerator } });
  await app.sql(
    `insert into customer values (1, 'A', 'rep'); insert into invoice (customer_id, total) values (1, 2.5)`,
  );
  const totals = async (viewer) => (await app.data(viewer, '{ customerTotals { nodes { total } } }')).customerTotals;
  expect([await totals('rep'), await totals('other')]).toEqual([{ nodes: [{ total: '2.50' }] }, { nodes: [] }]);
});

test('resolvers and rules in code', async () => {
  const app = await started(example('code', 'type Expense'), {
    resolvers: (await runExample(example('code', '// resolvers.ts'))).default,
    permissions: (await runExample(example('code', '// permissions.ts'))).default,
  });
  await app.grantline.trusted().createRole({ name: 'manager' });
  await app.grantline.trusted().grant({ user: 'manager', role: 'manager' });
  const claim = async (team, amount) =>
    (await app.data('clerk', `mutation { it: createExpense(input: { team: "${team}", amount: ${amount} }) { id } }`)).it
      .id;
  const [small, large, foreign] = [await claim('red', 10), await claim('red', 500), await claim('blue', 900)];

  const manager = { id: 'manager', claims: { team: 'red', limit: 100 } };
  const largest = async (viewer) =>
    (await app.data(viewer, '{ it: largestExpenses { amount } }')).it.map((e) => e.amount);
  expect(await largest(manager)).toEqual([500, 10]);
  expect(await largest({ id: 'auditor', claims: { auditor: true } })).toEqual([900, 500]);
  expect(await largest('other')).toEqual([]);
  expect(await app.data(manager, '{ owed openExpenses(first: 1) { totalCount nodes { amount } } }')).toEqual({
    owed: '510',
    openExpenses: { totalCount: 2, nodes: [{ amount: 500 }] },
  });
  const approve = (id) => `mutation { approveExpenses(ids: ["${id}"]) { approved } }`;
  expect(await app.data(manager, approve(small))).toEqual({ approveExpenses: [{ approved: true }] });
  expect(await app.codes(manager, approve(large))).toEqual(['FORBIDDEN']);
  expect(await app.codes(manager, approve(foreign))).toEqual(['NOT_FOUND']);
});

test('typed resolvers and rules', async () => {
  const app = await started(example('code', 'type Expense'), {
    resolvers: (await runExample(example('types', '// resolvers.ts'))).default,
    permissions: (await runExample(example('types', '// permissions.ts'))).default,
  });
  const claim = (amount) => app.grantline.access({ id: 'clerk' }).create('Expense', { team: 'red', amount });
  const [small, large] = [await claim(10), await claim(5000)];
  const manager = (team) => ({ id: 'manager', claims: { team }, asserted: { roles: ['manager'] } });
  const largest = async (team) => (await app.data(manager(team), '{ it: largestExpenses { amount } }')).it;
  expect([await largest('red'), await largest('blue')]).toEqual([[{ amount: 5000 }, { amount: 10 }], []]);
  const mayApprove = (expense) => app.grantline.access(manager('red')).can('books.approve_expense', expense);
  expect([await mayApprove(small), await mayApprove(large)]).toEqual([true, false]);
});

test('a resolver names its object', async () => {
  const { postCard } = await runExample(`export ${example('provenance', 'access.served')}`, {
    cards: new Map([['1', 'A']]),
  });
  const app = await started(`${blog} extend type Query { postCard(id: ID!): String @public }`, {
    resolvers: { Query: { postCard } },
  });
  await app.sql(blogRows);
  const { extensions } = await app.run(root, '{ postCard(id: 1) }', {}, { extensions: { provenance: true } });
  expect(extensions.provenance.fields).toMatchObject([{ returned: [{ type: 'blog.post', id: '1' }] }]);
});

test('a marked wrapper is looked through', async () => {
  const { logged } = await runExample(`export ${example('metadata', '__wrapped__')}`, { console: { log() {} } });
  const hello = logged(function greet() {
    return 'hello';
  });
  const app = await started('type Query { hello: String @public }', { resolvers: { Query: { hello } } });
  const { data, extensions } = await app.run(root, '{ hello }', {}, { extensions: { provenance: true } });
  expect([data, extensions.provenance.fields[0].resolver.name]).toEqual([{ hello: 'hello' }, 'greet']);
});

describe('in an existing app', () => {
  const Book = defineEntity({
    name: 'Book',
    properties: { id: p.integer().primary(), title: p.string(), ownerId: p.string() },
  });
  const bus = new EventEmitter();
  const resolvers = {
    Query: { shelf: (_, __, { em }) => em.findAll(Book) },
    Subscription: { changed: { subscribe: () => on(bus, 'book'), resolve: ([id]) => ({ id }) } },
  };
  const shelf = parse('{ shelf { title } }');
  let database, given, grantline, server;

  beforeAll(async () => {
    database = await testDatabase({ entities: [Book] });
    const { orm } = database;
    await orm.schema.create();
    await orm.em.fork().insertMany(Book, [
      { title: 'Mine', ownerId: 'owner' },
      { title: 'Theirs', ownerId: 'other' },
    ]);
    const typeDefs = [example('existing-app', 'type Book'), 'type Subscription { changed: Book @authenticated }'];
    given = { orm, typeDefs, resolvers };
    ({ grantline, server } = await runExample(example('existing-app', 'new ApolloServer'), given));
  });
  afterAll(async () => {
    await server?.stop();
    await database?.close();
  });

  test('the plugin guards a resolver', async () => {
    const ask = async (user) =>
      (await server.executeOperation({ query: shelf }, { contextValue: { user } })).body.singleResult;
    expect((await ask({ id: 'owner' })).data).toEqual({ shelf: [{ title: 'Mine' }] });
    expect((await ask()).errors).toMatchObject([{ extensions: { code: 'UNAUTHENTICATED' } }]);
  });

  test('access works outside a request', async () => {
    const book = await database.orm.em.fork().findOne(Book, 1);
    const { mayChange, books } = await runExample(example('existing-app', 'trusted()'), { grantline, book, Book });
    expect([mayChange, books.map(({ title }) => title)]).toEqual([false, ['Mine']]);
  });

  test('graphql-ws sends only what the subscriber may view', async () => {
    const webSocketServer = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    await once(webSocketServer, 'listening');
    const userOf = (parameters) => parameters.user;
    const { sockets } = await runExample(example('existing-app', 'useServer'), { grantline, webSocketServer, userOf });
    const client = createClient({
      url: `ws://127.0.0.1:${webSocketServer.address().port}`,
      webSocketImpl: WebSocket,
      connectionParams: { user: { id: 'owner' } },
      retryAttempts: 0,
    });
    onTestFinished(async () => {
      await client.dispose();
      await sockets.dispose();
    });
    const events = client.iterate({ query: 'subscription { changed { title } }' });
    await vi.waitUntil(() => bus.listenerCount('book'), { timeout: 60_000 });
    for (const id of [2, 1]) bus.emit('book', id);
    expect((await events.next()).value).toEqual({ data: { changed: { title: 'Mine' } } });

    for (const query of ['{ __schema { description } }', '{', '{ nothing }'])
      await expect(client.iterate({ query }).next()).rejects.toEqual([
        expect.objectContaining({ message: expect.any(String) }),
      ]);
    bus.emit('book', 1);
    expect((await events.next()).value).toEqual({ data: { changed: { title: 'Mine' } } });
    await events.return();
  });

  test('names can be changed', async () => {
    const { rename } = await runExample(example('existing-app', 'const rename'));
    const { schema } = await checkSchema({ typeDefs: 'type Group @model @permit(actions: ["*"]) { id: ID! }', rename });
    expect(String(schema.getQueryType().getFields().teams.type)).toBe('TeamConnection');
  });

  test('identity comes from a key set', async () => {
    const { publicKey, privateKey } = await generateKeyPair('ES256');
    const keys = JSON.stringify({ keys: [await exportJWK(publicKey)] });
    const issuer = createServer((_, response) => response.end(keys)).listen(0, '127.0.0.1');
    await once(issuer, 'listening');
    vi.stubEnv('JWKS_URL', `http://127.0.0.1:${issuer.address().port}`).stubEnv('ISSUER', 'issuer');
    onTestFinished(() => void (vi.unstubAllEnvs(), issuer.close()));
    const made = await runExample(example('identity', 'jwtIdentity('), given);
    const attach = async (aud) => {
      const token = new SignJWT({ sub: 'owner', iss: 'issuer', aud }).setProtectedHeader({ alg: 'ES256' });
      const headers = new Headers({ authorization: `Bearer ${await token.sign(privateKey)}` });
      return made.grantline.attach({}, { headers }, shelf);
    };
    expect((await attach('my-api')).access.viewer.id).toBe('owner');
    await expect(attach('another')).rejects.toMatchObject({ extensions: { code: 'UNAUTHENTICATED' } });
  });

  test('identity comes from the context', async () => {
    const { createGrantline } = await import('grantline');
    const users = { find: async (id) => (id === 'owner' ? { enabled: true } : undefined) };
    const made = await runExample(example('identity', 'findViewer:'), { ...given, createGrantline, users });
    const user = { id: 'owner', isAdmin: false, team: 'red' };
    const { access } = await made.grantline.attach({ user }, { headers: new Headers() }, shelf);
    expect(access.viewer).toMatchObject({ id: 'owner', claims: { team: 'red' } });
    const grant = access.grant({ user: 'unknown', permissions: ['library.view_book'], ids: ['1'] });
    await expect(grant).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });
});

test('each command and flag in a shell example exists', async () => {
  const scripts = Object.keys(JSON.parse(readFileSync(join(repository, 'package.json'), 'utf8')).scripts);
  const shell = examples.filter(({ language }) => language === 'sh');
  const text = shell.map((found) => ((found.used = true), found.code)).join('');
  for (const [, script] of text.matchAll(/npm run ([\w:]+)/g)) expect(scripts).toContain(script);
  const helps = new Map();
  for (const [line, command] of text.matchAll(/grantline (user \w+|(?!grantline)[a-z]+).*/g)) {
    if (!helps.has(command)) helps.set(command, (await cli([...command.split(' '), '--help'])).stdout);
    expect(helps.get(command), line).toContain(`Usage: grantline ${command}`);
    for (const [flag] of line.matchAll(/--[\w-]+/g)) expect(helps.get(command), line).toContain(flag);
  }
});

test('no example above was left out', () => {
  // The tests of token claims run this one.
  example('identity', 'const providers');
  // The package tests run these, since they need the frameworks installed.
  for (const text of ['createYoga', 'nestOptions']) example('other-servers', text);
  expect(examples.filter(({ used }) => !used).map(({ at }) => at)).toEqual([]);
});
