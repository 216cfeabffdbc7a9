import type { ServerResponse } from 'node:http';
import type { ApolloServerPlugin, BaseContext, GraphQLRequestContext, HTTPGraphQLHead } from '@apollo/server';
import { defaultFieldResolver, type GraphQLFieldResolver } from 'graphql';
import { remember } from '../../base/maybePromise.js';
import type { Operation } from '../../graphql/Operation.js';
import { finishOperation, maskErrors } from '../finishOperation.js';
import type { Operations } from '../Operations.js';
import { ResponseHead } from '../ResponseHead.js';
import { exposing } from '../viewHeaders.js';
import { plannedResponse } from './plannedResponse.js';

type RequestContext = GraphQLRequestContext<BaseContext>;

const noHeaders = new Map<string, string>();

export function apolloPlugin(operations: Operations, followPlans = false): ApolloServerPlugin {
  /** Apollo's head is all that the operations of a batch have in common. */
  const heads = new WeakMap<HTTPGraphQLHead, ResponseHead>();

  return {
    async requestDidStart(requestContext) {
      let running: Operation | undefined;

      async function finish(): Promise<void> {
        const { body, http } = requestContext.response;
        const operation = running;
        if (!operation || !body) return;
        running = undefined;
        const head = remember(heads, http, () => new ResponseHead());
        await finishOperation(operation, body.kind === 'single' ? body.singleResult : body.initialResult, head);
        sendHead(requestContext, head);
      }

      return {
        async didResolveOperation({ contextValue, request, response, document, operationName }) {
          const incoming = { headers: request.http?.headers ?? noHeaders, extensions: request.extensions };
          running = await operations.start(contextValue, incoming, document, operationName, response.http);
          running.fieldResolver = serversFieldResolver(contextValue);
        },
        ...(followPlans && { responseForOperation: plannedResponse }),
        // Apollo formats errors before it has a result.
        async didEncounterErrors({ errors }) {
          if (running) maskErrors(running, errors);
        },
        // Caches decide in `willSendResponse`, which all plugins run side by side. That is left for what never ran.
        executionDidStart: async () => ({ executionDidEnd: finish }),
        willSendResponse: finish,
      };
    },
  };
}

function sendHead({ request, response, contextValue, overallCachePolicy }: RequestContext, head: ResponseHead): void {
  const { headers } = response.http;
  if (head.personal) overallCachePolicy.restrict({ maxAge: 0, scope: 'PRIVATE' });
  // An earlier operation of the batch may have had the only object so far.
  if (head.forInsider) for (const name of ['x-object-type', 'x-object-id']) headers.delete(name);
  for (const [name, value] of Object.entries(head.headers)) headers.set(name, value);

  if (!head.forInsider || !request.http?.headers.has('origin')) return;
  // What is set here replaces what the application's CORS middleware has set.
  const { res, req } = contextValue as { res?: Partial<ServerResponse>; req?: { res?: Partial<ServerResponse> } };
  const name = 'access-control-expose-headers';
  headers.set(name, exposing(headers.get(name) ?? (res ?? req?.res)?.getHeader?.(name)));
}

/** Apollo shows its option `fieldResolver` to no plugin, but puts it on the context once execution has started. */
function serversFieldResolver(context: object): GraphQLFieldResolver<unknown, unknown> {
  let found: GraphQLFieldResolver<unknown, unknown> | undefined;
  const find = (): GraphQLFieldResolver<unknown, unknown> => {
    const keys = Object.getOwnPropertySymbols(context);
    const slot = keys.find(({ description }) => description === 'apolloServerUserFieldResolver');
    return slot ? Reflect.get(context, slot) : defaultFieldResolver;
  };
  return (parent, args, given, info) => (found ??= find())(parent, args, given, info);
}
