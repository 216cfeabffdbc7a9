import type { IncomingMessage } from 'node:http';
import type { ApolloServerPlugin } from '@apollo/server';
import { GraphQLError, parse, validate, type ExecutionResult, type GraphQLSchema } from 'graphql';
import { problemText } from '../../base/problems.js';
import { createGrantline, engineOf, type Grantline } from '../createGrantline.js';
import type { GrantlineOptions } from '../options.js';
import { fromNestSchema, type NestModules } from './nestInternals.js';
import { socketRequest } from './socketRequest.js';

export interface NestOptions<Context extends object = object> extends Omit<GrantlineOptions<Context>, 'schema'> {
  /** Nest's `ModulesContainer`, in which the methods behind the resolvers are found. */
  modules: NestModules;
  /** Serves subscriptions over graphql-ws too. */
  subscriptions?: boolean;
  /** Gets the instance once Nest has built the schema, for `access` and `trusted` outside a request. */
  onReady?(grantline: Grantline): void;
}

interface Socket {
  extra: unknown;
  connectionParams?: Readonly<Record<string, unknown>>;
}

interface SocketPayload {
  variables?: Record<string, unknown> | null;
  query: string;
  operationName?: string | null;
  extensions?: Record<string, unknown> | null;
}

/** Options for NestJS's `GraphQLModule` with the Apollo driver. */
export function nestOptions<Context extends object = object>(options: NestOptions<Context>) {
  const { modules, subscriptions, onReady, ...rest } = options;
  const { onWarning = (warning) => console.warn(`Grantline: ${problemText(warning)}`) } = options;
  let made: Grantline | undefined;
  function grantline(): Grantline {
    if (made) return made;
    throw new Error(
      'Nest has not called the "transformSchema" of nestOptions. If you have your own, call it from there.',
    );
  }

  async function transformSchema(built: GraphQLSchema): Promise<GraphQLSchema> {
    const { schema, intercepted } = fromNestSchema(built, modules, options.rename?.['@model'] ?? 'model');
    made = await createGrantline({ ...rest, schema });
    const { policy } = engineOf(made);
    for (const { type, field } of intercepted) {
      if ((policy.modelOfType(type)?.fields.get(field)?.kind ?? 'computed') === 'computed') continue;
      onWarning({
        message: `${type}.${field} has field middleware or another resolver, so lists cannot be filtered or sorted by it.`,
      });
    }
    onReady?.(made);
    return made.schema;
  }

  const plugin: ApolloServerPlugin = {
    // An unguarded schema must not be served.
    serverWillStart: async () => void grantline(),
    requestDidStart: async (request) => grantline().plugin.requestDidStart?.(request),
  };

  const sockets = {
    async onSubscribe(socket: Socket, _id: string, { query, operationName, variables, extensions }: SocketPayload) {
      const { schema, attach } = grantline();
      const req: IncomingMessage = Object(socket.extra).request;
      const { connectionParams } = socket;
      try {
        const document = parse(query);
        const invalid = validate(schema, document);
        if (invalid.length > 0) return invalid;
        const request = { ...socketRequest(req, connectionParams), extensions };
        const contextValue = await attach({ req, connectionParams }, request, document, operationName);
        return { schema, document, operationName, variableValues: variables, contextValue };
      } catch (error) {
        // Thrown, it would close the socket with all its other operations.
        if (error instanceof GraphQLError) return [error];
        throw error;
      }
    },
    async onNext(
      _socket: unknown,
      _id: string,
      _payload: unknown,
      args: { contextValue?: unknown },
      result: ExecutionResult,
    ) {
      const { errors, ...rest } = await grantline().finish(Object(args.contextValue), result);
      return { ...rest, errors: errors?.map((error) => error.toJSON()) };
    },
  };

  return { transformSchema, plugins: [plugin], ...(subscriptions && { subscriptions: { 'graphql-ws': sockets } }) };
}
