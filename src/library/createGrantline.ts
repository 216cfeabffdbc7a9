import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ApolloServerPlugin } from '@apollo/server';
import type { EntityManager } from '@mikro-orm/postgresql';
import type { DocumentNode, ExecutionResult, GraphQLSchema } from 'graphql';
import type { Accounts } from '../accounts/trustedAccounts.js';
import { problemText } from '../base/problems.js';
import { followCommits } from '../database/afterCommit.js';
import { refuseUnsafeSettings } from '../database/hostSettings.js';
import { currentManager } from '../database/ormInternals.js';
import { Session } from '../database/Session.js';
import type { Engine } from '../decisions/Engine.js';
import { Judge } from '../decisions/Judge.js';
import { createAccess, type Access, type GrantlineContext, type TrustedAccess } from './access/Access.js';
import type { Blueprint } from '../graphql/Blueprint.js';
import { operationOf } from '../graphql/Operation.js';
import { servedSchema } from '../graphql/servedSchema.js';
import { builtinChanges } from '../migrations/builtinChanges.js';
import { guardAgainstStaleGrants } from '../migrations/guardAgainstStaleGrants.js';
import { markIndexed } from '../migrations/markIndexed.js';
import { migrate, planMigration, type Change } from '../migrations/migrate.js';
import { missingIndexes } from '../migrations/missingIndexes.js';
import { openStorage } from '../orm/openStorage.js';
import { toViewer, trustedViewer, type Viewer, type ViewerInput } from '../policy/viewer.js';
import { apolloPlugin } from './adapters/apolloPlugin.js';
import { envelopPlugin, type EnvelopPlugin } from './adapters/envelopPlugin.js';
import { blueprintOf } from './blueprintOf.js';
import { finishOperation } from './finishOperation.js';
import { Operations } from './Operations.js';
import type { GrantlineOptions, IncomingRequest } from './options.js';
import { requireSoundTables } from './requireSoundTables.js';
import { ResponseHead } from './ResponseHead.js';
import { setPageHeaders, type PageView } from './setPageHeaders.js';
import { viewHeaders, viewsOf } from './viewHeaders.js';

export interface Grantline {
  readonly schema: GraphQLSchema;
  readonly plugin: ApolloServerPlugin;
  /** The same for Envelop and GraphQL Yoga. */
  readonly envelopPlugin: EnvelopPlugin;
  /** Starts an operation as the plugin does, for graphql-ws and other servers: returns its context, or throws. */
  attach<Context extends object>(
    context: Context,
    request: IncomingRequest,
    document: DocumentNode,
    operationName?: string | null,
  ): Promise<Context & GrantlineContext>;
  /**
   * Finishes the result of an operation that `attach` started, or of one of its events, and returns it with its errors
   * masked and its provenance. `headers` gets the cache policy and the `X-View` headers.
   */
  finish<Result extends ExecutionResult>(
    context: object,
    result: Result,
    headers?: { set(name: string, value: string): unknown },
  ): Promise<Result>;
  /** The `X-View` header of an operation, without running it; empty for a caller who may not see it. */
  headersFor(
    context: object,
    request: IncomingRequest,
    document: DocumentNode,
    operationName?: string,
  ): Promise<Record<string, string>>;
  /** Sets `X-View`, `X-Object-Type` and `X-Object-Id` on a page of your own, for staff and `internalIps`. */
  setPageHeaders(req: IncomingMessage, res: ServerResponse, page: PageView): Promise<void>;
  mayIntrospect(context: object, request: IncomingRequest): Promise<boolean>;
  /** For jobs and REST routes. It caches nothing, so it may be kept. */
  access(viewer: ViewerInput | null, em?: EntityManager): Access;
  trusted(em?: EntityManager): TrustedAccess;
  /** Needs the option `accounts`. */
  readonly accounts: Accounts;
  planMigration(): Promise<Change[]>;
  /** Applies the plan. `allow` names the changes that may lose data. */
  migrate(options?: { allow?: readonly string[] }): Promise<Change[]>;
  missingIndexes(): Promise<{ model: string; sql: string }[]>;
}

/** Builds the guarded schema, and adds what the database lacks. Throws a `SchemaError` that lists every mistake. */
export async function createGrantline<Context extends object = object>(
  options: GrantlineOptions<Context>,
): Promise<Grantline> {
  const { orm } = options;
  if (typeof orm?.em?.fork !== 'function') throw new TypeError('Grantline needs an initialised MikroORM as "orm".');
  const blueprint = await blueprintOf(options, (declarations, problems) => openStorage(orm, declarations, problems));
  const { engine } = blueprint;
  await refuseUnsafeSettings(orm.em.fork(), engine.storage.models);
  const { onWarning = (warning) => console.warn(`Grantline: ${problemText(warning)}`) } = options;
  for (const warning of blueprint.warnings) onWarning(warning);
  // Only the user's own callbacks depend on the type of the context.
  const operations = new Operations(options as GrantlineOptions, blueprint);
  const schema = servedSchema(blueprint, options);
  await requireSoundTables(engine, new Session(orm.em.fork()), blueprint.guards.all());
  const migrates = options.migrate !== false;
  const leave = ({ name, description, lossy }: Change) =>
    onWarning({
      message:
        `Left undone, since a newer schema may need it as it is: ${description}. If none does, run ` +
        `"grantline migrate"${lossy ? ` and allow ${name}` : ''}.`,
    });
  if (migrates)
    await migrate(orm, engine.storage, { policy: engine.policy, ...(options.migrate !== 'all' && { leave }) });
  // Called only for its refusal of a database of a newer release.
  else await builtinChanges(new Session(orm.em.fork()));
  await guardAgainstStaleGrants(engine, new Session(orm.em.fork()), migrates);
  await markIndexed(orm, engine);
  followCommits(orm.em);

  function judgeFor(viewer: Viewer | null, given?: EntityManager): () => Judge {
    const current = given && currentManager(given);
    const em = current && !current.global ? current : orm.em.fork();
    let shared: Judge | undefined;
    // Questions asked together share a judge, and so their statements.
    return () => {
      if (!shared) queueMicrotask(() => (shared = undefined));
      return (shared ??= new Judge(engine, new Session(em), viewer));
    };
  }
  const accessFor = (viewer: Viewer | null, em?: EntityManager) =>
    createAccess({
      judge: judgeFor(viewer, em),
      write: (change) => change(),
      report: (error) => operations.report(error),
      detached: !em,
    });

  const grantline: Grantline = {
    schema,
    plugin: apolloPlugin(operations, options.followPlans),
    envelopPlugin: envelopPlugin(operations),
    async attach(context, ...operation) {
      const own = Object.assign(Object.create(Object.getPrototypeOf(context)), context);
      await operations.start(own, ...operation);
      return own;
    },
    async finish(context, result, headers) {
      const head = new ResponseHead();
      await finishOperation(operationOf(context), result, head);
      for (const [name, value] of Object.entries(head.headers)) headers?.set(name, value);
      return result;
    },
    async headersFor(context, request, document, operationName) {
      const { insider } = await operations.identify(context, request);
      return insider ? viewHeaders(viewsOf(schema, document, operationName)) : {};
    },
    setPageHeaders: (req, res, page) => setPageHeaders(operations, req, res, page),
    mayIntrospect: async (context, request) => (await operations.identify(context, request)).mayIntrospect,
    access: (viewer, em) => accessFor(toViewer(viewer), em),
    trusted: (em) => accessFor(trustedViewer, em).trusted(),
    accounts: accessFor(trustedViewer).trusted().accounts,
    planMigration: () => planMigration(orm, engine.storage, engine.policy),
    migrate: ({ allow } = {}) => migrate(orm, engine.storage, { allow, policy: engine.policy }),
    missingIndexes: () => missingIndexes(orm, engine),
  };
  return Object.defineProperty(grantline, blueprintKey, { value: blueprint });
}

const blueprintKey = Symbol('blueprint');

/** For the command line; not exported from the package. */
export function blueprintIn(grantline: Grantline): Blueprint {
  return Reflect.get(grantline, blueprintKey);
}

export function engineOf(grantline: Grantline): Engine {
  return blueprintIn(grantline).engine;
}
