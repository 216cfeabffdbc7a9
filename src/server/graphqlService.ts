import type { Logger } from 'pino';
import type { Grantline } from '../library/createGrantline.js';
import type { Metrics } from './createMetrics.js';
import type { HttpLimits } from './httpLimits.js';
import type { RequestScreen } from './RequestScreen.js';

/** What the HTTP and WebSocket endpoints share. */
export interface GraphQLService {
  grantline: Grantline;
  limits: HttpLimits;
  screen: RequestScreen;
  corsOrigins: readonly string[];
  log: Logger;
  metrics?: Metrics;
  /** Makes a shutdown wait for `work`, even if its client has gone. */
  track<T>(work: Promise<T>): Promise<T>;
}
