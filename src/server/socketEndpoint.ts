import type { IncomingMessage, Server } from 'node:http';
import { getOperationAST, GraphQLError, validate, type ExecutionArgs, type GraphQLFormattedError } from 'graphql';
import { CloseCode, type Context } from 'graphql-ws';
import { useServer, type Extra } from 'graphql-ws/use/ws';
import { WebSocketServer } from 'ws';
import { socketRequest } from '../library/adapters/socketRequest.js';
import { outgoingErrors, requestError, withCode } from './clientErrors.js';
import type { GraphQLService } from './graphqlService.js';
import { limitExceeded } from './limitExceeded.js';
import { badRequest } from './operationReader.js';
import { serverContext, type ServerContext } from './serverContext.js';
import { dropWhenBehind, SocketWork } from './SocketWork.js';

type Socket = Context<Record<string, unknown> | undefined, Extra & Partial<Own>>;
type Own = { context: ServerContext; work: SocketWork };
/** graphql-ws hands what `onSubscribe` returns to `execute` or `subscribe`, with nothing else. */
type Started = ExecutionArgs & { id: string; work: SocketWork };

/** Speaks graphql-ws on `path`. Returns the function that closes every socket. */
export function socketEndpoint(server: Server, path: string, service: GraphQLService): () => Promise<void> {
  const { grantline, limits, screen, corsOrigins } = service;
  const { schema } = grantline;
  const sockets = new WebSocketServer({ noServer: true, path, maxPayload: limits.bodyBytes });
  server.on('upgrade', (req, socket, head) => {
    if (!originIsAllowed(req, corsOrigins)) {
      socket.on('error', () => {}).end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n', () => socket.destroy());
      return;
    }
    sockets.handleUpgrade(req, socket, head, (client) => {
      dropWhenBehind(client, limits.socketBufferBytes);
      sockets.emit('connection', client, req);
      // These are a client's bad frames, which ws answers by itself; graphql-ws would print each as an internal error.
      client.removeAllListeners('error').on('error', () => {});
    });
  });

  const contextOf = ({ extra }: Socket) => (extra.context ??= serverContext(extra.request));
  const outgoing = (errors: GraphQLFormattedError[], socket: Socket) =>
    outgoingErrors(errors, service, contextOf(socket), callerOf(socket));

  const workOf = (socket: Socket) =>
    (socket.extra.work ??= new SocketWork(service, socket.extra.socket, (id) => id in socket.subscriptions));
  /** Whether the credentials themselves are refused, and not merely too weak for something. */
  const isSignedOut = (socket: Socket) =>
    grantline.mayIntrospect(contextOf(socket), callerOf(socket)).then(() => false, isUnauthenticated);
  /** Clients answer this code by connecting again with new parameters, and repeat what had no answer. */
  async function closeIfSignedOut(socket: Socket, errors: readonly unknown[]): Promise<void> {
    if (errors.some(isUnauthenticated) && (await isSignedOut(socket)))
      socket.extra.socket.close(CloseCode.Forbidden, 'Forbidden');
  }

  const endpoint = useServer<Socket['connectionParams'], Own>(
    {
      // Keeps the text of an unexpected error out of the close frame.
      isProd: true,
      onConnect: async (socket) => !(await isSignedOut(socket)),
      execute: (args) => (args as Started).work.execute((args as Started).id, args),
      subscribe: (args) => (args as Started).work.subscribe((args as Started).id, args),
      async onSubscribe(socket, id, payload) {
        try {
          if (Object.keys(socket.subscriptions).length > limits.socketOperations) {
            throw limitExceeded(
              'socketOperations',
              `The socket has over ${limits.socketOperations} running operations`,
            );
          }
          const [document] = screen.admit([payload]);
          if (!document || document instanceof GraphQLError)
            return coded(document ? [document] : [], 'GRAPHQL_PARSE_FAILED');
          const invalid = validate(schema, document);
          if (invalid.length > 0) return coded(invalid, 'GRAPHQL_VALIDATION_FAILED');
          const { operationName, variables: variableValues } = payload;
          if (!getOperationAST(document, operationName)) throw badRequest('Name one operation of the document.');
          const request = { ...callerOf(socket), extensions: payload.extensions };
          const contextValue = await grantline.attach(contextOf(socket), request, document, operationName);
          return { schema, document, operationName, variableValues, contextValue, id, work: workOf(socket) };
        } catch (error) {
          await closeIfSignedOut(socket, [error]);
          return [error instanceof GraphQLError ? error : new GraphQLError('', { originalError: error as Error })];
        }
      },
      onError(socket, _id, _payload, errors) {
        const thrown = errors.map((error) => (error.path || error.locations ? error : (error.originalError ?? error)));
        return outgoing(
          thrown.map((error) => requestError(error, service, contextOf(socket)).error),
          socket,
        );
      },
      async onNext(socket, _id, _payload, { contextValue, document, operationName }, executed) {
        const { errors, ...result } = await service.track(grantline.finish(Object(contextValue), executed));
        if (!errors) return result;
        // A mutation that has run must get its answer, or the client would send it again.
        if (getOperationAST(document, operationName)?.operation === 'subscription')
          await closeIfSignedOut(socket, errors);
        const code = result.data === undefined ? 'BAD_USER_INPUT' : 'INTERNAL_SERVER_ERROR';
        return {
          ...result,
          errors: await outgoing(
            errors.map((error) => withCode(error, code)),
            socket,
          ),
        };
      },
    },
    sockets,
  );

  return async () => {
    // A client that does not answer the close frame must not hold up the shutdown.
    const timer = setTimeout(() => sockets.clients.forEach((client) => client.terminate()), 1000);
    await endpoint.dispose();
    clearTimeout(timer);
  };
}

function coded(errors: readonly GraphQLError[], code: string): readonly GraphQLError[] {
  for (const error of errors) error.extensions.code ??= code;
  return errors;
}

const isUnauthenticated = (error: unknown) => Object(error).extensions?.code === 'UNAUTHENTICATED';

const callerOf = ({ extra, connectionParams }: Socket) => socketRequest(extra.request, connectionParams);

/** CORS does not cover WebSockets, so without this any page could use its visitor's internal address. */
function originIsAllowed({ headers: { origin, host } }: IncomingMessage, allowed: readonly string[]): boolean {
  if (origin === undefined || allowed.includes('*') || allowed.includes(origin)) return true;
  return URL.canParse(origin) && new URL(origin).host === host;
}
