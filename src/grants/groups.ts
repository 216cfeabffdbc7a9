import { randomUUID } from 'node:crypto';
import { badInput } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { idOf, parseIds } from '../model/ids.js';
import { arrayParam, join, param, sql, type Sql } from '../sql/template.js';
import { applying, type Prepared } from '../writes/RowChange.js';
import { write } from '../writes/pipeline.js';
import { verdictUnopposed } from '../writes/verdicts.js';
import { actorOf, auditChange, auditLeaving } from './audit.js';
import { builtinChange, builtinId, builtinPermission, requireVisible, saving } from './decisions.js';
import { checkedUserId, requireUsers, type UserId } from './holders.js';
import { checkedList, checkedName } from './input.js';
import { uniqueName } from './uniqueName.js';

export interface Members {
  users?: readonly UserId[] | null;
  groups?: readonly string[] | null;
}

export async function createGroup(caller: Judge, input: { name: string }): Promise<string> {
  const name = checkedName(input.name);
  const change = builtinChange(caller, 'Group', 'add');
  const id = randomUUID();
  const createdBy = actorOf(caller);
  const prepare = async (judge: Judge) =>
    saving(judge, change.permission, id, { name, createdBy }, async () => {
      const values = join([param(id, 'uuid'), param(name), param(createdBy)]);
      const insert = judge.session.query(sql`insert into grantline."group" (id, name, created_by) values (${values})`);
      await uniqueName(insert, 'a group');
      await auditChange(judge, 'Group', 'create', id, { name });
    });
  await write(caller, { ...change, prepare });
  return id;
}

export async function updateGroup(caller: Judge, givenId: string, input: { name: string }): Promise<string> {
  const id = builtinId(caller, 'Group', givenId);
  const name = checkedName(input.name);
  const change = builtinChange(caller, 'Group', 'change', id);
  const where = sql`where id = ${param(id, 'uuid')}`;
  const read = (judge: Judge) =>
    judge.session.query(sql`select name from grantline."group" ${where} for no key update`);
  async function pin(judge: Judge) {
    await requireVisible(judge, change.model, [[id]]);
    await read(judge);
  }
  async function prepare(judge: Judge) {
    const [old] = await read(judge);
    return saving(judge, change.permission, id, { name }, async () => {
      if (old?.name === name) return;
      await uniqueName(
        judge.session.query(sql`update grantline."group" set name = ${param(name)} ${where}`),
        'a group',
      );
      await auditChange(judge, 'Group', 'update', id, { name, was: old });
    });
  }
  // A new name takes the group from those whose identity asserts the old one.
  await write(caller, { ...change, takesAway: { groupId: id }, pin, prepare });
  return id;
}

export async function deleteGroup(caller: Judge, givenId: string): Promise<string> {
  const id = builtinId(caller, 'Group', givenId);
  const prepare = async (judge: Judge) => ({
    apply: applying([], async () => {
      await auditLeaving(judge, 'groups', id);
      const [old] = await judge.session.query(
        sql`delete from grantline."group" where id = ${param(id, 'uuid')} returning name`,
      );
      await auditChange(judge, 'Group', 'delete', id, { ...old });
    }),
  });
  await write(caller, { ...builtinChange(caller, 'Group', 'delete', id), takesAway: { groupId: id }, prepare });
  return id;
}

export async function addMembers(caller: Judge, groupId: string, given: Members): Promise<string> {
  const members = parseMembers(caller, groupId, given);
  const { id, users, groups } = members;
  const insert = (table: string, column: string, values: Sql) =>
    sql`insert into grantline.${table} (group_id, ${column})
       select ${param(id, 'uuid')}, member from unnest(${values}) member order by member on conflict do nothing`;
  async function prepare(judge: Judge) {
    const prepared = await changingMembers(judge, 'addMembers', members, insert);
    await requireUsers(judge, users, 'users');
    if (groups.length > 0) await refuseCycle(judge, id, groups);
    return prepared;
  }
  // Two edits that are each harmless can form a cycle together, so those that nest groups take turns.
  const takesAway = groups.length > 0 ? {} : undefined;
  await write(caller, { ...builtinChange(caller, 'Group', 'change', id), takesAway, prepare });
  return id;
}

export async function removeMembers(caller: Judge, groupId: string, given: Members): Promise<string> {
  const members = parseMembers(caller, groupId, given);
  const { id, users, groups } = members;
  const remove = (table: string, column: string, values: Sql) =>
    sql`delete from grantline.${table} where group_id = ${param(id, 'uuid')} and ${column} = any(${values})`;
  await write(caller, {
    ...builtinChange(caller, 'Group', 'change', id),
    takesAway: users.length === 1 && groups.length === 0 ? { userId: users[0] } : { groupId: id },
    prepare: (judge) => changingMembers(judge, 'removeMembers', members, remove),
  });
  return id;
}

function parseMembers(judge: Judge, groupId: string, { users, groups }: Members) {
  return {
    id: builtinId(judge, 'Group', groupId, 'group'),
    users: checkedList(judge, users ?? [], 'users').map((user) => checkedUserId(judge, user, 'users')),
    groups: parseIds(judge.engine.policy.builtin('Group'), checkedList(judge, groups ?? [], 'groups'), 'groups').map(
      idOf,
    ),
  };
}

/** Audits only the members that really came or went. */
async function changingMembers(
  judge: Judge,
  verb: string,
  { id, users, groups }: ReturnType<typeof parseMembers>,
  statement: (table: string, column: string, values: Sql) => Sql,
): Promise<Prepared> {
  const change = builtinPermission(judge, 'Group', 'change');
  await requireVisible(
    judge,
    change.model,
    groups.map((group) => [group]),
    'groups',
  );
  const apply = applying([[id]], async () => {
    const [changed] = await judge.session.query<{ users: string[]; groups: string[] }>(
      sql`with users as (${statement('membership', 'user_id', arrayParam(users))} returning user_id),
       groups as (${statement('subgroup', 'subgroup_id', arrayParam(groups, 'uuid'))} returning subgroup_id::text)
     select array(table users order by 1) as users, array(table groups order by 1) as groups`,
    );
    if (changed && changed.users.length + changed.groups.length > 0)
      await auditChange(judge, 'Group', verb, id, changed);
  });
  return { verdict: verdictUnopposed(change), apply };
}

async function refuseCycle({ session }: Judge, id: string, subgroups: readonly string[]): Promise<void> {
  const found = await session.query(
    sql`with recursive above(id) as (
       select ${param(id, 'uuid')} union select group_id from grantline.subgroup join above on subgroup_id = above.id
     )
     select 1 from above where id = any(${arrayParam(subgroups, 'uuid')}) limit 1`,
  );
  if (found.length === 0) return;
  throw badInput('This would form a cycle: a group cannot contain itself.', 'groups');
}
