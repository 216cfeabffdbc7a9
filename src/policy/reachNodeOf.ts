import type { Model } from '../model/model.js';
import { always, and, never, not, or, partsOf, related, type Condition, type ReachNode } from './condition.js';

/** `base` is the condition as it is while nothing has been reached. */
type Ways = Pick<ReachNode, 'base' | 'steps'> & { readonly exact: boolean };

/** Parts a permission's condition into what the row settles by itself, and the steps to other rows of the walk. */
export function reachNodeOf(model: Model, condition: Condition): ReachNode {
  const parts = partsOf(condition);
  // Without steps, the last part is still the rules that allow, from which a search starts.
  const open = parts.some(takesStep) ? parts.filter(takesStep) : parts.slice(-1);
  const { base, steps, exact } = waysOf(and(...open));
  // A denial that every way has, as where only some of them ask for `view`, is written once.
  const ways = [...(base === never ? [] : [base]), ...steps.map((step) => step.condition)].map(partsOf);
  const denies = (part: Condition, denied: Condition) => part.kind === 'not' && part.item === denied;
  const common = (ways.length > 1 ? (ways[0] ?? []) : [])
    .flatMap((part) => (part.kind === 'not' ? [part.item] : []))
    .filter((denied) => ways.every((way) => way.some((part) => denies(part, denied))));
  const rest = (way: Condition) => and(...partsOf(way).filter((part) => !common.some((it) => denies(part, it))));
  return {
    model,
    gate: and(...parts.filter((part) => !open.includes(part)), ...common.map(not)),
    base: rest(base),
    steps: steps.map((step) => ({ ...step, condition: rest(step.condition) })),
    exactly: exact ? undefined : condition,
  };
}

/** The condition of one permission of a walk. The nodes that no step leads to from there are left empty. */
export function reachFrom(all: readonly ReachNode[], start: number): Condition {
  const needed = new Set([start]);
  for (const index of needed) for (const { to } of all[index]?.steps ?? []) needed.add(to);
  const nodes = all.map((node, index) => (needed.has(index) ? node : reachNodeOf(node.model, never)));
  const node = nodes[start];
  if (!node || node.gate === never || nodes.every(({ base }) => base === never)) return never;
  return node.base === always || node.steps.length === 0 ? and(node.gate, node.base) : { kind: 'reach', nodes, start };
}

function takesStep(condition: Condition): boolean {
  if ('items' in condition) return condition.items.some(takesStep);
  if (condition.kind === 'not') return takesStep(condition.item);
  return condition.kind === 'reached' || (condition.kind === 'related' && takesStep(condition.condition));
}

function waysOf(condition: Condition): Ways {
  if (condition.kind === 'reached')
    return { base: never, steps: [{ condition: always, hops: [], to: condition.node }], exact: true };
  if (!takesStep(condition)) return { base: condition, steps: [], exact: true };
  if (condition.kind === 'related') {
    const { relation } = condition;
    const { base, steps, exact } = waysOf(condition.condition);
    const longer = steps.map((step) => ({
      condition: always,
      hops: [{ relation, condition: step.condition }, ...step.hops],
      to: step.to,
    }));
    return { base: related(relation, base), steps: longer, exact };
  }
  if (condition.kind === 'not') {
    // Negations come in pairs, as in `every`. Any row that they lead to may matter, and none is enough.
    const { base, steps } = waysOf(condition.item);
    const wide = steps.map(({ hops, to }) => ({
      condition: always,
      hops: hops.map(({ relation }) => ({ relation, condition: always })),
      to,
    }));
    return { base: not(base), steps: wide, exact: false };
  }

  const items = 'items' in condition ? condition.items : [];
  const ways = items.map(waysOf);
  const bases = ways.map(({ base }) => base);
  const steps = ways.flatMap((way) => way.steps);
  const exact = ways.every((way) => way.exact);
  if (condition.kind === 'or') return { base: or(...bases), steps, exact };
  const fixed = items.filter((item) => !takesStep(item));
  return {
    base: and(...bases),
    steps: steps.map((step) => ({ ...step, condition: and(...fixed, step.condition) })),
    exact: exact && items.length - fixed.length === 1,
  };
}
