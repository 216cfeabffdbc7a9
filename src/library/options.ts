import type { MikroORM } from '@mikro-orm/postgresql';
import type { Limits } from '../base/limits.js';
import type { Problem } from '../base/problems.js';
import type { SchemaOptions } from '../graphql/SchemaOptions.js';
import type { ViewerInput } from '../policy/viewer.js';

/** What Grantline needs of a request, in any framework. Header names are in lower case. */
export interface IncomingRequest {
  headers: { get(name: string): string | null | undefined };
  /** The socket's peer address. */
  address?: string;
  /** The `extensions` of the GraphQL request. */
  extensions?: Record<string, unknown> | null;
}

/** Returns null for an anonymous caller, and throws a `GrantlineError` for bad credentials. */
export type Authenticate<Context> = (
  request: IncomingRequest,
  context: Context,
) => ViewerInput | null | undefined | Promise<ViewerInput | null | undefined>;

export type { SchemaOptions };

export interface GrantlineOptions<Context extends object = object> extends SchemaOptions {
  orm: MikroORM;
  authenticate?: Authenticate<Context>;
  /** Another user's flags and claims, for `can(user:)`, `whoCan` and acting as a user. */
  findViewer?: (id: string) => ViewerInput | null | undefined | Promise<ViewerInput | null | undefined>;
  /** CIDR ranges that may read `_meta`, introspection and provenance. */
  internalIps?: readonly string[];
  /** CIDR ranges of the proxies whose `X-Forwarded-For` counts. */
  trustedProxies?: readonly string[];
  /** The socket's peer address; by default `context.req.socket.remoteAddress`. */
  address?: (context: Context) => string | undefined;
  /** Opens introspection to all callers, not only to staff and `internalIps`. */
  publicIntrospection?: boolean;
  /** Runs each hand-written mutation in one transaction on `context.em`, and flushes it at the end. */
  atomicMutations?: boolean;
  /**
   * Has `plugin` answer queries from their plans, which is quicker. Apollo Server then does not execute them, so its
   * `formatError`, `rootValue` and `fieldResolver`, and other plugins' execution and error hooks, do not see them.
   */
  followPlans?: boolean;
  /** Lets query operations read, and decide on, a replica that may lag. */
  readFromReplicas?: boolean;
  /**
   * By default start-up adds what the database lacks, and removes nothing. With `'all'` it does what `migrate` does, which
   * suits development. With `false` it leaves the database to `migrate`.
   */
  migrate?: boolean | 'all';
  limits?: Partial<Limits>;
  /** With `false`, clients see the messages of your resolvers' own errors. They never see the database's. */
  maskErrors?: boolean;
  /** Receives each error whose text is kept from the client. Defaults to `console.error`. */
  onError?: (error: unknown, context: Context) => void;
  /** Receives each warning of start-up, such as an open way round a guard. Defaults to `console.warn`. */
  onWarning?: (warning: Problem) => void;
}
