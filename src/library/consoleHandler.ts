import { randomBytes } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';

export interface ConsoleOptions {
  /** The GraphQL endpoint as the browser reaches it: a path, or a URL on another origin. Defaults to `/graphql`. */
  endpoint?: string;
}

/** Express, Connect and their kin strip the mount path from `url`, and keep the whole in `originalUrl`. */
type MountedRequest = IncomingMessage & { originalUrl?: string };
export type ConsoleHandler = (req: MountedRequest, res: ServerResponse, next: (error?: unknown) => void) => void;

interface Build {
  page: string;
  assets: Map<string, { type: string; plain: Buffer; gzipped?: Promise<Buffer> }>;
}

// src/library and dist/library are equally deep, so one path serves both.
const buildFolder = new URL('../../dist/console/', import.meta.url);
const contentTypes: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Serves the console at whatever path it is mounted on: `app.use('/console', consoleHandler())`. */
export function consoleHandler({ endpoint = '/graphql' }: ConsoleOptions = {}): ConsoleHandler {
  const connectSources = connectSourcesFor(endpoint);
  let loading: Promise<Build | undefined> | undefined;

  async function serve(req: MountedRequest, res: ServerResponse): Promise<boolean> {
    const path = pathOf(req.url);
    if (req.method !== 'GET' && req.method !== 'HEAD') return false;
    if (path !== '/' && !path.startsWith('/assets/')) return false;

    const fullPath = pathOf(req.originalUrl ?? req.url);
    if (path === '/' && !fullPath.endsWith('/')) {
      // The page's links are relative. So is this one: it survives a rewriting proxy and cannot leave the site.
      res.writeHead(302, { location: `./${fullPath.slice(fullPath.lastIndexOf('/') + 1)}/` }).end();
      return true;
    }

    const build = await (loading ??= readBuild());
    res.setHeader('x-content-type-options', 'nosniff');
    if (!build) {
      loading = undefined;
      send(res.setHeader('cache-control', 'no-store'), 503, 'text/plain; charset=utf-8', notBuilt);
      return true;
    }

    if (path === '/') {
      const nonce = randomBytes(16).toString('base64');
      res.setHeader('content-security-policy', contentSecurityPolicy(nonce, connectSources));
      res.setHeader('referrer-policy', 'no-referrer').setHeader('cache-control', 'no-store');
      const page = build.page.replace('{{nonce}}', nonce).replace('{{endpoint}}', () => escapeAttribute(endpoint));
      send(res, 200, 'text/html; charset=utf-8', page);
      return true;
    }

    const asset = build.assets.get(path);
    if (!asset) return false;
    const compress = /\bgzip\b(?!;\s*q=0(?:\.0*)?\s*(?:,|$))/.test(req.headers['accept-encoding'] ?? '');
    const body = compress ? await (asset.gzipped ??= promisify(gzip)(asset.plain)) : asset.plain;
    if (compress) res.setHeader('content-encoding', 'gzip');
    res.setHeader('cache-control', 'public, max-age=31536000, immutable').appendHeader('vary', 'accept-encoding');
    send(res, 200, asset.type, body);
    return true;
  }

  return (req, res, next) => {
    serve(req, res).then(
      (served) => served || next(),
      (error: unknown) => {
        loading = undefined;
        next(error);
      },
    );
  };
}

const notBuilt = 'The console has not been built. Run `npm run build:console` in the Grantline checkout.\n';

/** Requests are looked up in this list and never reach the file system. */
async function readBuild(): Promise<Build | undefined> {
  try {
    const page = await readFile(new URL('index.html', buildFolder), 'utf8');
    const assets: Build['assets'] = new Map();
    for (const name of await readdir(new URL('assets/', buildFolder))) {
      const plain = await readFile(new URL(`assets/${name}`, buildFolder));
      assets.set(`/assets/${name}`, { type: contentTypes[extname(name)] ?? 'application/octet-stream', plain });
    }
    return { page, assets };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

function contentSecurityPolicy(nonce: string, connectSources: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    `connect-src ${connectSources}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

function connectSourcesFor(endpoint: string): string {
  if (!/^([a-z][a-z\d+.-]*:|\/\/)/i.test(endpoint)) return "'self'";
  if (!/^https?:/i.test(endpoint) || !URL.canParse(endpoint)) {
    throw new TypeError(
      `The console's endpoint must be a path or an http(s) URL, but got ${JSON.stringify(endpoint)}.`,
    );
  }
  const { origin } = new URL(endpoint);
  return `${origin} ${origin.replace(/^http/, 'ws')}`;
}

function send(res: ServerResponse, status: number, type: string, body: string | Buffer): void {
  res.writeHead(status, { 'content-type': type, 'content-length': Buffer.byteLength(body) }).end(body);
}

function pathOf(url = '/'): string {
  return url.split('?', 1)[0] || '/';
}

function escapeAttribute(text: string): string {
  return text.replace(/[&"<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}
