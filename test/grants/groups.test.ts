import { expect, test } from 'vitest';
import { root, staff } from '../support/app.js';
import { CHANGE, fresh, missingUuid, sdl, useSite, VIEW } from './site.js';

const site = useSite(sdl, { limits: { pageSize: 20, defaultPageSize: 20 } });

test('a grant reaches members through five levels, until a link is cut', async () => {
  const { owner, member, outsider, level } = fresh();
  const doc = await site.doc(owner);
  const chain = [await site.group(level, { users: [member] })];
  for (const depth of [1, 2, 3, 4]) chain.push(await site.group(level + depth, { groups: [chain.at(-1)] }));
  await site.grant(owner, { group: chain[4], permissions: [VIEW], ids: [doc] });
  await site.grant(root, { group: chain[3], permissions: [CHANGE] });
  expect([await site.can(member, CHANGE, doc), await site.can(outsider, VIEW, doc)]).toEqual([true, false]);
  const checks = `{ a: can(permission: "${CHANGE}") b: can(permission: "${VIEW}") c: can(permission: "site.add_memo") }`;
  expect((await site.app.run(member, checks)).statements).toHaveLength(1);
  await site.do(root, 'removeMembers', { group: chain[2], groups: [chain[1]] });
  expect([await site.can(member, VIEW, doc), await site.can(member, CHANGE)]).toEqual([false, false]);
});

test('a cycle is refused whole, and a diamond is not', async () => {
  const { a, b, c, member } = fresh();
  const inner = await site.group(a);
  const middle = await site.group(b, { groups: [inner] });
  const outer = await site.group(c, { groups: [middle] });
  for (const groups of [[inner], [outer]]) {
    expect(await site.code(root, 'addMembers', { group: inner, groups, users: [member] })).toBe('BAD_USER_INPUT');
  }
  expect(await site.actions('auth.group', inner)).toEqual(['group.create']);
  expect(await site.code(root, 'addMembers', { group: outer, groups: [inner] })).toBe('ok');
});

test('each change needs its own permission, and is audited', async () => {
  const { clerk, team, renamed, member } = fresh();
  expect(await site.code(clerk, 'createGroup', { input: { name: team } })).toBe('FORBIDDEN');
  await site.give(clerk, ['auth.add_group']);
  const { id } = await site.do(clerk, 'createGroup', { input: { name: team } });
  const edits = [
    ['addMembers', { group: id, users: [member, member] }],
    ['addMembers', { group: id, users: [member] }],
    ['updateGroup', { id, input: { name: renamed } }],
    ['removeMembers', { group: id, users: [member, 'absent'] }],
  ];
  for (const edit of edits) expect(await site.code(clerk, ...edit)).toBe('FORBIDDEN');
  await site.give(clerk, ['auth.change_group'], { ids: [id] });
  for (const edit of edits) expect(await site.code(clerk, ...edit)).toBe('ok');
  expect(await site.code(clerk, 'deleteGroup', { id })).toBe('FORBIDDEN');
  await site.give(clerk, ['auth.delete_group']);
  expect(await site.do(clerk, 'deleteGroup', { id })).toBe(id);
  expect((await site.trail('auth.group', id)).filter(({ action }) => action.startsWith('group.'))).toEqual(
    [
      { action: 'group.create', details: { name: team } },
      { action: 'group.addMembers', details: { users: [member], groups: [] } },
      { action: 'group.update', details: { name: renamed, was: { name: team } } },
      { action: 'group.removeMembers', details: { users: [member], groups: [] } },
      { action: 'group.delete', details: { name: renamed } },
    ].map((event) => Object.assign(event, { actorId: clerk })),
  );
});

test('a hidden group answers as a missing one', async () => {
  const { clerk, own, secret } = fresh();
  const [group, hidden] = [await site.group(own), await site.group(secret)];
  await site.give(clerk, ['auth.view_group', 'auth.change_group'], { ids: [group] });
  const calls = (id) => [
    ['addMembers', { group: id, users: [clerk] }],
    ['addMembers', { group, groups: [id] }],
    ['removeMembers', { group: id, users: [clerk] }],
    ['removeMembers', { group, groups: [id] }],
    ['updateGroup', { id, input: { name: own } }],
    ['deleteGroup', { id }],
  ];
  for (const [index, call] of calls(hidden).entries()) {
    const answer = await site.run(clerk, ...call);
    expect(answer.errors[0].extensions.code).toBe('NOT_FOUND');
    expect(await site.run(clerk, ...calls(missingUuid)[index])).toEqual(answer);
  }
});

test('deleting a group ends its grants', async () => {
  const { owner, member, team } = fresh();
  const doc = await site.doc(owner);
  const group = await site.group(team, { users: [member] });
  await site.grant(owner, { group, permissions: [VIEW], ids: [doc] });
  const holders = `{ grants(where: { objectId: { eq: "${doc}" } }) { nodes { groupName group { id } } } }`;
  expect((await site.app.data(owner, holders)).grants.nodes).toEqual([{ groupName: team, group: null }]);
  await site.do(root, 'deleteGroup', { id: group });
  expect(await site.can(member, VIEW, doc)).toBe(false);
  expect(await site.actions('site.doc', doc)).toEqual(['grant.create', 'grant.end']);
});

test.each(['group', 'object'])('deleting a %s audits all of its grants with one statement', async (kind) => {
  const { owner, team } = fresh();
  const [doc, group] = [await site.doc(owner), await site.group(team)];
  await site.app
    .sql(`insert into grantline.grant_on_site_doc (key_0, object_id, model, permission, group_id, expires_at)
    select ${doc}, '${doc}', 'site.doc', 'site.p' || n, '${group}', '2100-01-01Z' from generate_series(1, 500) n`);
  if (kind === 'group') await site.do(root, 'deleteGroup', { id: group });
  else await site.app.sql(`delete from site_doc where id = ${doc}`);
  expect(
    await site.app.sql(`select count(*)::int as events, count(distinct cmin::text)::int as statements,
        min(details ->> 'expiresAt') as expiry
      from grantline.audit_event where action = 'grant.end' and details ->> 'groupId' = '${group}'`),
  ).toEqual([{ events: 500, statements: 1, expiry: '2100-01-01T00:00:00.000Z' }]);
});

test('members are paged, for those who may change the group, with one statement for all groups', async () => {
  const { big, small } = fresh();
  const users = Array.from({ length: 21 }, (_, index) => `user${index + 10}`);
  const id = await site.group(big, { users });
  await site.group(small, { users: ['one'] });
  const page = (args) => `{ group(id: "${id}") { userIds${args} } }`;
  expect((await site.app.data(root, page('(first: 2, after: "user12")'))).group.userIds).toEqual(['user13', 'user14']);
  expect(await site.app.codes(root, page(''))).toEqual(['LIMIT_EXCEEDED']);
  expect(await site.app.codes(root, page('(first: 21)'))).toEqual(['LIMIT_EXCEEDED']);
  expect(await site.app.codes(root, page('(first: -1)'))).toEqual(['BAD_USER_INPUT']);
  expect(await site.app.codes(staff, page('(first: 1)'))).toEqual(['FORBIDDEN']);
  const list = await site.app.run(
    root,
    `{ groups(where: { name: { in: ["${big}", "${small}"] } }) { nodes { userIds(first: 1) } } }`,
  );
  expect(list.data.groups.nodes).toEqual([{ userIds: ['user10'] }, { userIds: ['one'] }]);
  expect(list.statements.filter((sql) => sql.includes('grantline.membership'))).toHaveLength(1);
});

test('a name is unique and plain, and stays text', async () => {
  const create = (name) => site.code(root, 'createGroup', { input: { name } });
  const name = `'); drop table "x"; -- \\ ? $1`;
  expect(await site.do(root, 'createGroup', { input: { name } })).toMatchObject({ name });
  expect(await create(name)).toBe('CONFLICT');
  for (const bad of ['', ' a', 'a\n', 'a\0b', 'x'.repeat(151)]) expect(await create(bad)).toBe('BAD_USER_INPUT');
});
