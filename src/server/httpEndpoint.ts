import { ApolloServer, HeaderMap, type ApolloServerPlugin } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { Request, RequestHandler, Response } from 'express';
import { getOperationAST, GraphQLError, validate, type DocumentNode } from 'graphql';
import { Lifetime } from '../database/request/Lifetime.js';
import type { IncomingRequest } from '../library/options.js';
import { outgoingErrors, requestError } from './clientErrors.js';
import type { GraphQLService } from './graphqlService.js';
import { badRequest, operationReader, searchOf } from './operationReader.js';
import { serverContext, type ServerContext } from './serverContext.js';
import { callerLeft, withDeadline } from './withDeadline.js';

const JSON_TYPE = 'application/json; charset=utf-8';
const GRAPHQL_TYPE = 'application/graphql-response+json; charset=utf-8';

/** Answers GET, HEAD and POST on the GraphQL URL. */
export async function httpEndpoint(service: GraphQLService): Promise<RequestHandler> {
  const { grantline, limits, screen, log, metrics } = service;
  const readOperations = operationReader(limits.bodyBytes);
  /** Requests that were well-formed, but whose operation had errors. */
  const answeredWithErrors = new WeakSet<object>();

  const errorPlugin: ApolloServerPlugin<ServerContext> = {
    requestDidStart: async () => ({
      async willSendResponse({ response: { body }, contextValue, request, source }) {
        if (body.kind !== 'single' || !body.singleResult.errors) return;
        if (source !== undefined) answeredWithErrors.add(contextValue.req);
        const caller = {
          headers: request.http?.headers ?? new HeaderMap(),
          address: contextValue.req.socket.remoteAddress,
        };
        body.singleResult.errors = await outgoingErrors(body.singleResult.errors, service, contextValue, caller);
      },
    }),
    async unexpectedErrorProcessingRequest({ error, requestContext }) {
      log.error({ err: error, requestId: requestContext.contextValue.requestId }, 'request failed');
    },
  };

  const apollo = new ApolloServer<ServerContext>({
    schema: grantline.schema,
    logger: log,
    // Grantline's plugin decides who may introspect.
    introspection: true,
    csrfPrevention: true,
    allowBatchedHttpRequests: true,
    // A stored query would be state of one server, and would pass by the limits.
    persistedQueries: false,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    plugins: [
      grantline.plugin,
      errorPlugin,
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
  await apollo.start();

  async function answer(req: Request, res: Response, context: ServerContext): Promise<void> {
    if (req.method !== 'POST' && req.method !== 'GET' && req.method !== 'HEAD') {
      res.setHeader('allow', 'GET, HEAD, POST');
      throw badRequest('Use GET, HEAD or POST.', 405);
    }
    // Negotiated first: Apollo Server would refuse only after a mutation has run.
    const type = req.accepts(JSON_TYPE, GRAPHQL_TYPE);
    if (!type) throw badRequest('Accept application/json or application/graphql-response+json.', 406);
    res.setHeader('content-type', type);

    const operations = await readOperations(req, res);
    const [document] = screen.admit(operations);
    const headers = new HeaderMap();
    for (const [name, value] of Object.entries(req.headers)) headers.set(name, String(value));
    if (req.method === 'HEAD' && document) {
      const caller = { headers, address: req.socket.remoteAddress };
      return void res.writeHead(200, await viewHeaders(document, operations[0]?.operationName, context, caller)).end();
    }

    const lifetime = new Lifetime();
    if (res.closed) return;
    res.once('close', () => res.writableEnded || lifetime.end(callerLeft()));
    const response = await withDeadline(service, lifetime, () =>
      apollo.executeHTTPGraphQLRequest({
        httpGraphQLRequest: { method: req.method, headers, search: searchOf(req), body: req.body },
        context: async () => context,
      }),
    );
    if (response.body.kind !== 'complete') throw new Error('graphql 16 has no incremental delivery.');
    for (const [name, value] of response.headers) res.setHeader(name, value);
    // GraphQL over HTTP keeps 400 for the newer media type, since older clients cannot tell it from a proxy's.
    const legacy = type === JSON_TYPE || Array.isArray(req.body);
    res.statusCode = response.status === 400 && legacy && answeredWithErrors.has(req) ? 200 : (response.status ?? 200);
    // Given a string, Node would pass over it once for its length and again to send it.
    res.end(Buffer.from(response.body.string));
  }

  function viewHeaders(
    document: DocumentNode | GraphQLError,
    operationName: string | null | undefined,
    context: ServerContext,
    caller: IncomingRequest,
  ): Promise<Record<string, string>> {
    if (document instanceof GraphQLError) throw document;
    if (validate(grantline.schema, document).length > 0 || !getOperationAST(document, operationName)) {
      throw badRequest('The operation is not valid.');
    }
    return grantline.headersFor(context, caller, document, operationName ?? undefined);
  }

  return async (req, res) => {
    const started = performance.now();
    const context = serverContext(req);
    res.setHeader('x-request-id', context.requestId);
    res.setHeader('cache-control', 'no-store');
    res.setHeader('x-content-type-options', 'nosniff');
    try {
      await service.track(answer(req, res, context));
    } catch (thrown) {
      const { status, error } = requestError(thrown, service, context);
      metrics?.errors([String(error.extensions?.code)]);
      if (!res.hasHeader('content-type')) res.setHeader('content-type', JSON_TYPE);
      res.statusCode = status;
      res.end(JSON.stringify({ errors: [error] }));
    }
    const ms = performance.now() - started;
    metrics?.request(res.statusCode, ms);
    // No URL, document or variables: they may hold passwords.
    log.debug(
      { requestId: context.requestId, method: req.method, status: res.statusCode, ms: Math.round(ms) },
      'request',
    );
  };
}
