import type { GraphQLResolveInfo } from 'graphql';
import { Batches } from '../../base/Batches.js';
import { remember } from '../../base/maybePromise.js';
import type { Budget } from '../../database/request/Budget.js';
import type { Session } from '../../database/Session.js';
import type { Judge } from '../../decisions/Judge.js';
import { idOf } from '../../model/ids.js';
import type { Key, Model, Relation } from '../../model/model.js';
import { always } from '../../policy/condition.js';
import type { ListQuery, Matching } from '../../reads/ListQuery.js';
import { countList, readList } from '../../reads/readList.js';
import { readObjects, type Wanted } from '../../reads/readObjects.js';
import { bindPlan, type BoundPlan } from '../../reads/ReadPlan.js';
import { readTotals, type GroupTotals } from '../../reads/readTotals.js';
import type { Row } from '../../reads/Row.js';
import type { TotalsQuery } from '../../reads/totalsSql.js';
import type { Blueprint } from '../Blueprint.js';
import type { FieldPlan } from '../plan/Plan.js';
import { readPlanOf } from '../plan/readPlanOf.js';
import type { Trace } from '../provenance/Trace.js';

/** A list at the root, or one list under each parent. */
export interface WholeList extends Matching {
  readonly relation: Relation | undefined;
}

/** Where a list stands: at the root, or under an object. */
interface Place {
  readonly parent: Row | undefined;
}

export type ListRead = ListQuery & WholeList;

/** Reads objects for one judge. Each place in the query is bound once, and all its parents share a statement. */
export class Reader {
  readonly #made = new Map<GraphQLResolveInfo['fieldNodes'], Map<unknown, Promise<unknown>>>();
  readonly #session: Session;

  readonly #objects = new Batches<BoundPlan, readonly Wanted[], (Row | null)[]>(async (plan, groups) => {
    const rows = await readObjects(this.#session, plan, groups.flat());
    this.budget.spendRows(rows.filter(Boolean).length);
    let start = 0;
    return groups.map(({ length }) => rows.slice(start, (start += length)));
  });

  readonly #lists = new Batches<ListRead, Place, Row[]>(async (read, asked) => {
    const { budget } = this;
    budget.spendRows(0);
    const { parents, spread } = distinctParents(read, asked);
    // Provenance shows the statements, which must not tell of hidden rows.
    const trials = !this.trace?.detailed;
    const lists = await readList(this.#session, read, parents && { ...parents, limit: budget.rowsLeft + 1 }, trials);
    return this.#counted(spread(lists, []), read);
  });

  readonly #counts = new Batches<WholeList, Place, number>(async (read, asked) => {
    const { parents, spread } = distinctParents(read, asked);
    return spread(await countList(this.#session, read, parents), 0);
  });

  readonly #totals = new Batches<TotalsQuery & WholeList, Place, GroupTotals[]>(async (read, asked) => {
    this.budget.spendRows(0);
    const { parents, spread } = distinctParents(read, asked);
    const limit = 1 + (parents ? this.budget.rowsLeft : this.judge.engine.limits.pageSize);
    return this.#counted(spread(await readTotals(this.#session, read, limit, parents), []), read);
  });

  constructor(
    private readonly blueprint: Blueprint,
    readonly judge: Judge,
    private readonly trace: Trace | undefined,
    private readonly budget: Budget,
  ) {
    this.#session = judge.session.with({ budget });
  }

  /** Remembers what `make` gives for this place in the query. `topic` tells apart what one place needs. */
  once<Made>({ fieldNodes }: GraphQLResolveInfo, topic: unknown, make: () => Promise<Made>): Promise<Made> {
    return remember(
      remember(this.#made, fieldNodes, () => new Map()),
      topic,
      make,
    );
  }

  fieldOf(info: GraphQLResolveInfo): FieldPlan {
    return this.blueprint.plans.of(info).field(info.parentType, info.fieldNodes);
  }

  /** What to read of this field's objects, for this viewer. */
  async bind(model: Model, info: GraphQLResolveInfo): Promise<BoundPlan> {
    const plan = await bindPlan(readPlanOf(this.blueprint, this.fieldOf(info), model), this.judge.binder);
    if (this.trace?.detailed) await this.trace.addGrounds(this.judge, plan);
    return plan;
  }

  /** The result follows `wanted`, with null for each object that is hidden or missing. */
  async objects(model: Model, wanted: readonly Wanted[], info: GraphQLResolveInfo): Promise<(Row | null)[]> {
    return this.#objects.load(await this.once(info, model, () => this.bind(model, info)), wanted);
  }

  list(read: ListRead, parent?: Row): Promise<Row[]> {
    return this.#lists.load(read, { parent });
  }

  count(read: WholeList, parent?: Row): Promise<number> {
    return this.#counts.load(read, { parent });
  }

  /** Each group counts as an object towards the limit. */
  totals(read: TotalsQuery & WholeList, parent?: Row): Promise<GroupTotals[]> {
    return this.#totals.load(read, { parent });
  }

  #counted<Item>(lists: Item[][], { relation }: WholeList): Item[][] {
    this.budget.spendRows((relation ? lists : lists.slice(0, 1)).reduce((sum, { length }) => sum + length, 0));
    return lists;
  }
}

/** Equal parents are read once. `spread` gives each that was asked for its answer. */
function distinctParents({ relation }: WholeList, asked: readonly Place[]) {
  const places = new Map<string, number>();
  const keys: Key[] = [];
  const placeOf = asked.map(({ parent }) => {
    const key = parent?.key;
    return key ? remember(places, idOf(key), () => keys.push(key) - 1) : 0;
  });
  const visible = asked[0]?.parent?.plan.visible ?? always;
  const isCommon = asked.every(({ parent }) => parent?.plan.visible === visible);
  return {
    parents: relation && { relation, keys, visible: isCommon ? visible : always },
    spread: <Answer>(answers: readonly Answer[], none: Answer) => placeOf.map((place) => answers[place] ?? none),
  };
}
