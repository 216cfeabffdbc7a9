import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

/** What the standalone server puts into each operation's context, beside `em` and `access`. */
export interface ServerContext {
  /** Over WebSocket, the request that opened the socket. */
  req: IncomingMessage;
  /** Sent back as `X-Request-Id`, and logged with each error. */
  requestId: string;
}

export function serverContext(req: IncomingMessage): ServerContext {
  const given = req.headers['x-request-id'];
  return { req, requestId: typeof given === 'string' && /^[\w.:=-]{1,128}$/.test(given) ? given : randomUUID() };
}
