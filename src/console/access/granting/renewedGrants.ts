import type { Session } from '../../api/useSession.js';
import { given, type Grant, grantSelection } from './grant.js';

export interface GrantInput {
  user?: string;
  group?: string;
  permissions?: string[];
  role?: string;
  model?: string;
  ids?: string[];
  expiresAt?: string | null;
}

/** Some of the grants that exist, and that granting this would resume or give another expiry. */
export async function renewedGrants({ api, model: findModel, builtIn }: Session, input: GrantInput): Promise<Grant[]> {
  const grants = findModel(builtIn.grant);
  if (!grants?.list) return [];
  const { user, group, permissions, role, model, ids, expiresAt } = input;
  const sameExpiry = { expiresAt: expiresAt ? { eq: expiresAt } : { isNull: true } };
  const where = [
    given,
    user === undefined ? { group: { id: { eq: group } } } : { userId: { eq: user } },
    role === undefined
      ? { permission: { in: permissions } }
      : { role: { name: { eq: role } }, model: model ? { eq: model } : { isNull: true } },
    { objectId: ids ? { in: ids } : { isNull: true } },
    { not: { status: { eq: 'APPROVED' }, ...sameExpiry } },
  ];
  const { nodes } = await api.call<{ nodes: Grant[] }>({
    field: grants.list,
    args: { where: [`${grants.filterType}`, { and: where }], first: ['Int', 10] },
    select: `nodes { ${grantSelection} }`,
  });
  return nodes;
}
