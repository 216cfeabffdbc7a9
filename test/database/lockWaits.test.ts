import { check } from 'grantline';
import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CHANGE, fresh, sdl, useSite, VIEW } from '../grants/site.js';
import { root } from '../support/app.js';

describe.skipIf(!process.env.DATABASE_URL)('more writes wait for a lock than the pool has connections', () => {
  let pause;
  const touched = [];
  const site = useSite(
    `${sdl} extend type Doc @deny(actions: ["change"], check: "paused")
    extend type Mutation { touch(id: ID!): Doc @authenticated }`,
    {
      poolSize: 10,
      atomicMutations: true,
      permissions: { checks: { paused: check(async () => (await pause?.(), false)) } },
      resolvers: {
        Mutation: { touch: (_, { id }, { access }) => (touched.push(id), access.update('Doc', id, { title: 'new' })) },
      },
    },
  );

  const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 10 });
  const waits = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
  const waiting = async () => (await site.app.sql(waits)).length;
  const update = (viewer, id) =>
    site.app.codes(viewer, `mutation { updateDoc(id: ${id}, input: { title: "new" }) { id } }`);
  const touch = (viewer, id) => site.app.codes(viewer, `mutation { touch(id: ${id}) { id } }`);

  /** Starts a write, and gives the function that lets it finish. */
  async function slowWrite(viewer, id) {
    let resume;
    pause = () => new Promise((resolve) => ((resume = resolve), (pause = undefined)));
    const writing = update(viewer, id);
    await until(() => resume);
    onTestFinished(() => resume());
    return async () => (resume(), expect(await writing).toEqual([]));
  }

  async function expectOthersToGoOn() {
    await until(async () => (await waiting()) >= 4);
    const { other } = fresh();
    const id = await site.doc(other);
    expect([await update(other, id), await touch(other, id), await update(other, 0)]).toEqual([[], [], ['NOT_FOUND']]);

    // Nor does a short wait queue behind the long ones.
    const client = new pg.Client(site.app.url);
    await client.connect();
    onTestFinished(() => client.end());
    await client.query(`begin; select from site_doc where id = ${id} for update`);
    const behind = update(other, id);
    expect(await update(fresh().stranger, id)).toEqual(['NOT_FOUND']);
    await client.query('commit');
    expect([await behind, await waiting()]).toEqual([[], 4]);
  }

  test.each([
    ['user', 'generated', update],
    ['group', 'generated', update],
    ['user', 'hand-written', touch],
  ])('behind a revoke from a %s, %s ones are then refused', async (holder, _, write) => {
    const { owner, editor, team } = fresh();
    const [first, ...ids] = await site.docs(owner, 13);
    await site.give(editor, [VIEW]);
    const to = holder === 'user' ? { user: editor } : { group: await site.group(team, { users: [editor] }) };
    const [{ id }] = await site.grant(root, { ...to, permissions: [CHANGE] });
    const finish = await slowWrite(editor, first);
    const revoking = site.code(root, 'revoke', { id });
    await until(waiting);
    const writes = Promise.all(ids.map((doc) => write(editor, doc)));
    await expectOthersToGoOn();
    await finish();
    expect([await revoking, await writes]).toEqual(['ok', ids.map(() => ['FORBIDDEN'])]);
    expect(touched.filter((doc) => ids.includes(doc)).toSorted()).toEqual(write === touch ? ids.toSorted() : []);
  });

  test('for one object, all are then made', async () => {
    const { owner } = fresh();
    const id = await site.doc(owner);
    const finish = await slowWrite(owner, id);
    const writes = Promise.all(Array.from({ length: 12 }, () => update(owner, id)));
    await expectOthersToGoOn();
    await finish();
    expect((await writes).flat()).toEqual([]);
  });

  test('revokes from one user are then all made', async () => {
    const { owner, editor } = fresh();
    const grants = await site.give(editor, [VIEW], { ids: await site.docs(owner, 12) });
    const finish = await slowWrite(editor, await site.doc(editor));
    const revokes = Promise.all(grants.map(({ id }) => site.code(root, 'revoke', { id })));
    await expectOthersToGoOn();
    await finish();
    expect(await revokes).toEqual(grants.map(() => 'ok'));
  });
});
