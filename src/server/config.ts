import type { EntityManager, Options } from '@mikro-orm/postgresql';
import type { Limits } from '../base/limits.js';
import type { Grantline } from '../library/createGrantline.js';
import type { JwtIdentityOptions } from '../library/jwtIdentity.js';
import type { GrantlineOptions } from '../library/options.js';
import type { HttpLimits } from './httpLimits.js';
import type { ServerContext } from './serverContext.js';

type Shared =
  | 'authenticate'
  | 'findViewer'
  | 'internalIps'
  | 'trustedProxies'
  | 'publicIntrospection'
  | 'readFromReplicas'
  | 'rename'
  | 'unguardedRootFields';

/** The default export of `grantline.config`. */
export interface Config
  extends Pick<GrantlineOptions<ServerContext>, Shared>, Pick<JwtIdentityOptions, 'claims' | 'requiredClaims'> {
  identity?: 'accounts' | 'jwt';
  limits?: Partial<Limits & HttpLimits>;
  /** Origins whose pages may call the API, such as `https://app.example.com`, or `*`. */
  corsOrigins?: readonly string[];
  poolSize?: number;
  /** Connection strings of read replicas, used with `readFromReplicas`. */
  replicas?: readonly string[];
  ormOptions?: Partial<Options>;
}

/** The default export of `seed`. It runs at each start on the embedded database, and never on a server. */
export type Seed = (tools: {
  grantline: Grantline;
  em: EntityManager;
  /** Prints a line under the server's addresses. */
  log(line: string): void;
}) => void | Promise<void>;
