import { GrantlineError } from '../../model/errors.js';
import { parseId } from '../../model/ids.js';
import type { Judge } from '../Judge.js';
import { param } from '../sql.js';
import { writeGrants } from './audit.js';
import { builtinId, builtinPermission, giving, requireUnopposed, takingAway } from './decisions.js';
import { giftOfRole } from './gifts.js';
import { requireHolding } from './requireHolding.js';
import { lockGrants, readGrants, type StoredGrant } from './storedGrants.js';

export async function setGrantActive(outer: Judge, givenId: string, active: boolean): Promise<string> {
  const id = builtinId(outer, 'Grant', givenId);
  const permission = builtinPermission(outer, 'Grant', 'change');
  if (active) {
    await giving(outer, async (judge) => {
      await judge.require(permission, [id]);
      await setStatus(judge, id, 'APPROVED');
    });
  } else {
    const [stored] = await readGrants(outer, [id]);
    await takingAway(outer, { permission, id, userId: stored?.userId }, (judge) => setStatus(judge, id, 'SUSPENDED'));
  }
  return id;
}

async function setStatus(judge: Judge, id: string, status: 'APPROVED' | 'SUSPENDED'): Promise<void> {
  const [stored] = await lockGrants(judge, [id]);
  if (!stored || stored.status === status) return;
  if (stored.status !== 'APPROVED' && stored.status !== 'SUSPENDED') {
    throw new GrantlineError(
      'CONFLICT',
      `Only a grant can be switched on or off, and this is a ${stored.status} request.`,
    );
  }
  if (status === 'APPROVED') await requireHoldingAgain(judge, stored);
  await writeGrants(
    judge,
    `update grantline."grant" g set status = ${param(status)} where id = ${param(id, 'uuid')}`,
    param(status === 'APPROVED' ? 'grant.activate' : 'grant.suspend'),
  );
  for (const action of status === 'APPROVED' ? ['change', 'add'] : ['change']) {
    await requireUnopposed(judge, builtinPermission(judge, 'Grant', action), [id]);
  }
}

/** Switching a grant on hands it out anew. */
async function requireHoldingAgain(judge: Judge, stored: StoredGrant): Promise<void> {
  if (judge.binder.settled) return;
  const { permission, roleId, model: label, objectId, expiresAt } = stored;
  const model = label === null ? undefined : judge.engine.policy.findModel(label);
  if (label !== null && !model) throw judge.denial(`a superuser, since "${label}" is no model of this schema`);
  const on = model && objectId !== null ? { model, keys: [parseId(model, objectId)] } : undefined;
  const gift = roleId
    ? await giftOfRole(judge, roleId, on ? on.model.family : model && [model])
    : { permissions: [permission ?? ''], roles: [] };
  await requireHolding(judge, gift, { on, expiresAt });
}
