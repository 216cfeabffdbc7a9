import { badInput, GrantlineError, notFound } from '../base/errors.js';
import { andThen, type MaybePromise } from '../base/maybePromise.js';
import { holdGroups, holdPermissions } from '../database/locks.js';
import { inSpan } from '../database/request/spans.js';
import type { Session } from '../database/Session.js';
import { whileDeciding } from '../database/statementWatch.js';
import { idOf, parseId } from '../model/ids.js';
import type { Key, Model } from '../model/model.js';
import { Binder, type BinderOptions } from '../policy/Binder.js';
import { CodeError } from '../policy/code.js';
import { Evaluator, noArgs, type Args } from '../policy/Evaluator.js';
import type { Facts } from '../policy/facts.js';
import { rulesOf, type LookUp, type Permission } from '../policy/permission.js';
import type { Viewer } from '../policy/viewer.js';
import { lookUpKeys } from '../reads/lookUpKeys.js';
import { CodeRunner } from './CodeRunner.js';
import type { Engine } from './Engine.js';
import { loadFacts } from './loadFacts.js';
import { Presumption } from './Presumption.js';
import { StoredObjects } from './StoredObjects.js';

const MAX_CODE_DEPTH = 32;

export interface JudgeOptions extends BinderOptions {
  /** What scopes and checks get as `context`, with `em` set to the session's. */
  context?: object;
  /** The judge whose scope or check is asking. */
  asker?: Judge;
  /** The viewer's facts, where they are known already. */
  facts?: () => MaybePromise<Facts>;
  /** Rows that several judges share, or that stand in for the stored ones. */
  objects?: StoredObjects;
  /** The rows that relations lead to, where they are others than `objects`. */
  beyond?: StoredObjects;
  /** Another judge's, so that scopes keep the answers that they gave there. */
  binder?: Binder;
  /** The viewer's groups that the transaction holds against a revoke. */
  held?: Promise<Set<string>>;
  /** Stands in for the viewer's facts. Only `presuming` may use such a judge. */
  presumption?: Presumption;
}

/** Decides for one viewer. It keeps their groups, roles and scopes, so make a new one after anything was written. */
export class Judge {
  readonly binder: Binder;
  readonly evaluator: Evaluator;
  readonly objects: StoredObjects;
  readonly code: CodeRunner;
  readonly #depth: number;
  #nested: Judge | undefined;
  #held: JudgeOptions['held'];
  #presumed: { judge: Judge; presumption: Presumption } | undefined;
  #hasAskedFacts = false;

  constructor(
    readonly engine: Engine,
    readonly session: Session,
    readonly viewer: Viewer | null,
    readonly options: JudgeOptions = {},
  ) {
    const { asker, until, presumption } = options;
    const extent = (model: Model) =>
      andThen(engine.requireMigrated?.(session), () =>
        andThen(engine.requireAllRows?.(session), () => engine.storage.extent(session.em, model)),
      );
    this.#held = options.held;
    this.#depth = asker ? asker.#depth + 1 : 0;
    this.objects = options.objects ?? new StoredObjects(session, engine.storage);
    this.code = new CodeRunner({
      entity: (model, key) => this.objects.entity(model, key),
      input: (name) => ({
        viewer,
        context: this.#context(),
        can: (...question) =>
          this.#askedBy(name)
            .canName(...question)
            .catch(asBug),
      }),
    });
    const facts = async (of: Viewer, lasting: string | undefined): Promise<Facts> =>
      presumption?.facts ??
      options.facts?.() ??
      asker?.binder.facts(lasting !== until) ??
      this.#presumed?.presumption.actual() ??
      whileDeciding(() => this.#loadFacts(of, lasting));
    this.binder =
      options.binder ??
      new Binder(
        engine.policy,
        viewer,
        {
          loadFacts: facts,
          runScope: (...call) => presumption?.abandon() ?? this.code.scope(...call),
          lookUp: (lookUp) => presumption?.abandon() ?? this.#passes(lookUp),
          extent,
        },
        options,
      );
    const beyond = options.beyond && { ...options, objects: options.beyond, beyond: undefined, binder: this.binder };
    this.evaluator = new Evaluator(
      this.binder,
      {
        test: (...call) => this.objects.test(...call),
        relatedKeys: (...call) => this.objects.relatedKeys(...call),
        runCheck: (...call) => this.code.check(...call),
      },
      beyond && new Judge(engine, session, viewer, beyond).evaluator,
    );
  }

  /**
   * Saves the round trip for the viewer's facts, where they are not known yet. `read` gets a judge that presumes them,
   * and runs again with this one unless they turn out so. It must only read, and run none of the application's code.
   */
  async presuming<T>(read: (judge: Judge) => Promise<T>): Promise<T> {
    const { judge, presumption } = (this.#presumed ??= this.#presume()) ?? {};
    if (!judge || !presumption?.isOpen) return read(this);
    const outcome = read(judge);
    await outcome.catch(() => {});
    if (!presumption.holds(await presumption.actual())) return read(this);
    this.binder.adopt(judge.binder);
    return outcome;
  }

  #presume(): { judge: Judge; presumption: Presumption } | undefined {
    const { engine, session, viewer } = this;
    const { context, ...special } = this.options;
    const isPlain = Object.values(special).every((option) => option === undefined) && !this.#held && !engine.witness;
    const isStored = viewer && !viewer.asserted?.roles?.length && !viewer.asserted?.groups?.length;
    if (!isStored || !isPlain || this.#hasAskedFacts || !this.binder.asksRules || !session.takesPremises)
      return undefined;
    const load = () => whileDeciding(() => this.#loadFacts(viewer, undefined));
    const presumption = new Presumption(engine.policy, viewer, engine.lastHeld, load);
    const judge = new Judge(engine, session.with({ premise: presumption }), viewer, { context, presumption });
    return { judge, presumption };
  }

  async sees(model: Model, key: Key): Promise<boolean> {
    return this.objects.test(model, key, await this.binder.model(model));
  }

  /** On an object, which must be viewable too; without a key, on the whole model. */
  async can(permission: Permission, key?: Key, args: Args = noArgs): Promise<boolean> {
    return (await this.#decide(permission, key, args)) === 'allowed';
  }

  /** Takes a permission's name, and an entity or an id. */
  async canName(name: string, object?: unknown): Promise<boolean> {
    const permission = this.engine.policy.named(name);
    return this.can(permission, object === undefined ? undefined : this.keyOf(permission.model, object));
  }

  /** Like `can`, but throws: `NOT_FOUND` for a hidden or missing object, and otherwise the denial. */
  async require(permission: Permission, key?: Key, args: Args = noArgs): Promise<void> {
    const standing = await this.#decide(permission, key, args);
    if (standing === 'hidden') throw notFound(permission.model);
    if (standing === 'allowed') return;
    throw this.denial(`the permission "${permission.name}"`, this.code.refusalOf(rulesOf(permission), key));
  }

  /** `needed` completes "This needs …". A check's `own` refusal takes the place of that. */
  denial(needed: string, own?: GrantlineError): GrantlineError {
    if (own) return new GrantlineError(this.viewer ? 'FORBIDDEN' : 'UNAUTHENTICATED', own.message, own.extensions);
    if (!this.viewer) return new GrantlineError('UNAUTHENTICATED', `Sign in first: this needs ${needed}.`);
    return new GrantlineError('FORBIDDEN', this.viewer.active ? `This needs ${needed}.` : 'This account is inactive.');
  }

  keyOf(model: Model, object: unknown): Key {
    if (typeof object !== 'object' || object === null || object instanceof Date) return parseId(model, object);
    const actual = this.engine.storage.modelOf(object);
    if (actual && (actual.table.name !== model.table.name || actual.table.schema !== model.table.schema)) {
      throw new TypeError(`Expected a ${model.name} or its id, but got a ${actual.name}.`);
    }
    const key = this.engine.storage.keyOf(model, object);
    if (!key) throw badInput(`This ${model.name} has no key. Flush a new entity before asking about it.`);
    return key;
  }

  /** A judge that remembers nothing, with these things changed. */
  with(changes: { session?: Session; viewer?: Viewer | null; until?: string } = {}): Judge {
    const { session = this.session, viewer = this.viewer, until = this.options.until } = changes;
    const held = session === this.session && viewer === this.viewer ? this.#held : undefined;
    return new Judge(this.engine, session, viewer, { context: this.options.context, until, held });
  }

  /** A judge for after a write in the same transaction. It asks scopes again, but keeps the facts, which `hold` has kept. */
  renewed(session = this.session): Judge {
    return new Judge(this.engine, session, this.viewer, {
      context: this.options.context,
      facts: () => this.binder.facts(),
      held: this.#held,
    });
  }

  /** Runs `work` with a new judge in a transaction that may be retried. Call `hold` on it before its first decision. */
  transaction<T>(work: (judge: Judge) => Promise<T>): Promise<T> {
    return this.session.retriedTransaction((session) => work(this.with({ session })));
  }

  /** Keeps the viewer's grants, groups and roles in force until the transaction ends. */
  async hold(mayWait: boolean): Promise<void> {
    if (this.viewer && this.binder.asksRules) await (this.#held = holdPermissions(this.session, this.viewer, mayWait));
  }

  /** Joining a group takes no lock, so the facts may show one that `hold` did not find. It is held, and they are read again. */
  async #loadFacts(viewer: Viewer, until: string | undefined): Promise<Facts> {
    this.#hasAskedFacts = true;
    const facts = await loadFacts(this.session, this.engine.policy, viewer, until);
    const held = await this.#held;
    const joined = held ? facts.groupIds.filter((id) => !held.has(id)) : [];
    if (joined.length === 0) return facts;
    await holdGroups(this.session, joined);
    for (const id of joined) held?.add(id);
    return this.#loadFacts(viewer, until);
  }

  #decide(permission: Permission, key: Key | undefined, args: Args): Promise<'allowed' | 'refused' | 'hidden'> {
    const onModel = async () => ((await this.binder.wholeModel(permission)) ? 'allowed' : 'refused');
    const onObject = (object: Key) =>
      permission.needsCheck
        ? this.#standing(permission, object, args)
        : this.presuming((judge) => judge.#standing(permission, object, args));
    return inSpan('grantline.decision', () => (key ? onObject(key) : onModel()), {
      attributes: (standing) => ({
        'grantline.permission': permission.name,
        'grantline.object.type': permission.model.label,
        'grantline.object.id': key && idOf(key),
        'grantline.allowed': standing === 'allowed',
      }),
    });
  }

  async #standing(permission: Permission, key: Key, args: Args): Promise<'allowed' | 'refused' | 'hidden'> {
    const holds = () => this.evaluator.holds(permission.alone, key, args);
    // Asked together they share a statement. But a check must not run on a hidden object: its error would give it away.
    const [sees, held] = await Promise.all([
      this.sees(permission.model, key),
      permission.needsCheck ? undefined : holds(),
    ]);
    if (this.engine.witness) await this.engine.witness.asked(this, permission, key, args);
    if (!sees) return 'hidden';
    return (held ?? (await holds())) ? 'allowed' : 'refused';
  }

  async #passes(lookUp: LookUp): Promise<boolean> {
    const [key, second] = (await lookUpKeys(this.session, this.binder, lookUp)) ?? [];
    return key !== undefined && !second && this.evaluator.holds(lookUp.permission.alone, key);
  }

  #context(): object {
    const { context = {} } = this.options;
    const em = this.session.freshEm();
    if ('em' in context && context.em === em) return context;
    return Object.assign(Object.create(Object.getPrototypeOf(context)), context, { em });
  }

  /** Code asks a judge of its own, since this one may be waiting for that very code. */
  #askedBy(name: string): Judge {
    if (this.#depth >= MAX_CODE_DEPTH) {
      throw new CodeError(`The permission code "${name}" asks about a permission that depends on itself.`);
    }
    const options = { ...this.options, asker: this, binder: undefined };
    return (this.#nested ??= new Judge(this.engine, this.session, this.viewer, options));
  }
}

/** A wrong name or id in code is no refusal, though it has the code of one. */
function asBug(cause: unknown): never {
  throw cause instanceof GrantlineError && cause.code === 'BAD_USER_INPUT'
    ? new TypeError(cause.message, { cause })
    : cause;
}
