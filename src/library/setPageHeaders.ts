import type { IncomingMessage, ServerResponse } from 'node:http';
import { isViewable, namedObject, type ObjectName } from '../graphql/provenance/namedObject.js';
import type { Operations } from './Operations.js';
import { exposing, viewHeaders } from './viewHeaders.js';

/** What served one of the application's own pages. */
export interface PageView {
  /** A coordinate such as `Query.post`, which the console has docs for, or any other name. */
  view?: string;
  object?: ObjectName;
  /** What `authenticate` gets; by default `{ req, res }`. */
  context?: object;
}

export async function setPageHeaders(
  operations: Operations,
  req: IncomingMessage,
  res: ServerResponse,
  page: PageView,
): Promise<void> {
  const { view, object, context = { req, res } } = page;
  const named = object && namedObject(operations.judge(context, null), object);
  const headers = { get: (name: string) => req.headers[name]?.toString() };
  // The page is the application's to refuse, so bad credentials only mean that there are no headers.
  const caller = await operations.identify(context, { headers, address: req.socket?.remoteAddress }).catch((error) => {
    if (['UNAUTHENTICATED', 'FORBIDDEN', 'BAD_USER_INPUT'].includes(error.extensions?.code)) return undefined;
    throw error;
  });
  if (!caller?.insider) return;

  const shown = named && (await isViewable(operations.judge(context, caller.viewer), named));
  const values = viewHeaders(view ? [view] : [], shown ? named.object : undefined);
  for (const [name, value] of Object.entries(values)) res.setHeader(name, value);
  const name = 'access-control-expose-headers';
  if (req.headers.origin) res.setHeader(name, exposing(res.getHeader(name)));
}
