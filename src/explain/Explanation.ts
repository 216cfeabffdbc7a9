import type { Judge } from '../decisions/Judge.js';
import { thisValuesOf, type Filter } from '../model/filter.js';
import { idOf } from '../model/ids.js';
import type { Key, Model } from '../model/model.js';
import { checksPass } from '../policy/Binder.js';
import { always, never } from '../policy/condition.js';
import { audienceNames, describeRoles } from '../policy/describe.js';
import { noArgs } from '../policy/Evaluator.js';
import {
  asksIn,
  matchesInDoubt,
  needsCheck,
  type Ask,
  type FilterRequirement,
  type Permission,
  type Requirement,
  type Rule,
} from '../policy/permission.js';
import { reason, type Reason } from './Decision.js';
import { Disclosure, type Truth } from './Disclosure.js';
import { GrantReasons } from './GrantReasons.js';

const MAX_OBJECTS = 50;
const OBJECTS_PER_CAN = 3;

interface Question {
  readonly permission: Permission;
  readonly key: Key | undefined;
}

interface Finding {
  readonly truth: Truth;
  readonly because: readonly Reason[];
}

/** What a `_can` came to on one object. */
interface Answer {
  readonly ask: Ask;
  readonly key: Key;
  readonly truth: Truth;
}

const truthOf = (value: boolean): Truth => (value ? 'yes' : 'no');

/** Lays out why a verdict fell as it did. It decides nothing: each part is put to the subject's own judge. */
export class Explanation {
  readonly #visited = new Set<string>();
  readonly #disclosure: Disclosure;
  readonly #grants: GrantReasons;

  constructor(
    private readonly subject: Judge,
    private readonly reader: Judge,
  ) {
    this.#disclosure = new Disclosure(reader);
    this.#grants = new GrantReasons(subject, reader);
  }

  /** `held` is the verdict. Each object is gone into once, which ends the walk on cyclic data. */
  async reasons(permission: Permission, key: Key | undefined, held: boolean): Promise<Reason[]> {
    const place = `${permission.name} ${key && idOf(key)}`;
    if (this.#visited.has(place) || this.#visited.size >= MAX_OBJECTS) return [];
    this.#visited.add(place);
    const { view, model } = permission;
    if (key && view && !held && !(await this.subject.sees(model, key))) {
      const text = `Every action on a ${model.verboseName} needs "${view.name}" as well`;
      return [reason('RULE', false, text, await this.reasons(view, key, false))];
    }
    const question = { permission, key };
    const gates = [...permission.guards, ...permission.denies];
    const passing = (rule: Rule) => truthOf(rule.effect === 'guard');

    const reasons: Reason[] = [];
    let open: Truth = 'yes';
    for (const rule of gates) {
      const found: Finding = held
        ? { truth: passing(rule), because: [] }
        : await this.#rule(rule, question, open !== 'no');
      reasons.push(ruleReason(rule, found));
      if (found.truth !== passing(rule) && open !== 'no') open = found.truth === 'unknown' ? 'unknown' : 'no';
    }

    const allows = await this.#grants.forPermission(permission, key);
    if (allows.length === 0) allows.push(reason('GRANT', false, `No grant of "${permission.name}" was found`));
    const anyAllows = () => allows.some(({ matched }) => matched);
    for (const rule of permission.allows.toSorted((a, b) => Number(needsCheck(a)) - Number(needsCheck(b)))) {
      const found = await this.#rule(rule, question, open !== 'no' && !anyAllows());
      // Where nothing stood in the way, a refusal already tells that no rule matched.
      allows.push(ruleReason(rule, !held && open === 'yes' ? { ...found, truth: 'no' } : found));
    }
    if (held && !anyAllows()) allows.push(reason('RULE', true, 'It is allowed by something that is hidden from you'));
    if (!held && anyAllows() && open !== 'no') {
      reasons.push(reason('DENY', true, 'It is refused by something that is hidden from you'));
    }
    return [...reasons, ...allows];
  }

  /** A check sees hidden data too, so it is asked only where `decisive` says that the verdict may turn on it. */
  async #rule(rule: Rule, question: Question, decisive: boolean): Promise<Finding> {
    const because: Reason[] = [];
    let truth: Truth = 'yes';
    for (const requirement of rule.requirements) {
      if (requirement.kind === 'check' && question.key && (!decisive || truth === 'unknown')) {
        because.push(reason('CHECK', false, `"${requirement.name}" was not asked`));
        return { truth: decisive ? 'unknown' : 'no', because };
      }
      const found = await this.#requirement(requirement, { ...rule, requirements: [requirement] }, question);
      because.push(...found.because);
      if (found.truth !== 'yes') truth = found.truth;
      if (truth === 'no') break;
    }
    return { truth, because };
  }

  /** `alone` is the rule with this requirement only. */
  async #requirement(requirement: Requirement, alone: Rule, { permission, key }: Question): Promise<Finding> {
    const { binder, evaluator } = this.subject;
    if (key && requirement.kind === 'filter' && requirement.asks.length > 0) {
      const complete = await binder.ruleIfKnown(alone, { permission, instead: checksPass });
      if (!complete) return { truth: truthOf(matchesInDoubt(alone)), because: [] };
      const found = await this.#asking(requirement, permission, key);
      if (found.truth !== 'unknown' || !this.reader.binder.isSuperuser) return found;
      return { ...found, truth: truthOf(await evaluator.matches(alone, key, noArgs, permission)) };
    }
    const because: Reason[] = [];
    let truth: Truth;
    if (!key) {
      truth = truthOf((await binder.rule(alone, { permission, instead: binder.withoutObject })) === always);
      if (truth === 'no' && (requirement.kind === 'check' || (await binder.rule(alone, { permission })) !== never)) {
        return { truth, because: [reason('RULE', false, 'It depends on the object')] };
      }
    } else if (requirement.kind === 'filter' || requirement.kind === 'scope') {
      truth = await this.#disclosure.truth(permission.model, key, await binder.rule(alone, { permission }));
    } else {
      truth = truthOf(await evaluator.matches({ ...alone, model: permission.model }, key, noArgs, permission));
    }

    const matched = truth === 'yes';
    if (requirement.kind === 'scope' || requirement.kind === 'check') {
      const verb = alone.effect === 'deny' ? 'apply' : 'pass';
      const outcome = { yes: `does ${verb}`, no: `does not ${verb}`, unknown: `may or may not ${verb}` }[truth];
      because.push(reason('CHECK', matched, `"${requirement.name}" ${outcome}`));
    } else if (requirement.kind === 'role') {
      const text = `The user ${matched ? 'has' : 'lacks'} ${describeRoles(requirement.any)}`;
      because.push(reason('ROLE', matched, text, await this.#grants.forRoles(requirement.any)));
    } else if (requirement.kind === 'audience' && !matched) {
      because.push(reason('RULE', false, `It is only for ${audienceNames[requirement.audience]}`));
    } else if (requirement.kind === 'holds' || requirement.kind === 'wholeModel') {
      const on = requirement.kind === 'holds' ? key : undefined;
      because.push(...(await this.reasons(requirement.permission, on, matched)));
    }
    return { truth, because };
  }

  /** A filter with `_can`, and the permissions behind it on a few of the objects that it is asked of. */
  async #asking({ filter, asks }: FilterRequirement, asker: Permission, key: Key): Promise<Finding> {
    const answers: Answer[] = [];
    const truth = await this.#truth(filter, asker.model, key, answers);
    const because: Reason[] = [];
    for (const ask of asks) {
      const { permission, path } = ask;
      const way = path.map(({ name }) => name).join('.');
      const own = answers.filter((answer) => answer.ask === ask);
      const held = own.some((answer) => answer.truth === 'yes');
      // Where `view` is not asked, `can` may well refuse what holds here.
      const includesView = permission.action === 'view' || permission.view || (!way && asker.view);
      const apart = held && !includesView ? ', leaving aside whether they may view it' : '';
      const ids = new Map(own.filter((it) => it.truth === truthOf(held)).map((it) => [idOf(it.key), it.key]));
      for (const [id, target] of [...ids].toSorted(([a], [b]) => (a < b ? -1 : 1)).slice(0, OBJECTS_PER_CAN)) {
        const object = way ? `${permission.model.verboseName} ${id}, through "${way}"` : 'it';
        const text = `The user ${held ? 'holds' : 'lacks'} "${permission.name}" on ${object}${apart}`;
        because.push(reason('VIA', held, text, await this.reasons(permission, target, held)));
      }
      if (own.length === 0 && way) because.push(reason('VIA', false, `"${way}" leads to nothing that you may view`));
    }
    return { truth, because };
  }

  /** Goes only through the objects that the reader may see. `related` says that this is not the filter's own object. */
  async #truth(filter: Filter<Ask>, model: Model, key: Key, answers: Answer[], related = false): Promise<Truth> {
    const { subject } = this;
    if (filter.kind === 'can') {
      const tells = await this.#disclosure.tells(filter, subject);
      const truth = tells ? truthOf(await subject.evaluator.holds(filter.permission, key)) : 'unknown';
      answers.push({ ask: filter, key, truth });
      return truth;
    }
    if (asksIn(filter).length > 0) {
      if (filter.kind === 'not') return negation(await this.#truth(filter.item, model, key, answers, related));
      if ('items' in filter) {
        const truths = await Promise.all(filter.items.map((item) => this.#truth(item, model, key, answers, related)));
        return filter.kind === 'or' ? anyOf(truths) : negation(anyOf(truths.map(negation)));
      }
      if (filter.kind === 'some') {
        const { relation } = filter;
        const { keys, complete } = await this.#disclosure.related(relation, key);
        const truths = keys.map((next) => this.#truth(filter.filter, relation.target, next, answers, true));
        return anyOf([...(await Promise.all(truths)), complete ? 'no' : 'unknown']);
      }
    }
    if (related && thisValuesOf(filter).length > 0) return 'unknown';
    return this.#disclosure.truth(model, key, (await subject.binder.filter({ filter })) ?? never);
  }
}

function anyOf(truths: readonly Truth[]): Truth {
  return truths.includes('yes') ? 'yes' : truths.includes('unknown') ? 'unknown' : 'no';
}

function negation(truth: Truth): Truth {
  return truth === 'unknown' ? truth : truthOf(truth === 'no');
}

function ruleReason(rule: Rule, { truth, because }: Finding): Reason {
  const note = truth === 'unknown' ? [reason('RULE', false, 'It may depend on data that is hidden from you')] : [];
  const text = rule.effect === 'guard' ? `The type requires ${rule.directive}` : rule.text;
  const kind = rule.effect === 'deny' ? 'DENY' : 'RULE';
  return { kind, matched: truth === 'yes', text, source: rule.source, because: [...because, ...note] };
}
