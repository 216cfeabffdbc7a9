import { setTimeout } from 'node:timers/promises';
import type { MikroORM } from '@mikro-orm/postgresql';
import type { RequestHandler } from 'express';

const PATIENCE_MS = 3000;

/** Readiness: 200 while the database answers. */
export function healthHandler(orm: MikroORM): RequestHandler {
  // Callers share one probe, so that this open route cannot drain the pool.
  let probe: Promise<boolean> | undefined;
  return async (_req, res) => {
    probe ??= orm.isConnected().finally(() => (probe = undefined));
    const ready = await Promise.race([probe, setTimeout(PATIENCE_MS, false, { ref: false })]);
    res.set('cache-control', 'no-store');
    res.status(ready ? 200 : 503).json({ status: ready ? 'ok' : 'unavailable' });
  };
}
