import type { Call } from '../../api/Api.js';
import { type Reason, reasonSelection } from '../Reasons.js';

export interface Review {
  groups: { id: string; name: string; through: string[] }[];
  roles: { name: string; reasons: Reason[] }[];
  permissions: Held[];
}

export interface Held {
  name: string;
  action: string;
  model: string;
  wholeModel: boolean;
  reasons: Reason[];
  count: number | null;
  total: number;
  exact: boolean;
}

export interface Reached {
  permissions: { objects: { id: string; reasons: Reason[] }[] }[];
}

export function reviewCall(user: string): Call {
  return {
    builtIn: '_accessReview',
    args: { user: ['ID!', user] },
    select: `groups { id name through } roles { name ${reasonSelection} }
      permissions { name action model wholeModel count total exact ${reasonSelection} }`,
  };
}

export function reachedCall(user: string, { name }: Held, first: number, after: string | undefined): Call {
  return {
    builtIn: '_accessReview',
    args: { user: ['ID!', user] },
    variables: { name: ['String', name], first: ['Int', first], after: ['ID', after] },
    select: `permissions(name: $name) { objects(first: $first, after: $after) { id ${reasonSelection} } }`,
  };
}

/** Whether there are single objects to tell of, beyond what holding it on the whole model says. */
export function hasOwnObjects({ action, wholeModel, count, total }: Held): boolean {
  return action !== 'add' && count !== 0 && !(wholeModel && count === total);
}

export function extentOf({ action, wholeModel, count, total }: Held): string {
  if (action === 'add') return wholeModel ? 'Any new one' : 'New ones that a rule allows';
  if (count === null) return 'Those that code allows';
  if (wholeModel && count === total) return `All (${total.toLocaleString()})`;
  return `${count.toLocaleString()} of ${total.toLocaleString()}`;
}
