import cors from 'cors';
import type { RequestHandler } from 'express';

/** Opens the API to pages of the given origins. Tokens travel in a header, so cookies are never allowed. */
export function corsHandler(origins: readonly string[]): RequestHandler {
  return cors({
    origin: origins.includes('*') ? '*' : [...origins],
    methods: ['GET', 'HEAD', 'POST'],
    exposedHeaders: ['X-View', 'X-Object-Type', 'X-Object-Id', 'X-Request-Id'],
    maxAge: 600,
  });
}
