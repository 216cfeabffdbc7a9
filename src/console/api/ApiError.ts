export interface ResponseError {
  message: string;
  path?: (string | number)[];
  extensions?: { code?: string; field?: string };
}

/** GraphQL names the place of a value that does not fit its type in the message alone. */
const coercionFailure = /^Variable "\$(\w+)" got invalid value .*?(?: at "([\w.[\]]+)")?; ([A-Z].*)$/s;

export class ApiError extends Error {
  readonly code: string | undefined;
  /** The input at fault. */
  readonly field: string | undefined;
  /** The further failures of the same call. */
  readonly others: ApiError[];

  constructor({ message, extensions }: ResponseError, others: ResponseError[] = []) {
    const [, variable, path, fault] = coercionFailure.exec(message) ?? [];
    super(fault?.replace(/^Expected type "\w+"\. /, '') ?? message);
    this.code = extensions?.code;
    this.field = extensions?.field ?? path ?? variable;
    this.others = others.map((other) => new ApiError(other));
  }
}

export function isDenial(error: unknown): boolean {
  return error instanceof ApiError && (error.code === 'FORBIDDEN' || error.code === 'UNAUTHENTICATED');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
