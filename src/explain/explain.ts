import type { Judge } from '../decisions/Judge.js';
import type { Key } from '../model/model.js';
import type { Permission } from '../policy/permission.js';
import { reason, type Decision, type Reason } from './Decision.js';
import { Explanation } from './Explanation.js';

/**
 * The answer of `judge.can`, with the reasons that `reader` may know. A reader with a superuser's or the trusted
 * viewer gets them all, also for an object that the subject cannot view.
 */
export async function explain(judge: Judge, permission: Permission, key?: Key, reader = judge): Promise<Decision> {
  const { model } = permission;
  const only = (allowed: boolean, single: Reason) => ({ allowed, reasons: [single] });
  const hidden = key && judge.viewer?.active !== false && !(await reader.sees(model, key));
  if (hidden)
    return only(false, reason('RULE', false, `This ${model.verboseName} does not exist, or is hidden from you`));

  const allowed = await judge.can(permission, key);
  if (judge.binder.isSuperuser) return only(allowed, reason('SUPERUSER', true, 'A superuser holds every permission'));
  if (judge.viewer?.active === false)
    return only(allowed, reason('INACTIVE', true, 'An inactive account holds no permission'));

  return { allowed, reasons: await new Explanation(judge, reader).reasons(permission, key, allowed) };
}
