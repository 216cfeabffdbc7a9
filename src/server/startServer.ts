import { once } from 'node:events';
import { createServer, IncomingMessage, ServerResponse, type Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { MikroORM } from '@mikro-orm/postgresql';
import express, { type ErrorRequestHandler, type Express, type RequestHandler } from 'express';
import type { Logger } from 'pino';
import { consoleHandler } from '../library/consoleHandler.js';
import type { Grantline } from '../library/createGrantline.js';
import { corsHandler } from './corsHandler.js';
import type { Metrics } from './createMetrics.js';
import type { GraphQLService } from './graphqlService.js';
import { healthHandler } from './healthHandler.js';
import { httpEndpoint } from './httpEndpoint.js';
import type { HttpLimits } from './httpLimits.js';
import { RequestScreen } from './RequestScreen.js';
import { socketEndpoint } from './socketEndpoint.js';

export interface Address {
  host: string;
  port: number;
}

/** What a running server can be given anew. */
export interface Served {
  grantline: Grantline;
  orm: MikroORM;
  limits: HttpLimits;
  corsOrigins?: readonly string[];
}

export interface ServerOptions extends Address, Served {
  log: Logger;
  metrics?: Address & { recorder: Metrics };
}

export interface RunningServer {
  /** The origin, with the port that was bound. */
  url: string;
  metricsUrl?: string;
  /** Gives new requests to `next`. Resolves once those before have ended, and their sockets are closed. */
  replace(next: Served): Promise<void>;
  /** Takes no more connections, and waits for the operations that are running. */
  stop(): Promise<void>;
}

/** Longer than the 60 s for which common load balancers keep an idle connection, so that they close it first. */
const KEEP_ALIVE_MS = 65_000;

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const { log } = options;
  const running = new Set<Promise<unknown>>();
  const serviceFor = ({ grantline, limits, corsOrigins = [] }: Served): GraphQLService => ({
    grantline,
    limits,
    corsOrigins,
    log,
    screen: new RequestScreen(limits),
    metrics: options.metrics?.recorder,
    track(work) {
      // A set keeps what it has held until a full collection, so this promise holds no response.
      const remove = () => void running.delete(ended);
      const ended: Promise<void> = work.then(remove, remove);
      running.add(ended);
      return work;
    },
  });

  const service = serviceFor(options);
  let app = await routes(service, options.orm);
  let stopping = false;
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS, ...messageClasses(app) }, (req, res) => {
    if (stopping) res.setHeader('connection', 'close');
    app(req, res);
  });
  const connections = new Set<Socket>();
  server.on('connection', (socket) => connections.add(socket.once('close', () => connections.delete(socket))));
  let closeSockets = socketEndpoint(server, '/graphql', service);
  const metricsServer = options.metrics && createServer(options.metrics.recorder.handler).unref();
  const metricsUrl = options.metrics && metricsServer && `${await listen(metricsServer, options.metrics)}/metrics`;
  const url = await listen(server, options).catch((error: unknown) => {
    metricsServer?.close();
    throw error;
  });

  async function replace(next: Served): Promise<void> {
    const nextService = serviceFor(next);
    app = await routes(nextService, next.orm);
    const closeEarlier = closeSockets;
    closeSockets = socketEndpoint(server.removeAllListeners('upgrade'), '/graphql', nextService);
    await closeEarlier();
    await Promise.allSettled(running);
  }

  async function stop(): Promise<void> {
    stopping = true;
    const closed = once(server.close(), 'close');
    // `close` ends only the connections that are idle at that moment.
    const sweep = setInterval(() => {
      server.closeIdleConnections();
      // Browsers and proxies connect ahead of need, and Node takes such a connection for a busy one.
      for (const socket of connections) if (socket.bytesRead === 0) socket.destroy();
    }, 100);
    await Promise.allSettled(running);
    await closeSockets();
    await closed;
    await Promise.allSettled(running);
    clearInterval(sweep);
    metricsServer?.close();
  }
  return { url, metricsUrl, replace, stop };
}

async function routes(service: GraphQLService, orm: MikroORM): Promise<Express> {
  const app = express().disable('x-powered-by').disable('etag');
  const browsersToConsole: RequestHandler = (req, res, next) => {
    if (req.method !== 'GET' || req.accepts('json', 'html') !== 'html') return next();
    // The playground opens with the URL's operation, and does not run it.
    const [, search] = req.url.split(/\?(.*)/s);
    res.vary('accept').redirect(search ? `/console/#/?${search}` : '/console/');
  };
  const cors = service.corsOrigins.length > 0 ? [corsHandler(service.corsOrigins)] : [];
  app.all('/graphql', ...cors, browsersToConsole, await httpEndpoint(service));
  app.get('/health', healthHandler(orm));
  app.use('/console', consoleHandler({ endpoint: '/graphql' }));
  app.get('/', (_req, res) => res.redirect('/console/'));
  app.use((_req, res) => void res.status(404).type('text').send('Not found. The API is at /graphql.\n'));
  // Express's own handler would send the stack.
  app.use(((error, _req, res, _next) => {
    service.log.error({ err: error }, 'request failed');
    if (res.headersSent) res.destroy();
    else res.status(500).type('text').send('Internal server error.\n');
  }) satisfies ErrorRequestHandler);
  return app;
}

/** Express sets the prototype of each request and response, which slows all code that touches them, unless they have it. */
function messageClasses(app: Express) {
  class Request extends IncomingMessage {}
  class Response<Incoming extends IncomingMessage> extends ServerResponse<Incoming> {}
  app.request = Object.setPrototypeOf(Request.prototype, app.request);
  app.response = Object.setPrototypeOf(Response.prototype, app.response);
  return { IncomingMessage: Request, ServerResponse: Response };
}

async function listen(server: Server, { host, port }: Address): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const busy = `Port ${port} on ${host} is in use. Stop what is running there, or choose another port.`;
    throw new Error(code === 'EADDRINUSE' ? busy : `Cannot listen on port ${port} of ${host}: ${message}.`, { cause });
  }
  const shown = host === '0.0.0.0' || host === '::' ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return `http://${shown}:${(server.address() as AddressInfo).port}`;
}
