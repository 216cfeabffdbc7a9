import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { GrantlineError } from '../base/errors.js';
import { toClientError } from '../database/databaseErrors.js';
import type { IncomingRequest } from '../library/options.js';
import type { GraphQLService } from './graphqlService.js';
import type { ServerContext } from './serverContext.js';

const SUGGESTION = / Did you mean (the enum value |to use an inline fragment on )?"\w+"(,? (or )?"\w+")*\?$/;
const STATUSES: Partial<Record<string, number>> = { UNAUTHENTICATED: 401, FORBIDDEN: 403, UNAVAILABLE: 503 };

/** The last step of every error on its way out: counts it, and keeps schema names from those who may not introspect. */
export async function outgoingErrors(
  errors: readonly GraphQLFormattedError[],
  { grantline, metrics }: GraphQLService,
  context: ServerContext,
  request: IncomingRequest,
): Promise<readonly GraphQLFormattedError[]> {
  metrics?.errors(errors.map(({ extensions }) => String(extensions?.code)));
  if (!errors.some(({ message }) => SUGGESTION.test(message))) return errors;
  if (await grantline.mayIntrospect(context, request).catch(() => false)) return errors;
  return errors.map((error) => ({ ...error, message: error.message.replace(SUGGESTION, '') }));
}

/** For an error thrown outside resolvers: what the client may see of it, and its HTTP status. A bug is logged and masked. */
export function requestError(
  error: unknown,
  { log }: GraphQLService,
  { requestId }: ServerContext,
): { status: number; error: GraphQLFormattedError } {
  const known = error instanceof GraphQLError || error instanceof GrantlineError ? error : toClientError(error);
  if (!known) {
    log.error({ err: error, requestId }, 'request failed');
    return { status: 500, error: { message: 'Internal server error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } } };
  }
  const { http, ...extensions } = { code: 'BAD_REQUEST', ...known.extensions } as {
    code: string;
    http?: { status?: number };
  };
  const formatted = known instanceof GraphQLError ? known.toJSON() : { message: known.message };
  return { status: http?.status ?? STATUSES[extensions.code] ?? 400, error: { ...formatted, extensions } };
}

export function withCode(error: GraphQLError, code: string): GraphQLFormattedError {
  return { ...error.toJSON(), extensions: { code, ...error.extensions } };
}
