import { badInput, notFound, quoted } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { valueText } from '../model/values.js';
import { param, sql } from '../sql/template.js';
import { builtinId } from './decisions.js';

export type UserId = string | number | bigint;

export function checkedUserId(judge: Judge, id: UserId, field: string): string {
  const text = valueText('text', id);
  if (!text) throw badInput(`${quoted(id)} is not a user's id.`, field);
  // An account's id is a UUID, whose letter case does not matter.
  const hasAccounts = judge.engine.policy.models.some(({ builtin }) => builtin === 'User');
  return (hasAccounts && valueText('uuid', text)) || text;
}

/** Where the identity keeps a list of users they must be on it. They need not be viewable, or few could share. */
export async function requireUsers({ engine, session }: Judge, ids: readonly string[], field: string): Promise<void> {
  const found = ids.length > 0 ? await engine.findViewers?.(session, ids) : undefined;
  if (found?.includes(null)) throw notFound({ name: 'User' }, field);
}

export async function requireGroup(judge: Judge, id: string, field: string): Promise<void> {
  const rows = await judge.session.query(
    sql`select 1 from grantline."group" where id = ${param(builtinId(judge, 'Group', id, field), 'uuid')}`,
  );
  if (rows.length === 0) throw notFound(judge.engine.policy.builtin('Group'), field);
}
