import { GrantlineError } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { parseId } from '../model/ids.js';
import { param, sql } from '../sql/template.js';
import { applying, type Prepared } from '../writes/RowChange.js';
import { write } from '../writes/pipeline.js';
import { verdictUnopposed } from '../writes/verdicts.js';
import { actorOf, writeGrants } from './audit.js';
import { builtinChange, builtinId, builtinPermission } from './decisions.js';
import { giftOfRole } from './gifts.js';
import { requireHolding } from './requireHolding.js';
import { lockGrants, readGrants, type StoredGrant } from './storedGrants.js';

export async function setGrantActive(outer: Judge, givenId: string, active: boolean): Promise<string> {
  const id = builtinId(outer, 'Grant', givenId);
  const takesAway = active ? undefined : ((await readGrants(outer, [id]))[0] ?? {});
  const prepare = (judge: Judge) => settingStatus(judge, id, active ? 'APPROVED' : 'SUSPENDED');
  await write(outer, { ...builtinChange(outer, 'Grant', 'change', id), takesAway, prepare });
  return id;
}

async function settingStatus(judge: Judge, id: string, status: 'APPROVED' | 'SUSPENDED'): Promise<Prepared> {
  const [stored] = await lockGrants(judge, [id]);
  if (
    status === 'APPROVED' &&
    actorOf(judge) !== null &&
    stored?.expiresAt &&
    Date.parse(stored.expiresAt) <= Date.now()
  ) {
    throw new GrantlineError('CONFLICT', 'This grant has expired, so resuming it would give nothing. Grant it again.');
  }
  if (!stored || stored.status === status) return { apply: async () => [] };
  if (stored.status !== 'APPROVED' && stored.status !== 'SUSPENDED') {
    throw new GrantlineError(
      'CONFLICT',
      `Only a grant can be switched on or off, and this is a ${stored.status} request.`,
    );
  }
  if (status === 'APPROVED') await requireHoldingAgain(judge, stored);
  const update = () =>
    writeGrants(
      judge,
      sql`update grantline."grant" g set status = ${param(status)} where id = ${param(id, 'uuid')}`,
      param(status === 'APPROVED' ? 'grant.activate' : 'grant.suspend'),
    );
  const actions = status === 'APPROVED' ? ['change', 'add'] : ['change'];
  const verdict = verdictUnopposed(...actions.map((action) => builtinPermission(judge, 'Grant', action)));
  return { verdict, apply: applying([[id]], update) };
}

/** Switching a grant on hands it out anew. */
async function requireHoldingAgain(judge: Judge, stored: StoredGrant): Promise<void> {
  if (judge.binder.isSuperuser) return;
  const { permission, roleId, model: label, objectId, expiresAt } = stored;
  const model = label === null ? undefined : judge.engine.policy.findModel(label);
  if (label !== null && !model) throw judge.denial(`a superuser, since "${label}" is no model of this schema`);
  const on = model && objectId !== null ? { model, keys: [parseId(model, objectId)] } : undefined;
  const gift = roleId
    ? await giftOfRole(judge, roleId, on ? on.model.family : model && [model])
    : { permissions: [permission ?? ''], roles: [] };
  await requireHolding(judge, gift, { on, expiresAt });
}
