import type { Model, Relation } from '../model/model.js';
import { parseFilter } from '../model/parseFilter.js';
import { describeActions } from './describe.js';
import { requirementFor } from './forms.js';
import type { GrantSubject, Requirement } from './permission.js';
import type { Policy } from './Policy.js';

/** Adds the rules of the Grant model that no directive can spell, because they speak of every other model. */
export function addGrantRules(policy: Policy): void {
  const grant = policy.builtin('Grant');
  const add = (actions: readonly string[], who: string, requirement: Requirement) => {
    const text = `${who} may ${describeActions(actions)} it`;
    const requirements = [{ kind: 'audience', audience: 'AUTHENTICATED' } as const, requirement];
    const rule = {
      effect: 'allow',
      model: grant,
      requirements,
      text,
      directive: 'built in',
      source: undefined,
    } as const;
    for (const action of actions) policy.of(grant, action).allows.push(rule);
  };

  const subjects = policy.models.filter((model) => model !== grant).map((model) => subjectOf(policy, grant, model));
  add(['view', 'change', 'delete', 'approve'], 'Whoever may share its object or model', { kind: 'sharer', subjects });
  for (const action of ['change', 'delete', 'approve']) {
    add(['view'], `Whoever may ${action} all grants`, {
      kind: 'wholeModel',
      permission: policy.of(grant, action).alone,
    });
  }
}

function subjectOf(policy: Policy, grant: Model, target: Model): GrantSubject {
  const { label, key } = target;
  const local = key.map((column, index) => ({
    ...column,
    nullable: true,
    partOfObjectId: { label, index: key.length > 1 ? index : undefined },
  }));
  const relation: Relation = {
    kind: 'relation',
    name: 'object',
    verboseName: 'object',
    model: grant,
    target,
    local,
    remote: key,
    many: false,
    owning: true,
    exposed: false,
    filterable: false,
    writable: false,
    required: false,
    primary: false,
    unique: false,
    default: undefined,
    through: undefined,
    onDelete: undefined,
  };
  const about = (isNull: boolean) =>
    requirementFor(policy, parseFilter(grant, { model: { eq: label }, objectId: { isNull } }, { kind: 'code' })).filter;
  return {
    relation,
    onWholeModel: about(true),
    onObject: about(false),
    share: policy.of(target, 'share'),
  };
}
