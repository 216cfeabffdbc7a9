import { expect, test } from 'vitest';
import { root } from '../support/app.js';
import { CHANGE, fresh, inDays, missingUuid, PUBLISH, SHARE, useSite, VIEW } from './site.js';

const site = useSite();
const ask = (viewer, id, permission = VIEW, reason) => site.do(viewer, 'requestAccess', { permission, id, reason });

test('a request gives nothing until it is approved, and keeps its id', async () => {
  const { owner, asker } = fresh();
  const doc = await site.doc(owner);
  const request = await ask(asker, doc, VIEW, 'For the review');
  expect(request).toMatchObject({ status: 'REQUESTED', userId: asker, objectId: doc, approvedAt: null });
  expect(await site.can(asker, VIEW, doc)).toBe(false);
  const expiresAt = inDays(1);
  expect(await site.do(owner, 'approveRequests', { ids: [request.id], expiresAt })).toEqual([
    { ...request, status: 'APPROVED', decidedBy: owner, approvedAt: expect.any(String), expiresAt },
  ]);
  expect(await site.can(asker, VIEW, doc)).toBe(true);
  expect(await site.trail('site.doc', doc)).toMatchObject([
    { action: 'request.create', actorId: asker, details: { reason: 'For the review' } },
    { action: 'request.approve', actorId: owner, details: { expiresAt } },
  ]);
  expect(await site.code(owner, 'approveRequests', { ids: [request.id] })).toBe('CONFLICT');
  expect(await site.code(asker, 'requestAccess', { permission: VIEW, id: doc })).toBe('CONFLICT');
});

test('there is one pending request, and a new one after a denial or a withdrawal', async () => {
  const { owner, asker } = fresh();
  const doc = await site.doc(owner);
  const first = await ask(asker, doc);
  expect(await ask(asker, `0${doc}`)).toEqual(first);
  const denied = await site.do(owner, 'denyRequest', { id: first.id, reason: 'Not yet' });
  expect(denied).toMatchObject({ status: 'DENIED', reason: 'Not yet', decidedBy: owner });
  const second = await ask(asker, doc);
  expect(await site.code(owner, 'withdrawRequest', { id: second.id })).toBe('FORBIDDEN');
  expect(await site.do(asker, 'withdrawRequest', { id: second.id })).toMatchObject({ status: 'WITHDRAWN' });
  for (const { id } of [first, second]) {
    expect(await site.code(owner, 'approveRequests', { ids: [id] })).toBe('CONFLICT');
    expect(await site.code(owner, 'denyRequest', { id })).toBe('CONFLICT');
    expect(await site.code(asker, 'withdrawRequest', { id })).toBe('CONFLICT');
  }
  const { id } = await ask(asker, doc);
  expect(await site.code(owner, 'setGrantActive', { id, active: true })).toBe('CONFLICT');
  expect(await site.can(asker, VIEW, doc)).toBe(false);
  expect(await site.actions('site.doc', doc)).toEqual(
    ['create', 'deny', 'create', 'withdraw', 'create'].map((verb) => `request.${verb}`),
  );
});

test('a hidden object and a missing one get the same answers, also once the hidden one is deleted', async () => {
  const { owner, asker, other } = fresh();
  const hidden = await site.doc(owner);
  await site.give(other, [VIEW], { ids: [hidden] });
  const [real, phantom] = [await ask(asker, hidden), await ask(asker, '999999')];
  expect(phantom).toEqual({ ...real, id: phantom.id, objectId: '999999' });
  await site.give(asker, ['auth.approve_grant']);
  const approve = ({ id }) => site.run(asker, 'approveRequests', { ids: [id] });
  expect((await approve(real)).errors[0].extensions.code).toBe('NOT_FOUND');
  expect(await approve(phantom)).toEqual(await approve(real));
  const own = () => site.app.data(asker, `{ grants(where: { userId: { eq: "${asker}" } }) { nodes { id status } } }`);
  const before = await own();
  await site.app.sql('delete from site_doc where id = ?', [hidden]);
  expect(await own()).toEqual(before);
  expect(await site.code(root, 'approveRequests', { ids: [real.id] })).toBe('NOT_FOUND');
});

test('only sharers and administrators decide, and strangers see no request', async () => {
  const { owner, asker, stranger, clerk } = fresh();
  const { id } = await ask(asker, await site.doc(owner));
  expect(await site.code(asker, 'approveRequests', { ids: [id] })).toBe('FORBIDDEN');
  expect(await site.code(asker, 'denyRequest', { id })).toBe('FORBIDDEN');
  for (const name of ['approveRequests', 'denyRequest', 'withdrawRequest']) {
    const hidden = await site.run(stranger, name, { id, ids: [id] });
    expect(hidden.errors[0].extensions.code).toBe('NOT_FOUND');
    expect(await site.run(stranger, name, { id: missingUuid, ids: [missingUuid] })).toEqual(hidden);
  }
  await site.give(clerk, ['auth.approve_grant', VIEW]);
  expect(await site.code(clerk, 'approveRequests', { ids: [id] })).toBe('ok');
});

test('an approver must hold each permission for as long, or none is approved', async () => {
  const { owner, guest, asker } = fresh();
  const doc = await site.doc(owner);
  const [view, publish] = [await ask(asker, doc), await ask(asker, doc, PUBLISH)];
  expect(await site.code(owner, 'approveRequests', { ids: [view.id, publish.id] })).toBe('FORBIDDEN');
  expect(await site.can(asker, VIEW, doc)).toBe(false);
  await site.give(guest, [VIEW, SHARE], { ids: [doc], expiresAt: inDays(2) });
  expect(await site.code(guest, 'approveRequests', { ids: [view.id] })).toBe('FORBIDDEN');
  expect(await site.code(guest, 'approveRequests', { ids: [view.id], expiresAt: inDays(1) })).toBe('ok');
});

test('approval never shortens a grant that exists, renews a suspended one, and leaves its reason on both', async () => {
  const { owner, asker } = fresh();
  const doc = await site.doc(owner);
  const [view, change] = await site.give(asker, [VIEW, CHANGE], { ids: [doc] });
  for (const { id } of [view, change]) await site.do(owner, 'setGrantActive', { id, active: false });
  const ids = [(await ask(asker, doc, VIEW, 'Again, please')).id, (await ask(asker, doc, CHANGE)).id];
  await site.do(owner, 'setGrantActive', { id: view.id, active: true });
  const expiresAt = inDays(1);
  expect(await site.do(owner, 'approveRequests', { ids, expiresAt })).toMatchObject([
    { id: view.id, status: 'APPROVED', expiresAt: null, reason: 'Again, please' },
    { id: change.id, status: 'APPROVED', expiresAt, reason: '' },
  ]);
  expect((await site.app.data(asker, '{ grants { totalCount } }')).grants.totalCount).toBe(2);
});

test('asking again replaces the reason, and asking without one keeps it', async () => {
  const { owner, asker } = fresh();
  const doc = await site.doc(owner);
  const first = await ask(asker, doc, VIEW, 'One');
  for (const reason of ['Two', 'Two', undefined])
    expect(await ask(asker, doc, VIEW, reason)).toEqual({ ...first, reason: 'Two' });
  expect(await site.actions('site.doc', doc)).toEqual(['request.create', 'request.update']);
});

test('a grant settles the request for it, and no other, if the granter may approve it', async () => {
  const { owner, asker, other, clerk } = fresh();
  const doc = await site.doc(owner);
  const pending = async (user) =>
    (await site.app.data(user, '{ grants(where: { status: { eq: REQUESTED } }) { nodes { permission } } }')).grants
      .nodes;
  for (const [user, permission] of [
    [asker, VIEW],
    [asker, CHANGE],
    [other, VIEW],
  ])
    await ask(user, doc, permission, 'Please');
  expect(await site.grant(owner, { user: asker, permissions: [VIEW], ids: [doc] })).toMatchObject([
    { reason: 'Please' },
  ]);
  expect([await pending(asker), await pending(other)]).toEqual([[{ permission: CHANGE }], [{ permission: VIEW }]]);

  await site.give(clerk, ['auth.add_grant', VIEW]);
  expect(await site.grant(clerk, { user: other, permissions: [VIEW], ids: [doc] })).toMatchObject([{ reason: null }]);
  expect(await pending(other)).toHaveLength(1);
});

test('an expired grant cannot be resumed', async () => {
  const { owner, guest } = fresh();
  const [{ id }] = await site.give(guest, [VIEW], { ids: [await site.doc(owner)], expiresAt: inDays(1) });
  await site.do(owner, 'setGrantActive', { id, active: false });
  await site.app.sql(`update grantline."grant" set expires_at = now() - interval '1 day' where id = ?`, [id]);
  expect(await site.code(owner, 'setGrantActive', { id, active: true })).toBe('CONFLICT');
});

test('a standing tells what stands in the way of a request, to those who may view it', async () => {
  const { owner, asker, stranger } = fresh();
  const [doc, gone] = await site.docs(owner, 2);
  const ids = [(await ask(asker, doc)).id, (await ask(asker, doc, PUBLISH)).id, (await ask(asker, gone)).id];
  const query = 'query($ids: [ID!]!) { all: _grantStandings(ids: $ids) { id objectMissing callerHolds userHolds } }';
  async function standings(viewer) {
    const { all } = await site.app.data(viewer, query, { ids });
    return ids
      .map((id) => all.find((it) => it.id === id))
      .map((it) => it && [it.objectMissing, it.callerHolds, it.userHolds]);
  }
  const missing = [true, false, null];
  await site.app.sql('delete from site_doc where id = ?', [gone]);
  expect(await standings(asker)).toEqual([missing, missing, missing]);
  expect(await standings(stranger)).toEqual([undefined, undefined, undefined]);
  expect(await standings(owner)).toEqual([[false, true, false], [false, false, false], undefined]);
  await site.give(asker, [VIEW]);
  expect(await standings(root)).toEqual([[false, true, true], [false, true, false], missing]);
});

test('many approvals take as many statements as two', async () => {
  const { owner, asker } = fresh();
  const ids = [];
  for (const doc of await site.docs(owner, 12)) ids.push((await ask(asker, doc)).id);
  const few = await site.run(owner, 'approveRequests', { ids: ids.slice(0, 2) });
  const many = await site.run(owner, 'approveRequests', { ids: ids.slice(2) });
  expect(many.data.it.map(({ id }) => id)).toEqual(ids.slice(2));
  expect(many.statements).toHaveLength(few.statements.length);
});

test('a malformed request is refused', async () => {
  const code = (viewer, more) => site.code(viewer, 'requestAccess', { permission: VIEW, id: '1', ...more });
  expect(await code(null)).toBe('UNAUTHENTICATED');
  expect(await code({ id: 'gone', active: false })).toBe('FORBIDDEN');
  for (const more of [{ id: 'one' }, { permission: 'site.*_doc' }, { reason: '\0' }, { reason: 'x'.repeat(2001) }]) {
    expect(await code('asker', more)).toBe('BAD_USER_INPUT');
  }
});
