import { GrantlineError, withoutStack } from '../../base/errors.js';
import { andThen, remember, type MaybePromise } from '../../base/maybePromise.js';
import { inSpan } from '../../database/request/spans.js';
import { neededBy, usesArguments } from '../../policy/compileGuard.js';
import { always, never } from '../../policy/condition.js';
import type { Rule } from '../../policy/permission.js';
import { Row } from '../../reads/Row.js';
import { lookUpObject } from './lookUpObject.js';
import { Refusal, type Call, type Read } from './Resolve.js';

/**
 * What guards are decided on. `viewer` leaves out the parent, for the guards of a type whose objects are still to come:
 * only what refuses whatever the object is counts then.
 */
export type GuardSubject = 'parent' | 'viewer';

/** Throws the denial of the first guard that refuses. Gives false where a look-up found nothing to read. */
export function enforceGuards(
  call: Call,
  rules: readonly Rule[],
  subject: GuardSubject = 'parent',
  from = 0,
): MaybePromise<boolean> {
  for (let index = from; index < rules.length; index++) {
    const rule = rules[index] as Rule;
    call.step?.guards.push(rule);
    const decide = () => (subject === 'viewer' ? passesAtAll(call, rule) : passes(call, rule));
    const verdict = call.operation.span && !call.info.path.prev ? inDecisionSpan(rule, decide) : decide();
    if (verdict === true) {
      noteVerdict(call, rule, true);
      continue;
    }
    return andThen(verdict, (passed) => {
      if (passed !== 'absent') noteVerdict(call, rule, passed);
      if (passed !== false) return passed === true && enforceGuards(call, rules, subject, index + 1);
      if (call.step) call.step.refusedBy = rule;
      throw withoutStack(() => denial(call, rule));
    });
  }
  return true;
}

/** Reads a guarded field where the answers to its guards came with the row. */
export function guardedRead(rules: readonly Rule[], read: Read): Read {
  const refusals = rules.map((rule) => new Refusal(rule));
  return (parent) => {
    if (!(parent instanceof Row)) return undefined;
    for (const refusal of refusals) {
      const passed = parent.flag(refusal.rule);
      if (!passed) return passed === false ? refusal : undefined;
    }
    return read(parent);
  };
}

export function noteVerdict({ operation: { judge } }: Call, rule: Rule, passed: boolean): void {
  if (judge.engine.witness && judge.binder.asksRules) judge.engine.witness.saw(rule, passed);
}

function inDecisionSpan<Verdict>({ text }: Rule, decide: () => Verdict): Verdict {
  return inSpan('grantline.decision', decide, {
    attributes: (passed) => ({ 'grantline.rule': text, 'grantline.allowed': passed === true }),
  });
}

export function isAboutViewer({ requirements }: Rule): boolean {
  return requirements.every(({ kind }) => kind !== 'holds' && kind !== 'check');
}

export function passesAtAll({ operation }: Call, rule: Rule): MaybePromise<boolean> {
  return andThen(operation.judge.binder.guard(rule), (condition) => condition !== never);
}

/** Decides a guard on values that are no model's objects. */
export function passesOnValues(
  { operation: { judge }, args }: Call,
  rule: Rule,
  values: readonly unknown[],
): MaybePromise<boolean[]> {
  const [requirement] = rule.requirements;
  if (requirement?.kind !== 'check' || !judge.binder.asksRules) {
    return andThen(judge.binder.guard(rule), (condition) => values.map(() => condition === always));
  }
  return judge.code.checkValues(requirement, values, args).then((answers) => answers.map((answer) => answer === true));
}

function passes(call: Call, rule: Rule): MaybePromise<boolean | 'absent'> {
  const { operation, parent, args, info } = call;
  const flag = parent instanceof Row ? parent.flag(rule) : undefined;
  if (flag !== undefined) return flag;
  const [requirement] = rule.requirements;
  if (requirement?.kind === 'lookUp' && (!rule.model || usesArguments(rule))) return lookUpObject(call, requirement);
  if (!rule.model) {
    const value = operation.lookedUp.get(info.path) ?? parent;
    return andThen(passesOnValues(call, rule, [value]), ([passed]) => passed === true);
  }
  return parent instanceof Row && operation.judge.evaluator.matches(rule, parent.key, args);
}

function denial({ operation, parent, info }: Call, rule: Rule): GrantlineError {
  const hiddenField = parent instanceof Row || info.path.prev !== undefined;
  const { judge, lookedUp } = operation;
  const subject = rule.model && parent instanceof Row ? parent.key : (lookedUp.get(info.path) ?? parent);
  const own = judge.code.refusalOf([rule], subject);
  if (!hiddenField || rule.requirements[0]?.kind === 'audience') return judge.denial(neededBy(rule), own);
  if (own) return new GrantlineError('FORBIDDEN', own.message);
  return remember(
    operation.once(denials),
    rule,
    () => new GrantlineError('FORBIDDEN', `This needs ${neededBy(rule)}.`),
  );
}

/** A guard can refuse each row of a page, and always in the same words. */
const denials = () => new Map<Rule, GrantlineError>();
