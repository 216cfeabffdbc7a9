import { GrantlineError } from '../base/errors.js';
import type { Problems } from '../base/problems.js';
import { didYouMean, upperFirst, verboseName } from '../base/wording.js';
import { variablesOf, type Filter } from '../model/filter.js';
import type { Model } from '../model/model.js';
import { parseFilter } from '../model/parseFilter.js';
import type { Code } from './code.js';
import { audienceNames, describeActions, describeFilter, describeRoles } from './describe.js';
import { requirementFor } from './forms.js';
import { ownerFilter } from './ownerFilter.js';
import type { Audience, Requirement, Rule } from './permission.js';
import type { Policy } from './Policy.js';

/** The arguments of an `@allow` or `@deny`. */
export interface RuleOptions {
  actions: readonly string[];
  to?: Audience;
  role?: string;
  owner?: string;
  via?: string;
  viaAction?: string;
  where?: unknown;
  unless?: unknown;
  check?: string;
}

export interface RuleDeclaration {
  effect: 'allow' | 'deny';
  options: RuleOptions;
  directive: string;
  source: string | undefined;
}

export function codeRequirement(name: string, code: Code): Requirement {
  return code.kind === 'scope' ? { kind: 'scope', name, code } : { kind: 'check', name, code };
}

export function findCode(policy: Policy, name: string, report: (message: string) => void): Requirement[] {
  const code = policy.code.get(name);
  if (code) return [codeRequirement(name, code)];
  report(`No scope or check is registered as "${name}".${didYouMean(name, policy.code.keys())}`);
  return [];
}

/** Compiles a rule and adds it to each permission that it names. */
export function addRule(policy: Policy, model: Model, declaration: RuleDeclaration, problems: Problems): void {
  const { effect, options, directive, source } = declaration;
  const report = (message: string) => problems.add(source, `@${effect} on ${model.name}: ${message}`);
  const actions = actionsOf(model, options.actions, report);
  const requirements: Requirement[] = [];
  const matching = (filter: Filter) => requirementFor(policy, filter, { effect });
  const subjects: string[] = [];
  const clauses: string[] = [];

  const audience = options.to ?? (options.via === undefined ? 'AUTHENTICATED' : 'ANYONE');
  if (effect === 'allow') requirements.push({ kind: 'audience', audience });
  if (options.role !== undefined) {
    policy.namedRoles.add(options.role);
    requirements.push({ kind: 'role', any: [options.role] });
    subjects.push(`anyone with ${describeRoles([options.role])}`);
  }
  if (options.owner !== undefined) {
    try {
      const { filter, who } = ownerFilter(model, options.owner);
      requirements.push(matching(filter));
      subjects.unshift(who);
    } catch (error) {
      if (!(error instanceof GrantlineError)) throw error;
      report(error.message);
    }
  }

  // `where` and `unless` make one requirement, so that a missing variable in either decides the whole rule.
  const filters: Filter[] = [];
  for (const name of ['where', 'unless'] as const) {
    if (options[name] === undefined) continue;
    const filter = parseFilter(model, options[name], { kind: 'directive', report });
    if (variablesOf(filter).some(({ root }) => root === 'args'))
      report('"$args" exists only in @hasPermission(object:).');
    filters.push(name === 'where' ? filter : { kind: 'not', item: filter });
    clauses.push(`${name === 'where' ? 'if' : 'unless'} ${describeFilter(filter)}`);
  }
  if (filters.length > 0) requirements.push(matching({ kind: 'and', items: filters }));
  if (options.check !== undefined) {
    requirements.push(...findCode(policy, options.check, report));
    clauses.push(`if "${options.check}" ${effect === 'allow' ? 'passes' : 'applies'}`);
  }

  const relation = options.via === undefined ? undefined : viaRelation(model, options.via, report);
  if (options.viaAction !== undefined && options.via === undefined) report('"viaAction" has no effect without "via".');
  if (relation) {
    const may = options.viaAction ? verboseName(options.viaAction) : actions.length > 1 ? 'do the same to' : actions[0];
    subjects.push(`whoever may ${may} ${relation.many ? 'one of its' : 'its'} ${relation.verboseName}`);
  }
  if (subjects.length === 0 || audience === 'STAFF' || audience === 'SUPERUSER') subjects.push(audienceNames[audience]);
  // A role or an owner is signed in anyway, but a relation can admit anonymous callers.
  else if (audience === 'AUTHENTICATED' && relation && subjects.length === 1) subjects.push('signed in');
  const [subject = '', ...also] = subjects;
  const who = effect === 'deny' ? 'Nobody' : upperFirst(subject) + also.map((other) => `, if also ${other},`).join('');
  const text = [`${who} may ${describeActions(actions)} it`, clauses.join(' and ')]
    .join(' ')
    .trim()
    .replaceAll(',,', ',');

  const everyAction = options.actions.includes('*');
  for (const action of actions) {
    const viaAction = options.viaAction ?? action;
    const via: Requirement[] = [];
    if (relation?.target.actions.includes(viaAction)) {
      via.push(
        matching({ kind: 'some', relation, filter: { kind: 'can', model: relation.target, action: viaAction } }),
      );
    } else if (relation) {
      const { name, actions: known } = relation.target;
      report(`${name} has no action "${viaAction}"; name one with "viaAction".${didYouMean(viaAction, known)}`);
    }
    const rule: Rule = { effect, model, requirements: [...requirements, ...via], text, directive, source, everyAction };
    policy.of(model, action)[effect === 'allow' ? 'allows' : 'denies'].push(rule);
  }
}

function actionsOf(model: Model, names: readonly string[], report: (message: string) => void): readonly string[] {
  if (names.length === 0) report('"actions" is empty, so the rule has no effect.');
  for (const name of names) {
    if (name !== '*' && !model.actions.includes(name))
      report(`Unknown action "${name}".${didYouMean(name, model.actions)}`);
  }
  return names.includes('*') ? model.actions : [...new Set(names)].filter((name) => model.actions.includes(name));
}

function viaRelation(model: Model, name: string, report: (message: string) => void) {
  const relations = [...model.fields.values()]
    .filter((field) => field.kind === 'relation')
    .filter((r) => r.target.exposed);
  const relation = relations.find((candidate) => candidate.name === name);
  const names = relations.map((candidate) => candidate.name);
  if (!relation) report(`via "${name}" is not a relation to a model.${didYouMean(name, names)}`);
  return relation;
}
