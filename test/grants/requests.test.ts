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

test('approval never shortens a grant that was made meanwhile, and renews a suspended one', async () => {
  const { owner, asker } = fresh();
  const doc = await site.doc(owner);
  const ids = [(await ask(asker, doc)).id, (await ask(asker, doc, CHANGE)).id];
  const [view, change] = await site.give(asker, [VIEW, CHANGE], { ids: [doc] });
  await site.do(owner, 'setGrantActive', { id: change.id, active: false });
  const expiresAt = inDays(1);
  expect(await site.do(owner, 'approveRequests', { ids, expiresAt })).toMatchObject([
    { id: view.id, status: 'APPROVED', expiresAt: null },
    { id: change.id, status: 'APPROVED', expiresAt },
  ]);
  expect((await site.app.data(asker, '{ grants { totalCount } }')).grants.totalCount).toBe(2);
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
