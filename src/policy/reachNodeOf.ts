import type { Model } from '../model/model.js';
import { always, and, never, or, type Condition, type ReachNode } from './condition.js';

type Ways = Pick<ReachNode, 'base' | 'steps'> & { readonly exact: boolean };

/** Parts a permission's condition into what the row settles by itself, and the steps to other rows of the walk. */
export function reachNodeOf(model: Model, condition: Condition): ReachNode {
  const parts = condition.kind === 'and' ? condition.items : [condition];
  // Without steps, the last part is still the rules that allow, from which a search starts.
  const open = parts.some(takesStep) ? parts.filter(takesStep) : parts.slice(-1);
  const { base, steps, exact } = waysOf(and(...open));
  const gate = and(...parts.filter((part) => !open.includes(part)));
  return { model, gate, base, steps, exactly: exact ? undefined : condition };
}

/** No rule negates `via`, so a step never stands under `not`. */
function takesStep(condition: Condition): boolean {
  if (condition.kind === 'and' || condition.kind === 'or') return condition.items.some(takesStep);
  return condition.kind === 'related' && condition.condition.kind === 'reached';
}

function waysOf(condition: Condition): Ways {
  if (condition.kind === 'related' && condition.condition.kind === 'reached') {
    const step = { condition: always, relation: condition.relation, to: condition.condition.node };
    return { base: never, steps: [step], exact: true };
  }
  if (!('items' in condition) || !takesStep(condition)) return { base: condition, steps: [], exact: true };

  const ways = condition.items.map(waysOf);
  const bases = ways.map(({ base }) => base);
  const steps = ways.flatMap((way) => way.steps);
  const exact = ways.every((way) => way.exact);
  if (condition.kind === 'or') return { base: or(...bases), steps, exact };
  const fixed = condition.items.filter((item) => !takesStep(item));
  return {
    base: and(...bases),
    steps: steps.map((step) => ({ ...step, condition: and(...fixed, step.condition) })),
    exact: exact && condition.items.length - fixed.length === 1,
  };
}
