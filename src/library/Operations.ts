import { EntityManager } from '@mikro-orm/postgresql';
import { getOperationAST, GraphQLError, Kind, visit, type DocumentNode, type OperationDefinitionNode } from 'graphql';
import { GrantlineError } from '../base/errors.js';
import { remember } from '../base/maybePromise.js';
import { currentManager } from '../database/ormInternals.js';
import { Budget } from '../database/request/Budget.js';
import { markFailed, startSpan, under } from '../database/request/spans.js';
import { Session } from '../database/Session.js';
import { Judge } from '../decisions/Judge.js';
import { audit } from '../grants/audit.js';
import { createAccess } from './access/Access.js';
import type { Blueprint } from '../graphql/Blueprint.js';
import { clientError } from '../graphql/clientError.js';
import { requireWritable } from '../graphql/execution/mutationResolver.js';
import { Operation, type Caller } from '../graphql/Operation.js';
import type { Viewer } from '../policy/viewer.js';
import { Callers } from './Callers.js';
import type { GrantlineOptions, IncomingRequest } from './options.js';

const statuses: Partial<Record<string, number>> = {
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  BAD_USER_INPUT: 400,
  UNAVAILABLE: 503,
};

/** Starts operations, in any framework. The framework executes them, and `finishOperation` ends them. */
export class Operations {
  readonly #callers: Callers;
  readonly #introspects = new WeakMap<DocumentNode, boolean>();
  readonly #budgets = new WeakMap<object, Budget>();

  constructor(
    private readonly options: GrantlineOptions,
    private readonly blueprint: Blueprint,
  ) {
    this.#callers = new Callers(options, blueprint.engine);
  }

  /**
   * Authenticates, and adds `access` and, unless it has one, `em` to the context. Throws a `GraphQLError` to refuse.
   * Operations with the same `batch` share their limits.
   */
  async start(
    context: object,
    request: IncomingRequest,
    document: DocumentNode,
    operationName?: string | null,
    batch: object = {},
  ): Promise<Operation> {
    const definition = getOperationAST(document, operationName);
    const span = operationSpan(definition);
    try {
      const em = this.#entityManager(context);
      if (Reflect.get(context, 'em') === undefined) Object.assign(context, { em });
      const identify = () => this.#callers.identify(new Session(em), request, context);
      const caller = await under(span, identify);
      const introspecting = remember(this.#introspects, document, () => introspects(document));
      const restricted = introspecting && !this.options.publicIntrospection;
      if (restricted && !caller.mayIntrospect) {
        const code = caller.viewer ? 'FORBIDDEN' : 'UNAUTHENTICATED';
        throw new GrantlineError(code, 'Introspection is for staff and internal addresses.');
      }
      if (caller.actor) await recordActing(new Session(em), caller, definition?.name?.value);

      const session = new Session(
        em,
        this.options.readFromReplicas && definition?.operation === 'query' ? 'read' : 'write',
      );
      const asksForProvenance =
        request.extensions?.provenance === true || request.headers.get('x-grantline-trace') === '1';
      const setting = { blueprint: this.blueprint, session, context, request, asksForProvenance, identify };
      const operation = new Operation(
        {
          ...setting,
          startSpan: () => operationSpan(definition),
          mutates: definition?.operation === 'mutation',
          introspects: introspecting,
          clientError: (error) => this.#clientError(error, context),
          report: (error) => this.report(error, context),
        },
        caller,
        remember(this.#budgets, batch, () => new Budget(this.blueprint.engine.limits)),
      );
      if (restricted || definition?.operation !== 'query') operation.sharing.restsOnViewer();
      Object.assign(context, { access: accessOf(operation) });
      operation.span = span;
      return operation;
    } catch (error) {
      if (span) markFailed(span, error).end();
      throw this.#refusal(error, context);
    }
  }

  async identify(context: object, request: IncomingRequest): Promise<Caller> {
    try {
      return await this.#callers.identify(new Session(this.#entityManager(context)), request, context);
    } catch (error) {
      throw this.#refusal(error, context);
    }
  }

  /** For decisions outside an operation. */
  judge(context: object, viewer: Viewer | null): Judge {
    return new Judge(this.blueprint.engine, new Session(this.#entityManager(context)), viewer, { context });
  }

  /** Outside an operation the context is empty. */
  report(error: unknown, context: object = {}): void {
    const { onError = (bug) => console.error(bug) } = this.options;
    onError(error, context);
  }

  #clientError(error: unknown, context: object): unknown {
    const { maskErrors = true } = this.options;
    return clientError(error, { maskErrors, report: (bug) => this.report(bug, context) });
  }

  /** The user's own, so that its filters and its transaction count. The global one must not be shared by operations. */
  #entityManager(context: object): EntityManager {
    const { orm } = this.options;
    const given: unknown = Reflect.get(context, 'em');
    const em = currentManager(given instanceof EntityManager && given.config === orm.config ? given : orm.em);
    return em.global ? em.fork() : em;
  }

  #refusal(thrown: unknown, context: object): GraphQLError {
    const error = this.#clientError(thrown, context);
    const { message, extensions } =
      error instanceof GraphQLError || error instanceof GrantlineError
        ? error
        : { message: 'Internal server error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } };
    const http = { status: statuses[String(extensions.code)] ?? 500 };
    return new GraphQLError(message, { extensions: { http, ...extensions } });
  }
}

function accessOf(operation: Operation) {
  return createAccess({
    judge() {
      operation.sharing.restsOnViewer();
      return operation.judge;
    },
    lookedUp: (info) => operation.lookedUp.get(info?.path),
    served: (info, named) => operation.trace?.name(info.path, named),
    report: (error) => operation.setting.report(error),
    afterField: () => operation.afterField,
    async write(change) {
      requireWritable(operation);
      try {
        return await change();
      } finally {
        operation.reset();
      }
    },
  });
}

/** Its name leaves out the operation's, of which clients can make up any number. */
function operationSpan(definition: OperationDefinitionNode | null | undefined) {
  return startSpan(`graphql.${definition?.operation ?? 'operation'}`)?.setAttributes({
    'graphql.operation.type': definition?.operation,
    'graphql.operation.name': definition?.name?.value,
  });
}

function introspects(document: DocumentNode): boolean {
  let found = false;
  visit(document, {
    [Kind.FIELD]: ({ name }) => void (found ||= name.value === '__schema' || name.value === '__type'),
  });
  return found;
}

/** Not the document or its variables, which may hold secrets. */
function recordActing(session: Session, { actor, viewer }: Caller, operationName: string | undefined): Promise<void> {
  return audit(session, {
    actorId: actor?.id ?? null,
    action: 'user.actAs',
    details: { userId: viewer?.id, operationName },
  });
}
