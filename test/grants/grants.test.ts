import { describe, expect, test } from 'vitest';
import { root, staff } from '../support/app.js';
import { CHANGE, fresh, inDays, missingUuid, PUBLISH, SHARE, useSite, VIEW } from './site.js';

const site = useSite();

describe('granting', () => {
  test('an owner shares one object, and revoking takes it back', async () => {
    const { owner, reader } = fresh();
    const [doc, other] = await site.docs(owner, 2);
    expect(await site.can(reader, VIEW, doc)).toBe(false);
    const [made] = await site.grant(owner, { user: reader, permissions: [VIEW], ids: [doc] });
    expect(made).toMatchObject({ status: 'APPROVED', userId: reader, model: 'site.doc', objectId: doc });
    expect(made).toMatchObject({ createdBy: owner, decidedBy: owner, approvedAt: expect.any(String), expiresAt: null });
    expect(await site.can(reader, VIEW, doc)).toBe(true);
    expect(await site.can(reader, VIEW, other)).toBe(false);
    expect(await site.can(reader, CHANGE, doc)).toBe(false);
    expect(await site.do(owner, 'revoke', { id: made.id })).toBe(made.id);
    expect(await site.can(reader, VIEW, doc)).toBe(false);
    expect(await site.trail('site.doc', doc)).toMatchObject([
      { action: 'grant.create', actorId: owner, details: { grantId: made.id, userId: reader, permission: VIEW } },
      { action: 'grant.revoke', actorId: owner, details: { grantId: made.id } },
    ]);
  });

  test('a grant without ids holds for the whole model, and an empty list for nothing', async () => {
    const { owner, reader } = fresh();
    const doc = await site.doc(owner);
    expect(await site.give(reader, [VIEW], { ids: [] })).toEqual([]);
    expect(await site.can(reader, VIEW, doc)).toBe(false);
    const [made] = await site.give(reader, [VIEW]);
    expect(await site.give(reader, [VIEW])).toEqual([made]);
    expect([await site.can(reader, VIEW, doc), await site.can(reader, VIEW)]).toEqual([true, true]);
  });

  test('a star gives every action', async () => {
    const made = await site.give(fresh().reader, ['site.*_doc']);
    const actions = ['view', 'add', 'change', 'delete', 'share', 'publish'];
    expect(made.map(({ permission }) => permission)).toEqual(actions.map((action) => `site.${action}_doc`));
  });

  test('granting again changes nothing, however the id is spelled; a new expiry renews', async () => {
    const { owner, reader } = fresh();
    const doc = await site.doc(owner);
    const input = { user: reader, permissions: [VIEW], ids: [doc] };
    const first = await site.grant(owner, input);
    expect(await site.grant(owner, { ...input, permissions: [VIEW, VIEW], ids: [`0${doc}`, doc] })).toEqual(first);
    const expiresAt = inDays(1);
    expect(await site.grant(owner, { ...input, expiresAt })).toMatchObject([{ id: first[0].id, expiresAt }]);
    expect(await site.actions('site.doc', doc)).toEqual(['grant.create', 'grant.renew']);
  });

  test('10,000 objects take as many statements as 2', async () => {
    const { owner, reader, other } = fresh();
    const ids = await site.docs(owner, 10_000);
    const query = 'mutation($input: GrantInput!) { grant(input: $input) { id } }';
    const call = (user, some) => site.app.run(owner, query, { input: { user, permissions: [VIEW], ids: some } });
    const [few, many] = [await call(other, ids.slice(0, 2)), await call(reader, ids)];
    expect(new Set(many.data.grant.map(({ id }) => id)).size).toBe(10_000);
    expect(many.statements).toHaveLength(few.statements.length);
    expect(await site.app.data(reader, '{ docs { totalCount } }')).toEqual({ docs: { totalCount: 10_000 } });
    expect((await call(reader, [...ids, '0'])).errors[0].extensions.code).toBe('LIMIT_EXCEEDED');
  });

  test.each([
    ['no holder', { permissions: [VIEW] }],
    ['two holders', { user: 'a', group: missingUuid, permissions: [VIEW] }],
    ['an empty user', { user: '', permissions: [VIEW] }],
    ['a NUL', { user: 'a\0', permissions: [VIEW] }],
    ['a malformed group', { group: 'x', permissions: [VIEW] }],
    ['no permissions', { user: 'a' }],
    ['an empty list of permissions', { user: 'a', permissions: [] }],
    ['permissions and a role', { user: 'a', permissions: [VIEW], role: 'r' }],
    ['an unknown permission', { user: 'a', permissions: ['site.fly_doc'] }],
    ['objects of two models', { user: 'a', permissions: [VIEW, 'site.view_memo'], ids: [1] }],
    ['a role on objects of no model', { user: 'a', role: 'r', ids: [1] }],
    ['an unknown model', { user: 'a', role: 'r', model: 'Nothing' }],
    ['a malformed id', { user: 'a', permissions: [VIEW], ids: ['one'] }],
    ['an object that takes no grants', { user: 'a', permissions: ['auth.view_grant'], ids: [missingUuid] }],
    ['a past expiry', { user: 'a', permissions: [VIEW], expiresAt: inDays(-1) }],
  ])('%s is bad input', async (_, input) => {
    expect(await site.tryGrant(root, input)).toBe('BAD_USER_INPUT');
  });

  test('an unknown group or role is not found', async () => {
    expect(await site.tryGrant(root, { group: missingUuid, permissions: [VIEW] })).toBe('NOT_FOUND');
    expect(await site.tryGrant(root, { user: 'a', role: 'no such role' })).toBe('NOT_FOUND');
  });
});

describe('who may grant', () => {
  test('viewing is not sharing, and nobody shares while signed out or inactive', async () => {
    const { owner, reader, friend } = fresh();
    const ids = [await site.doc(owner)];
    const input = { user: friend, permissions: [VIEW], ids };
    await site.give(reader, [VIEW], { ids });
    expect(await site.tryGrant(reader, input)).toBe('FORBIDDEN');
    expect(await site.tryGrant(null, input)).toBe('UNAUTHENTICATED');
    expect(await site.tryGrant({ id: owner, active: false }, input)).toBe('FORBIDDEN');
    await site.give(reader, [SHARE], { ids });
    expect(await site.tryGrant(reader, input)).toBe('ok');
  });

  test('a hidden object answers as a missing one, and spoils the whole call', async () => {
    const { owner, stranger, friend } = fresh();
    const [own, hidden] = [await site.doc(owner), await site.doc(stranger)];
    const answer = (id) => site.run(owner, 'grant', { input: { user: friend, permissions: [VIEW], ids: [own, id] } });
    const refused = await answer(hidden);
    expect(refused.errors[0].extensions.code).toBe('NOT_FOUND');
    expect(await answer('999999')).toEqual(refused);
    expect(await site.can(friend, VIEW, own)).toBe(false);
    expect(await site.trail('site.doc', own)).toEqual([]);
  });

  test('nobody gives what they do not hold, nor more widely', async () => {
    const { owner, friend } = fresh();
    const ids = [await site.doc(owner)];
    expect(await site.tryGrant(owner, { user: owner, permissions: [PUBLISH], ids })).toBe('FORBIDDEN');
    expect(await site.tryGrant(owner, { user: friend, permissions: ['site.*_doc'], ids })).toBe('FORBIDDEN');
    expect(await site.tryGrant(owner, { user: friend, permissions: [VIEW] })).toBe('FORBIDDEN');
    await site.give(owner, [SHARE]);
    expect(await site.tryGrant(owner, { user: friend, permissions: [VIEW] })).toBe('FORBIDDEN');
    await site.give(owner, [VIEW]);
    expect(await site.tryGrant(owner, { user: friend, permissions: [VIEW] })).toBe('ok');
  });

  test('nobody gives for longer than they hold, nor renews their own grant', async () => {
    const { owner, guest, friend } = fresh();
    const ids = [await site.doc(owner)];
    const expiresAt = inDays(2);
    await site.give(guest, [VIEW, SHARE], { ids, expiresAt });
    const input = { user: friend, permissions: [VIEW], ids };
    expect(await site.tryGrant(guest, input)).toBe('FORBIDDEN');
    expect(await site.tryGrant(guest, { ...input, expiresAt: inDays(3) })).toBe('FORBIDDEN');
    expect(await site.tryGrant(guest, { ...input, user: guest, expiresAt: inDays(3) })).toBe('FORBIDDEN');
    expect(await site.tryGrant(guest, { ...input, expiresAt })).toBe('ok');
  });

  test('whoever a @deny keeps from some objects cannot give the whole model', async () => {
    const { lead, friend } = fresh();
    await site.give(lead, ['site.*_memo']);
    const viewer = { id: lead, claims: { team: 'red' } };
    expect(await site.tryGrant(viewer, { user: friend, permissions: ['site.change_memo'] })).toBe('FORBIDDEN');
    expect(await site.tryGrant(viewer, { user: friend, permissions: ['site.view_memo'] })).toBe('ok');
  });

  test('add_grant stands in for share, but not for holding, nor for changing a grant', async () => {
    const { owner, clerk, friend } = fresh();
    const ids = [await site.doc(owner)];
    const input = { user: friend, permissions: [VIEW], ids };
    await site.give(clerk, ['auth.add_grant']);
    expect(await site.tryGrant(clerk, input)).toBe('NOT_FOUND');
    await site.give(clerk, [VIEW]);
    expect(await site.tryGrant(clerk, { ...input, permissions: [CHANGE] })).toBe('FORBIDDEN');
    const [{ id }] = await site.grant(clerk, input);
    await site.do(owner, 'setGrantActive', { id, active: false });
    expect(await site.tryGrant(clerk, input)).toBe('FORBIDDEN');
    expect(await site.can(friend, VIEW, ids[0])).toBe(false);
    await site.give(clerk, ['auth.change_grant']);
    expect(await site.grant(clerk, input)).toMatchObject([{ id, status: 'APPROVED' }]);
  });
});

describe('ending a grant', () => {
  test.each([
    ['on an object', true],
    ['on the model', false],
  ])('a grant %s expires and can be suspended', async (_, onObject) => {
    const { owner, reader } = fresh();
    const doc = await site.doc(owner);
    const [{ id }] = await site.give(reader, [VIEW], { ids: onObject ? [doc] : undefined, expiresAt: inDays(1) });
    expect(await site.do(root, 'setGrantActive', { id, active: false })).toMatchObject({ status: 'SUSPENDED' });
    expect(await site.can(reader, VIEW, doc)).toBe(false);
    await site.do(root, 'setGrantActive', { id, active: true });
    expect(await site.can(reader, VIEW, doc)).toBe(true);
    await site.app.sql(`update grantline."grant" set expires_at = now() - interval '1 second' where id = ?`, [id]);
    expect(await site.can(reader, VIEW, doc)).toBe(false);
  });

  test('switching a grant on needs what it gives, for as long', async () => {
    const { owner, guest, editor } = fresh();
    const ids = [await site.doc(owner)];
    await site.give(guest, [VIEW, SHARE], { ids });
    const [{ id }] = await site.give(editor, [CHANGE], { ids });
    expect(await site.code(editor, 'setGrantActive', { id, active: false })).toBe('FORBIDDEN');
    expect(await site.code(guest, 'setGrantActive', { id, active: false })).toBe('ok');
    expect(await site.code(editor, 'setGrantActive', { id, active: true })).toBe('FORBIDDEN');
    expect(await site.code(guest, 'setGrantActive', { id, active: true })).toBe('FORBIDDEN');
    await site.give(guest, [CHANGE], { ids, expiresAt: inDays(1) });
    expect(await site.code(guest, 'setGrantActive', { id, active: true })).toBe('FORBIDDEN');
    expect(await site.code(owner, 'setGrantActive', { id, active: true })).toBe('ok');
    expect((await site.actions('site.doc', ids[0])).slice(3)).toEqual([
      'grant.suspend',
      'grant.create',
      'grant.activate',
    ]);
  });

  test('its creator and an administrator may revoke it; its holder and a stranger may not', async () => {
    const { owner, reader, stranger, clerk } = fresh();
    const doc = await site.doc(owner);
    const [view, change] = await site.grant(owner, { user: reader, permissions: [VIEW, CHANGE], ids: [doc] });
    await site.app.sql(`update site_doc set owner_id = 'nobody' where id = ?`, [doc]);
    expect(await site.code(reader, 'revoke', { id: view.id })).toBe('FORBIDDEN');
    for (const [name, more] of [
      ['revoke'],
      ['setGrantActive', { active: false }],
      ['setGrantActive', { active: true }],
    ]) {
      const hidden = await site.run(stranger, name, { id: view.id, ...more });
      expect(hidden.errors[0].extensions.code).toBe('NOT_FOUND');
      expect(await site.run(stranger, name, { id: missingUuid, ...more })).toEqual(hidden);
    }
    expect(await site.code(owner, 'revoke', { id: view.id })).toBe('ok');
    await site.give(clerk, ['auth.delete_grant']);
    expect(await site.code(clerk, 'revoke', { id: change.id })).toBe('ok');
  });
});

test('grants are listed to their holders and to sharers only', async () => {
  const { owner, reader, other, stranger } = fresh();
  const doc = await site.doc(owner);
  for (const user of [reader, other]) await site.give(user, [VIEW], { ids: [doc] });
  const query = `{ grants(where: { model: { eq: "site.doc" }, objectId: { eq: "${doc}" }, status: { eq: APPROVED } }) { nodes { userId } } }`;
  const listed = async (viewer) =>
    (await site.app.data(viewer, query)).grants.nodes.map(({ userId }) => userId).toSorted();
  expect(await listed(owner)).toEqual([other, reader]);
  expect(await listed(reader)).toEqual([reader]);
  expect(await listed(stranger)).toEqual([]);
});

test('the audit trail is read-only, and for those with its view permission', async () => {
  const { inspector } = fresh();
  const count = async (viewer) =>
    (await site.app.run(viewer, '{ auditEvents { totalCount } }')).data?.auditEvents?.totalCount;
  await site.give(inspector, ['auth.view_auditevent']);
  expect(await count(staff)).toBeFalsy();
  expect(await count(inspector)).toBeGreaterThan(0);
  expect(Object.keys(site.app.grantline.schema.getMutationType().getFields()).join()).not.toMatch(/audit/i);
});

test('a change that cannot be audited does not happen', async () => {
  const { reader, saboteur } = fresh();
  await site.app.sql(`alter table grantline.audit_event add check (actor_id <> '${saboteur}')`);
  const viewer = { id: saboteur, superuser: true };
  expect(await site.tryGrant(viewer, { user: reader, permissions: [VIEW] })).not.toBe('ok');
  expect(await site.can(reader, VIEW)).toBe(false);
  expect(await site.code(viewer, 'createGroup', { input: { name: reader } })).not.toBe('ok');
  expect(await site.app.sql('select 1 from grantline."group" where name = ?', [reader])).toEqual([]);
});
