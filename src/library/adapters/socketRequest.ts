import type { IncomingMessage } from 'node:http';
import type { IncomingRequest } from '../options.js';

/** Browsers cannot set headers on a WebSocket, so these may come as connection parameters. No proxy's header may. */
const CLIENT_HEADERS = new Set(['authorization', 'x-grantline-as', 'x-grantline-trace']);

/** The request behind an operation on a graphql-ws socket, from its upgrade request and its connection parameters. */
export function socketRequest(
  upgrade: IncomingMessage,
  parameters: Readonly<Record<string, unknown>> = {},
): IncomingRequest {
  const { headers: nested } = parameters;
  const headers = new Map(Object.entries(upgrade.headers).map(([name, value]) => [name, String(value)]));
  for (const [key, value] of Object.entries({ ...parameters, ...(nested as object | undefined) })) {
    if (!CLIENT_HEADERS.has(key.toLowerCase()) || value === null) continue;
    headers.set(key.toLowerCase(), typeof value === 'string' ? value : typeof value);
  }
  return { headers, address: upgrade.socket.remoteAddress };
}
