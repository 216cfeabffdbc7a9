import { randomUUID } from 'node:crypto';
import { badInput, notFound } from '../../model/errors.js';
import { idOf, parseIds } from '../../model/ids.js';
import type { Judge } from '../Judge.js';
import { arrayParam, param } from '../sql.js';
import { actorOf, auditChange } from './audit.js';
import {
  builtinId,
  builtinPermission,
  giving,
  requireMayAdd,
  requireUnopposed,
  requireVisible,
  takingAway,
  writeJudged,
} from './decisions.js';
import { checkedUserId, requireUsers, type UserId } from './holders.js';
import { checkedList, checkedName } from './input.js';
import { uniqueName } from './uniqueName.js';

export interface Members {
  users?: readonly UserId[] | null;
  groups?: readonly string[] | null;
}

export async function createGroup(outer: Judge, input: { name: string }): Promise<string> {
  const name = checkedName(input.name);
  const add = builtinPermission(outer, 'Group', 'add');
  const id = randomUUID();
  return giving(outer, async (judge) => {
    await requireMayAdd(judge, add);
    const values = [param(id, 'uuid'), param(name), param(actorOf(judge))].join(', ');
    await writeJudged(judge, add, { id, values: { name, createdBy: actorOf(judge) } }, () =>
      uniqueName(
        judge.session.query(`insert into grantline."group" (id, name, created_by) values (${values})`),
        'a group',
      ),
    );
    await auditChange(judge, 'Group', 'create', id, { name });
    return id;
  });
}

export async function updateGroup(outer: Judge, givenId: string, input: { name: string }): Promise<string> {
  const id = builtinId(outer, 'Group', givenId);
  const name = checkedName(input.name);
  const change = builtinPermission(outer, 'Group', 'change');
  return giving(outer, async (judge) => {
    await requireVisible(judge, change.model, [[id]]);
    const where = `where id = ${param(id, 'uuid')}`;
    const [old] = await judge.session.query(`select name from grantline."group" ${where} for no key update`);
    if (!old) throw notFound(change.model);
    await judge.require(change, [id]);
    if (old.name === name) return id;
    await writeJudged(judge, change, { id, values: { name } }, () =>
      uniqueName(judge.session.query(`update grantline."group" set name = ${param(name)} ${where}`), 'a group'),
    );
    await auditChange(judge, 'Group', 'update', id, { name, was: old });
    return id;
  });
}

export async function deleteGroup(outer: Judge, givenId: string): Promise<string> {
  const id = builtinId(outer, 'Group', givenId);
  return takingAway(outer, { permission: builtinPermission(outer, 'Group', 'delete'), id }, async (judge) => {
    const [old] = await judge.session.query(
      `delete from grantline."group" where id = ${param(id, 'uuid')} returning name`,
    );
    await auditChange(judge, 'Group', 'delete', id, { ...old });
    return id;
  });
}

export async function addMembers(outer: Judge, groupId: string, members: Members): Promise<string> {
  const { id, permission, users, groups } = parseMembers(outer, groupId, members);
  const add = async (judge: Judge) => {
    await requireVisible(
      judge,
      permission.model,
      groups.map((group) => [group]),
      'groups',
    );
    await requireUsers(judge, users, 'users');
    if (groups.length > 0) await refuseCycle(judge, id, groups);
    const insert = (table: string, column: string, values: string) =>
      `insert into grantline.${table} (group_id, ${column})
       select ${param(id, 'uuid')}, member from unnest(${values}) member order by member on conflict do nothing`;
    return writeMembers(judge, 'addMembers', { id, users, groups }, insert);
  };
  // Two edits that are each harmless can form a cycle together, so those that nest groups take turns.
  if (groups.length > 0) return takingAway(outer, { permission, id }, add);
  return giving(outer, async (judge) => {
    await judge.require(permission, [id]);
    return add(judge);
  });
}

export async function removeMembers(outer: Judge, groupId: string, members: Members): Promise<string> {
  const { id, permission, users, groups } = parseMembers(outer, groupId, members);
  const userId = users.length === 1 && groups.length === 0 ? users[0] : undefined;
  return takingAway(outer, { permission, id, userId }, async (judge) => {
    await requireVisible(
      judge,
      permission.model,
      groups.map((group) => [group]),
      'groups',
    );
    const remove = (table: string, column: string, values: string) =>
      `delete from grantline.${table} where group_id = ${param(id, 'uuid')} and ${column} = any(${values})`;
    return writeMembers(judge, 'removeMembers', { id, users, groups }, remove);
  });
}

function parseMembers(judge: Judge, groupId: string, { users, groups }: Members) {
  const permission = builtinPermission(judge, 'Group', 'change');
  return {
    permission,
    id: builtinId(judge, 'Group', groupId, 'group'),
    users: checkedList(judge, users ?? [], 'users').map((user) => checkedUserId(judge, user, 'users')),
    groups: parseIds(permission.model, checkedList(judge, groups ?? [], 'groups'), 'groups').map(idOf),
  };
}

/** Audits only the members that really came or went. */
async function writeMembers(
  judge: Judge,
  verb: string,
  { id, users, groups }: { id: string; users: readonly string[]; groups: readonly string[] },
  statement: (table: string, column: string, values: string) => string,
): Promise<string> {
  const [changed] = await judge.session.query<{ users: string[]; groups: string[] }>(
    `with users as (${statement('membership', 'user_id', arrayParam(users))} returning user_id),
       groups as (${statement('subgroup', 'subgroup_id', arrayParam(groups, 'uuid'))} returning subgroup_id::text)
     select array(table users order by 1) as users, array(table groups order by 1) as groups`,
  );
  await requireUnopposed(judge, builtinPermission(judge, 'Group', 'change'), [id]);
  if (changed && changed.users.length + changed.groups.length > 0) await auditChange(judge, 'Group', verb, id, changed);
  return id;
}

async function refuseCycle({ session }: Judge, id: string, subgroups: readonly string[]): Promise<void> {
  const found = await session.query(
    `with recursive above(id) as (
       select ${param(id, 'uuid')} union select group_id from grantline.subgroup join above on subgroup_id = above.id
     )
     select 1 from above where id = any(${arrayParam(subgroups, 'uuid')}) limit 1`,
  );
  if (found.length === 0) return;
  throw badInput('This would form a cycle: a group cannot contain itself.', 'groups');
}
