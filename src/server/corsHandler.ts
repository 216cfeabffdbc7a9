import cors from 'cors';
import type { RequestHandler } from 'express';
import { viewHeaderNames } from '../library/viewHeaders.js';

/** Opens the API to pages of the given origins. Tokens travel in a header, so cookies are never allowed. */
export function corsHandler(origins: readonly string[]): RequestHandler {
  return cors({
    origin: origins.includes('*') ? '*' : [...origins],
    methods: ['GET', 'HEAD', 'POST'],
    exposedHeaders: [...viewHeaderNames, 'X-Request-Id'],
    maxAge: 600,
  });
}
