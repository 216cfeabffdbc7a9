import { beforeAll, expect, test } from 'vitest';
import { root } from '../support/app.js';
import { CHANGE, fresh, inDays, PUBLISH, sdl, SHARE, useSite, VIEW } from './site.js';

const site = useSite(`${sdl} extend type Query { vault: String @hasRole(any: ["keeper"]) }`, {
  resolvers: { Query: { vault: () => 'open' } },
});
const MEMO = 'site.view_memo';
const update = (viewer, id, input) => site.code(viewer, 'updateRole', { id, input });

beforeAll(() => site.role('auditor'));

test('a role gives its permissions and those it includes, as it is now', async () => {
  const { holder, base, top } = fresh();
  const baseId = await site.role(base, [VIEW]);
  const topId = await site.role(top, [CHANGE], [base]);
  await site.grant(root, { user: holder, role: top });
  const held = () => Promise.all([VIEW, CHANGE, PUBLISH].map((permission) => site.can(holder, permission)));
  expect(await held()).toEqual([true, true, false]);
  await update(root, baseId, { name: base, permissions: [PUBLISH] });
  expect(await held()).toEqual([false, true, true]);
  await update(root, topId, { name: top, includes: [] });
  expect(await held()).toEqual([false, true, false]);
  await site.do(root, 'deleteRole', { id: topId });
  expect(await held()).toEqual([false, false, false]);
  expect(await site.trail('auth.role', topId)).toMatchObject([
    { action: 'role.create', actorId: 'root', details: { name: top, permissions: [CHANGE], includes: [baseId] } },
    { action: 'role.update', details: { includes: [], was: { includes: [baseId] } } },
    { action: 'role.delete', details: { name: top } },
  ]);
});

test('a rule sees a role that is held through a group and another role', async () => {
  const { owner, member, team, senior } = fresh();
  const doc = await site.doc(owner);
  await site.role(senior, [], ['auditor']);
  const group = await site.group(team, { users: [member] });
  expect(await site.can(member, VIEW, doc)).toBe(false);
  await site.grant(root, { group, role: senior });
  expect(await site.can(member, VIEW, doc)).toBe(true);
});

test('a role on objects or on one model counts only there, and not by name', async () => {
  const { owner, onObject, onModel, mixed } = fresh();
  const [doc, other] = await site.docs(owner, 2);
  await site.role(mixed, [VIEW, MEMO], ['auditor']);
  await site.grant(owner, { user: onObject, role: mixed, model: 'Doc', ids: [doc] });
  await site.grant(root, { user: onModel, role: mixed, model: 'site.memo' });
  expect([await site.can(onObject, VIEW, doc), await site.can(onObject, VIEW, other)]).toEqual([true, false]);
  expect(await site.can(onObject, MEMO)).toBe(false);
  expect([await site.can(onModel, MEMO), await site.can(onModel, VIEW, doc)]).toEqual([true, false]);
});

test('granting or reactivating a role needs all that it gives', async () => {
  const { owner, friend, inner, outer } = fresh();
  const ids = [await site.doc(owner)];
  await site.role(inner, [PUBLISH]);
  await site.role(outer, [VIEW], [inner]);
  const input = { user: friend, role: outer, model: 'Doc', ids };
  expect(await site.tryGrant(owner, input)).toBe('FORBIDDEN');
  const [{ id }] = await site.grant(root, input);
  await site.do(owner, 'setGrantActive', { id, active: false });
  expect(await site.code(owner, 'setGrantActive', { id, active: true })).toBe('FORBIDDEN');
  await site.give(owner, [PUBLISH]);
  expect(await site.code(owner, 'setGrantActive', { id, active: true })).toBe('ok');
  await site.give(owner, [SHARE]);
  expect(await site.tryGrant(owner, { user: friend, role: outer })).toBe('FORBIDDEN');
  await site.give(owner, [VIEW]);
  expect(await site.tryGrant(owner, { user: friend, role: outer })).toBe('ok');
});

test('a role that a directive names is handed out only by administrators who hold it', async () => {
  const { clerk, holder, friend, wrapper } = fresh();
  await site.role(wrapper, [], ['auditor']);
  await site.give(clerk, ['auth.add_grant']);
  await site.grant(root, { user: holder, role: 'auditor' });
  for (const role of ['auditor', wrapper]) {
    expect(await site.tryGrant(clerk, { user: clerk, role })).toBe('FORBIDDEN');
    expect(await site.tryGrant(holder, { user: friend, role })).toBe('FORBIDDEN');
  }
  await site.grant(root, { user: clerk, role: 'auditor' });
  expect(await site.tryGrant(clerk, { user: friend, role: wrapper })).toBe('ok');
});

test('an edit adds only what the editor holds for good: no permission, role or name', async () => {
  const { editor, own, strong } = fresh();
  const id = await site.role(own, [CHANGE, MEMO]);
  await site.role(strong, [PUBLISH]);
  await site.grant(root, { user: editor, role: own });
  expect(await update(editor, id, { name: own, permissions: [] })).toBe('FORBIDDEN');
  await site.give(editor, ['auth.change_role']);
  await site.give(editor, [VIEW], { expiresAt: inDays(1) });
  const escalations = [
    { permissions: [PUBLISH] },
    { permissions: [VIEW] },
    { includes: [strong] },
    { includes: ['auditor'] },
    { name: 'keeper' },
  ];
  for (const change of escalations) expect(await update(editor, id, { name: own, ...change })).toBe('FORBIDDEN');
  expect(await site.app.codes(editor, '{ vault }')).toEqual(['FORBIDDEN']);
  await site.give(editor, [VIEW]);
  expect(await update(editor, id, { name: own, permissions: [VIEW, MEMO] })).toBe('ok');
  expect(await update(root, id, { name: 'keeper' })).toBe('ok');
  expect(await site.app.data(editor, '{ vault }')).toEqual({ vault: 'open' });
});

test('creating and deleting need their own permissions', async () => {
  const { clerk, name } = fresh();
  const create = (permissions) => site.code(clerk, 'createRole', { input: { name, permissions } });
  expect(await create([])).toBe('FORBIDDEN');
  await site.give(clerk, ['auth.add_role', VIEW]);
  expect(await create([CHANGE])).toBe('FORBIDDEN');
  const { id } = await site.do(clerk, 'createRole', { input: { name, permissions: [VIEW] } });
  expect(await create([VIEW])).toBe('CONFLICT');
  expect(await site.code(clerk, 'deleteRole', { id })).toBe('FORBIDDEN');
  await site.give(clerk, ['auth.delete_role']);
  expect(await site.code(clerk, 'deleteRole', { id })).toBe('ok');
});

test('cycles, reserved names and unknown names are refused', async () => {
  const { a, b, c } = fresh();
  const id = await site.role(a);
  await site.role(b, [], [a]);
  await site.role(c, [], [b]);
  const mistakes = [
    { includes: [a] },
    { includes: [c] },
    { name: 'staff' },
    { name: 'superuser' },
    { permissions: ['site.fly_doc'] },
  ];
  for (const change of mistakes) expect(await update(root, id, { name: a, ...change })).toBe('BAD_USER_INPUT');
  expect(await update(root, id, { name: a, includes: ['no such role'] })).toBe('NOT_FOUND');
});

test('a permission that this schema lacks may stay in a role, which only a superuser then hands out', async () => {
  const { clerk, friend, old } = fresh();
  const id = await site.role(old, [VIEW]);
  await site.app.sql(`update grantline.role set permissions = permissions || '{other.view_thing}' where id = ?`, [id]);
  await site.give(clerk, ['auth.add_grant', 'auth.change_role', VIEW]);
  expect(await site.tryGrant(clerk, { user: friend, role: old })).toBe('FORBIDDEN');
  expect(await update(clerk, id, { name: old, permissions: ['other.view_thing'] })).toBe('ok');
  expect(await update(clerk, id, { name: old, permissions: [VIEW] })).toBe('ok');
  expect(await site.tryGrant(clerk, { user: friend, role: old })).toBe('ok');
});
