import { remember, rememberSettled, type MaybePromise } from '../base/maybePromise.js';
import { partsOf, variablesOf, type Filter } from '../model/filter.js';
import type { Field, Model, Relation } from '../model/model.js';
import { parseFilter } from '../model/parseFilter.js';
import { isPlainObject } from '../model/values.js';
import { bindFilter, type Visibility } from './bindFilter.js';
import { CodeError, type NamedCode, type Scope } from './code.js';
import { always, and, constant, never, not, or, related, type Condition, type ReachNode } from './condition.js';
import { noFacts, type Facts } from './facts.js';
import { fold, formulaOf, slotsOf, type Slot } from './formula.js';
import {
  askedBy,
  closureOf,
  dependsOnCheck,
  needsCheck,
  permissionsUsedBy,
  viaTargetsOf,
  type AskedRule,
  type Audience,
  type GrantSubject,
  type LookUp,
  type Permission,
  type Requirement,
  type Rule,
} from './permission.js';
import type { Policy } from './Policy.js';
import { reachNodeOf } from './reachNodeOf.js';
import type { Viewer } from './viewer.js';

/** The I/O that binding needs. */
export interface BinderInputs {
  loadFacts(viewer: Viewer): Promise<Facts>;
  runScope(scope: NamedCode<Scope>, permission: Permission | undefined): MaybePromise<unknown>;
  lookUp(lookUp: LookUp): Promise<boolean>;
  /** The rows of its table that are objects of the model at all, for superusers too. */
  extent(model: Model): MaybePromise<Condition>;
}

export interface BinderOptions {
  /** Counts only grants that last until then; `infinity` for those that never expire. */
  until?: string;
  /** Has the rules read only what this reader may, where they would read all data. */
  visibility?: Visibility;
}

interface RuleOptions {
  permission?: Permission;
  /** What stands for a requirement that the caller decides another way. */
  instead?: (requirement: Requirement) => MaybePromise<Condition> | undefined;
}

/** For `instead`: whatever needs a check is taken to match. */
export const checksPass = (requirement: Requirement) => (dependsOnCheck(requirement) ? always : undefined);

/** Fills in formulas and rules for one viewer. What needs a check counts as refused here. */
export class Binder implements Visibility {
  readonly #conditions = new Map<Permission | Rule, MaybePromise<Condition>>();
  readonly #scopes = new Map<string, MaybePromise<unknown>>();
  readonly #walks = new Map<readonly Permission[], Promise<ReachNode[]>>();
  #facts: Promise<Facts> | undefined;

  constructor(
    private readonly policy: Policy,
    readonly viewer: Viewer | null,
    private readonly inputs: BinderInputs,
    private readonly options: BinderOptions = {},
  ) {}

  get isSuperuser(): boolean {
    return this.#byAccount === true;
  }

  /** Whether rules, and so their checks, are asked at all. */
  get asksRules(): boolean {
    return this.#byAccount === undefined;
  }

  /** What every grant and rule comes to for an inactive account, which holds nothing, and a superuser, who holds all. */
  get #byAccount(): boolean | undefined {
    if (this.viewer && !this.viewer.active) return false;
    return this.viewer?.superuser ? true : undefined;
  }

  facts(): Promise<Facts> {
    return (this.#facts ??= this.viewer?.active ? this.inputs.loadFacts(this.viewer) : Promise.resolve(noFacts));
  }

  permission(permission: Permission): MaybePromise<Condition> {
    return rememberSettled(this.#conditions, permission, () =>
      permission.walk.length > 0 ? this.#walked(permission) : fill(permission, (slot) => this.slot(slot)),
    );
  }

  slot(slot: Slot, instead?: RuleOptions['instead']): MaybePromise<Condition> {
    const { permission } = slot;
    if (slot.kind === 'rule') return this.rule(slot.rule, { permission, instead });
    if (slot.kind === 'extent') return this.#extent(permission.model);
    return slot.kind === 'granted' ? this.granted(permission) : this.permission(permission);
  }

  guard(rule: Rule): MaybePromise<Condition> {
    return rememberSettled(this.#conditions, rule, () => this.rule(rule));
  }

  model(model: Model): MaybePromise<Condition> {
    return model.exposed ? this.permission(this.policy.of(model, 'view')) : constant(this.isSuperuser);
  }

  async field(field: Field): Promise<Condition> {
    if (!field.exposed || !field.filterable) return constant(this.isSuperuser);
    return and(...(await Promise.all((this.policy.readGuards.get(field) ?? []).map(async (rule) => this.guard(rule)))));
  }

  /** Whether the permission is held without naming an object. A `@deny` that depends on the object does not count. */
  async wholeModel({ alone }: Permission): Promise<boolean> {
    const held = await fill(alone, async (slot) =>
      constant(slot.kind === 'extent' || (await this.slot(slot, this.withoutObject)) === always),
    );
    return held === always;
  }

  /** For `instead`: what cannot be told without an object does not match. */
  readonly withoutObject = (requirement: Requirement): MaybePromise<Condition> | undefined => {
    if (requirement.kind === 'holds') return this.wholeModel(requirement.permission).then(constant);
    return ['via', 'check', 'sharer'].includes(requirement.kind) ? never : undefined;
  };

  /** Whether it is held on the whole model, and no `@deny` of it or of `view` keeps from this viewer what others get. */
  async unrestricted(permission: Permission): Promise<boolean> {
    if (!(await this.wholeModel(permission))) return false;
    const personal = [permission, (permission.action !== 'add' && permission.view) || []]
      .flat()
      .flatMap((denied) =>
        denied.denies
          .filter(({ requirements }) => requirements.some((it) => it.kind !== 'filter' || readsViewer(it.filter)))
          .map((rule) => this.rule(rule, { permission: denied })),
      );
    return or(...(await Promise.all(personal))) === never;
  }

  /** False only if no object at all could give the permission, whether or not it can be viewed. */
  async possible({ alone, action, model }: Permission): Promise<boolean> {
    const hoped = await fill(action === 'add' ? this.policy.toCreate(model) : alone, (slot) => {
      if (slot.kind === 'extent') return always;
      return slot.kind === 'rule' && slot.rule.effect === 'deny' && needsCheck(slot.rule)
        ? never
        : this.slot(slot, checksPass);
    });
    return hoped !== never;
  }

  /** Asks every scope that takes part now, so that later decisions rest on the data as it is now. */
  async runScopes(asked: readonly AskedRule[]): Promise<void> {
    const instead = ({ kind }: Requirement) => (kind === 'check' ? always : undefined);
    // Binding stops at a check, so what lies behind one is bound rule by rule.
    const checked = [...closureOf(asked.flatMap(({ rule }) => permissionsUsedBy(rule)))].filter((it) => it.needsCheck);
    const rules = [...asked, ...checked.flatMap(askedBy)];
    await Promise.all(rules.map(({ rule, permission }) => this.rule(rule, { permission, instead })));
  }

  async granted({ name, model, action, objectGrants }: Permission): Promise<Condition> {
    if (!this.viewer || !this.asksRules) return constant(this.isSuperuser);
    const { permissions, groupIds } = await this.facts();
    if (permissions.has(name)) return always;
    if (!objectGrants) return never;
    return { kind: 'granted', model, action, holder: { userId: this.viewer.id, groupIds, until: this.options.until } };
  }

  async rule(rule: Rule, { permission, instead }: RuleOptions = {}): Promise<Condition> {
    if (!this.asksRules) return constant(this.isSuperuser !== (rule.effect === 'deny'));
    const conditions: Condition[] = [];
    for (const requirement of rule.requirements) {
      const condition = await (instead?.(requirement) ?? this.#requirement(requirement, rule, permission));
      // Undefined stands for a missing variable, which decides the whole rule against the viewer.
      if (!condition) return constant(rule.effect === 'deny');
      if (condition === never) return never;
      conditions.push(condition);
    }
    return and(...conditions);
  }

  async #requirement(requirement: Requirement, rule: Rule, permission?: Permission): Promise<Condition | undefined> {
    switch (requirement.kind) {
      case 'audience':
        return constant(inAudience(this.viewer, requirement.audience));
      case 'role':
        return constant(await this.#hasAnyRole(requirement.any));
      case 'filter':
        return this.#filter(requirement.filter);
      case 'scope':
        return this.#scope(requirement, rule, permission);
      case 'check':
        return constant(rule.effect === 'deny');
      case 'holds':
        return this.permission(requirement.permission);
      case 'wholeModel':
        return constant(await this.wholeModel(requirement.permission));
      case 'lookUp':
        return constant(await this.inputs.lookUp(requirement));
      case 'via':
        return this.#via(requirement.relation, await this.permission(requirement.permission));
      case 'sharer':
        return or(...(await Promise.all(requirement.subjects.map((subject) => this.#sharer(subject)))));
    }
  }

  async #extent(model: Model): Promise<Condition> {
    return and(await this.inputs.extent(model), (await this.options.visibility?.model(model)) ?? always);
  }

  async #via(relation: Relation, held: Condition): Promise<Condition> {
    return and((await this.options.visibility?.field(relation)) ?? always, related(relation, held));
  }

  async #filter(filter: Filter): Promise<Condition | undefined> {
    const usesGroups = [...partsOf(filter)].some((part) => part.kind === 'compare' && part.operand.kind === 'groups');
    const groupIds = usesGroups ? (await this.facts()).groupIds : undefined;
    return bindFilter(filter, { viewer: this.viewer, groupIds, visibility: this.options.visibility });
  }

  async #hasAnyRole(roles: readonly string[]): Promise<boolean> {
    if (roles.includes('staff') && this.viewer?.staff) return true;
    const held = roles.some((role) => role !== 'staff' && role !== 'superuser')
      ? (await this.facts()).roles
      : undefined;
    return roles.some((role) => held?.has(role));
  }

  async #scope(scope: NamedCode<Scope>, rule: Rule, permission?: Permission): Promise<Condition | undefined> {
    const answer = await remember(this.#scopes, `${scope.name} ${permission?.name}`, async () =>
      this.inputs.runScope(scope, permission),
    );
    if (typeof answer === 'boolean') return constant(answer);
    if (!isPlainObject(answer)) return constant(rule.effect === 'deny');
    if (!rule.model)
      throw new CodeError(`The scope "${scope.name}" returned a filter where there is no model to filter.`);
    let filter: Filter;
    try {
      filter = parseFilter(rule.model, answer, { kind: 'code' });
    } catch (cause) {
      throw new CodeError(`The scope "${scope.name}" returned an invalid filter.`, { cause });
    }
    return this.#filter(filter);
  }

  async #sharer({ relation, onWholeModel, onObject, share }: GrantSubject): Promise<Condition> {
    return or(
      and((await this.#filter(onWholeModel)) ?? never, constant(await this.unrestricted(share))),
      and((await this.#filter(onObject)) ?? never, related(relation, await this.permission(share))),
    );
  }

  async #walked(permission: Permission): Promise<Condition> {
    const { walk } = permission;
    const nodeOf = async (member: Permission) => reachNodeOf(member.model, await this.#within(walk, member));
    const nodes = await remember(this.#walks, walk, () => Promise.all(walk.map(nodeOf)));
    const start = walk.indexOf(permission);
    const node = nodes[start];
    if (!node || node.gate === never || nodes.every(({ base }) => base === never)) return never;
    return node.base === always || node.steps.length === 0
      ? and(node.gate, node.base)
      : { kind: 'reach', nodes, start };
  }

  /** The permission's condition, in which those of the walk are named and not written out. */
  #within(walk: readonly Permission[], permission: Permission): Promise<Condition> {
    const onSameObject = (used: Permission) =>
      viaTargetsOf(used).some((target) => walk.includes(target)) ? this.#within(walk, used) : this.permission(used);
    const instead = (requirement: Requirement) => {
      if (requirement.kind === 'holds') return onSameObject(requirement.permission);
      if (requirement.kind !== 'via' || !walk.includes(requirement.permission)) return undefined;
      const { relation, permission: target } = requirement;
      return this.#via(relation, { kind: 'reached', node: walk.indexOf(target) });
    };
    return fill(permission, (slot) =>
      slot.kind === 'viewable' ? onSameObject(slot.permission) : this.slot(slot, instead),
    );
  }
}

async function fill(permission: Permission, bind: (slot: Slot) => MaybePromise<Condition>): Promise<Condition> {
  const formula = formulaOf(permission);
  const bound = await Promise.all(slotsOf(formula).map(async (slot) => bind(slot)));
  let next = 0;
  return fold(formula, { and, or, not }, () => bound[next++] ?? never);
}

function readsViewer(filter: Filter): boolean {
  return variablesOf(filter).length > 0;
}

function inAudience(viewer: Viewer | null, audience: Audience): boolean {
  if (audience === 'ANYONE') return true;
  if (audience === 'AUTHENTICATED') return viewer !== null;
  return Boolean(audience === 'STAFF' ? viewer?.staff : viewer?.superuser);
}
