import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, staff, startApp } from '../../support/app.js';
import { blog } from '../../support/blog.js';

const users = { rival: { id: 'rival' }, staff, former: { id: 'former', staff: true, active: false } };
const queries = ['{ _meta { models { label } } }', '{ __type(name: "Post") { name } }'];
let app;

beforeAll(async () => {
  app = await startApp(blog, { findViewer: (id) => users[id], internalIps: ['10.0.0.0/8'] });
});
afterAll(() => app?.close());

test.each([
  ['rival', undefined, false],
  ['former', undefined, false],
  ['staff', undefined, true],
  ['rival', '10.0.0.1', true],
])('acting as %s from %s gives what they get of the schema', async (id, address, allowed) => {
  const headers = { 'x-grantline-as': id };
  for (const query of queries) {
    const acted = await app.run(root, query, {}, { headers, address });
    expect(acted).toEqual(await app.run(users[id], query, {}, { address }));
    expect(acted.errors === undefined).toBe(allowed);
  }
  expect(await app.data(root, '{ _catalog { meta introspection } }', {}, { headers, address })).toEqual({
    _catalog: { meta: allowed, introspection: allowed },
  });
});

test('the superuser still gets provenance and its headers, which the user does not', async () => {
  const [query, extensions] = ['{ posts { totalCount } }', { provenance: true }];
  const acted = await app.run(root, query, {}, { headers: { 'x-grantline-as': 'rival' }, extensions });
  expect([acted.extensions.provenance.fields[0].coordinate, acted.headers['x-view']]).toEqual([
    'Query.posts',
    'Query.posts',
  ]);
  const own = await app.run('rival', query, {}, { extensions });
  expect([own.extensions, own.headers['x-view']]).toEqual([undefined, undefined]);
});
