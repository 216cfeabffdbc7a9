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
