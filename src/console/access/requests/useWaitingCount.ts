import { useCall } from '../../api/useCall.js';
import { useSession } from '../../api/useSession.js';
import { waitingFor } from '../granting/grant.js';

export function useWaitingCount(): number | undefined {
  const { viewer, model, builtIn } = useSession();
  const grants = model(builtIn.grant);
  return useCall<{ totalCount: number }>(
    viewer && grants?.list
      ? {
          field: grants.list,
          args: { where: [`${grants.filterType}`, { and: waitingFor(viewer.id) }] },
          select: 'totalCount',
        }
      : null,
    { refreshInterval: 60_000 },
  ).data?.totalCount;
}
