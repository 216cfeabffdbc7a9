import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import type { BuiltinName } from '../model/model.js';
import { join, param, sql, type Sql } from '../sql/template.js';

export interface AuditEntry {
  actorId: string | null;
  action: string;
  /** A model's label. */
  model?: string;
  objectId?: string;
  details: object;
}

const insert = 'insert into grantline.audit_event (actor_id, action, model, object_id, details)';

/** Call it in the transaction of the change. */
export async function audit(session: Session, entry: AuditEntry): Promise<void> {
  const { actorId, action, model, objectId, details } = entry;
  const texts = [actorId, action, model, objectId].map((text) => param(text));
  await session.query(sql`${insert} values (${join(texts)}, ${param(JSON.stringify(details), 'jsonb')})`);
}

/** Null for trusted code. */
export function actorOf({ viewer }: Judge): string | null {
  return viewer?.id || null;
}

/** Records a change to a group, role or account as, say, `group.create`. */
export function auditChange(judge: Judge, of: BuiltinName, verb: string, id: string, details: object): Promise<void> {
  const { label } = judge.engine.policy.builtin(of);
  const action = `${of.toLowerCase()}.${verb}`;
  return audit(judge.session, { actorId: actorOf(judge), action, model: label, objectId: id, details });
}

/** Call it before a user or group is deleted: its leaving is recorded under each group that it is in. */
export async function auditLeaving(judge: Judge, kind: 'users' | 'groups', id: string): Promise<void> {
  const { label } = judge.engine.policy.builtin('Group');
  const details = param(JSON.stringify({ users: [], groups: [], [kind]: [id] }), 'jsonb');
  const memberships =
    kind === 'users'
      ? sql`membership where user_id = ${param(id)}`
      : sql`subgroup where subgroup_id = ${param(id, 'uuid')}`;
  await judge.session.query(
    sql`${insert} select ${param(actorOf(judge))}, 'group.removeMembers', ${param(label)}, group_id::text, ${details}
     from grantline.${memberships} order by group_id`,
  );
}

/**
 * Runs a statement that writes grants under the alias `g`, and records each row that it wrote under the object that the
 * grant is about. `action` is SQL, and can read the row.
 */
export function writeGrants(judge: Judge, statement: Sql, action: Sql) {
  return judge.session.query<{ id: string; action: string }>(
    sql`with written as (
       ${statement} returning g.id, g.model, g.object_id, ${action} as action, grantline.grant_details(g) as details
     ), audited as (
       ${insert} select ${param(actorOf(judge))}, action, model, object_id, details from written
     )
     select id, action from written`,
  );
}
