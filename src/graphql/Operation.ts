import type { Span } from '@opentelemetry/api';
import { GraphQLError, type GraphQLFieldResolver, type GraphQLResolveInfo } from 'graphql';
import { remember } from '../base/maybePromise.js';
import { Budget } from '../database/request/Budget.js';
import { markFailed, under } from '../database/request/spans.js';
import type { Session } from '../database/Session.js';
import { Judge } from '../decisions/Judge.js';
import type { Viewer } from '../policy/viewer.js';
import type { Blueprint } from './Blueprint.js';
import { Reader } from './execution/Reader.js';
import { Sharing } from './execution/Sharing.js';
import { Trace } from './provenance/Trace.js';

/** Who runs an operation, and what they may do beside what the schema says. */
export interface Caller {
  readonly viewer: Viewer | null;
  /** Staff, a superuser or an internal address: gets provenance and its headers, also while acting as another user. */
  readonly insider: boolean;
  readonly mayReadMeta: boolean;
  readonly mayIntrospect: boolean;
  /** The superuser who runs it as `viewer`, and may therefore only read. */
  readonly actor?: Viewer;
}

export interface OperationSetting {
  readonly blueprint: Blueprint;
  readonly session: Session;
  readonly context: object;
  readonly request: { headers: { get(name: string): string | null | undefined } };
  readonly asksForProvenance: boolean;
  readonly mutates: boolean;
  readonly introspects: boolean;
  /** Authenticates again, since a subscription outlives tokens and accounts. */
  identify(): Promise<Caller>;
  startSpan(): Span | undefined;
  /** Returns what the client may see of an error, and reports the rest. */
  clientError(error: unknown): unknown;
  /** For an error that no client waits for. */
  report(error: unknown): void;
}

export type Reading = Pick<Operation, 'judge' | 'reader' | 'sharing' | 'blueprint'>;

// A registered symbol, which survives a copy of the context.
const slot = Symbol.for('grantline.operation');

/** The state of one operation. Decisions live in its judge and reader, which it replaces whenever they could be stale. */
export class Operation {
  /** The objects that `@hasPermission(object:)` found, by the field that asked. */
  readonly lookedUp = new WeakMap<GraphQLResolveInfo['path'], object>();
  readonly sharing: Sharing;
  /** For insiders alone, and for one result: a subscription has a new one for each event. */
  trace: Trace | undefined;
  /** Set before execution by a server that has its own way to read a property. */
  fieldResolver: GraphQLFieldResolver<unknown, unknown> | undefined;
  /** Set while a mutation field runs: what is to follow if it succeeds. */
  afterField: (() => Promise<void>)[] | undefined;
  /** The one error of all fields that the budget has refused. */
  refused: GraphQLError | undefined;
  /** Set while OpenTelemetry records the operation, or an event of it. */
  span: Span | undefined;
  #judge: Judge;
  readonly #made = new Map<(operation: Operation) => unknown, unknown>();

  constructor(
    readonly setting: OperationSetting,
    public caller: Caller,
    public budget: Budget,
  ) {
    const { blueprint, session, context } = setting;
    this.#judge = new Judge(blueprint.engine, session, caller.viewer, { context });
    this.sharing = new Sharing(blueprint.engine.policy);
    this.#startTrace();
    Object.assign(context, { [slot]: this });
  }

  get blueprint(): Blueprint {
    return this.setting.blueprint;
  }

  get request(): OperationSetting['request'] {
    return this.setting.request;
  }

  get viewer(): Viewer | null {
    return this.caller.viewer;
  }

  get judge(): Judge {
    return this.#judge;
  }

  get reader(): Reader {
    return this.once(newReader);
  }

  /**
   * For a root field's first read: see `Judge.presuming`. Several root fields share one load of the facts instead, and
   * provenance shows the plain statements.
   */
  presuming<T>(info: GraphQLResolveInfo, read: (reading: Reading) => Promise<T>): Promise<T> {
    const { blueprint, sharing, trace, budget } = this;
    if (trace?.detailed || blueprint.plans.of(info).roots.length > 1) return read(this);
    return this.judge.presuming((judge) =>
      read(
        judge === this.judge
          ? this
          : { blueprint, sharing, judge, reader: new Reader(blueprint, judge, trace, budget) },
      ),
    );
  }

  /** What `make` gives, made once for as long as the judge lasts. */
  once<Made>(make: (operation: Operation) => Made): Made {
    return remember(this.#made, make, () => make(this)) as Made;
  }

  /** Drops every cached decision. */
  reset(): void {
    this.#use(this.#judge.with({ viewer: this.viewer }));
  }

  /** Starts over, for the caller as they are now. */
  async startEvent(): Promise<void> {
    this.trace = undefined;
    this.endSpan();
    this.span = this.setting.startSpan();
    this.caller = await under(this.span, this.setting.identify);
    this.#startTrace();
    this.renewBudget();
    this.reset();
  }

  endSpan(error?: unknown): void {
    if (this.span && error) markFailed(this.span, error);
    this.span?.end();
    this.span = undefined;
  }

  /** For a result that is a response of its own. */
  renewBudget(): void {
    this.budget = new Budget(this.blueprint.engine.limits);
    this.refused = undefined;
    this.#made.delete(newReader);
  }

  /** Runs `work` with the operation's judge, and `context.em`, inside that judge's transaction. */
  async within<T>(judge: Judge, work: () => T | Promise<T>): Promise<T> {
    const { context } = this.setting;
    const outer = { judge: this.#judge, em: Reflect.get(context, 'em') };
    this.#use(judge);
    if (outer.em === outer.judge.session.em) Object.assign(context, { em: judge.session.em });
    try {
      return await work();
    } finally {
      this.#use(outer.judge.with());
      Object.assign(context, { em: outer.em });
    }
  }

  #startTrace(): void {
    if (this.caller.insider) this.trace = new Trace(this.setting.asksForProvenance);
  }

  #use(judge: Judge): void {
    this.#judge = judge;
    this.#made.clear();
  }
}

const newReader = ({ blueprint, judge, trace, budget }: Operation) => new Reader(blueprint, judge, trace, budget);

export function findOperation(context: unknown): Operation | undefined {
  return (context as { [slot]?: Operation } | null | undefined)?.[slot];
}

export function operationOf(context: unknown): Operation {
  const operation = findOperation(context);
  if (operation) return operation;
  throw new GraphQLError(
    'Grantline cannot tell who is asking, so it serves nothing. Add `grantline.plugin` to the plugins of Apollo Server, ' +
      'or `grantline.envelopPlugin` to those of Yoga; ' +
      'elsewhere, use the context that `grantline.attach` returns.',
    { extensions: { code: 'INTERNAL_SERVER_ERROR' } },
  );
}
