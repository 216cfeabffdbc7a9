import { remember, type MaybePromise } from '../base/maybePromise.js';
import { everything, type Filter } from '../model/filter.js';
import { idOf } from '../model/ids.js';
import type { Key, Model, Relation } from '../model/model.js';
import { checksPass, type Binder } from './Binder.js';
import type { BatchCheck, Check, NamedCode } from './code.js';
import { always, never, type Condition } from './condition.js';
import { formulaOf, wallsOf, type Formula, type Slot } from './formula.js';
import {
  asksIn,
  dependsOnCheck,
  helpsViewer,
  matchesInDoubt,
  type Ask,
  type Permission,
  type Rule,
} from './permission.js';

export type Args = Readonly<Record<string, unknown>>;

export const noArgs: Args = Object.freeze({});

/** The I/O that deciding on stored objects needs. Calls made in the same tick share a statement. */
export interface Objects {
  /** False also where the row does not exist. */
  test(model: Model, key: Key, condition: Condition): Promise<boolean>;
  relatedKeys(relation: Relation, key: Key): Promise<readonly Key[]>;
  runCheck(
    check: NamedCode<Check | BatchCheck>,
    model: Model,
    key: Key,
    args: Args,
    permission?: Permission,
  ): Promise<unknown>;
}

/**
 * One question's way through related objects. It goes into each once, and takes one that it meets again as not held
 * so far. If such an object turns out to be held, it goes round again, so the answer is right on cyclic data too.
 */
class Search {
  readonly #places = new Map<Permission, Map<string, { held: boolean; round: number; assumed: boolean }>>();
  #round = 0;
  #misled = false;

  constructor(readonly args: Args) {}

  async settle(decide: (search: Search) => Promise<boolean>): Promise<boolean> {
    for (; ; this.#round++) {
      this.#misled = false;
      const answer = await decide(this);
      if (!this.#misled) return answer;
    }
  }

  async visit(permission: Permission, key: Key, decide: () => Promise<boolean>): Promise<boolean> {
    const places = remember(this.#places, permission, () => new Map());
    const place = remember(places, idOf(key), () => ({ held: false, round: -1, assumed: false }));
    if (place.held) return true;
    place.assumed = place.round === this.#round;
    if (place.assumed) return false;
    place.round = this.#round;
    place.held = await decide();
    if (place.held && place.assumed) this.#misled = true;
    return place.held;
  }
}

/** Decides on single objects. SQL answers all it can; only checks, and the relations that lead to one, are walked here. */
export class Evaluator {
  readonly #sqlParts = new Map<Permission | undefined, Map<Rule, Promise<Condition | undefined>>>();
  readonly #conditions = new Map<Slot | Filter<Ask>, MaybePromise<Condition | undefined>>();

  /** `beyond` decides on related objects, where those are to see other data than the object at hand does. */
  constructor(
    private readonly binder: Binder,
    private readonly objects: Objects,
    private readonly beyond?: Evaluator,
  ) {}

  holds(permission: Permission, key: Key, args = noArgs): Promise<boolean> {
    return new Search(args).settle((search) => this.#holds(permission, key, search));
  }

  /** Whether no guard and no `@deny` stands against the permission, for an action that something else allows. */
  unopposed(permission: Permission, key: Key): Promise<boolean> {
    return new Search(noArgs).settle((search) =>
      this.#isTrue({ kind: 'and', items: wallsOf(permission) }, key, search),
    );
  }

  matches(rule: Rule, key: Key, args: Args, permission?: Permission): Promise<boolean> {
    return new Search(args).settle((search) => this.#matches(rule, key, search, permission));
  }

  async #holds(permission: Permission, key: Key, search: Search): Promise<boolean> {
    if (permission.needsCheck) return this.#isTrue(formulaOf(permission), key, search);
    return this.objects.test(permission.model, key, await this.binder.permission(permission));
  }

  async #isTrue(formula: Formula, key: Key, search: Search): Promise<boolean> {
    if ('items' in formula) return inTurn(formula, (item) => this.#isTrue(item, key, search));
    if (formula.kind === 'not') return !(await this.#isTrue(formula.item, key, search));
    const { permission } = formula;
    if (formula.kind === 'rule') return this.#matches(formula.rule, key, search, permission);
    const condition = await remember(this.#conditions, formula, () => this.binder.slot(formula));
    return this.objects.test(permission.model, key, condition ?? never);
  }

  async #matches(rule: Rule, key: Key, search: Search, permission?: Permission): Promise<boolean> {
    const { binder, objects } = this;
    const { model } = rule;
    if (!model) throw new Error(`${rule.directive} speaks of no model, so it cannot be tested on a key.`);
    const parts = remember(this.#sqlParts, permission, () => new Map<Rule, Promise<Condition | undefined>>());
    const condition = await remember(parts, rule, () => binder.ruleIfKnown(rule, { permission, instead: checksPass }));
    if (!binder.asksRules && !rule.ofEveryone) return condition === always;
    if (!condition) return matchesInDoubt(rule) && objects.test(model, key, always);
    if (!(await objects.test(model, key, condition))) return false;

    for (const requirement of rule.requirements.filter(dependsOnCheck)) {
      if (requirement.kind === 'holds' && !(await this.#holds(requirement.permission, key, search))) return false;
      if (
        requirement.kind === 'filter' &&
        !(await this.#passes(requirement.filter, model, key, search, helpsViewer(rule)))
      )
        return false;
      if (requirement.kind === 'check') {
        const answer = await objects.runCheck(requirement, model, key, search.args, permission);
        if (!(typeof answer === 'boolean' ? answer : matchesInDoubt(rule))) return false;
      }
    }
    return true;
  }

  async #passes(filter: Filter<Ask>, model: Model, key: Key, search: Search, helps?: boolean): Promise<boolean> {
    const inSql = async (part: Filter<Ask>) => {
      const condition = await remember(this.#conditions, filter, () => this.binder.filter({ filter: part }, { helps }));
      return this.objects.test(model, key, condition ?? never);
    };
    if (!asksIn(filter).some(dependsOnCheck)) return inSql(filter);
    if ('items' in filter) return inTurn(filter, (item) => this.#passes(item, model, key, search, helps));
    if (filter.kind === 'not')
      return !(await this.#passes(filter.item, model, key, search, helps === undefined ? helps : !helps));
    if (filter.kind === 'some') {
      const { relation } = filter;
      if (!(await inSql({ ...filter, filter: everything }))) return false;
      const keys = await this.objects.relatedKeys(relation, key);
      const passed = keys.map((next) =>
        (this.beyond ?? this).#passes(filter.filter, relation.target, next, search, helps),
      );
      return (await Promise.all(passed)).includes(true);
    }
    const { permission, excludes, path } = filter as Ask;
    // What excludes must be settled first. Start-up has made sure that it never leads back here.
    if (excludes) return this.holds(permission, key, search.args);
    const decide = () => this.#holds(permission, key, search);
    return path.length === 0 ? decide() : search.visit(permission, key, decide);
  }
}

/** Stops at the first item that decides, so that code runs only where it can change the answer. */
async function inTurn<Item>(
  { kind, items }: { kind: 'and' | 'or'; items: readonly Item[] },
  isTrue: (item: Item) => Promise<boolean>,
): Promise<boolean> {
  const decisive = kind === 'or';
  for (const item of items) if ((await isTrue(item)) === decisive) return decisive;
  return !decisive;
}
