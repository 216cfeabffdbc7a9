import { badInput } from '../base/errors.js';
import { remember, rememberSettled, type MaybePromise } from '../base/maybePromise.js';
import { partsOf, variablesOf, type Filter } from '../model/filter.js';
import type { Field, Model } from '../model/model.js';
import { parseFilter } from '../model/parseFilter.js';
import { isPlainObject } from '../model/values.js';
import { bindFilter, type Visibility } from './bindFilter.js';
import { CodeError, type NamedCode, type Scope } from './code.js';
import { always, and, constant, never, not, or, related, type Condition, type ReachNode } from './condition.js';
import { noFacts, type Facts } from './facts.js';
import { requirementFor } from './forms.js';
import { fold, formulaOf, slotsOf, type Slot } from './formula.js';
import {
  askedBy,
  closureOf,
  dependsOnCheck,
  helpsViewer,
  matchesInDoubt,
  needsCheck,
  permissionsUsedBy,
  relatedPermissionsOf,
  type Ask,
  type AskedRule,
  type Audience,
  type FilterRequirement,
  type GrantSubject,
  type LookUp,
  type Permission,
  type Requirement,
  type Rule,
} from './permission.js';
import type { Policy } from './Policy.js';
import { reachFrom, reachNodeOf } from './reachNodeOf.js';
import type { Viewer } from './viewer.js';

/** The I/O that binding needs. */
export interface BinderInputs {
  /** With `until`, only what lasts that long. */
  loadFacts(viewer: Viewer, until: string | undefined): Promise<Facts>;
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

/** What stands for a requirement or a `_can` that the caller decides another way. */
type Instead = (requirement: Requirement | Ask) => MaybePromise<Condition> | undefined;

interface RuleOptions {
  permission?: Permission;
  instead?: Instead;
}

/** For `instead`: whatever needs a check is taken to answer so that the rule matches. */
export const checksPass: Instead = (it) =>
  it.kind !== 'filter' && dependsOnCheck(it) ? constant(it.kind !== 'can' || !it.negated) : undefined;

/** Fills in formulas and rules for one viewer. What needs a check counts as refused here. */
export class Binder implements Visibility {
  readonly #conditions = new Map<Permission | Rule, MaybePromise<Condition>>();
  readonly #scopes = new Map<string, MaybePromise<unknown>>();
  readonly #walks = new Map<readonly Permission[], Promise<ReachNode[]>>();
  readonly #facts = new Map<string | undefined, Promise<Facts>>();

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

  get hasAskedScopes(): boolean {
    return this.#scopes.size > 0;
  }

  /** What every grant and rule comes to for an inactive account, which holds nothing, and a superuser, who holds all. */
  get #byAccount(): boolean | undefined {
    if (this.viewer && !this.viewer.active) return false;
    return this.viewer?.superuser ? true : undefined;
  }

  facts(excluded = false): Promise<Facts> {
    const { viewer } = this;
    const until = this.#until(excluded);
    return remember(this.#facts, until, async () => (viewer?.active ? this.inputs.loadFacts(viewer, until) : noFacts));
  }

  /** A grant that counts against the viewer does so however soon it ends. */
  #until(excluded = false): string | undefined {
    return excluded ? undefined : this.options.until;
  }

  permission(permission: Permission): MaybePromise<Condition> {
    return rememberSettled(this.#conditions, permission, () =>
      permission.walk.length > 0 ? this.#walked(permission) : this.#fill(permission, (slot) => this.slot(slot)),
    );
  }

  /** Takes over what another has finished binding, for the same viewer and the same facts. */
  adopt(other: Binder): void {
    for (const [subject, condition] of other.#conditions) {
      if (!(condition instanceof Promise) && !this.#conditions.has(subject)) this.#conditions.set(subject, condition);
    }
  }

  slot(slot: Slot, instead?: Instead): MaybePromise<Condition> {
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

  /** A client's `_can`. */
  can(model: Model, action: string): MaybePromise<Condition> {
    const { alone, name } = this.policy.of(model, action);
    if (alone.needsCheck) throw badInput(`A check in code takes part in "${name}", so a filter cannot ask for it.`);
    return this.permission(alone);
  }

  /** A directive's filter, which reads all data. Undefined where a variable is missing, for the caller to fail closed. */
  async filter(
    { filter }: Pick<FilterRequirement, 'filter'>,
    { args, instead, helps }: { args?: unknown; instead?: Instead; helps?: boolean } = {},
  ): Promise<Condition | undefined> {
    const usesGroups = [...partsOf(filter)].some((part) => part.kind === 'compare' && part.operand.kind === 'groups');
    const groupIds = usesGroups ? (await this.facts()).groupIds : undefined;
    // A superuser holds everything, but nothing excludes them.
    const can = (ask: Ask) =>
      instead?.(ask) ?? (this.isSuperuser && ask.excludes ? never : this.permission(ask.permission));
    // A row that the ORM's filters hide gives nothing, but it still forbids.
    const counted = (model: Model, negated: boolean) => (helps === !negated ? this.inputs.extent(model) : always);
    const { visibility } = this.options;
    return bindFilter(filter, {
      viewer: this.viewer,
      groupIds,
      args,
      visibility,
      can,
      counted,
    });
  }

  /** Whether the permission is held without naming an object. A `@deny` that depends on the object does not count. */
  async wholeModel({ alone }: Permission, instead = this.withoutObject): Promise<boolean> {
    const held = await this.#fill(alone, async (slot) =>
      constant(slot.kind === 'extent' || (await this.slot(slot, instead)) === always),
    );
    return held === always;
  }

  /** For `instead`: what cannot be told without an object does not match. */
  readonly withoutObject: Instead = (it) => {
    if (it.kind === 'can' && (it.negated || it.path.length > 0)) return constant(it.negated);
    if (it.kind === 'holds' || it.kind === 'can') return this.wholeModel(it.permission).then(constant);
    return it.kind === 'check' || it.kind === 'sharer' ? never : undefined;
  };

  /** Whether it is held on the whole model, and no `@deny` of it or of `view` keeps from this viewer what others get. */
  async unrestricted(permission: Permission): Promise<boolean> {
    // What it follows from must be unrestricted too.
    const instead: Instead = (it) =>
      it.kind === 'can' && !it.negated && !it.excludes && it.path.length === 0
        ? this.unrestricted(it.permission).then(constant)
        : this.withoutObject(it);
    if (!(await this.wholeModel(permission, instead))) return false;
    const personal = [permission, (permission.action !== 'add' && permission.view) || []]
      .flat()
      .flatMap((denied) =>
        denied.denies
          .filter(({ requirements }) => requirements.some((it) => it.kind !== 'filter' || readsViewer(it)))
          .map((rule) => this.rule(rule, { permission: denied, instead: checksPass })),
      );
    return or(...(await Promise.all(personal))) === never;
  }

  /** False only if no object at all could give the permission, whether or not it can be viewed. */
  async possible({ alone, action, model }: Permission): Promise<boolean> {
    const hoped = await this.#fill(action === 'add' ? this.policy.toCreate(model) : alone, (slot) => {
      if (slot.kind === 'extent') return always;
      return slot.kind === 'rule' && slot.rule.effect === 'deny' && needsCheck(slot.rule)
        ? never
        : this.slot(slot, checksPass);
    });
    return hoped !== never;
  }

  /** Asks every scope that takes part now, so that later decisions rest on the data as it is now. */
  async runScopes(asked: readonly AskedRule[]): Promise<void> {
    const instead: Instead = ({ kind }) => (kind === 'check' ? always : undefined);
    // Binding stops at a check, so what lies behind one is bound rule by rule.
    const checked = [...closureOf(asked.flatMap(({ rule }) => permissionsUsedBy(rule)))].filter((it) => it.needsCheck);
    const rules = [...asked, ...checked.flatMap(askedBy)];
    await Promise.all(rules.map(({ rule, permission }) => this.rule(rule, { permission, instead })));
  }

  async granted({ name, model, action, objectGrants, form }: Permission): Promise<Condition> {
    if (!this.viewer || !this.asksRules) return constant(this.isSuperuser);
    const facts = await this.facts(form.excluded);
    if (facts.permissions.has(name)) return always;
    if (!objectGrants) return never;
    return {
      kind: 'granted',
      model,
      actions: [action],
      holder: {
        userId: this.viewer.id,
        groupIds: facts.lateGroups ?? facts.groupIds,
        until: this.#until(form.excluded),
      },
    };
  }

  async rule(rule: Rule, options?: RuleOptions): Promise<Condition> {
    return (await this.ruleIfKnown(rule, options)) ?? constant(matchesInDoubt(rule));
  }

  /** Undefined where a variable is missing or a scope's answer is unclear, which decides the whole rule. */
  async ruleIfKnown(rule: Rule, options: RuleOptions = {}): Promise<Condition | undefined> {
    if (!this.asksRules && !rule.ofEveryone) return constant(this.isSuperuser !== (rule.effect === 'deny'));
    const conditions: Condition[] = [];
    for (const requirement of rule.requirements) {
      const condition = await (options.instead?.(requirement) ?? this.#requirement(requirement, rule, options));
      if (!condition) return undefined;
      // In an exclusion, a later filter may still lack a variable.
      if (condition === never && !(rule.excluded && requirement.kind === 'filter')) return never;
      conditions.push(condition);
    }
    return and(...conditions);
  }

  async #requirement(
    requirement: Requirement,
    rule: Rule,
    { permission, instead }: RuleOptions,
  ): Promise<Condition | undefined> {
    switch (requirement.kind) {
      case 'audience':
        return constant(inAudience(this.viewer, requirement.audience));
      case 'role':
        return constant(await this.#hasAnyRole(requirement.any, rule));
      case 'filter':
        return this.filter(requirement, { instead, helps: helpsViewer(rule) });
      case 'scope':
        return this.#scope(requirement, rule, permission);
      case 'check':
        return constant(matchesInDoubt(rule));
      case 'holds':
        return this.permission(requirement.permission);
      case 'wholeModel':
        return constant(await this.wholeModel(requirement.permission));
      case 'lookUp':
        return constant(await this.inputs.lookUp(requirement));
      case 'sharer':
        return or(...(await Promise.all(requirement.subjects.map((subject) => this.#sharer(subject)))));
    }
  }

  async #extent(model: Model): Promise<Condition> {
    return and(await this.inputs.extent(model), (await this.options.visibility?.model(model)) ?? always);
  }

  async #hasAnyRole(roles: readonly string[], { excluded }: Rule): Promise<boolean> {
    if (roles.includes('staff') && this.viewer?.staff) return true;
    const held = roles.some((role) => role !== 'staff' && role !== 'superuser')
      ? (await this.facts(excluded)).roles
      : undefined;
    return roles.some((role) => held?.has(role));
  }

  async #scope(scope: NamedCode<Scope>, rule: Rule, permission?: Permission): Promise<Condition | undefined> {
    const answer = await remember(this.#scopes, `${scope.name} ${permission?.name}`, async () =>
      this.inputs.runScope(scope, permission),
    );
    if (typeof answer === 'boolean') return constant(answer);
    if (!isPlainObject(answer)) return constant(matchesInDoubt(rule));
    if (!rule.model)
      throw new CodeError(`The scope "${scope.name}" returned a filter where there is no model to filter.`);
    let filter: Filter;
    try {
      filter = parseFilter(rule.model, answer, { kind: 'code' });
    } catch (cause) {
      throw new CodeError(`The scope "${scope.name}" returned an invalid filter.`, { cause });
    }
    return this.filter(requirementFor(this.policy, filter), { helps: helpsViewer(rule) });
  }

  async #sharer({ relation, onWholeModel, onObject, share }: GrantSubject): Promise<Condition> {
    return or(
      and((await this.filter({ filter: onWholeModel })) ?? never, constant(await this.unrestricted(share))),
      and((await this.filter({ filter: onObject })) ?? never, related(relation, await this.permission(share))),
    );
  }

  async #walked(permission: Permission): Promise<Condition> {
    const { walk } = permission;
    const nodeOf = async (member: Permission) => reachNodeOf(member.model, await this.#within(walk, member));
    return reachFrom(await remember(this.#walks, walk, () => Promise.all(walk.map(nodeOf))), walk.indexOf(permission));
  }

  /** The permission's condition, in which those of the walk are named and not written out. */
  #within(walk: readonly Permission[], permission: Permission): Promise<Condition> {
    const onSameObject = (used: Permission) =>
      relatedPermissionsOf(used).some((target) => walk.includes(target))
        ? this.#within(walk, used)
        : this.permission(used);
    const instead: Instead = (it) => {
      if (it.kind === 'holds') return onSameObject(it.permission);
      if (it.kind !== 'can' || it.excludes) return undefined;
      if (it.path.length === 0) return onSameObject(it.permission);
      return walk.includes(it.permission) ? { kind: 'reached', node: walk.indexOf(it.permission) } : undefined;
    };
    return this.#fill(permission, (slot) =>
      slot.kind === 'viewable' ? onSameObject(slot.permission) : this.slot(slot, instead),
    );
  }

  async #fill(permission: Permission, bind: (slot: Slot) => MaybePromise<Condition>): Promise<Condition> {
    const formula = formulaOf(permission, this.viewer !== null);
    const bound = await Promise.all(slotsOf(formula).map(async (slot) => bind(slot)));
    let next = 0;
    return fold(formula, { and, or, not }, () => bound[next++] ?? never);
  }
}

function readsViewer({ filter, asks }: FilterRequirement): boolean {
  return asks.length > 0 || variablesOf(filter).length > 0;
}

function inAudience(viewer: Viewer | null, audience: Audience): boolean {
  if (audience === 'ANYONE') return true;
  if (audience === 'AUTHENTICATED') return viewer !== null;
  return Boolean(audience === 'STAFF' ? viewer?.staff : viewer?.superuser);
}
