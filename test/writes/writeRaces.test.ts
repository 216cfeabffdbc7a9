import pg from 'pg';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { check } from 'grantline';
import { root, startApp } from '../support/app.js';

const sdl = `
  type Doc @model(table: "doc") @allow(actions: ["view"], where: { hidden: { eq: false } }) @allow(actions: ["change", "delete"], owner: "owner") {
    id: Int!
    owner: ID
    hidden: Boolean! @field(default: false)
    text: String
    paused: Boolean @check(name: "pause", on: WRITE)
    slug: String @field(unique: true)
  }
  type Mutation {
    askLater: Boolean @authenticated
    touch(id: Int!): Boolean @hasPermission(name: "app.change_doc", object: { id: { eq: "$args.id" } })
  }`;

describe.skipIf(!process.env.DATABASE_URL)('races, on a server', () => {
  let app;
  let other;
  let pause;

  beforeAll(async () => {
    const paused = () => new Promise((resolve) => (pause = { end: () => resolve(true) }));
    async function askLater(_parent, _args, { access }) {
      await paused();
      return (await access.can('app.change_doc')) && paused();
    }
    app = await startApp(sdl, {
      permissions: { checks: { pause: check(paused) } },
      resolvers: { Mutation: { touch: paused, askLater } },
      atomicMutations: true,
    });
    other = new pg.Client(app.url);
    await other.connect();
  });
  afterAll(async () => {
    await other?.end();
    await app?.close();
  });
  beforeEach(() => {
    pause = undefined;
    return app.sql(
      `delete from doc; delete from grantline."grant"; insert into doc (id, owner) values (1, 'author'), (2, 'author')`,
    );
  });
  afterEach(async () => {
    pause?.end();
    await other.query('rollback');
  });

  const update = (viewer, input, id = 1) =>
    app.codes(viewer, `mutation { updateDoc(id: ${id}, input: ${input}) { id } }`);
  const stored = async () => (await app.sql('select owner, text from doc where id = 1'))[0];
  const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 10 });
  const waiting = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
  const blocked = () => until(async () => (await app.sql(waiting)).length > 0);

  test.for(['updateDoc(id: 1, input: { text: "late", owner: "author" }) { id }', 'deleteDoc(id: 1)'])(
    'after waiting for a change of owner, %s is judged by the new owner',
    async (field) => {
      await other.query(`begin; update doc set owner = 'stranger' where id = 1`);
      const write = app.codes('author', `mutation { ${field} }`);
      await blocked();
      await other.query('commit');
      expect([await write, await stored()]).toEqual([['FORBIDDEN'], { owner: 'stranger', text: null }]);
    },
  );

  test('a change of owner waits for an update that has been allowed', async () => {
    const write = update('author', '{ text: "in time", paused: true }');
    await until(() => pause);
    const handOver = other.query(`update doc set owner = 'stranger' where id = 1`);
    await blocked();
    pause.end();
    await handOver;
    expect([await write, await stored()]).toEqual([[], { owner: 'stranger', text: 'in time' }]);
  });

  test('a change of owner waits for a mutation that has looked the object up', async () => {
    const write = app.data('author', 'mutation { touch(id: 1) }');
    await until(() => pause);
    const handOver = other.query(`update doc set owner = 'stranger' where id = 1`);
    await blocked();
    pause.end();
    await handOver;
    expect(await write).toEqual({ touch: true });
    expect(await app.codes('author', 'mutation { touch(id: 1) }')).toEqual(['FORBIDDEN']);
  });

  test.for(['on the object', 'on the model', 'through a group'])(
    'a revoke %s returns only after the write that rests on it',
    async (way) => {
      const trusted = app.grantline.trusted();
      const group = await trusted.createGroup(way);
      await trusted.addMembers(group, { users: ['editor'] });
      const holder = way === 'through a group' ? { group } : { user: 'editor' };
      const [id] = await trusted.grant({
        ...holder,
        permissions: ['app.change_doc'],
        ids: way === 'on the model' ? undefined : ['1'],
      });

      const write = update('editor', '{ text: "in time", paused: true }');
      await until(() => pause);
      const revoke = app.data(root, `mutation { revoke(id: "${id}") }`).then(stored);
      await blocked();
      pause.end();
      expect([await write, (await revoke).text]).toEqual([[], 'in time']);
      expect(await update('editor', '{ text: "late" }')).toEqual(['FORBIDDEN']);
    },
  );

  test("a revoke of a group's grant holds up its members alone, and those leave connections for reads", async () => {
    const trusted = app.grantline.trusted();
    const [inner, outer] = [await trusted.createGroup('inner'), await trusted.createGroup('outer')];
    await trusted.addMembers(inner, { users: ['member'] });
    await trusted.addMembers(outer, { groups: [inner] });
    const [id] = await trusted.grant({ group: outer, permissions: ['app.change_doc'] });
    const slow = update('member', '{ paused: true }');
    await until(() => pause);
    const revoke = app.codes(root, `mutation { revoke(id: "${id}") }`);
    await blocked();
    expect(await update('author', '{ text: "unrelated" }', 2)).toEqual([]);

    const late = Array.from({ length: 12 }, () => update('member', '{ text: "late" }', 2));
    await until(async () => (await app.sql(waiting)).length >= 4);
    expect(await app.data('member', '{ docs { totalCount } }').then(() => app.sql(waiting))).toHaveLength(4);
    pause.end();
    expect([await slow, await revoke, ...new Set((await Promise.all(late)).flat())]).toEqual([[], [], 'FORBIDDEN']);
  });

  test('a revoke waits for a write whose viewer joined the group after it began', async () => {
    const trusted = app.grantline.trusted();
    const group = await trusted.createGroup('joined late');
    const [id] = await trusted.grant({ group, permissions: ['app.change_doc'] });
    const write = app.data('joiner', 'mutation { askLater }');
    const first = await until(() => pause);
    await trusted.addMembers(group, { users: ['joiner'] });
    first.end();
    await until(() => pause !== first);
    const revoke = app.codes(root, `mutation { revoke(id: "${id}") }`);
    await blocked();
    pause.end();
    expect([await write, await revoke]).toEqual([{ askLater: true }, []]);
  });

  test('a write that was waiting for its row sees a revoke made meanwhile', async () => {
    const [id] = await app.grantline.trusted().grant({ user: 'editor', permissions: ['app.change_doc'] });
    await other.query('begin; select from doc where id = 1 for update');
    const write = update('editor', '{ text: "late" }');
    await blocked();
    await app.data(root, `mutation { revoke(id: "${id}") }`);
    await other.query('commit');
    expect([await write, (await stored()).text]).toEqual([['FORBIDDEN'], null]);
  });

  test('nobody waits for the lock of a hidden row', async () => {
    await app.sql('update doc set hidden = true where id = 1');
    await other.query('begin; select from doc where id = 1 for update');
    expect(await update('stranger', '{ text: "x" }')).toEqual(['NOT_FOUND']);
  });

  test('two updates of different fields both hold, and one of two rivals gets a unique value', async () => {
    await Promise.all([update('author', '{ text: "both" }'), update(root, '{ hidden: false, slug: "first" }')]);
    expect(await app.sql('select text, slug from doc where id = 1')).toEqual([{ text: 'both', slug: 'first' }]);
    const codes = await Promise.all([1, 2].map((id) => update('author', '{ slug: "wanted" }', id)));
    expect(codes.flat()).toEqual(['CONFLICT']);
  });
});
