export interface ResponseError {
  message: string;
  path?: (string | number)[];
  extensions?: { code?: string; field?: string };
}

export class ApiError extends Error {
  readonly code: string | undefined;
  /** The input at fault. */
  readonly field: string | undefined;

  constructor({ message, extensions }: ResponseError) {
    super(message);
    this.code = extensions?.code;
    this.field = extensions?.field;
  }
}

export function isDenial(error: unknown): boolean {
  return error instanceof ApiError && (error.code === 'FORBIDDEN' || error.code === 'UNAUTHENTICATED');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
