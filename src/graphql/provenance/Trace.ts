import type { GraphQLResolveInfo } from 'graphql';
import { remember, type MaybePromise } from '../../base/maybePromise.js';
import { watchStatements } from '../../database/statementWatch.js';
import type { Judge } from '../../decisions/Judge.js';
import type { BoundPlan } from '../../reads/ReadPlan.js';
import type { Row } from '../../reads/Row.js';
import type { Call, Resolve } from '../execution/Resolve.js';
import { FieldRun } from './FieldRun.js';
import { groundsOf, rulesText, type Grounds } from './grounds.js';
import { isViewable, type NamedObject } from './namedObject.js';

type Path = GraphQLResolveInfo['path'];

/** A place in the response at or below which something was recorded. */
export interface Place {
  step?: FieldRun;
  /** The object types of the values here, where the field's type is abstract, in the order of their completion. */
  types?: { name?: string }[];
  below?: Map<string | number, Place>;
}

/**
 * Records an insider's operation. Only fields that run Grantline's steps are seen here. The stored and the plain ones
 * are filled in from the response afterwards, so that they cost nothing while they run.
 */
export class Trace {
  readonly root: Place = {};
  readonly #places = new Map<Path, Place>();
  readonly #grounds = new Map<BoundPlan, Grounds>();
  readonly #claims = new Map<FieldRun, NamedObject>();

  /** Without `detailed` it keeps only the results of the root fields, for the headers. */
  constructor(readonly detailed: boolean) {}

  run(call: Call, resolve: Resolve): MaybePromise<unknown> {
    const { info, operation } = call;
    if (!this.detailed && info.path.prev) return resolve(call);
    const place = this.#placeAt(info.path);
    // A subscription's event was resolved before its execution, which only hands the value on.
    if (place.step) return resolve(call);
    const step = (place.step = new FieldRun(info));
    const started = performance.now();
    const succeed = (result: unknown) => {
      step.durationMs = performance.now() - started;
      step[result instanceof Error ? 'error' : 'result'] = result;
      return result;
    };
    const fail = (error: unknown) => {
      step.durationMs = performance.now() - started;
      throw (step.error = error);
    };
    const listen = (text: string, deciding: boolean) =>
      void step.statements.push({ text, deciding: deciding || step.stage !== 'resolving' });
    try {
      const result = this.detailed
        ? watchStatements(operation.judge.session.em.config, listen, () => resolve({ ...call, step }))
        : resolve({ ...call, step });
      return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
    } catch (error) {
      return fail(error);
    }
  }

  /** Has the statement that reads these objects also say which rule lets the viewer see each. */
  async addGrounds(judge: Judge, plan: BoundPlan): Promise<void> {
    const view = judge.engine.policy.of(plan.model, 'view');
    // Asking for provenance must not fail a read that would have worked.
    const grounds = await groundsOf(judge, view).catch(() => ({ tested: [], otherwise: rulesText(view) }));
    for (const [index, ground] of grounds.tested.entries())
      plan.flags.set(ground, { name: `${plan.keyNames[0]}_${index}`, condition: ground.condition });
    this.#grounds.set(plan, grounds);
    for (const joined of plan.joins.values()) await this.addGrounds(judge, joined);
  }

  groundOf(row: Row): string | undefined {
    const grounds = this.#grounds.get(row.plan);
    return grounds?.tested.find((ground) => row.flag(ground))?.by ?? grounds?.otherwise;
  }

  resolvedType(path: Path, name: MaybePromise<string | undefined>): void {
    if (!this.detailed) return;
    const slot: { name?: string } = {};
    (this.#placeAt(path).types ??= []).push(slot);
    if (typeof name !== 'object') slot.name = name;
    else name?.then((found) => (slot.name = found)).catch(() => {});
  }

  /** It counts only once `confirmNames` has found it viewable. */
  name(path: Path, named: NamedObject): void {
    const step = this.#places.get(path)?.step;
    if (step) this.#claims.set(step, named);
  }

  async confirmNames(judge: Judge): Promise<void> {
    const confirm = async ([step, named]: [FieldRun, NamedObject]) => {
      if (!step.fruitless && (await isViewable(judge, named).catch(() => false))) step.named = named.object;
    };
    await Promise.all([...this.#claims].map(confirm));
  }

  #placeAt(path: Path | undefined): Place {
    if (!path) return this.root;
    return remember(this.#places, path, () =>
      remember((this.#placeAt(path.prev).below ??= new Map()), path.key, (): Place => ({})),
    );
  }
}
