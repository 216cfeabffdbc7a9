import { destination, pino, stdTimeFunctions, type DestinationStream, type Logger } from 'pino';

/** JSON lines, by default on standard error. */
export function createLogger(level: string, stream: DestinationStream = destination({ fd: 2, sync: true })): Logger {
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters, timestamp: stdTimeFunctions.isoTime, serializers: { err: describeError } }, stream);
}

/** Keeps chosen parts only: a driver's error also carries its statement, its values and the failing row. */
function describeError(error: unknown, depth = 0): object {
  if (!(error instanceof Error)) return { message: String(error) };
  const { code, detail } = error as { code?: unknown; detail?: unknown };
  const withoutRow = (text = '') =>
    typeof detail === 'string' && detail ? text.replaceAll(detail, '[withheld]') : text;
  return {
    type: error.name,
    message: withoutRow(error.message),
    code: typeof code === 'string' ? code : undefined,
    stack: withoutRow(error.stack),
    cause: error.cause === undefined || depth >= 3 ? undefined : describeError(error.cause, depth + 1),
  };
}
