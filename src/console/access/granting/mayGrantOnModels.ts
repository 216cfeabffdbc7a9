import type { Session } from '../../api/useSession.js';
import { permissionName } from '../permissionName.js';

/** Whether the viewer may grant on any whole model. */
export function mayGrantOnModels({ viewer, holds, builtIn }: Session): boolean {
  return (
    holds(permissionName(builtIn.grant, 'add')) || Boolean(viewer?.permissions.some((name) => name.includes('.share_')))
  );
}
