import type { Relation } from '../../../model/model.js';
import type { Policy } from '../../../policy/Policy.js';
import type { Flow } from './catalogTypes.js';

export function flowsOf(policy: Policy): Flow[] {
  const flows = new Map<Relation, Flow>();
  for (const { action, allows } of policy.permissions.values()) {
    const asks = allows
      .flatMap(({ requirements }) => requirements)
      .flatMap((it) => (it.kind === 'filter' ? it.asks : []));
    const ways = asks.flatMap(({ path, excludes, permission }) =>
      excludes ? [] : path.map((relation) => ({ relation, viaAction: permission.action })),
    );
    for (const { relation, viaAction } of ways) {
      const { target, model, name } = relation;
      if (!target.exposed || !model.exposed) continue;
      const flow = flows.get(relation) ?? { from: target.label, to: model.label, field: name, actions: [], steps: [] };
      if (!flow.actions.includes(action)) flow.actions.push(action);
      if (!flow.steps.some((step) => step.action === action && step.viaAction === viaAction)) {
        flow.steps.push({ viaAction, action });
      }
      flows.set(relation, flow);
    }
  }
  return [...flows.values()];
}
