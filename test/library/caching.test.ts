import { ApolloServer, HeaderMap } from '@apollo/server';
import responseCache from '@apollo/server-plugin-response-cache';
import { ApolloServerPluginCacheControl } from '@apollo/server/plugin/cacheControl';
import { EntitySchema } from '@mikro-orm/postgresql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';

const Shop = new EntitySchema({
  name: 'Shop',
  properties: { id: { type: 'integer', primary: true }, tenant: { type: 'text' } },
  filters: { tenant: { cond: ({ tenant }) => ({ tenant }), default: true } },
});
const open = '@allow(actions: ["view"], to: ANYONE)';
const sdl = `
  directive @cacheControl(maxAge: Int) on FIELD_DEFINITION | OBJECT
  type Secret @model(table: "secret") @cacheControl(maxAge: 600) { id: Int!, text: String }
  type Page @model(table: "page") ${open} @cacheControl(maxAge: 600) {
    id: Int!, title: String, draft: String @hasRole(any: ["staff"]), secret: Secret
  }
  type Post @model(table: "post") @allow(actions: ["view"], to: ANYONE, where: { live: { eq: true } }) {
    id: Int!, live: Boolean!
  }
  type Shop @model ${open} { id: Int! }
  type Report @authenticated @cacheControl(maxAge: 600) { total: Int }
  type Weather @cacheControl(maxAge: 600) { sky: String, station: String @authenticated }
  union Found = Weather | Report
  type Query {
    weather(exact: Boolean @authenticated): Weather @public
    forecast: Weather @public
    report: Report @public
    found: [Found] @public
    greeting: String @public
    firstPage: Page @public
  }`;
const weather = () => ({ sky: 'blue', station: 'north' });
const resolvers = {
  Query: {
    weather,
    forecast: weather,
    report: () => ({ total: 1 }),
    found: () => [{ __typename: 'Report', total: 1 }],
    greeting: (_parent, _args, { access }) => `Hello, ${access.viewer?.id}`,
    firstPage: () => ({ id: 1 }),
  },
};

let app;
beforeAll(async () => {
  app = await startApp(sdl, { resolvers, entities: [Shop] });
  await app.sql(`insert into secret values (1, 'hush'); insert into post values (1, true), (2, false);
    insert into page (id, title, draft, secret_id) values (1, 'Home', 'b', 1), (2, 'About', 'a', null);
    insert into shop values (1, 'root'), (2, 'anyone')`);
});
afterAll(() => app?.close());

const sessionId = async ({ contextValue }) => contextValue.testViewer?.id ?? null;
const member = { id: 'member' };

describe.each([
  ['without sessionId', (own) => [own, responseCache()]],
  ['with sessionId, ahead of Grantline', (own) => [responseCache({ sessionId }), own]],
])("Apollo's response cache %s", (_name, pluginsWith) => {
  let server;
  beforeAll(async () => {
    const plugins = [ApolloServerPluginCacheControl({ defaultMaxAge: 600 }), ...pluginsWith(app.grantline.plugin)];
    server = new ApolloServer({
      schema: app.grantline.schema,
      plugins,
      allowBatchedHttpRequests: true,
      includeStacktraceInErrorResponses: false,
      stopOnTerminationSignals: false,
    });
    await server.start();
  });
  afterAll(() => server?.stop());

  async function post(testViewer, body) {
    const em = app.orm.em.fork();
    em.setFilterParams('tenant', { tenant: testViewer?.id ?? 'anyone' });
    const headers = new HeaderMap([['content-type', 'application/json']]);
    const response = await server.executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method: 'POST', search: '', headers, body },
      context: async () => ({ testViewer, em }),
    });
    const result = JSON.parse(response.body.string);
    return { result, policy: response.headers.get('cache-control'), cached: response.headers.has('age') };
  }
  const ask = (viewer, query) => post(viewer, { query });

  test.for([
    ['a model with rules', root, '{ secret(id: 1) { text } }'],
    ['a count', root, '{ secrets { totalCount } }'],
    ['a model that is open in part', root, '{ posts { nodes { id } } }'],
    ['a guarded field', root, '{ page(id: 1) { draft } }'],
    ['a relation to a model with rules', root, '{ firstPage { secret { text } } }'],
    ['a filter on a guarded field', root, '{ pages(where: { draft: { eq: "a" } }) { totalCount } }'],
    ['a filter through a relation', root, '{ pages(where: { not: { secret: { isNull: true } } }) { totalCount } }'],
    ['an order by a guarded field', root, '{ pages(orderBy: [{ draft: ASC }]) { nodes { id } } }'],
    ['a filter by permission', root, '{ pages(where: { _can: "change" }) { totalCount } }'],
    ['viewerCan', root, '{ page(id: 1) { viewerCan { change } } }'],
    ['a filter of the ORM', root, '{ shops { nodes { id } } }'],
    ['a guarded type', member, '{ report { total } }'],
    ['a guarded type in a union', member, '{ found { __typename } }'],
    ['a guarded field of a plain type', member, '{ forecast { station } }'],
    ['a guarded argument', member, '{ weather(exact: true) { sky } }'],
    ['a built-in field', member, '{ viewer { id } }'],
    ['a resolver that uses access', member, '{ greeting }'],
  ])('keeps nothing that rests on %s', async ([, viewer, query]) => {
    const answers = [await ask(viewer, query), await ask(null, query), await ask(viewer, query)];
    expect(answers.map(({ policy, cached }) => [policy, cached])).toEqual(answers.map(() => ['no-store', false]));
    const [allowed, refused, again] = answers.map(({ result }) => result);
    expect(allowed.errors).toBeUndefined();
    expect(refused).not.toEqual(allowed);
    expect(again).toEqual(allowed);
  });

  test('a revoke holds for the next request', async () => {
    const trusted = app.grantline.trusted();
    const [grant] = await trusted.grant({ user: 'member', permissions: ['app.view_secret'], ids: ['1'] });
    const read = async () => (await ask(member, 'query Mine { secret(id: 1) { text } }')).result.data.secret;
    expect(await read()).toEqual({ text: 'hush' });
    await trusted.revoke(grant);
    expect(await read()).toBeNull();
  });

  test.for([
    '{ forecast { sky } }',
    '{ firstPage { title } }',
    '{ pages(where: { title: { eq: "Home" } }, orderBy: [{ title: ASC }]) { totalCount nodes { title } } }',
  ])('keeps and shares %s, which is the same for all', async (query) => {
    const first = await ask(member, query);
    expect(first).toMatchObject({ policy: 'max-age=600, public', cached: false });
    expect(await ask({ id: 'another' }, query)).toEqual({ ...first, cached: true });
  });

  test('what an inactive account is shown is not kept for others', async () => {
    const query = '{ pages { totalCount } }';
    expect(await ask({ id: 'gone', active: false }, query)).toMatchObject({ policy: 'no-store' });
    expect((await ask(member, query)).result).toEqual({ data: { pages: { totalCount: 2 } } });
  });

  test('a batch is as private as its most private operation', async () => {
    const batch = [{ query: '{ report { total } }' }, { query: 'query Batched { forecast { sky } }' }];
    for (const body of [batch, batch.toReversed()]) expect((await post(member, body)).policy).toBe('no-store');
  });
});
