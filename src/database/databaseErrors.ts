import { GrantlineError, type ErrorCode } from '../base/errors.js';

const lostConnection =
  /^(08...|57P0.|25P0[34]|53300|ECONN(REFUSED|RESET)|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENOTFOUND|EAI_AGAIN)$/;
const lostConnectionText = /^Connection terminated|not queryable$/;

export const READ_ONLY = '25006';

const UNFIT = 'A value does not fit the type of its column.';

// The database's own text names tables and values, so none of it is passed on.
const bySqlState: [RegExp, ErrorCode, string][] = [
  [/^25006$/, 'UNAVAILABLE', 'The database takes no writes at the moment. Try again.'],
  [/^(53[012]00|58030)$/, 'UNAVAILABLE', 'The database is out of space or memory, or its disk fails. Try again.'],
  [/^57014$/, 'LIMIT_EXCEEDED', 'A statement took too long. Ask for less at once.'],
  [/^54...$/, 'LIMIT_EXCEEDED', 'This is more than the database can take at once.'],
  [/^(40001|40P01|55P03)$/, 'CONFLICT', 'Another write got in the way. Try again.'],
  [/^(23505|23P01)$/, 'CONFLICT', 'An object with these values exists already.'],
  [/^(23503|23001)$/, 'CONFLICT', 'This would break a link between objects.'],
  [/^23502$/, 'BAD_USER_INPUT', 'A required value is missing.'],
  [/^(23514|44000)$/, 'BAD_USER_INPUT', 'A value breaks a constraint of the database.'],
  [/^22001$/, 'BAD_USER_INPUT', 'A text is too long.'],
  [/^(22003|22008)$/, 'BAD_USER_INPUT', 'A number or time is out of range.'],
  [/^22(00[79LMNST]|021|P02|P05)$/, 'BAD_USER_INPUT', UNFIT],
];

/** These states are as often a bug's, so the function or the source file of PostgreSQL that raised one decides. */
const byOrigin: [RegExp, ErrorCode, string][] = [
  [/^42501 ExecWithCheckOptions /, 'FORBIDDEN', 'A row-level security policy of the database refuses this write.'],
  [
    /^55000 ExecOpenScanRelation /,
    'UNAVAILABLE',
    'A materialised view has not been populated. Try again once it is refreshed.',
  ],
  [/^(42601|42622|XX000|22000|22023) \w* (\w+_io|tsvector_parser|tsquery|rangetypes)\.c$/, 'BAD_USER_INPUT', UNFIT],
];

/** PostgreSQL's error code, or the socket's. */
export function sqlState(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** A deadlock or a failure to serialize: the same work may succeed in a new transaction. */
export function lostRace(error: unknown): boolean {
  return ['40P01', '40001'].includes(sqlState(error) ?? '');
}

/** What a client may be told of an error; undefined for a bug. */
export function toClientError(cause: unknown): GrantlineError | undefined {
  if (cause instanceof GrantlineError) return cause;
  if (!(cause instanceof Error)) return undefined;
  const state = sqlState(cause) ?? '';
  if (lostConnection.test(state) || lostConnectionText.test(cause.message)) {
    return new GrantlineError('UNAVAILABLE', 'The database is unavailable. Try again.', { cause });
  }
  // MikroORM wraps what the pool throws in an exception of its own, and copies its properties.
  if (state === 'UNAVAILABLE' || state === 'LIMIT_EXCEEDED') return new GrantlineError(state, cause.message, { cause });
  const origin = [state, Reflect.get(cause, 'routine'), Reflect.get(cause, 'file')].join(' ');
  const [, code, message] =
    bySqlState.find(([pattern]) => pattern.test(state)) ?? byOrigin.find(([pattern]) => pattern.test(origin)) ?? [];
  return code && message ? new GrantlineError(code, message, { cause }) : undefined;
}
