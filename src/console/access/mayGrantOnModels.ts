import type { Session } from '../api/useSession.js';

/** Whether the viewer may grant on any whole model. */
export function mayGrantOnModels({ viewer, holds }: Session): boolean {
  return holds('auth.add_grant') || Boolean(viewer?.permissions.some((name) => name.includes('.share_')));
}
