import { execute, parse } from 'graphql';
import { check } from 'grantline';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { root, startApp } from '../support/app.js';

const sdl = `
  type Doc @model(table: "doc") @allow(actions: ["view"], to: ANYONE) {
    id: Int!
    text: String
    seen: String @check(name: "noteLevel", on: WRITE)
  }
  type Mutation { level: String @public }`;
const CHANGE = 'app.change_doc';
const levelOf = async (em) => (await em.execute('show transaction_isolation'))[0].transaction_isolation;
const resolvers = {
  Mutation: {
    level: (_parent, _args, { em }) => levelOf(em),
    deleteDoc: (_parent, { id }, { em }) => em.execute(`update doc set text = 'late' where id = ?`, [id]),
  },
};
const update = (id, text = 'late') => `mutation { updateDoc(id: ${id}, input: { text: "${text}" }) { id } }`;

// The embedded database has one connection, so nothing in it runs side by side.
describe.skipIf(!process.env.DATABASE_URL).each(['repeatable read', 'serializable'])('by default %s', (level) => {
  const driverLevel = `set default_transaction_isolation = '${level}'`;
  const ormOptions = { onCreateConnection: (held) => held.executeQuery({ sql: driverLevel, parameters: [] }) };
  let app, other, trusted, seen;
  let last = 0;

  beforeAll(async () => {
    const noteLevel = check(async ({ context }) => Boolean((seen = await levelOf(context.em))));
    app = await startApp(sdl, { ormOptions, resolvers, atomicMutations: true, permissions: { checks: { noteLevel } } });
    trusted = app.grantline.trusted();
    other = new pg.Client(app.url);
    await other.connect();
  });
  afterAll(async () => {
    await other?.end();
    await app?.close();
  });

  async function fresh() {
    const id = ++last;
    await app.sql(`insert into doc (id) values (${id})`);
    return { id, user: `user${id}`, ids: [String(id)] };
  }
  const textOf = async (id) => (await app.sql(`select text from doc where id = ${id}`))[0].text;
  const waiting = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
  const blocked = () => vi.waitUntil(async () => (await app.sql(waiting)).length > 0, { timeout: 60_000 });

  test.for([
    ['a generated write', CHANGE, update, 'FORBIDDEN'],
    ['a hand-written one', 'app.delete_doc', (id) => `mutation { deleteDoc(id: ${id}) }`, 'CONFLICT'],
  ])('%s that was waiting does not outlast a revoke', async ([, permission, mutation, code]) => {
    const { id, user, ids } = await fresh();
    const [grant] = await trusted.grant({ user, permissions: [permission], ids });
    await other.query(`begin; select from doc where id = ${id} for no key update`);
    const write = app.codes(user, mutation(id));
    await blocked();
    await trusted.revoke(grant);
    await other.query('commit');
    expect([await write, await textOf(id)]).toEqual([[code], null]);

    await trusted.grant({ user, permissions: [permission], ids });
    expect([await app.codes(user, mutation(id)), await textOf(id)]).toEqual([[], 'late']);
  });

  test('updates of one row all succeed', async () => {
    const { id } = await fresh();
    const codes = await Promise.all(Array.from({ length: 8 }, (_, n) => app.codes(root, update(id, `text ${n}`))));
    expect(codes.flat()).toEqual([]);
  });

  test('a generated write runs at read committed, and a resolver at the level of its application', async () => {
    const { id, user, ids } = await fresh();
    await trusted.grant({ user, permissions: [CHANGE], ids });
    await app.data(user, `mutation { updateDoc(id: ${id}, input: { seen: "x" }) { id } }`);
    expect([seen, await app.data(null, 'mutation { level }')]).toEqual(['read committed', { level }]);
  });

  test('logins that are sent together are all counted', async () => {
    const site = await startApp('type Query { one: Int @public }', { ormOptions, accounts: true });
    try {
      const login = () => site.codes(null, 'mutation { login(username: "nobody", password: "guess") { token } }');
      expect(new Set((await Promise.all(Array.from({ length: 8 }, login))).flat())).toEqual(
        new Set(['UNAUTHENTICATED']),
      );
      expect(await site.sql('select attempts from grantline.login_attempt')).toEqual([{ attempts: 8 }]);
    } finally {
      await site.close();
    }
  });

  describe('inside a transaction of the application', () => {
    /** Writes after `meanwhile` has committed, with a snapshot from before it. */
    async function writeAfter(user, id, meanwhile) {
      const em = app.orm.em.fork();
      await em.begin();
      try {
        await em.execute('select 1');
        await meanwhile();
        const document = parse(update(id));
        const context = { em, testViewer: { id: user } };
        const contextValue = await app.grantline.attach(context, { headers: new Headers() }, document);
        const { errors = [] } = await execute({ schema: app.grantline.schema, document, contextValue });
        return errors.map(({ extensions }) => extensions.code);
      } finally {
        await em.commit();
      }
    }
    const asRoot = (field) => () => app.data(root, `mutation { ${field} }`);

    /** Each gives the permission, and returns what takes it away. */
    const ways = {
      async 'a grant on the object'({ user, ids }) {
        const [grant] = await trusted.grant({ user, permissions: [CHANGE], ids });
        return () => trusted.revoke(grant);
      },
      async 'a grant on the model'({ user }) {
        const [grant] = await trusted.grant({ user, permissions: [CHANGE] });
        return asRoot(`setGrantActive(id: "${grant}", active: false) { id }`);
      },
      async 'the grant of a group'({ user, ids }) {
        const group = await trusted.createGroup(user);
        await trusted.addMembers(group, { users: [user] });
        const [grant] = await trusted.grant({ group, permissions: [CHANGE], ids });
        return () => trusted.revoke(grant);
      },
      async 'a membership'({ user, ids }) {
        const group = await trusted.createGroup(user);
        await trusted.addMembers(group, { users: [user] });
        await trusted.grant({ group, permissions: [CHANGE], ids });
        return asRoot(`removeMembers(group: "${group}", users: ["${user}"]) { id }`);
      },
      async 'a subgroup'({ user, ids }) {
        const [group, inner] = [await trusted.createGroup(user), await trusted.createGroup(`${user} inner`)];
        await trusted.addMembers(inner, { users: [user] });
        await trusted.addMembers(group, { groups: [inner] });
        await trusted.grant({ group, permissions: [CHANGE], ids });
        return asRoot(`removeMembers(group: "${group}", groups: ["${inner}"]) { id }`);
      },
      async 'a role'({ user, ids }) {
        const role = await trusted.createRole({ name: user, permissions: [CHANGE] });
        await trusted.grant({ user, role: user, model: 'app.doc', ids });
        return asRoot(`updateRole(id: "${role}", input: { name: "${user}", permissions: [] }) { id }`);
      },
      async 'an included role'({ user }) {
        await trusted.createRole({ name: `${user}inner`, permissions: [CHANGE] });
        const role = await trusted.createRole({ name: user, permissions: [], includes: [`${user}inner`] });
        await trusted.grant({ user, role: user });
        return asRoot(`updateRole(id: "${role}", input: { name: "${user}", permissions: [], includes: [] }) { id }`);
      },
    };

    test.for(Object.keys(ways))('a write does not rest on %s that has been taken away', async (way) => {
      const made = await fresh();
      const { id, user } = made;
      const takeAway = await ways[way](made);
      const unrelated = await ways['a grant on the object'](await fresh());
      expect([await writeAfter(user, id, unrelated), await textOf(id)]).toEqual([[], 'late']);

      await app.sql(`update doc set text = null where id = ${id}`);
      expect([await writeAfter(user, id, takeAway), await textOf(id)]).toEqual([['CONFLICT'], null]);
      expect(await writeAfter(user, id, async () => {})).toEqual(['FORBIDDEN']);
    });
  });
});

test('a write that fails to serialize is tried again, though not without end', async () => {
  const app = await startApp(sdl, { resolvers, permissions: { checks: { noteLevel: check(() => true) } } });
  try {
    await app.sql(`
      insert into doc (id) values (1);
      create sequence tries;
      create function fail() returns trigger language plpgsql as $$ begin
        if nextval('tries') = 1 or new.text = 'never' then raise serialization_failure; end if;
        return new;
      end $$;
      create trigger fail before update on doc for each row execute function fail()`);
    expect(await app.codes(root, update(1, 'second'))).toEqual([]);
    expect(await app.codes(root, update(1, 'never'))).toEqual(['CONFLICT']);
    expect(await app.sql('select text from doc')).toEqual([{ text: 'second' }]);
  } finally {
    await app.close();
  }
});
