import { ApolloServer, HeaderMap } from '@apollo/server';
import { execute, getOperationAST, GraphQLScalarType, parse, subscribe } from 'graphql';
import { GrantlineError } from 'grantline';
import pino from 'pino';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { defaultHttpLimits } from '../../src/server/httpLimits.js';
import { startServer } from '../../src/server/startServer.js';
import { startApp } from '../support/app.js';
import { conformance, overHttp, overSocket, rows, sdl, siteOptions } from './conformance.js';

let app, planned, standalone;
beforeAll(async () => {
  app = await startApp(sdl, siteOptions({ GraphQLScalarType, GrantlineError }));
  await app.sql(rows);
  planned = await startApp(sdl, { ...siteOptions({ GraphQLScalarType, GrantlineError }), planned: true });
  await planned.sql(rows);
  const { grantline, orm } = planned;
  const log = pino({ enabled: false });
  standalone = await startServer({ grantline, orm, log, limits: defaultHttpLimits, host: '127.0.0.1', port: 0 });
});
afterAll(async () => {
  await standalone?.stop();
  await planned?.close();
  await app?.close();
});

const asJson = (value) => JSON.parse(JSON.stringify(value));

async function* attached({ query, variables, extensions }, headers, finishing) {
  const { grantline } = app;
  const document = parse(query);
  let contextValue;
  try {
    contextValue = await grantline.attach({}, { headers: new Headers(headers), extensions }, document);
  } catch (error) {
    return yield { result: asJson({ errors: [error] }) };
  }
  const args = { schema: grantline.schema, document, contextValue, variableValues: variables };
  const outcome = await (getOperationAST(document).operation === 'subscription' ? subscribe : execute)(args);
  for await (const result of Symbol.asyncIterator in outcome ? outcome : [outcome]) {
    const sent = new Headers();
    const finished = finishing ? await grantline.finish(contextValue, result, sent) : result;
    yield { result: asJson(finished), headers: Object.fromEntries(sent) };
  }
}

async function* throughPlugin(served, { query, variables, extensions }, headers) {
  const result = await served.run(null, query, variables, { headers, extensions });
  yield { result, headers: result.headers };
}

describe('the Apollo plugin', () => conformance((...request) => throughPlugin(app, ...request), { subscribes: false }));
describe('the Apollo plugin with followPlans', () =>
  conformance((...request) => throughPlugin(planned, ...request), { subscribes: false }));
describe('the standalone server', () =>
  conformance((...request) => overHttp(`${standalone.url}/graphql`, ...request), { subscribes: false }));
describe('WebSocket', () =>
  conformance((...request) => overSocket(`${standalone.url}/graphql`, ...request), { hasHeaders: false }));
describe('attach and finish', () => conformance((...request) => attached(...request, true)));
describe('attach alone', () => conformance((...request) => attached(...request, false), { finishes: false }));

test("Apollo Server's own fieldResolver still reads properties", async () => {
  const server = new ApolloServer({
    schema: app.grantline.schema,
    plugins: [app.grantline.plugin],
    fieldResolver: (parent, _args, _context, { fieldName }) => parent[fieldName.replace('C', '_c')],
    stopOnTerminationSignals: false,
  });
  const http = { method: 'POST', search: '', body: {}, headers: new HeaderMap() };
  const { body } = await server.executeOperation({ query: '{ lazy { camelCase } }', http });
  expect(asJson(body.singleResult)).toEqual({ data: { lazy: { camelCase: 3 } } });
  await server.stop();
});
