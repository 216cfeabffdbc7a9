import { once } from 'node:events';
import { ApolloServer } from '@apollo/server';
import { ApolloServerPluginCacheControl } from '@apollo/server/plugin/cacheControl';
import { expressMiddleware } from '@as-integrations/express5';
import cors from 'cors';
import express from 'express';
import { parse } from 'graphql';
import { GrantlineError } from 'grantline';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startSite } from './site.js';

const appOrigin = 'https://app.example.com';
const asStaff = { user: 'staff' };
let app, apollo, server, origin;

beforeAll(async () => {
  app = await startSite({
    authenticate({ headers }) {
      const id = headers.get('user');
      if (id === 'expired') throw new GrantlineError('UNAUTHENTICATED', 'The token has expired.');
      return id ? { id, staff: id !== 'member' } : null;
    },
    address: undefined,
  });
  const { grantline } = app;
  apollo = new ApolloServer({
    schema: grantline.schema,
    plugins: [grantline.plugin, ApolloServerPluginCacheControl({ defaultMaxAge: 60 })],
    allowBatchedHttpRequests: true,
    stopOnTerminationSignals: false,
  });
  await apollo.start();
  server = express()
    .use(cors({ origin: appOrigin, exposedHeaders: ['X-Own'] }))
    .use('/graphql', express.json(), expressMiddleware(apollo, { context: async ({ req }) => ({ req }) }))
    .get('/posts/:id', async (req, res) => {
      res.set('cache-control', 'public, max-age=60');
      await grantline.setPageHeaders(req, res, { view: 'Query.post', object: { type: 'Post', id: req.params.id } });
      res.send('A page');
    })
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  origin = `http://127.0.0.1:${server.address().port}`;
});
afterAll(async () => {
  server.close().closeAllConnections();
  await apollo.stop();
  await app.close();
});

const send = (body, headers = asStaff) =>
  fetch(`${origin}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(typeof body === 'string' ? { query: body } : body),
  });
const told = ({ headers }) => ['x-view', 'x-object-type', 'x-object-id'].map((name) => headers.get(name));
const nothing = [null, null, null];

describe('a GraphQL response', () => {
  test.each([
    ['{ post(id: 1) { id } }', ['Query.post', 'blog.post', '1']],
    [
      '{ a: post(id: 1) { id } ... { b: byTitle(title: "A public post") { id } } }',
      ['Query.post,Query.byTitle', 'blog.post', '1'],
    ],
    ['{ post(id: 1) { id } comment(id: 1) { id } }', ['Query.post,Query.comment', null, null]],
    ['{ posts { nodes { id } } titled(prefix: "A") { id } }', ['Query.posts,Query.titled', null, null]],
    ['{ post(id: 2) { id } }', ['Query.post', null, null]],
    ['{ post(id: 1) { id } broken }', ['Query.post,Query.broken', null, null]],
    ['{ card(type: "Post", id: "1") { heading } }', ['Query.card', 'blog.post', '1']],
    ['mutation { createPost(input: { title: "E" }) { id } }', ['Mutation.createPost', 'blog.post', '5']],
    ['{ __typename }', nothing],
    ['{ unknown }', nothing],
  ])('to %s names its view and its one object, to staff alone', async (query, expected) => {
    expect(told(await send(query))).toEqual(expected);
    expect(told(await send(query, { user: 'member' }))).toEqual(nothing);
  });

  test.each(['a b/c,d%20', 'line\r\nSet-Cookie: a=b', '日本語 🙂', '"<script>'])('encodes the id %j', async (id) => {
    await app.sql('insert into blog_tag (id) values (?)', [id]);
    const response = await send({ query: 'query ($id: ID!) { tag(id: $id) { id } }', variables: { id } });
    expect(told(response)).toEqual(['Query.tag', 'blog.tag', encodeURIComponent(id)]);
    expect(response.headers.has('set-cookie')).toBe(false);
  });

  test('survives an id that is not Unicode, or too long for a header', async () => {
    const card = (id) =>
      send({ query: 'query ($id: String!) { card(type: "é", id: $id) { heading } }', variables: { id } });
    expect(told(await card('\ud800'))).toEqual(['Query.card', '%C3%A9', '%EF%BF%BD']);
    expect(told(await card('x'.repeat(20_000)))).toEqual(['Query.card', null, null]);
  });

  test('is never stored when it has the headers, whatever the cache hints say', async () => {
    const cacheControl = async (body, headers) => (await send(body, headers)).headers.get('cache-control');
    const query = '{ tags { nodes { id } } }';
    expect(await cacheControl(query, {})).toBe('max-age=60, public');
    expect(await cacheControl(query, asStaff)).toBe('no-store');
    expect(await cacheControl([{ query }, { query }], asStaff)).toBe('no-store');
  });

  test('exposes the headers through CORS, beside the application’s own', async () => {
    const exposed = async (headers) =>
      (await send('{ post(id: 1) { id } }', { origin: appOrigin, ...headers })).headers.get(
        'access-control-expose-headers',
      );
    expect([await exposed(asStaff), await exposed({})]).toEqual(['X-Own,X-View,X-Object-Type,X-Object-Id', 'X-Own']);
  });

  test('to a batch has provenance for each operation that asked, and headers for them all', async () => {
    const extensions = { provenance: true };
    const response = await send([
      { query: '{ post(id: 1) { id } }', extensions },
      { query: '{ comment(id: 1) { body } }', extensions },
      { query: '{ post(id: 1) { title } }' },
    ]);
    const coordinates = (result) => result.extensions?.provenance.fields.map(({ coordinate }) => coordinate);
    expect((await response.json()).map(coordinates)).toEqual([
      ['Query.post', 'Post.id'],
      ['Query.comment', 'Comment.body'],
      undefined,
    ]);
    const [views, ...object] = told(response);
    expect([views.split(',').toSorted(), object]).toEqual([
      ['Query.comment', 'Query.post'],
      [null, null],
    ]);
  });
});

test('headersFor names the views of the chosen operation, and runs nothing', async () => {
  const document = parse(`query A { payroll } query B { ...Root __typename }
    fragment Root on Query { a: byTitle(title: "never") { id } ... { search { __typename } } }`);
  const headersFor = (user) => app.grantline.headersFor({}, { headers: new Map([['user', user]]) }, document, 'B');
  expect(await headersFor('staff')).toEqual({ 'x-view': 'Query.byTitle,Query.search', 'cache-control': 'no-store' });
  expect(await headersFor('member')).toEqual({});
  expect(app.ran).not.toContain('never');
});

describe('a page of the application', () => {
  const page = (id, headers, method = 'GET') => fetch(`${origin}/posts/${id}`, { method, headers });

  test.each(['GET', 'HEAD'])('gets the same headers on %s, and is not stored', async (method) => {
    const response = await page(1, { ...asStaff, origin: appOrigin }, method);
    expect(told(response)).toEqual(['Query.post', 'blog.post', '1']);
    expect(response.headers.get('cache-control')).toBe('no-store');
    expect(response.headers.get('access-control-expose-headers')).toBe('X-Own,X-View,X-Object-Type,X-Object-Id');
  });

  test.each([{}, { user: 'member' }, { user: 'expired' }, { 'x-forwarded-for': '10.1.2.3' }])(
    'is left alone for %j',
    async (headers) => {
      const response = await page(1, headers);
      expect([response.status, told(response), response.headers.get('cache-control')]).toEqual([
        200,
        nothing,
        'public, max-age=60',
      ]);
    },
  );

  test('names no object that is hidden, missing or impossible', async () => {
    for (const id of [2, 99, 'abc']) expect(told(await page(id, asStaff))).toEqual(['Query.post', null, null]);
    expect(told(await page(2, { user: 'author' }))).toEqual(['Query.post', 'blog.post', '2']);
  });
});
