import { sqlState } from './databaseErrors.js';

/** Undefined for what is no connection string. One that names a socket's folder as `?host=` may have no host. */
export function parseDatabaseUrl(text: string): URL | undefined {
  const withHost = URL.canParse(text) ? text : text.replace('@/', '@localhost/');
  return /^postgres(ql)?:\/\//.test(text) && URL.canParse(withHost) ? new URL(withHost) : undefined;
}

export function databaseName(text: string): string {
  const url = parseDatabaseUrl(text);
  if (url) return url.pathname.slice(1) || 'postgres';
  // The URL is not echoed, since it may hold a password.
  throw new Error(
    'The database URL must look like postgres://user:password@host:5432/name, with special characters percent-encoded.',
  );
}

export function unreachable(text: string, error: Error | undefined): Error {
  const url = parseDatabaseUrl(text);
  const cause = error instanceof AggregateError ? (error.errors[0] as Error) : error;
  const place = `${url?.searchParams.get('host') ?? url?.host}${url?.pathname}`;
  return new Error(`Cannot connect to the database at ${place}: ${cause?.message}.${advice(cause)}`, { cause: error });
}

function advice(cause: Error | undefined): string {
  if (/CERT|UNABLE_TO_VERIFY/.test(sqlState(cause) ?? '')) {
    return (
      ' Unlike in psql, sslmode=require and prefer verify the certificate. Name its authority with sslrootcert=FILE,' +
      ' or encrypt without verifying with sslmode=no-verify.'
    );
  }
  return cause?.message.includes('does not support SSL')
    ? ' Unlike in psql, sslmode=prefer does not fall back. To connect without encryption, use sslmode=disable.'
    : '';
}
