import { AsyncLocalStorage } from 'node:async_hooks';
import { context, ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startApp } from '../support/app.js';

const sdl = `
  type Doc @model(table: "doc") @allow(actions: ["view"], to: ANYONE) @allow(actions: ["change"], owner: "owner") {
    id: Int!
    owner: ID
    parent: Doc
    children: [Doc!]! @field(inverseOf: "parent")
  }
  extend type Query { secret: String @authenticated }`;

let app;
const ended = [];

/** As much of an SDK as the API calls. */
function registerSdk() {
  const storage = new AsyncLocalStorage();
  const manager = {
    active: () => storage.getStore() ?? ROOT_CONTEXT,
    with: (given, work) => storage.run(given, work),
    disable() {},
  };
  context.setGlobalContextManager(manager);
  function startSpan(name, { attributes }) {
    const record = { name, parent: trace.getActiveSpan()?.name, ...attributes };
    const span = {
      name,
      isRecording: () => true,
      setAttributes: (more) => (Object.assign(record, more), span),
      setAttribute: (key, value) => span.setAttributes({ [key]: value }),
      setStatus: () => span,
      end: () => ended.push(record),
    };
    return span;
  }
  trace.setGlobalTracerProvider({ getTracer: () => ({ startSpan }) });
}

beforeAll(async () => {
  app = await startApp(sdl);
  await app.sql(`insert into doc (id, owner) values (1, 'author')`);
  registerSdk();
});
afterAll(async () => {
  trace.disable();
  context.disable();
  await app?.close();
});

async function spansOf(viewer, query) {
  ended.length = 0;
  await app.run(viewer, query);
  return [...ended];
}

const doc = { 'grantline.object.type': 'app.doc', 'grantline.object.id': '1' };

test('a read has spans for its operation, root field and statements, with their resolvers and objects', async () => {
  expect(await spansOf(null, 'query One { doc(id: 1) { children { id } } }')).toMatchObject([
    {
      name: 'grantline.statement',
      parent: 'Query.doc',
      'grantline.resolver': 'Query.doc',
      'db.response.returned_rows': 1,
    },
    { name: 'Query.doc', parent: 'graphql.query', ...doc },
    { name: 'grantline.statement', parent: 'graphql.query', 'grantline.resolver': 'Doc.children', ...doc },
    { name: 'graphql.query', parent: undefined, 'graphql.operation.name': 'One' },
  ]);
});

test.each([
  ['author', true, undefined],
  ['stranger', false, 'FORBIDDEN'],
])('a write by the %s shows its decision, and none of its values', async (viewer, allowed, code) => {
  const spans = await spansOf(viewer, 'mutation { updateDoc(id: 1, input: { owner: "author" }) { id } }');
  expect(spans.find(({ name }) => name === 'grantline.decision')).toMatchObject({
    'grantline.resolver': 'Mutation.updateDoc',
    'grantline.permission': 'app.change_doc',
    'grantline.allowed': allowed,
    ...doc,
  });
  expect([spans.at(-1).name, spans.at(-1)['error.type']]).toEqual(['graphql.mutation', code]);
  expect(JSON.stringify(spans)).not.toContain(viewer);
});

test('a guard is a decision, and a refused operation still ends its span', async () => {
  expect((await spansOf(null, '{ secret }'))[0]).toMatchObject({
    name: 'grantline.decision',
    parent: 'Query.secret',
    'grantline.allowed': false,
  });
  expect(await spansOf(null, '{ __schema { description } }')).toMatchObject([{ 'error.type': 'UNAUTHENTICATED' }]);
});
