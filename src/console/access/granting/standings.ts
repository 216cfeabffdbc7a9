import type { GrantStanding } from '../../../explain/review/grantStandings.js';
import type { Api, Call } from '../../api/Api.js';
import { notify } from '../../ui/notify.js';

export type { GrantStanding };

export function standingsCall(grants: readonly { id: string }[]): Call {
  return {
    builtIn: '_grantStandings',
    args: { ids: ['[ID!]!', grants.map(({ id }) => id)] },
    select: 'id objectMissing callerHolds userHolds',
  };
}

/** Says `done` only of grants that their user can use. */
export async function reportGrants(api: Api, grants: readonly { id: string }[], done: string): Promise<void> {
  const standings = await api.call<GrantStanding[]>(standingsCall(grants)).catch(() => []);
  const idle = standings.filter(({ userHolds }) => userHolds === false).length;
  if (idle === 0) return notify(done);
  const which = idle === grants.length ? 'it gives' : `${idle} of the ${grants.length} grants give`;
  return notify(
    `Stored, but ${which} nothing yet: the user may not view the object, is inactive, or is refused by a rule.`,
    'problem',
  );
}
