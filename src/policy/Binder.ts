import { partsOf, variablesOf, type Filter } from '../model/filter.js';
import { remember, rememberSettled, type MaybePromise } from '../model/maybePromise.js';
import type { Field, Model } from '../model/model.js';
import { parseFilter } from '../model/parseFilter.js';
import { isPlainObject } from '../model/values.js';
import { bindFilter, type Visibility } from './bindFilter.js';
import { CodeError, type NamedCode, type Scope } from './code.js';
import { always, and, constant, never, not, or, related, type Condition, type ReachNode } from './condition.js';
import { noFacts, type Facts } from './facts.js';
import {
  dependsOnCheck,
  needsCheck,
  permissionName,
  type Audience,
  type GrantSubject,
  type LookUp,
  type Permission,
  type Requirement,
  type Rule,
} from './permission.js';
import type { Policy } from './Policy.js';
import type { Viewer } from './viewer.js';

/** The I/O that binding needs. */
export interface BinderInputs {
  loadFacts(viewer: Viewer): Promise<Facts>;
  runScope(scope: NamedCode<Scope>, permission: Permission | undefined): MaybePromise<unknown>;
  lookUp(lookUp: LookUp): Promise<boolean>;
  /** The rows of its table that are objects of the model at all, for superusers too. */
  extent(model: Model): MaybePromise<Condition>;
}

interface RuleOptions {
  permission?: Permission;
  /** The requirements to leave out, because the caller decides them another way. */
  except?: (requirement: Requirement) => boolean;
  visibility?: Visibility;
}

/** Turns permissions and rules into conditions for one viewer. What needs a check counts as refused here. */
export class Binder implements Visibility {
  readonly #conditions = new Map<Permission | Rule, MaybePromise<Condition>>();
  readonly #scopes = new Map<string, MaybePromise<unknown>>();
  readonly #cycles = new Map<readonly Permission[], Promise<ReachNode[]>>();
  #facts: Promise<Facts> | undefined;

  constructor(
    private readonly policy: Policy,
    readonly viewer: Viewer | null,
    private readonly inputs: BinderInputs,
    private readonly until?: string,
  ) {}

  /** The answer where the viewer alone settles it: nothing for an inactive account, everything for a superuser. */
  get settled(): boolean | undefined {
    if (this.viewer && !this.viewer.active) return false;
    return this.viewer?.superuser ? true : undefined;
  }

  facts(): Promise<Facts> {
    return (this.#facts ??= this.viewer?.active ? this.inputs.loadFacts(this.viewer) : Promise.resolve(noFacts));
  }

  permission(permission: Permission): MaybePromise<Condition> {
    return rememberSettled(this.#conditions, permission, async () => {
      if (this.settled !== undefined) return this.settled ? this.inputs.extent(permission.model) : never;
      if (permission.cycle.length > 0) return this.#recursive(permission);
      const [gate, granted, ...allows] = await Promise.all([
        this.#gate(permission),
        this.granted(permission),
        ...permission.allows.map((rule) => this.rule(rule, { permission })),
      ]);
      return and(gate, or(...allows, granted));
    });
  }

  guard(rule: Rule): MaybePromise<Condition> {
    if (this.settled !== undefined) return constant(this.settled);
    return rememberSettled(this.#conditions, rule, () => this.rule(rule));
  }

  model(model: Model): MaybePromise<Condition> {
    return model.exposed ? this.permission(this.policy.of(model, 'view')) : constant(this.settled === true);
  }

  async field(field: Field): Promise<Condition> {
    if (!field.exposed || !field.filterable) return constant(this.settled === true);
    return and(...(await Promise.all((this.policy.readGuards.get(field) ?? []).map(async (rule) => this.guard(rule)))));
  }

  /** Whether the permission is held without naming an object. A `@deny` that depends on the object does not count. */
  async wholeModel(permission: Permission): Promise<boolean> {
    if (this.settled !== undefined) return this.settled;
    const bind = (rules: readonly Rule[]) => Promise.all(rules.map((rule) => this.rule(rule, { permission })));
    const [granted, allows, denies, guards] = await Promise.all([
      this.granted(permission),
      bind(permission.allows),
      bind(permission.denies),
      bind(permission.guards),
    ]);
    return or(granted, ...allows) === always && !denies.includes(always) && and(...guards) === always;
  }

  /** Whether a `@deny` may keep objects from this viewer that it leaves to others. */
  async hasPersonalDenial(permission: Permission): Promise<boolean> {
    if (this.settled !== undefined) return false;
    const personal = permission.denies.filter(({ requirements }) =>
      requirements.some((requirement) => requirement.kind !== 'filter' || variablesOf(requirement.filter).length > 0),
    );
    return or(...(await Promise.all(personal.map((rule) => this.rule(rule, { permission }))))) !== never;
  }

  /** False only if no object at all could give the permission. */
  async possible(permission: Permission): Promise<boolean> {
    if (this.settled !== undefined) return this.settled;
    const hopeful = (rule: Rule) => this.rule(rule, { permission, except: dependsOnCheck });
    const [granted, allows, guards, denies] = await Promise.all([
      this.granted(permission),
      Promise.all(permission.allows.map(hopeful)),
      Promise.all(permission.guards.map(hopeful)),
      Promise.all(permission.denies.filter((rule) => !needsCheck(rule)).map(hopeful)),
    ]);
    // A grant on an object cannot allow creating it.
    const grants = permission.action === 'add' ? constant(granted === always) : granted;
    return and(or(grants, ...allows), ...guards, not(or(...denies))) !== never;
  }

  async granted({ model, action }: Permission): Promise<Condition> {
    if (!this.viewer) return never;
    const { permissions, groupIds } = await this.facts();
    if (permissions.has(permissionName(model, action))) return always;
    if (!model.objectGrants) return never;
    return { kind: 'granted', model, action, holder: { userId: this.viewer.id, groupIds, until: this.until } };
  }

  async rule(rule: Rule, options: RuleOptions = {}): Promise<Condition> {
    const conditions: Condition[] = [];
    for (const requirement of rule.requirements) {
      if (options.except?.(requirement)) continue;
      const condition = await this.#requirement(requirement, rule, options);
      // Undefined stands for a missing variable, which decides the whole rule against the viewer.
      if (!condition) return constant(rule.effect === 'deny');
      if (condition === never) return never;
      conditions.push(condition);
    }
    return and(...conditions);
  }

  async #requirement(requirement: Requirement, rule: Rule, options: RuleOptions): Promise<Condition | undefined> {
    const { visibility } = options;
    switch (requirement.kind) {
      case 'audience':
        return constant(inAudience(this.viewer, requirement.audience));
      case 'role':
        return constant(await this.#hasAnyRole(requirement.any));
      case 'filter':
        return this.#filter(requirement.filter, visibility);
      case 'scope':
        return this.#scope(requirement, rule, options);
      case 'check':
        return constant(rule.effect === 'deny');
      case 'holds':
        return this.permission(requirement.permission);
      case 'wholeModel':
        return constant(await this.wholeModel(requirement.permission));
      case 'lookUp':
        return constant(await this.inputs.lookUp(requirement));
      case 'via': {
        const { relation } = requirement;
        const held = await this.permission(requirement.permission);
        if (!visibility) return related(relation, held);
        return and(
          await visibility.field(relation),
          related(relation, and(held, await visibility.model(relation.target))),
        );
      }
      case 'sharer':
        return or(...(await Promise.all(requirement.subjects.map((subject) => this.#sharer(subject)))));
    }
  }

  async #filter(filter: Filter, visibility?: Visibility): Promise<Condition | undefined> {
    const usesGroups = [...partsOf(filter)].some((part) => part.kind === 'compare' && part.operand.kind === 'groups');
    const groupIds = usesGroups ? (await this.facts()).groupIds : undefined;
    return bindFilter(filter, { viewer: this.viewer, groupIds, visibility });
  }

  async #hasAnyRole(roles: readonly string[]): Promise<boolean> {
    if (roles.includes('staff') && this.viewer?.staff) return true;
    const held = roles.some((role) => role !== 'staff' && role !== 'superuser')
      ? (await this.facts()).roles
      : undefined;
    return roles.some((role) => held?.has(role));
  }

  async #scope(
    scope: NamedCode<Scope>,
    rule: Rule,
    { permission, visibility }: RuleOptions,
  ): Promise<Condition | undefined> {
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
    return this.#filter(filter, visibility);
  }

  async #sharer({ relation, onWholeModel, onObject, view, share }: GrantSubject): Promise<Condition> {
    const shareable = and(await this.permission(view), await this.permission(share));
    return or(
      and((await this.#filter(onWholeModel)) ?? never, constant(await this.wholeModel(share))),
      and((await this.#filter(onObject)) ?? never, related(relation, shareable)),
    );
  }

  /** What must hold whatever allows the permission. */
  async #gate(permission: Permission): Promise<Condition> {
    const bind = (rules: readonly Rule[]) => Promise.all(rules.map((rule) => this.rule(rule, { permission })));
    const [extent, guards, denies] = await Promise.all([
      this.inputs.extent(permission.model),
      bind(permission.guards),
      bind(permission.denies),
    ]);
    return and(extent, ...guards, ...denies.map(not));
  }

  async #recursive(permission: Permission): Promise<Condition> {
    const { cycle } = permission;
    const nodes = await remember(this.#cycles, cycle, () => Promise.all(cycle.map((member) => this.#node(member))));
    const start = cycle.indexOf(permission);
    const node = nodes[start];
    if (!node || node.gate === never || nodes.every(({ base }) => base === never)) return never;
    return node.base === always || node.steps.length === 0
      ? and(node.gate, node.base)
      : { kind: 'reach', nodes, start };
  }

  async #node(permission: Permission): Promise<ReachNode> {
    const { cycle, model } = permission;
    const bases = [await this.granted(permission)];
    const steps: ReachNode['steps'][number][] = [];
    for (const rule of permission.allows) {
      const step = rule.requirements.find((r) => r.kind === 'via' && cycle.includes(r.permission));
      const condition = await this.rule(rule, { permission, except: (requirement) => requirement === step });
      if (step?.kind !== 'via') bases.unshift(condition);
      else if (condition !== never)
        steps.push({ condition, relation: step.relation, to: cycle.indexOf(step.permission) });
    }
    return { model, gate: await this.#gate(permission), base: or(...bases), steps };
  }
}

function inAudience(viewer: Viewer | null, audience: Audience): boolean {
  if (audience === 'ANYONE') return true;
  if (audience === 'AUTHENTICATED') return viewer !== null;
  return Boolean(audience === 'STAFF' ? viewer?.staff : viewer?.superuser);
}
