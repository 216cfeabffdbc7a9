import { DriverException, NotFoundError } from '@mikro-orm/postgresql';
import { GraphQLError } from 'graphql';
import { GrantlineError } from '../base/errors.js';
import { toClientError } from '../database/databaseErrors.js';
import { CodeError } from '../policy/code.js';

export interface Masking {
  /** False to pass on the messages of the user's own errors. Those of the database never are. */
  maskErrors: boolean;
  report(error: unknown): void;
}

/** What a client may see of an error. One that was not written for clients is a bug: it is reported and masked. */
export function clientError(error: unknown, { maskErrors, report }: Masking): unknown {
  const cause =
    error instanceof GraphQLError && error.message === error.originalError?.message ? error.originalError : error;
  if (!isFromDatabase(cause) && (error instanceof GraphQLError || hasCode(error))) return error;
  if (cause instanceof NotFoundError) return new GrantlineError('NOT_FOUND', 'Not found.');
  const known = toClientError(cause);
  if (known?.code === 'UNAVAILABLE') report(cause);
  if (known) return known;
  if (!maskErrors && !quotesDatabase(cause) && !(cause instanceof CodeError)) return error;
  report(cause);
  const message = cause instanceof CodeError ? cause.message : 'Internal server error.';
  return new GraphQLError(message, { extensions: { code: 'INTERNAL_SERVER_ERROR' } });
}

function isFromDatabase(error: unknown): boolean {
  return error instanceof DriverException || (error instanceof Error && 'severity' in error && 'routine' in error);
}

/** Also an error of the user's that wraps the database's, and repeats its text. */
function quotesDatabase(error: unknown): boolean {
  if (!(error instanceof Error) || isFromDatabase(error)) return isFromDatabase(error);
  const { cause, message } = error;
  return cause instanceof Error && cause !== error && message.includes(cause.message) && quotesDatabase(cause);
}

function hasCode(error: unknown): boolean {
  return error instanceof Error && 'extensions' in error && Object(error.extensions).code !== undefined;
}
