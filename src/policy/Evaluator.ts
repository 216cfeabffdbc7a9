import { idOf } from '../model/ids.js';
import { remember } from '../model/maybePromise.js';
import type { Key, Model, Relation } from '../model/model.js';
import type { Binder } from './Binder.js';
import type { BatchCheck, Check, NamedCode } from './code.js';
import type { Condition } from './condition.js';
import { dependsOnCheck, needsCheck, type Permission, type Requirement, type Rule } from './permission.js';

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
  extent(model: Model): Promise<Condition> | Condition;
}

/** Decides on single objects. SQL answers all it can; only checks, and `via` steps that lead to one, are walked here. */
export class Evaluator {
  readonly #sqlParts = new Map<Permission | undefined, Map<Rule, Promise<Condition>>>();
  readonly #granted = new Map<Permission, Promise<Condition>>();

  constructor(
    private readonly binder: Binder,
    private readonly objects: Objects,
  ) {}

  async holds(permission: Permission, key: Key, args = noArgs, visited = new Set<string>()): Promise<boolean> {
    const { binder, objects } = this;
    const { model } = permission;
    if (!permission.needsCheck || binder.settled !== undefined) {
      return objects.test(model, key, await binder.permission(permission));
    }
    const place = `${permission.name} ${idOf(key)}`;
    if (visited.has(place)) return false;
    visited.add(place);

    if (!(await objects.test(model, key, await objects.extent(model)))) return false;
    for (const rule of permission.guards) if (!(await this.matches(rule, key, args, permission))) return false;
    for (const rule of permission.denies) if (await this.matches(rule, key, args, permission)) return false;
    const granted = await remember(this.#granted, permission, () => binder.granted(permission));
    if (await objects.test(model, key, granted)) return true;
    // Rules without a check go first, so that code runs only where it can change the answer.
    for (const rule of permission.allows.toSorted((a, b) => Number(needsCheck(a)) - Number(needsCheck(b)))) {
      if (await this.matches(rule, key, args, permission, visited)) return true;
    }
    return false;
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
    const condition = await remember(parts, rule, () => this.binder.rule(rule, { permission, except: dependsOnCheck }));
    if (!(await this.objects.test(model, key, condition))) return false;

    const passes = async (requirement: Requirement): Promise<boolean> => {
      if (requirement.kind === 'holds') return this.holds(requirement.permission, key, args);
      if (requirement.kind === 'check') {
        const answer = await this.objects.runCheck(requirement, model, key, args, permission);
        return rule.effect === 'deny' ? answer !== false : answer === true;
      }
      if (requirement.kind !== 'via') return false;
      const keys = await this.objects.relatedKeys(requirement.relation, key);
      return (await Promise.all(keys.map((next) => this.holds(requirement.permission, next, args, visited)))).includes(
        true,
      );
    };
    // `via` comes last in a rule, so a visited object that holds always decides the whole walk.
    for (const requirement of rule.requirements)
      if (dependsOnCheck(requirement) && !(await passes(requirement))) return false;
    return true;
  }
}
