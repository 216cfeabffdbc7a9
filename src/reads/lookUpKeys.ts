import type { Session } from '../database/Session.js';
import type { Key } from '../model/model.js';
import type { Binder } from '../policy/Binder.js';
import { and } from '../policy/condition.js';
import type { Args } from '../policy/Evaluator.js';
import type { LookUp } from '../policy/permission.js';
import { readKeys } from './readList.js';

/** Up to two of the viewable objects that a look-up finds; undefined where one of its variables is missing. */
export async function lookUpKeys(
  session: Session,
  binder: Binder,
  lookUp: LookUp,
  args?: Args,
): Promise<Key[] | undefined> {
  const { model } = lookUp.permission;
  const found = await binder.filter(lookUp, { args });
  if (!found) return undefined;
  // The look-up finds few rows, so the rules are tested on those and not searched.
  return readKeys(session, model, { filter: and(found, await binder.permission(lookUp.view)), limit: 2 });
}
