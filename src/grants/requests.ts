import { GrantlineError } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { idOf, parseId } from '../model/ids.js';
import { keysSql } from '../sql/sql.js';
import { param, sql, type Sql } from '../sql/template.js';
import { applying } from '../writes/RowChange.js';
import { write } from '../writes/pipeline.js';
import { actorOf, writeGrants } from './audit.js';
import { builtinChange, builtinId } from './decisions.js';
import { checkedReason } from './input.js';
import { requireObjectGrants } from './parseGrant.js';
import { lockGrants, requirePending } from './storedGrants.js';

/**
 * Returns the pending request, old or new. A new reason replaces the old one. Nothing here tells a hidden object from a missing one, and for the same
 * reason a request has no foreign key and outlives its object.
 */
export async function requestAccess(outer: Judge, name: string, objectId: string, reason?: string | null) {
  const permission = outer.engine.policy.named(name);
  const { model } = permission;
  requireObjectGrants(model, 'permission');
  const key = parseId(model, objectId, 'id');
  const why = param(checkedReason(reason));
  if (!outer.viewer?.active) throw outer.denial('an account');
  const [user, wanted, object] = [param(outer.viewer.id), param(permission.name), param(idOf(key))];

  async function prepare(judge: Judge) {
    if (await judge.can(permission, key)) {
      throw new GrantlineError('CONFLICT', `You hold "${permission.name}" on this ${model.name} already.`);
    }
    return { apply: () => store(judge) };
  }
  async function store(judge: Judge) {
    // Lists of grants cast the id to the key's type, so one that does not fit must fail here and not there.
    const typed = keysSql(model.key, [key]);
    // Even where it changes nothing, the update locks a pending request, so that it is still there to be read.
    await writeGrants(
      judge,
      sql`insert into grantline."grant" as g (status, user_id, created_by, permission, model, object_id, reason)
       select 'REQUESTED', ${user}, ${user}, ${wanted}, ${param(model.label)}, ${object}, ${why}
       from ${typed.from} where (${typed.parts.join(', ')}) is not null
       on conflict (user_id, permission, object_id) where status = 'REQUESTED' do update set reason = excluded.reason
       where excluded.reason is not null and excluded.reason is distinct from g.reason`,
      `case when g.xmax = 0 then 'request.create' else 'request.update' end`,
    );
    const [pending] = await judge.session.query<{ id: string }>(
      sql`select id from only grantline."grant"
       where status = 'REQUESTED' and user_id = ${user} and permission = ${wanted} and object_id = ${object}`,
    );
    if (!pending) throw new Error('The request was not stored.');
    return [[pending.id]];
  }
  const [[request = []] = []] = await write(outer, { model: outer.engine.policy.builtin('Grant'), prepare });
  return idOf(request);
}

export async function denyRequest(outer: Judge, givenId: string, reason?: string | null): Promise<string> {
  const id = builtinId(outer, 'Grant', givenId);
  const why = param(checkedReason(reason));
  async function prepare(judge: Judge) {
    requirePending(await lockGrants(judge, [id]));
    const changes = sql`status = 'DENIED', decided_by = ${param(actorOf(judge))}, reason = ${why}`;
    return { apply: applying([], () => writeGrants(judge, updateSql(id, changes), param('request.deny'))) };
  }
  await write(outer, { ...builtinChange(outer, 'Grant', 'approve', id), prepare });
  return id;
}

export async function withdrawRequest(outer: Judge, givenId: string): Promise<string> {
  const id = builtinId(outer, 'Grant', givenId);
  async function prepare(judge: Judge) {
    const requests = await lockGrants(judge, [id]);
    if (requests[0]?.userId !== judge.viewer?.id) throw judge.denial('the account that made the request');
    requirePending(requests);
    const statement = updateSql(id, `status = 'WITHDRAWN'`);
    return { apply: applying([], () => writeGrants(judge, statement, param('request.withdraw'))) };
  }
  await write(outer, { ...builtinChange(outer, 'Grant', 'view', id), prepare });
  return id;
}

function updateSql(id: string, changes: Sql): Sql {
  return sql`update only grantline."grant" g set ${changes} where id = ${param(id, 'uuid')}`;
}
