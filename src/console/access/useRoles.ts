import useSWR from 'swr';
import { type Connection, connectionOf } from '../api/usePages.js';
import { useSession } from '../api/useSession.js';

export interface Role {
  id: string;
  name: string;
  permissions: string[];
  includes: { name: string }[];
}

const pageSize = 100;

/** Every role, by name. Empty while loading, and for an anonymous viewer. */
export function useRoles(wanted = true): Role[] {
  const { api, model, builtIn } = useSession();
  const field = model(builtIn.role)?.list;
  async function load(list: string): Promise<Role[]> {
    const roles: Role[] = [];
    let after: string | null | undefined;
    do {
      const { nodes, pageInfo }: Connection<Role> = await api.call({
        field: list,
        args: { first: ['Int', pageSize], after: ['String', after] },
        select: connectionOf('id name permissions includes { name }'),
      });
      roles.push(...nodes);
      after = pageInfo.hasNextPage ? pageInfo.endCursor : null;
    } while (after);
    return roles;
  }
  return useSWR(wanted && field, load).data ?? [];
}

/** A role and all that it includes, at any depth. */
export function withIncluded(role: Role, roles: Role[]): Role[] {
  const held = new Set([role]);
  for (const { includes } of held) {
    for (const other of roles) if (includes.some(({ name }) => name === other.name)) held.add(other);
  }
  return [...held];
}
