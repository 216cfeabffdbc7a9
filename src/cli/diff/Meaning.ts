import { remember } from '../../base/maybePromise.js';
import { partsOf, variablesOf, type Filter } from '../../model/filter.js';
import type { Model } from '../../model/model.js';
import { describeFilter, describeRoles } from '../../policy/describe.js';
import { fold, formulaOf } from '../../policy/formula.js';
import {
  closureOf,
  helpsViewer,
  matchesInDoubt,
  rulesOf,
  type Ask,
  type GrantSubject,
  type LookUp,
  type Permission,
  type Requirement,
  type Rule,
} from '../../policy/permission.js';
import {
  comparisonTerm,
  filterKey,
  findsOne,
  onForeignKey,
  present,
  signedIn,
  staff,
  stepOf,
  superuser,
  variablesKnown,
} from './facts.js';
import { and, fact, logic, no, not, or, some, truth, yes, type Side, type Term } from './term.js';

/** What the two policies cannot be taken to agree on. */
export interface Doubts {
  readonly code: boolean;
  readonly entities: boolean;
  /** The names of permissions that have changed. */
  readonly permissions: ReadonlySet<string>;
}

/** Where a part is known to hold, and where to fail, without a look at any object. */
type Sure = readonly [holds: Term, fails: Term];

const exactly = (term: Term): Sure => [term, not(term)];

/** Fills in one policy's formulas for any active viewer who is no superuser. It mirrors `Binder`, which does so for one. */
export class Meaning {
  readonly #onObject = new Map<Permission, Term>();

  constructor(
    private readonly side: Side,
    private readonly accounts: boolean,
    private readonly doubts: Doubts,
  ) {}

  onObject(permission: Permission): Term {
    return remember(this.#onObject, permission, () =>
      fold(formulaOf(permission), logic, (slot) => {
        const { model, name, objectGrants } = slot.permission;
        if (slot.kind === 'rule') return this.rule(slot.rule, slot.permission);
        if (slot.kind === 'extent') return this.#extent(model);
        if (slot.kind === 'viewable') return this.onObject(slot.permission);
        const onIt = fact(`object grant ${name}`, `the viewer is granted "${name}" on it`, '');
        return and(signedIn, or(objectGrants ? onIt : no, modelGrant(name)));
      }),
    );
  }

  /** As `Binder.wholeModel` or, with `unrestricted`, as `Binder.unrestricted`. */
  onModel(permission: Permission, unrestricted = false): Term {
    const asked = (ask: Ask): Sure =>
      ask.negated || ask.path.length > 0
        ? exactly(truth(ask.negated))
        : exactly(this.onModel(ask.permission, unrestricted && !ask.excludes));
    const held = fold(formulaOf(permission.alone), logic, (slot) => {
      if (slot.kind !== 'rule') return slot.kind === 'granted' ? and(signedIn, modelGrant(permission.name)) : yes;
      return this.#matching(slot.rule, (it) => {
        if (it.kind === 'filter') return sure(it.filter, asked)[0];
        if (it.kind === 'holds') return this.onModel(it.permission);
        if (it.kind === 'scope') return this.#code(it.name, slot.rule, permission, 'for all objects');
        return it.kind === 'check' || it.kind === 'sharer' ? no : this.#requirement(it, slot.rule, permission);
      });
    });
    if (!unrestricted) return held;
    const denied = permission.view && permission.action !== 'add' ? [permission, permission.view] : [permission];
    return and(held, ...denied.flatMap((of) => of.denies.map((rule) => not(this.#singlesOut(rule, of)))));
  }

  rule(rule: Rule, permission?: Permission): Term {
    return this.#matching(rule, (it) => this.#requirement(it, rule, permission));
  }

  /** A missing variable decides the whole rule, for those whom its audience and role admit. */
  #matching(rule: Rule, termOf: (requirement: Requirement) => Term): Term {
    const admitting = rule.requirements.filter(({ kind }) => kind === 'audience' || kind === 'role');
    const rest = and(...rule.requirements.filter((it) => !admitting.includes(it)).map(termOf));
    const known = and(
      ...rule.requirements
        .flatMap((it) => (it.kind === 'filter' ? [...partsOf(it.filter)] : []))
        .map((part) => (part.kind === 'compare' ? variablesKnown(part, this.accounts) : yes)),
    );
    return and(...admitting.map(termOf), matchesInDoubt(rule) ? or(rest, not(known)) : and(known, rest));
  }

  #requirement(it: Requirement, rule: Rule, permission: Permission | undefined): Term {
    switch (it.kind) {
      case 'audience':
        return { ANYONE: yes, AUTHENTICATED: signedIn, STAFF: staff, SUPERUSER: no }[it.audience];
      case 'role':
        return or(...it.any.map(roleTerm));
      case 'filter':
        return this.#filter(it.filter, rule, false);
      case 'scope':
      case 'check':
        return this.#code(it.name, rule, permission);
      case 'holds':
        return this.onObject(it.permission);
      case 'wholeModel':
        return this.onModel(it.permission);
      case 'lookUp':
        return this.#lookUp(it);
      case 'sharer':
        return or(...it.subjects.map((subject) => this.#sharer(subject)));
    }
  }

  #filter(filter: Filter<Ask>, rule: Rule, negated: boolean): Term {
    if ('items' in filter) return logic[filter.kind](...filter.items.map((it) => this.#filter(it, rule, negated)));
    switch (filter.kind) {
      case 'not':
        return not(this.#filter(filter.item, rule, !negated));
      case 'present':
        return present(filter.field, filter.column);
      case 'compare':
        return comparisonTerm(filter);
      case 'some': {
        const direct = onForeignKey(filter.relation, filter.filter);
        if (direct) return comparisonTerm(direct);
        const counted = filter.filter.kind !== 'can' && helpsViewer(rule) === !negated;
        const inner = this.#filter(filter.filter, rule, negated);
        return some(stepOf(filter.relation), and(counted ? this.#shown(filter.relation.target) : yes, inner));
      }
      case 'can': {
        const held = filter.path.length === 0 ? this.onObject(filter.permission) : this.#held(filter.permission);
        if (!rule.ofEveryone) return held;
        return filter.excludes ? and(not(superuser), held) : or(held, superuser);
      }
    }
  }

  #held(permission: Permission): Term {
    return and(this.#shown(permission.model), { kind: 'held', permission, side: this.side, holds: true });
  }

  #extent({ table, discriminator, derived }: Model): Term {
    const version = this.#version(!derived && this.doubts.entities);
    return fact(JSON.stringify([table, discriminator?.column.name, discriminator?.values, version]));
  }

  /** Only an entity of the application's own can hide rows of its table. */
  #shown(model: Model): Term {
    return model.derived ? yes : this.#extent(model);
  }

  /** Code is told the permission, and an unclear answer counts by the kind of rule. */
  #code(name: string, rule: Rule, permission: Permission | undefined, extent = ''): Term {
    const key = [name, permission?.name, matchesInDoubt(rule), extent, this.#version(this.doubts.code)];
    const code = `${this.doubts.code ? `the ${this.side} ` : ''}"${name}"`;
    return fact(JSON.stringify(key), `${code} says yes ${extent}`.trim(), `${code} says no`);
  }

  /** It needs exactly one viewable match, so that even a narrower `view` may let it pass where several could match. */
  #lookUp({ filter, asks, permission, view }: LookUp): Term {
    const version = this.#version(this.doubts.permissions.has(view.name) && !findsOne(filter));
    const key = JSON.stringify([view.name, version, filterKey(filter), asks.map((ask) => this.#spelling(ask))]);
    const text = `for the ${view.model.verboseName} where ${describeFilter(filter)}`;
    return some({ key, text, single: true }, and(this.#held(view), this.#held(permission)));
  }

  #sharer({ relation, onWholeModel, onObject, share }: GrantSubject): Term {
    const about = (filter: Filter<Ask>) => fact(filterKey(filter), describeFilter(filter), '');
    const step = stepOf(relation);
    const onModel = and(about(onWholeModel), this.onModel(share, true));
    return or(onModel, and(about(onObject), some(step, this.#held(share))));
  }

  /** Whether a `@deny` may keep from this viewer what others get. */
  #singlesOut(rule: Rule, permission: Permission): Term {
    const isPersonal = (it: Requirement) => it.kind !== 'filter' || it.asks.length + variablesOf(it.filter).length > 0;
    if (!rule.requirements.some(isPersonal)) return no;
    const asked = (ask: Ask): Sure => [fact(`all ${this.#spelling(ask)}`), fact(`none ${this.#spelling(ask)}`)];
    return this.#matching(rule, (it) => {
      if (it.kind === 'filter') return not(sure(it.filter, asked)[1]);
      return it.kind === 'scope' ? this.#code(it.name, rule, permission, 'for some object') : yes;
    });
  }

  /** The same in both policies only if the permissions behind the `_can` have the same rules. */
  #spelling({ permission }: Ask): string {
    const behind = [...closureOf([permission])].flatMap((it) =>
      rulesOf(it).map(({ effect, requirements }) =>
        [it.name, it.objectGrants, effect, requirements.map(requirementKey)].join(),
      ),
    );
    const version = this.#version(this.doubts.code || this.doubts.entities);
    return JSON.stringify([
      permission.name,
      permission.form,
      permission.objectGrants,
      version,
      [...new Set(behind)].toSorted(),
    ]);
  }

  #version(differs: boolean): string {
    return differs ? this.side : '';
  }
}

function requirementKey(it: Requirement): string {
  if (it.kind === 'audience') return it.audience;
  if (it.kind === 'role') return JSON.stringify(it.any.toSorted());
  if (it.kind === 'sharer') return it.kind;
  const name = 'permission' in it ? it.permission.name : 'name' in it ? it.name : '';
  return JSON.stringify([it.kind, name, 'filter' in it && filterKey(it.filter)]);
}

function modelGrant(name: string): Term {
  return fact(`model grant ${name}`, `the viewer is granted "${name}" on the whole model`, '');
}

function roleTerm(role: string): Term {
  if (role === 'staff' || role === 'superuser') return role === 'staff' ? staff : no;
  const text = describeRoles([role]);
  return and(signedIn, fact(`role ${role}`, `the viewer has ${text}`, `the viewer lacks ${text}`));
}

/** Where binding folds the filter into a constant. */
function sure(filter: Filter<Ask>, asked: (ask: Ask) => Sure): Sure {
  if ('items' in filter) {
    const items = filter.items.map((item) => sure(item, asked));
    const [forHolding, forFailing] = filter.kind === 'and' ? [and, or] : [or, and];
    return [forHolding(...items.map(([holds]) => holds)), forFailing(...items.map(([, fails]) => fails))];
  }
  if (filter.kind === 'can') return asked(filter);
  if (filter.kind === 'some') return [no, sure(filter.filter, asked)[1]];
  if (filter.kind === 'not') {
    const [holds, fails] = sure(filter.item, asked);
    return [fails, holds];
  }
  if (filter.kind !== 'compare' || filter.operator === 'ne' || filter.operator === 'notIn') return [no, no];
  const { operand, column } = filter;
  if (operand.kind === 'list' && operand.items.length === 0) return [no, fact('an empty list')];
  if (operand.kind !== 'groups' && variablesOf(filter).length === 0) return [no, no];
  const values = operand.kind === 'list' ? operand.items : [operand];
  const noValue = (value: object) =>
    fact(`no ${column.kind} in ${JSON.stringify(value)}`, 'the viewer has no such value', '');
  return [no, and(...values.map((value) => (value.kind === 'literal' ? no : noValue(value))))];
}
