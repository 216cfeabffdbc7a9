import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ApolloServerPlugin } from '@apollo/server';
import type { EntityManager } from '@mikro-orm/postgresql';
import type { DocumentNode, GraphQLSchema } from 'graphql';
import { trustedAccounts, type Accounts } from '../accounts/trustedAccounts.js';
import { createAccess, inCurrentTransaction, type Access, type GrantlineContext } from '../graphql/Access.js';
import { servedSchema } from '../graphql/servedSchema.js';
import { problemText } from '../model/problems.js';
import { toViewer, trustedViewer, type Viewer, type ViewerInput } from '../policy/viewer.js';
import { addMembers, createGroup, type Members } from '../store/admin/groups.js';
import { createRole, type RoleInput } from '../store/admin/roles.js';
import type { Engine } from '../store/Engine.js';
import { refuseUnsafeSettings } from '../store/hostSettings.js';
import { Judge } from '../store/Judge.js';
import { openStorage } from '../store/mapping/openStorage.js';
import { requireSoundTables } from '../store/mapping/requireSoundTables.js';
import { markIndexed } from '../store/markIndexed.js';
import { migrate, planMigration, type Change } from '../store/migrate.js';
import { builtinChanges } from '../store/migrations/builtinChanges.js';
import { missingIndexes } from '../store/migrations/missingIndexes.js';
import { guardAgainstStaleGrants } from '../store/migrations/guardAgainstStaleGrants.js';
import { Session } from '../store/Session.js';
import { apolloPlugin } from './apolloPlugin.js';
import { blueprintOf } from './blueprintOf.js';
import { Operations } from './Operations.js';
import type { GrantlineOptions, IncomingRequest } from './options.js';
import { setPageHeaders, type PageView } from './setPageHeaders.js';
import { viewHeaders, viewsOf } from './viewHeaders.js';

/** A superuser's access, for seeds and jobs. The audit trail records no actor for it. */
export interface TrustedAccess extends Access {
  /** Returns the group's id. */
  createGroup(name: string): Promise<string>;
  addMembers(groupId: string, members: Members): Promise<void>;
  /** Returns the role's id. */
  createRole(input: RoleInput): Promise<string>;
}

export interface Grantline {
  readonly schema: GraphQLSchema;
  readonly plugin: ApolloServerPlugin;
  /** What the plugin does, for graphql-ws and other servers: returns the context for one operation, or throws. */
  attach<Context extends object>(
    context: Context,
    request: IncomingRequest,
    document: DocumentNode,
    operationName?: string | null,
  ): Promise<Context & GrantlineContext>;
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
  const { onWarning = (warning) => console.warn(`Grantline: ${problemText(warning)}`) } = options;
  for (const warning of blueprint.warnings) onWarning(warning);
  await refuseUnsafeSettings(orm.em.fork(), engine.storage.models);
  // Only the user's own callbacks depend on the type of the context.
  const operations = new Operations(options as GrantlineOptions, blueprint);
  const schema = servedSchema(blueprint, options);
  await requireSoundTables(engine, new Session(orm.em.fork()), blueprint.guards.all());
  if (options.migrate === false) {
    const session = new Session(orm.em.fork());
    // Called only for its refusal of a database of a newer release.
    await builtinChanges(session);
    await guardAgainstStaleGrants(engine, session);
  } else await migrate(orm, engine.storage, { policy: engine.policy });
  await markIndexed(orm, engine);

  function judgeFor(viewer: Viewer | null, given?: EntityManager): () => Judge {
    const em = given && !given.getContext(false).global ? given.getContext(false) : orm.em.fork();
    let shared: Judge | undefined;
    // Questions asked together share a judge, and so their statements.
    return () => {
      if (!shared) queueMicrotask(() => (shared = undefined));
      return (shared ??= new Judge(engine, new Session(em), viewer));
    };
  }
  const accessFor = (judge: () => Judge) => createAccess({ judge, write: (change) => change() });

  const grantline: Grantline = {
    schema,
    plugin: apolloPlugin(operations),
    async attach(context, ...operation) {
      const own = Object.assign(Object.create(Object.getPrototypeOf(context)), context);
      await operations.start(own, ...operation);
      return own;
    },
    async headersFor(context, request, document, operationName) {
      const { insider } = await operations.identify(context, request);
      return insider ? viewHeaders(viewsOf(schema, document, operationName)) : {};
    },
    setPageHeaders: (req, res, page) => setPageHeaders(operations, req, res, page),
    mayIntrospect: async (context, request) => (await operations.identify(context, request)).mayIntrospect,
    access: (viewer, em) => accessFor(judgeFor(toViewer(viewer), em)),
    trusted(em) {
      const judge = judgeFor(trustedViewer, em);
      const current = () => inCurrentTransaction(judge());
      return Object.assign(accessFor(judge), {
        createGroup: (name: string) => createGroup(current(), { name }),
        addMembers: async (groupId: string, members: Members) => void (await addMembers(current(), groupId, members)),
        createRole: (input: RoleInput) => createRole(current(), input),
      });
    },
    accounts: trustedAccounts(() => {
      if (!options.accounts) throw new TypeError('There are no accounts without the option "accounts".');
      return inCurrentTransaction(judgeFor(trustedViewer)());
    }),
    planMigration: () => planMigration(orm, engine.storage, engine.policy),
    migrate: ({ allow } = {}) => migrate(orm, engine.storage, { allow, policy: engine.policy }),
    missingIndexes: () => missingIndexes(orm, engine),
  };
  return Object.defineProperty(grantline, engineKey, { value: engine });
}

const engineKey = Symbol('engine');

/** For the command line; not exported from the package. */
export function engineOf(grantline: Grantline): Engine {
  return Reflect.get(grantline, engineKey);
}
