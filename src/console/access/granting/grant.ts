export type GrantStatus = 'REQUESTED' | 'APPROVED' | 'SUSPENDED' | 'DENIED' | 'WITHDRAWN';

export interface Grant {
  id: string;
  status: GrantStatus;
  userId: string | null;
  group: { id: string } | null;
  groupName: string | null;
  permission: string | null;
  role: { id: string; name: string } | null;
  model: string | null;
  objectId: string | null;
  reason: string | null;
  requestedAt: string;
  expiresAt: string | null;
  viewerCan: { change: boolean; delete: boolean; approve: boolean };
}

export const grantSelection = `id status userId group { id } groupName permission role { id name } model objectId reason
  requestedAt expiresAt viewerCan { change delete approve }`;

/** Grants, as against requests that are open or came to nothing. */
export const given = { status: { in: ['APPROVED', 'SUSPENDED'] } };

/** The open requests that the viewer may decide. Nobody can approve their own, as they lack what they ask for. */
export function waitingFor(viewerId: string): object[] {
  return [{ status: { eq: 'REQUESTED' } }, { not: { userId: { eq: viewerId } } }];
}

export function isExpired({ expiresAt }: Grant): boolean {
  return expiresAt !== null && Date.parse(expiresAt) <= Date.now();
}
