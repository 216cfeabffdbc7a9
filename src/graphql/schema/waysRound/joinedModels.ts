import { isDeepStrictEqual } from 'node:util';
import type { Problem } from '../../../base/problems.js';
import type { Field, JoinTable, Relation } from '../../../model/model.js';
import { viaOf, type Permission, type Requirement } from '../../../policy/permission.js';
import type { Policy } from '../../../policy/Policy.js';
import { tableLabel } from '../../../sql/tableNames.js';
import { coordinateOf, ensures, isGuarded, wayToRead, type Served, type Way } from './Way.js';

/** Finds the open lists whose join table is a model that not all of their readers may view. Such a list is read-only. */
export function* joinedModels(policy: Policy, served: ReadonlyMap<Field, Served>): Generator<Problem> {
  for (const [list, { source, hasResolver }] of served) {
    if (list.kind !== 'relation' || !list.through || hasResolver) continue;
    const { through } = list;
    const way = wayToRead(policy, list);
    if (isGuarded(way)) continue;
    for (const model of policy.models) {
      if (model.proxyFor || tableLabel(model.table) !== tableLabel(through.table)) continue;
      if (isOpenTo(policy.of(model, 'view'), way, (requirement) => isViaAnEnd(requirement, list, through))) continue;
      yield {
        source: source ?? model.source,
        message: `The rules of ${model.name}${model.source ? ` (${model.source})` : ''} have a way round: ${coordinateOf(list)} lists its rows as links, without asking who may view them. Guard ${coordinateOf(list)}, or replace it with a list of ${model.name} that has inverseOf.`,
      };
    }
  }
}

function isOpenTo({ allows, denies, guards }: Permission, way: Way, given: (r: Requirement) => boolean): boolean {
  const met = (requirement: Requirement) => given(requirement) || ensures(way, requirement);
  return (
    denies.length === 0 &&
    guards.every(({ requirements }) => requirements.every(met)) &&
    allows.some(({ requirements }) => requirements.every(met))
  );
}

/** Whoever reads a link may view the objects at both of its ends. */
function isViaAnEnd(requirement: Requirement, list: Relation, through: JoinTable): boolean {
  const via = viaOf(requirement);
  if (via?.permission.action !== 'view') return false;
  const { target, local } = via.relation;
  const columns = local.map(({ name }) => name);
  return (
    (target === list.model && isDeepStrictEqual(columns, through.local)) ||
    (target === list.target && isDeepStrictEqual(columns, through.remote))
  );
}
