import type { Relation } from '../../../model/model.js';
import type { Policy } from '../../../policy/Policy.js';
import type { Flow } from './catalogTypes.js';

export function flowsOf(policy: Policy): Flow[] {
  const flows = new Map<Relation, Flow>();
  for (const { model, action, allows } of policy.permissions.values()) {
    for (const requirement of allows.flatMap(({ requirements }) => requirements)) {
      if (requirement.kind !== 'via') continue;
      const { relation } = requirement;
      const flow = flows.get(relation) ?? {
        from: relation.target.label,
        to: model.label,
        field: relation.name,
        actions: [],
        steps: [],
      };
      if (!flow.actions.includes(action)) flow.actions.push(action);
      const viaAction = requirement.permission.action;
      if (!flow.steps.some((step) => step.action === action && step.viaAction === viaAction)) {
        flow.steps.push({ viaAction, action });
      }
      flows.set(relation, flow);
    }
  }
  return [...flows.values()];
}
