import { remember } from '../../../base/maybePromise.js';
import type { Problem } from '../../../base/problems.js';
import { partsOf, type Filter } from '../../../model/filter.js';
import type { Model } from '../../../model/model.js';
import type { Permission, Rule } from '../../../policy/permission.js';
import type { Policy } from '../../../policy/Policy.js';
import { cited, ensures, isSame, shareRows } from './Way.js';

const operations = { add: 'CREATE', change: 'UPDATE', delete: 'DELETE' } as const;

/** Finds each `@deny` and type guard that a base type, a subtype or a proxy for the same rows lacks. */
export function* sharedRows(policy: Policy): Generator<Problem> {
  // A proxy is often a narrower view on purpose, so its own limits are not expected of the others.
  for (const model of policy.models.filter(({ proxyFor }) => !proxyFor)) {
    for (const other of policy.models) {
      if (other === model || !model.family.includes(concreteOf(other)) || !shareRows(model, other)) continue;
      // By the directive, which has a rule of its own for each action.
      const open = new Map<string, { rule: Rule; actions: string[] }>();
      for (const action of actionsThrough(other, model)) {
        const { denies, guards } = policy.of(model, action);
        const asked = (action === 'add' ? [action] : [action, 'view']).map((name) => policy.of(other, name));
        for (const rule of [...denies, ...guards].filter((each) => !isMatched(each, asked, model))) {
          if (!contains(other, model) && tellsTypesApart(rule, other)) continue;
          remember(open, cited(rule, model.name), () => ({ rule, actions: [] })).actions.push(action);
        }
      }
      for (const [directive, { rule, actions }] of open) {
        const discriminator = contains(model, other) ? undefined : discriminatorOf(model, other);
        const orElse = discriminator ? `, or give ${other.name} a @deny where ${discriminator}` : '';
        yield {
          source: other.source ?? rule.source,
          message: `${directive} has a way round: it is not asked to ${actions.join(', ')} the same rows as ${other.name}. Repeat it on ${other.name}${orElse}.`,
        };
      }
    }
  }
}

function concreteOf(model: Model): Model {
  return model.proxyFor ? concreteOf(model.proxyFor) : model;
}

/** Whether every row of `narrow` is one of `wide`. */
function contains({ discriminator: wide }: Model, { discriminator: narrow }: Model): boolean {
  return !wide || (narrow?.values.every((value) => wide.values.includes(value)) ?? false);
}

/** What can be done to the rows of `model` as objects of `other`. A create makes a row of its own type. */
function actionsThrough(other: Model, model: Model): string[] {
  const writes = Object.entries(operations).filter(
    ([action, operation]) => other.operations.includes(operation) && (action !== 'add' || contains(model, other)),
  );
  return ['view', ...writes.map(([action]) => action)];
}

function isMatched(rule: Rule, asked: readonly Permission[], model: Model): boolean {
  const denies = asked.flatMap((permission) => permission.denies);
  if (denies.some((deny) => deny.requirements.length === 0 || singlesOut(deny, model))) return true;
  if (rule.effect === 'guard') {
    return rule.requirements.every((requirement) => ensures({ fieldGuards: [], permissions: asked }, requirement));
  }
  return denies.some((deny) => deny.requirements.every((one) => rule.requirements.some((own) => isSame(one, own))));
}

/** With such a denial a base type leaves some rows to the rules of their own type. */
function tellsTypesApart({ requirements, model }: Rule, { discriminator }: Model): boolean {
  return requirements
    .flatMap((each) => (each.kind === 'filter' ? [...partsOf(each.filter)] : []))
    .some(
      (part) =>
        part.kind === 'compare' && part.field.model === model && part.column.name === discriminator?.column.name,
    );
}

/** A base type cannot name a subtype's fields, so a denial that tells the subtypes apart stands for the subtype's own. */
function singlesOut({ requirements, model: holder }: Rule, model: Model): boolean {
  if (!holder || contains(model, holder)) return false;
  return requirements.some((each) => each.kind === 'filter' && picks(each.filter, model, true));
}

/** Whether some comparison of the discriminator has this outcome for every row of the subtype. */
function picks(filter: Filter, subtype: Model, outcome: boolean): boolean {
  if (filter.kind === 'not') return picks(filter.item, subtype, !outcome);
  if (filter.kind === 'and' || filter.kind === 'or') return filter.items.some((item) => picks(item, subtype, outcome));
  const { discriminator } = subtype;
  if (filter.kind !== 'compare' || filter.column.name !== discriminator?.column.name) return false;
  const { operator, operand } = filter;
  const named = (operand.kind === 'list' ? operand.items : [operand]).map((item) => 'text' in item && item.text);
  const negates = operator === 'ne' || operator === 'notIn';
  return discriminator.values.every((value) => (named.includes(value) !== negates) === outcome);
}

/** How a rule of `other` would single out the rows of `model`. */
function discriminatorOf({ discriminator }: Model, other: Model): string | undefined {
  const field = [...other.fields.values()].find(
    (each) => each.kind === 'scalar' && each.column.name === discriminator?.column.name,
  );
  return field && `{ ${field.name}: { in: ${JSON.stringify(discriminator?.values)} } }`;
}
