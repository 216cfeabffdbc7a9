import { HeaderMap, type ApolloServerPlugin, type HTTPGraphQLHead } from '@apollo/server';
import type { GraphQLError, GraphQLFormattedError } from 'graphql';
import { operationOf } from '../graphql/Operation.js';
import { executePlan } from '../graphql/plan/executePlan.js';
import { maskErrors } from '../library/finishOperation.js';

/** Answers a query from its plan. For Grantline's own server alone: in another, plugins expect to see the execution. */
export const planPlugin: ApolloServerPlugin = {
  requestDidStart: async () => ({
    async responseForOperation({ schema, document, contextValue, request: { operationName, variables } }) {
      const result = await executePlan({ schema, document, contextValue, operationName, variableValues: variables });
      if (!result) return null;
      maskErrors(operationOf(contextValue), result.errors ?? []);
      const http: HTTPGraphQLHead = { headers: new HeaderMap() };
      const errors = result.errors?.map((error) => formatted(error, http));
      return { http, body: { kind: 'single', singleResult: { ...result, errors } } };
    },
  }),
};

/** As Apollo Server formats the errors of its own execution: each has a code, and its `http` goes into the head. */
function formatted(error: GraphQLError, head: HTTPGraphQLHead): GraphQLFormattedError {
  const { http, ...extensions } = error.extensions;
  const { status, headers } = Object(http);
  if (typeof status === 'number') head.status = status;
  if (headers instanceof Map) for (const [name, value] of headers) head.headers.set(name, value);
  return { ...error.toJSON(), extensions: { ...extensions, code: extensions.code ?? 'INTERNAL_SERVER_ERROR' } };
}
