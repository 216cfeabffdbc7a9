import { remember, type MaybePromise } from '../base/maybePromise.js';
import { idOf } from '../model/ids.js';
import type { Key, Model, Relation } from '../model/model.js';
import { checksPass, type Binder } from './Binder.js';
import type { BatchCheck, Check, NamedCode } from './code.js';
import { always, type Condition } from './condition.js';
import { formulaOf, wallsOf, type Formula, type Slot } from './formula.js';
import { dependsOnCheck, type Permission, type Requirement, type Rule } from './permission.js';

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

/** Decides on single objects. SQL answers all it can; only checks, and `via` steps that lead to one, are walked here. */
export class Evaluator {
  readonly #sqlParts = new Map<Permission | undefined, Map<Rule, Promise<Condition>>>();
  readonly #slots = new Map<Slot, MaybePromise<Condition>>();

  /** `beyond` decides on what `via` leads to, where that is to see other data than the object at hand does. */
  constructor(
    private readonly binder: Binder,
    private readonly objects: Objects,
    private readonly beyond?: Evaluator,
  ) {}

  async holds(permission: Permission, key: Key, args = noArgs, visited = new Set<string>()): Promise<boolean> {
    const { binder, objects } = this;
    const { model } = permission;
    if (!permission.needsCheck) {
      return objects.test(model, key, await binder.permission(permission));
    }
    const place = `${permission.name} ${idOf(key)}`;
    if (visited.has(place)) return false;
    if (!this.beyond) visited.add(place);
    return this.#isTrue(formulaOf(permission), key, args, visited);
  }

  /** Whether no guard and no `@deny` stands against the permission, for an action that something else allows. */
  async unopposed(permission: Permission, key: Key): Promise<boolean> {
    return this.#isTrue({ kind: 'and', items: wallsOf(permission) }, key, noArgs, new Set());
  }

  async matches(
    rule: Rule,
    key: Key,
    args: Args,
    permission?: Permission,
    visited = new Set<string>(),
  ): Promise<boolean> {
    const { model } = rule;
    if (!model) throw new Error(`${rule.directive} speaks of no model, so it cannot be tested on a key.`);
    const parts = remember(this.#sqlParts, permission, () => new Map<Rule, Promise<Condition>>());
    const condition = await remember(parts, rule, () => this.binder.rule(rule, { permission, instead: checksPass }));
    if (!this.binder.asksRules) return condition === always;
    if (!(await this.objects.test(model, key, condition))) return false;

    const passes = async (requirement: Requirement): Promise<boolean> => {
      if (requirement.kind === 'holds') return this.holds(requirement.permission, key, args);
      if (requirement.kind === 'check') {
        const answer = await this.objects.runCheck(requirement, model, key, args, permission);
        return rule.effect === 'deny' ? answer !== false : answer === true;
      }
      if (requirement.kind !== 'via') return false;
      const keys = await this.objects.relatedKeys(requirement.relation, key);
      const held = keys.map((next) => (this.beyond ?? this).holds(requirement.permission, next, args, visited));
      return (await Promise.all(held)).includes(true);
    };
    // `via` comes last in a rule, so a visited object that holds always decides the whole walk.
    for (const requirement of rule.requirements)
      if (dependsOnCheck(requirement) && !(await passes(requirement))) return false;
    return true;
  }

  async #isTrue(formula: Formula, key: Key, args: Args, visited: Set<string>): Promise<boolean> {
    if ('items' in formula) {
      const decisive = formula.kind === 'or';
      for (const item of formula.items)
        if ((await this.#isTrue(item, key, args, visited)) === decisive) return decisive;
      return !decisive;
    }
    if (formula.kind === 'not') return !(await this.#isTrue(formula.item, key, args, visited));
    const { permission } = formula;
    if (formula.kind === 'rule') return this.matches(formula.rule, key, args, permission, visited);
    return this.objects.test(
      permission.model,
      key,
      await remember(this.#slots, formula, () => this.binder.slot(formula)),
    );
  }
}
