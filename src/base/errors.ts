export type ErrorCode =
  'UNAUTHENTICATED' | 'FORBIDDEN' | 'NOT_FOUND' | 'BAD_USER_INPUT' | 'CONFLICT' | 'LIMIT_EXCEEDED' | 'UNAVAILABLE';

/** An error whose message is meant for the client. Any other error is a bug, and its text stays on the server. */
export class GrantlineError extends Error {
  override readonly name = 'GrantlineError';
  readonly code: ErrorCode;
  /** graphql-js copies this into the response. `field` names the input field at fault, for forms. */
  readonly extensions: { code: ErrorCode; field?: string };

  constructor(code: ErrorCode, message: string, options: { field?: string; cause?: unknown } = {}) {
    super(message, { cause: options.cause });
    this.code = code;
    this.extensions = options.field === undefined ? { code } : { code, field: options.field };
  }
}

/** Leads from a mutation's arguments to the input of one object, as in `['inputs', 2]`. */
export type InputPath = readonly (string | number)[];

export interface Failure {
  readonly message: string;
  readonly field: string | undefined;
  readonly path: InputPath;
}

const MAX_FAILURES = 100;

/** All that is wrong with an input. A finished response has an error for each of `extensions.failures`. */
export class InputError extends GrantlineError {
  constructor(all: readonly Failure[]) {
    const distinct = new Map(all.map((failure) => [JSON.stringify(failure), failure]));
    const failures = [...distinct.values()].slice(0, MAX_FAILURES).map(({ message, field, path }) => ({
      message,
      ...(field !== undefined && { field }),
      // The place of a plain mutation's one input goes without saying.
      ...(path.length > 1 && { inputPath: path }),
    }));
    const { message: _, ...first } = failures[0] ?? {};
    super('BAD_USER_INPUT', [...new Set(failures.map(({ message }) => message))].join(' '));
    Object.assign(this.extensions, first, failures.length > 1 && { failures });
  }
}

/** For a refusal that a page can have for each of its rows. Nobody reads its stack, which costs more than the row. */
export function withoutStack<Made>(make: () => Made): Made {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return make();
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

export function badInput(message: string, field?: string): GrantlineError {
  return new GrantlineError('BAD_USER_INPUT', message, { field });
}

/** The one answer for hidden and for missing objects. */
export function notFound(model: { name: string }, field?: string): GrantlineError {
  return new GrantlineError('NOT_FOUND', `${model.name} not found.`, { field });
}

/** Shows a client's value in a message, cut short so that a huge input is not echoed. */
export function quoted(value: unknown): string {
  const text = typeof value === 'bigint' ? String(value) : (JSON.stringify(value) ?? String(value));
  return text.length > 80 ? `${text.slice(0, 80)}…` : text;
}
