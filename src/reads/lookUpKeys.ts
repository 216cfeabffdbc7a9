import type { Session } from '../database/Session.js';
import type { Key } from '../model/model.js';
import type { Binder } from '../policy/Binder.js';
import { bindFilter } from '../policy/bindFilter.js';
import { always, and } from '../policy/condition.js';
import type { Args } from '../policy/Evaluator.js';
import type { LookUp } from '../policy/permission.js';
import { Ordering } from './Ordering.js';
import { readList } from './readList.js';
import { Selection } from './Selection.js';

/** Up to two of the viewable objects that a look-up finds; undefined where one of its variables is missing. */
export async function lookUpKeys(
  session: Session,
  binder: Binder,
  lookUp: LookUp,
  args?: Args,
): Promise<Key[] | undefined> {
  const { model } = lookUp.permission;
  const found = await bindFilter(lookUp.filter, { viewer: binder.viewer, args });
  if (!found) return undefined;
  const [rows = []] = await readList(session, {
    // The look-up finds few rows, so the rules are tested on those and not searched.
    selection: new Selection(model, always),
    filter: and(found, await binder.permission(lookUp.view)),
    ordering: new Ordering(model, []),
    bounds: [],
    backwards: false,
    limit: 2,
    cursors: false,
  });
  return rows.map((row) => row.key);
}
