import { check } from 'grantline';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { root } from '../support/app.js';
import { CHANGE, fresh, sdl, SHARE, useSite, VIEW } from './site.js';

describe.skipIf(!process.env.DATABASE_URL)('on a server', () => {
  let pause;
  const site = useSite(`${sdl} extend type Doc @deny(actions: ["change"], check: "paused")`, {
    permissions: { checks: { paused: check(async () => (await pause?.(), false)) } },
  });

  // Every change is audited before it commits. Slowing that down keeps both racers inside their transactions.
  beforeAll(() =>
    site.app.sql(`
      create function linger() returns trigger language plpgsql as $$ begin perform pg_sleep(0.1); return null; end $$;
      create trigger linger after insert on grantline.audit_event execute function linger()`),
  );

  const race = async (...calls) => (await Promise.all(calls.map((call) => site.code(...call)))).toSorted();
  const waiting = async () =>
    (
      await site.app.sql(
        `select 1 from pg_stat_activity where datname = current_database() and wait_event = 'advisory'`,
      )
    ).length;

  test.each(['approveRequests', 'denyRequest'])('an approval against %s gives one decision', async (rival) => {
    const { owner, asker } = fresh();
    const doc = await site.doc(owner);
    const { id } = await site.do(asker, 'requestAccess', { permission: VIEW, id: doc });
    const codes = await race([owner, 'approveRequests', { ids: [id] }], [root, rival, { id, ids: [id] }]);
    expect(codes).toEqual(['CONFLICT', 'ok']);
    const [, decision, ...more] = await site.actions('site.doc', doc);
    expect(more).toEqual([]);
    expect(await site.can(asker, VIEW, doc)).toBe(decision === 'request.approve');
  });

  test('racing requests give one', async () => {
    const { owner, asker } = fresh();
    const id = await site.doc(owner);
    const made = await Promise.all([1, 2, 3].map(() => site.do(asker, 'requestAccess', { permission: VIEW, id })));
    expect(new Set(made.map((request) => request.id)).size).toBe(1);
    expect(await site.actions('site.doc', id)).toEqual(['request.create']);
  });

  test('racing grants give the same grants, in whatever order they name the objects', async () => {
    const { owner, reader } = fresh();
    const ids = await site.docs(owner, 50);
    const give = async (viewer, some) =>
      (await site.grant(viewer, { user: reader, permissions: [VIEW], ids: some })).map(({ id }) => id);
    const [forwards, backwards] = await Promise.all([give(owner, ids), give(owner, ids.toReversed())]);
    expect(forwards).toHaveLength(50);
    expect(backwards).toEqual(forwards.toReversed());
    expect(await site.actions('site.doc', ids[0])).toEqual(['grant.create']);
    const [first, second] = await Promise.all([give(root), give(root)]);
    expect(second).toEqual(first);
  });

  test('two group edits cannot form a cycle together', async () => {
    const { a, b, c, d } = fresh();
    const [innerA, innerB] = [await site.group(a), await site.group(b)];
    const [outerA, outerB] = [await site.group(c, { groups: [innerA] }), await site.group(d, { groups: [innerB] })];
    const codes = await race(
      [root, 'addMembers', { group: innerA, groups: [outerB] }],
      [root, 'addMembers', { group: innerB, groups: [outerA] }],
    );
    expect(codes).toEqual(['BAD_USER_INPUT', 'ok']);
  });

  test('two role edits cannot form a cycle together', async () => {
    const { a, b } = fresh();
    const [first, second] = [await site.role(a), await site.role(b)];
    const codes = await race(
      [root, 'updateRole', { id: first, input: { name: a, includes: [b] } }],
      [root, 'updateRole', { id: second, input: { name: b, includes: [a] } }],
    );
    expect(codes).toEqual(['BAD_USER_INPUT', 'ok']);
  });

  test('two sharers who revoke each other do not both succeed', async () => {
    const { owner, left, right } = fresh();
    const ids = [await site.doc(owner)];
    const [[ofLeft], [ofRight]] = [
      await site.give(left, [SHARE, VIEW], { ids }),
      await site.give(right, [SHARE, VIEW], { ids }),
    ];
    expect(await race([left, 'revoke', { id: ofRight.id }], [right, 'revoke', { id: ofLeft.id }])).toEqual([
      'NOT_FOUND',
      'ok',
    ]);
  });

  test.each(['revoke', 'setGrantActive', 'removeMembers', 'deleteGroup', 'updateRole', 'deleteRole'])(
    '%s returns only after the write that rests on it',
    async (name) => {
      const { owner, editor, team, role } = fresh();
      const doc = await site.doc(owner);
      const [group, roleId] = [await site.group(team, { users: [editor] }), await site.role(role, [CHANGE])];
      const direct = name === 'revoke';
      await site.give(editor, [VIEW]);
      const [{ id }] = await site.grant(root, {
        ...(direct ? { user: editor } : { group }),
        role,
        model: 'Doc',
        ids: [doc],
      });
      const target = { deleteGroup: group, updateRole: roleId, deleteRole: roleId }[name] ?? id;
      const variables = { id: target, active: false, group, users: [editor], input: { name: role, permissions: [] } };
      const write = () => site.app.codes(editor, `mutation { updateDoc(id: ${doc}, input: { title: "new" }) { id } }`);

      let resume;
      pause = () => new Promise((resolve) => ((resume = resolve), (pause = undefined)));
      const writing = write();
      await vi.waitUntil(() => resume, { timeout: 20_000 });
      const taking = site.code(root, name, variables);
      await vi.waitUntil(waiting, { timeout: 20_000 }).finally(resume);
      expect([await writing, await taking]).toEqual([[], 'ok']);
      expect(await write()).toEqual(['FORBIDDEN']);
    },
  );
});
