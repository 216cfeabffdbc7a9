import type {
  BaseContext,
  GraphQLRequestContextResponseForOperation,
  GraphQLResponse,
  HTTPGraphQLHead,
} from '@apollo/server';
import type { GraphQLError, GraphQLFormattedError } from 'graphql';
import { operationOf } from '../../graphql/Operation.js';
import { executePlan } from '../../graphql/plan/executePlan.js';
import { maskErrors } from '../finishOperation.js';

/** Answers a query from its plan, in place of Apollo Server's execution. Null leaves it to that. */
export async function plannedResponse({
  schema,
  document,
  contextValue,
  request: { operationName, variables },
  response: { http },
}: GraphQLRequestContextResponseForOperation<BaseContext>): Promise<GraphQLResponse | null> {
  const result = await executePlan({ schema, document, contextValue, operationName, variableValues: variables });
  if (!result) return null;
  maskErrors(operationOf(contextValue), result.errors ?? []);
  const errors = result.errors?.map((error) => formatted(error, http));
  return { http, body: { kind: 'single', singleResult: { ...result, errors } } };
}

/** As Apollo Server formats the errors of its own execution: each has a code, and its `http` goes into the head. */
function formatted(error: GraphQLError, head: HTTPGraphQLHead): GraphQLFormattedError {
  const { http, ...extensions } = error.extensions;
  const { status, headers } = Object(http);
  if (typeof status === 'number') head.status = status;
  if (headers instanceof Map) for (const [name, value] of headers) head.headers.set(name, value);
  return { ...error.toJSON(), extensions: { ...extensions, code: extensions.code ?? 'INTERNAL_SERVER_ERROR' } };
}
