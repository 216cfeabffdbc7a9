import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { example } from '../docs/pages.js';
import { conformance, overHttp, overSocket, rows, sdl, siteOptions } from '../library/conformance.js';
import { folderWith } from '../support/cli.js';
import { checkout, install, npx, pack } from './npm.js';

/** Loads from the installed project, past Vite, which would put this checkout's source in place of the package. */
let load;
let database, site;

/** Makes an example of the docs a function of the variables that it takes for granted. */
function asModule(code, parameters, result) {
  const imports = code.match(/^import .*$/gm).join('\n');
  return `${imports}\nimport type * as G from 'grantline';
    export async function make(${parameters}) {${code.replaceAll(/^import .*$/gm, '')} return ${result}; }`;
}

beforeAll(async () => {
  const cwd = folderWith();
  cpSync(join(checkout, 'test/package/stacks'), cwd, { recursive: true });
  const [yoga, nest] = ['createYoga', 'nestOptions'].map((text) => example('other-servers', text));
  writeFileSync(join(cwd, 'src/yoga.ts'), asModule(yoga, 'grantline: G.Grantline', 'yoga'));
  writeFileSync(join(cwd, 'src/nest.ts'), asModule(nest, 'authenticate: G.Authenticate<object>', 'graphql'));
  await install(cwd, (await pack()).tarball);
  await npx(cwd, ['tsc']);
  load = createRequire(join(cwd, 'index.js'));
  database = await load('grantline').openDatabase();
  site = { ...siteOptions({ ...load('graphql'), ...load('grantline') }), orm: database.orm };
  await load('grantline').createGrantline({ ...site, typeDefs: sdl });
  await database.orm.em.getConnection().execute(rows);
});
// Yoga listens for this signal, which would then no longer end the test's worker.
const listeners = process.listeners('SIGTERM');
afterAll(async () => {
  for (const added of process.listeners('SIGTERM')) if (!listeners.includes(added)) process.off('SIGTERM', added);
  await database?.close();
});

const create = (options) => load('grantline').createGrantline({ ...site, ...options });

describe('GraphQL Yoga', () => {
  let server, url;
  beforeAll(async () => {
    server = createServer(await load('./dist/yoga.js').make(await create({ typeDefs: sdl })));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    url = `http://127.0.0.1:${server.address().port}/graphql`;
  });
  afterAll(() => void server?.close().closeAllConnections());

  async function* overEvents(request, headers) {
    const leaving = new AbortController();
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'text/event-stream', ...headers },
      body: JSON.stringify(request),
      signal: leaving.signal,
    });
    let text = '';
    try {
      for await (const chunk of response.body.pipeThrough(new TextDecoderStream()).values({ preventCancel: true })) {
        const lines = (text + chunk).split('\n');
        text = lines.pop();
        for (const line of lines) if (line.startsWith('data: {')) yield { result: JSON.parse(line.slice(6)) };
      }
    } finally {
      leaving.abort();
    }
  }

  conformance((request, headers) =>
    request.query.startsWith('subscription') ? overEvents(request, headers) : overHttp(url, request, headers),
  );

  test('answers bad credentials with a 401', async () => {
    expect((await fetch(`${url}?query={__typename}`, { headers: { authorization: 'forged' } })).status).toBe(401);
  });
});

describe('Envelop', () => {
  let enveloped;
  beforeAll(async () => {
    const { envelop, useEngine, useMaskedErrors, useSchema } = load('@envelop/core');
    const { schema, envelopPlugin } = await create({ typeDefs: sdl });
    enveloped = envelop({ plugins: [useEngine(load('graphql')), useSchema(schema), envelopPlugin, useMaskedErrors()] });
  });

  async function* run(params, headers) {
    const { schema, parse, contextFactory, execute, subscribe } = enveloped({ req: { headers }, params });
    const args = {
      schema,
      document: parse(params.query),
      variableValues: params.variables,
      contextValue: await contextFactory(),
    };
    const outcome = await (params.query.startsWith('subscription') ? subscribe : execute)(args);
    for await (const result of Symbol.asyncIterator in outcome ? outcome : [outcome]) {
      yield { result: JSON.parse(JSON.stringify(result)) };
    }
  }
  conformance(run, { hasHeaders: false });
});

async function serveNest(graphql, providers) {
  const nest = await load('./dist/books.js').startNest(database.orm, graphql, providers);
  await nest.listen(0, '127.0.0.1');
  return { url: `${await nest.getUrl()}/graphql`, close: () => nest.close() };
}

describe('NestJS, schema first', () => {
  let nest;
  beforeAll(async () => {
    const { directiveTypeDefs, nestOptions } = load('grantline');
    const { resolvers, ...options } = site;
    const graphql = load('@nestjs/graphql').GraphQLModule.forRootAsync({
      driver: load('@nestjs/apollo').ApolloDriver,
      inject: [load('@nestjs/core').ModulesContainer],
      useFactory: (modules) => ({
        typeDefs: [load('graphql').print(directiveTypeDefs()), sdl],
        resolvers,
        includeStacktraceInErrorResponses: false,
        ...nestOptions({ ...options, modules, subscriptions: true }),
      }),
    });
    nest = await serveNest(graphql, []);
  });
  afterAll(() => nest?.close());

  describe('over HTTP', () => conformance((...request) => overHttp(nest.url, ...request), { subscribes: false }));
  describe('over WebSocket', () =>
    conformance((...request) => overSocket(nest.url, ...request), { hasHeaders: false }));
});

test("NestJS, code first: fields can be filtered, and provenance cites the app's own methods", async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const authenticate = ({ headers }) => ({ id: headers.get('authorization'), staff: true });
  const nest = await serveNest(await load('./dist/nest.js').make(authenticate));
  onTestFinished(async () => void (warn.mockRestore(), await nest.close()));
  expect(warn.mock.calls).toEqual([[expect.stringContaining('Book.code has field middleware')]]);
  await database.orm.em.getConnection().execute(`insert into book (title, owner_id, added_at, code) values
    ('Emma', 'ann', '2026-01-31Z', 'x'), ('Kim', 'ann', now(), 'y'), ('Emma', 'boss', now(), 'z')`);
  const ask = async (query) =>
    (await overHttp(nest.url, { query, extensions: { provenance: true } }, { authorization: 'ann' }).next()).value
      .result;

  expect((await ask('{ books(where: { title: { eq: "Emma" } }) { nodes { shout addedAt code } } }')).data).toEqual({
    books: { nodes: [{ shout: 'EMMA', addedAt: '2026-01-31T00:00:00.000Z', code: '***' }] },
  });
  expect((await ask('{ books(where: { code: { eq: "x" } }) { totalCount } }')).errors).toMatchObject([
    { extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } },
  ]);
  expect((await ask('{ closed }')).errors).toMatchObject([
    { message: 'Closed today.', extensions: { code: 'FORBIDDEN' } },
  ]);

  const { data, extensions } = await ask('{ shelf { title shout } }');
  expect(data.shelf.map(({ title }) => title)).toEqual(['Emma', 'Kim']);
  const resolverOf = (name) => extensions.provenance.fields.find(({ coordinate }) => coordinate === name).resolver;
  const source = expect.stringMatching(/src\/books\.ts:\d+$/);
  expect(['Query.shelf', 'Book.shout'].map(resolverOf)).toMatchObject([
    { name: 'findShelf', source },
    { name: 'shout', source },
  ]);
  expect(JSON.stringify(extensions)).not.toContain('node_modules');
});

test.each(['"@key"', '"@key", "@shareable"', '"@key", { name: "@shareable", as: "@shared" }'])(
  "a subgraph that imports %s composes with another's PageInfo",
  async (imports) => {
    const { directiveTypeDefs } = load('grantline');
    const { graphql, parse } = load('graphql');
    const link = (names) => `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: [${names}])`;
    const typeDefs = parse(
      `${link(imports)} type Note @model(table: "note") @key(fields: "id") { id: Int!, owner: ID! }`,
    );
    const built = load('@apollo/subgraph').buildSubgraphSchema([{ typeDefs }, { typeDefs: directiveTypeDefs() }]);
    const { schema, attach } = await create({ schema: built, resolvers: undefined, migrate: false });
    const source = '{ _service { sdl } }';
    const contextValue = await attach({}, { headers: new Headers() }, parse(source));
    const { data } = await graphql({ schema, source, contextValue });
    const other = `${link('"@shareable"')} type Query { page: PageInfo }
      type PageInfo @shareable { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }`;
    const { errors, supergraphSdl } = load('@apollo/composition').composeServices([
      { name: 'notes', url: 'notes', typeDefs: parse(data._service.sdl) },
      { name: 'other', url: 'other', typeDefs: parse(other) },
    ]);
    expect(errors?.map(({ message }) => message)).toBeUndefined();
    expect(supergraphSdl).toContain('type NoteConnection');
  },
);
