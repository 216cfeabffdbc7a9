import { isInverse } from '../model/model.js';
import { always, and, not, or, partsOf, type Condition } from '../policy/condition.js';
import type { Parents } from './ListQuery.js';
import type { BoundPlan } from './ReadPlan.js';

/**
 * The same plan for the lists under these parents, whose rules do not ask again what the parents were read under. So a
 * list that is visible `via` its parent costs what an open one does.
 */
export function underParents(plan: BoundPlan, parents: Omit<Parents, 'limit'> | undefined): BoundPlan {
  if (!parents) return plan;
  const known = partsOf(parents.visible);
  const isKnown = (condition: Condition) => partsOf(condition).every((part) => known.includes(part));

  const settled = (condition: Condition): Condition => {
    switch (condition.kind) {
      case 'and':
      case 'or':
        return (condition.kind === 'and' ? and : or)(...condition.items.map(settled));
      case 'not':
        return not(settled(condition.item));
      case 'related':
        return isInverse(condition.relation, parents.relation) && isKnown(condition.condition) ? always : condition;
      case 'reach': {
        const node = condition.nodes[condition.start];
        const toParent = node?.steps.find(
          ({ to, hops: [hop, more] }) =>
            to === condition.start && !more && hop?.condition === always && isInverse(hop.relation, parents.relation),
        );
        if (!node || node.exactly || !toParent || !isKnown(condition)) return condition;
        return toParent.condition === always ? node.gate : or(and(node.gate, toParent.condition), condition);
      }
      default:
        return condition;
    }
  };
  return { ...plan, visible: settled(plan.visible) };
}
