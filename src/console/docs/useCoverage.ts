import { CheckCircleFillIcon, CircleIcon, DashIcon, XIcon } from '@primer/octicons-react';
import type { Coverage, Persona } from '../../graphql/describe/catalog/catalogTypes.js';
import { type Role, useRoles, withIncluded } from '../access/useRoles.js';
import { useCall } from '../api/useCall.js';

export const marks = {
  all: { Mark: CheckCircleFillIcon, text: 'All objects', color: 'var(--allowed)' },
  some: { Mark: CircleIcon, text: 'Some, by a rule or code', color: 'var(--mantine-color-anchor)' },
  none: { Mark: DashIcon, text: 'Only by a grant', color: 'var(--mantine-color-dark-3)' },
  refused: { Mark: XIcon, text: 'Refused, even with a grant', color: 'var(--mantine-color-red-6)' },
};
export const audiences = ['ANYONE', 'AUTHENTICATED', 'STAFF'] as const;

/** What the rules give each audience and then each role, as `columns`. */
export function useCoverage() {
  const roles = useRoles();
  const holders = [
    ...audiences.map((audience): Persona => ({ audience, roles: [], permissions: [] })),
    ...roles.map((role) => holderOf(role, roles)),
  ];
  const answer = useCall<{ columns: Coverage[] }>({
    builtIn: '_meta',
    variables: { holders: ['[_Holder!]!', holders] },
    select: 'columns: _coverage(holders: $holders) { all some refused }',
  });
  return { roles, answer };
}

export function markOf(column: Coverage, permission: string) {
  return marks[(['all', 'some', 'refused'] as const).find((extent) => column[extent].includes(permission)) ?? 'none'];
}

/** A signed-in user who holds the role. */
function holderOf(role: Role, roles: Role[]): Persona {
  const held = withIncluded(role, roles);
  return {
    audience: 'AUTHENTICATED',
    roles: held.map(({ name }) => name),
    permissions: held.flatMap(({ permissions }) => permissions),
  };
}
