import type { Problems } from '../base/problems.js';
import { didYouMean } from '../base/wording.js';
import type { WriteKind } from '../model/fieldRules.js';
import { variablesOf } from '../model/filter.js';
import type { Model, OperationKind } from '../model/model.js';
import { parseFilter } from '../model/parseFilter.js';
import { findCode } from './addRule.js';
import { describeFilter } from './describe.js';
import { requirementFor } from './forms.js';
import type { Requirement, Rule } from './permission.js';
import type { Policy } from './Policy.js';

/** The arguments of a `@validate`. */
export interface ValidateOptions {
  require?: unknown;
  check?: string;
  when?: unknown;
  before?: unknown;
  on: readonly OperationKind[];
  field?: string;
  message?: string;
}

/** What must be true of an object after a write. Its parts are rules that are asked of superusers too. */
export interface Validation {
  readonly model: Model;
  readonly on: readonly WriteKind[];
  readonly require: Rule;
  /** Like a `@deny`, these two match where a variable is missing. */
  readonly when: Rule | undefined;
  readonly before: Rule | undefined;
  readonly field: string | undefined;
  readonly message: string;
  /** In plain English. */
  readonly text: string;
  readonly directive: string;
  readonly source: string | undefined;
}

export function addValidation(
  policy: Policy,
  model: Model,
  { options, directive, source }: { options: ValidateOptions; directive: string; source: string | undefined },
  problems: Problems,
): void {
  const report = (message: string) => problems.add(source, `@validate on ${model.name}: ${message}`);
  const { check, field, message = '' } = options;
  const on = options.on.filter((kind) => kind === 'CREATE' || kind === 'UPDATE');
  if (on.length === 0 || on.length < options.on.length) report('"on" takes CREATE, UPDATE or both.');
  if (options.before !== undefined && !on.includes('UPDATE')) report('"before" has no effect without UPDATE.');
  if ((options.require === undefined) === (check === undefined)) report('It needs one of "require" and "check".');
  if (message.trim() === '') report('"message" is empty, so a client would not learn what is wrong.');
  if (field !== undefined && !model.fields.get(field)?.exposed)
    report(`There is no field "${field}".${didYouMean(field, model.fields.keys())}`);
  if (model.builtin || model.isView)
    report(`It has no effect, since ${model.name} is ${model.isView ? 'a view' : 'built in'}.`);

  const ruleOf = (effect: Rule['effect'], requirements: Requirement[], text: string): Rule => ({
    effect,
    model,
    requirements,
    text,
    directive,
    source,
    ofEveryone: true,
  });
  function matching(effect: Rule['effect'], input: unknown): Rule | undefined {
    if (input === undefined) return undefined;
    const filter = parseFilter(model, input, { kind: 'directive', report });
    if (variablesOf(filter).some(({ root }) => root === 'args'))
      report('"$args" exists only in @hasPermission(object:).');
    return ruleOf(effect, [requirementFor(policy, filter, { effect })], describeFilter(filter));
  }
  const [when, before] = [matching('deny', options.when), matching('deny', options.before)];
  const code = check === undefined ? [] : findCode(policy, check, report);
  const require = matching('guard', options.require) ?? ruleOf('guard', code, `"${check}" passes`);
  const text = [
    `After each ${on.map((kind) => kind.toLowerCase()).join(' or ')}`,
    before && `if until then ${before.text}`,
    when && `${before ? 'and now' : 'if'} ${when.text}`,
    `it must be that ${require.text}`,
  ];
  const described = text.filter(Boolean).join(', ');
  policy.validations.push({ model, on, require, when, before, field, message, text: described, directive, source });
}

/** All that speak of the model's rows: its own, and those of the types that store them. A proxy's are for it alone. */
export function validationsOf({ validations }: Policy, model: Model): Validation[] {
  const holders = new Set([model]);
  for (const holder of holders)
    for (const other of holder.proxyFor ? [holder.proxyFor] : holder.family) holders.add(other);
  const own = validations.filter((validation) => holders.has(validation.model));
  // An interface gives the same one to each type.
  return own.filter((it) => it.model === model || !own.some((other) => other.model === model && isSame(it, other)));
}

function isSame(a: Validation, b: Validation): boolean {
  return a.directive === b.directive && a.source === b.source;
}
