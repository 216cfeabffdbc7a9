import { scryptSync } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startApp } from '../support/app.js';

const sdl = 'type Note @model(app: "site") { id: Int! }';
const PASSWORD = 'correct horse';
const LOGIN = `mutation($username: String!, $password: String!) {
  login(username: $username, password: $password) { token viewer { id isStaff isSuperuser roles permissions } }
}`;
const UPDATE = 'mutation($id: ID!, $input: UpdateUserInput!) { updateUser(id: $id, input: $input) { id } }';
const CREATE = 'mutation($input: CreateUserInput!) { createUser(input: $input) { id } }';

let app;
let admin;
let serial = 0;

// The cheapest cost keeps these tests quick, and shows that a hash is verified with the cost that it names.
const salt = Buffer.from('saltsalt1');
const key = scryptSync(PASSWORD, salt, 32, { N: 2, r: 1, p: 1 }).toString('base64').replace('=', '');
const cheapHash = `$scrypt$ln=1,r=1,p=1$${salt.toString('base64')}$${key}`;

const login = async (username, password = PASSWORD) => (await app.data(null, LOGIN, { username, password })).login;
const code = async (...request) => (await app.codes(...request)).join() || 'ok';
const tryLogin = (username, password = PASSWORD) => code(null, LOGIN, { username, password });
const works = async (token) => (await code(token, '{ viewer { id } }')) === 'ok';
const update = (actor, { id }, input) => code(actor.token, UPDATE, { id, input });
const trail = ({ id }) =>
  app.sql('select action, actor_id, details from grantline.audit_event where object_id = ? order by id', [id]);

async function account({ staff = false, superuser = false, permissions } = {}) {
  const username = `user${++serial}`;
  const insert = 'insert into grantline."user" (username, is_staff, is_superuser) values (?, ?, ?) returning id';
  const [{ id }] = await app.sql(insert, [username, staff, superuser]);
  await app.sql('insert into grantline.password values (?, ?)', [id, cheapHash]);
  if (permissions) await app.grantline.trusted().grant({ user: id, permissions });
  return { id, username, token: (await login(username)).token };
}

beforeAll(async () => {
  app = await startApp(sdl, { accounts: true, limits: { loginAttempts: 3 } });
  admin = await account({ superuser: true });
});
afterAll(() => app.close());

describe('signing in', () => {
  test('a new account signs in, in any letter case, and no secret is stored', async () => {
    const { createUser } = await app.data(admin.token, CREATE, { input: { username: 'Zoé', password: 'paßwort é' } });
    const { token, viewer } = await login('zOe\u0301', 'paßwort e\u0301');
    expect(viewer).toMatchObject({ id: createUser.id, isStaff: false, isSuperuser: false, roles: [] });
    const answer = await app.run(token, '{ viewer { id } }');
    expect(answer.data.viewer).toEqual(createUser);
    expect(answer.statements.filter((sql) => sql.includes('grantline.token'))).toHaveLength(1);
    const tables = ['password', 'token', 'audit_event'].map((name) => `select t::text from grantline.${name} t`);
    const stored = JSON.stringify(await app.sql(tables.join(' union all ')));
    expect(stored).toContain('$scrypt$ln=15,r=8,p=3$');
    for (const secret of ['paßwort', token, Buffer.from(token).toString('hex')]) expect(stored).not.toContain(secret);
  });

  test("the answer describes the new account, and not the request's sender", async () => {
    const { username } = await account({ permissions: ['site.view_note'] });
    const { login: answer } = await app.data(admin.token, LOGIN, { username, password: PASSWORD });
    expect(answer.viewer).toMatchObject({
      isSuperuser: false,
      permissions: expect.arrayContaining(['site.view_note']),
    });
    expect((await app.data(answer.token, '{ viewer { id isStaff isSuperuser roles permissions } }')).viewer).toEqual(
      answer.viewer,
    );
  });

  test('a wrong password, an unknown name and an inactive account get one answer', async () => {
    const [user, inactive] = [await account(), await account()];
    await app.grantline.accounts.update(inactive.id, { isActive: false });
    const wrong = await app.run(null, LOGIN, { username: user.username, password: 'wrong' });
    expect(wrong.errors[0].extensions.code).toBe('UNAUTHENTICATED');
    for (const username of ['nobody', inactive.username]) {
      expect(await app.run(null, LOGIN, { username, password: PASSWORD })).toEqual(wrong);
    }
    expect([await tryLogin('a\0'), await tryLogin('a', 'x'.repeat(1025))]).toEqual([
      'BAD_USER_INPUT',
      'BAD_USER_INPUT',
    ]);
  });

  test('correct passwords that are sent together do not count as failures', async () => {
    const { username } = await account();
    expect(await Promise.all(Array.from({ length: 6 }, () => tryLogin(username)))).toEqual(Array(6).fill('ok'));
  });

  test('failures lock a name until the window ends, also when they are sent together', async () => {
    const [user, other] = [await account(), await account()];
    for (const name of [user.username, 'unknown']) {
      const codes = await Promise.all(
        [name, name.toUpperCase(), name, name, name].map((each) => tryLogin(each, 'wrong')),
      );
      expect(codes.toSorted()).toEqual([...Array(2).fill('LIMIT_EXCEEDED'), ...Array(3).fill('UNAUTHENTICATED')]);
    }
    expect([await tryLogin(user.username), await tryLogin(other.username)]).toEqual(['LIMIT_EXCEEDED', 'ok']);
    await app.sql(`update grantline.login_attempt set expires_at = now() - interval '1 second'`);
    for (let count = 0; count < 5; count++) expect(await tryLogin(user.username)).toBe('ok');
    expect(await app.sql('select 1 from grantline.login_attempt')).toEqual([]);
  });
});

describe('a token', () => {
  test('that is unknown, malformed or expired is refused, not taken as anonymous', async () => {
    const { id, token } = await account();
    await app.sql(`update grantline.token set expires_at = now() - interval '1 second' where user_id = ?`, [id]);
    for (const authorization of [`Bearer ${token}`, 'Bearer nonsense', 'Basic abc', '']) {
      const answer = await app.run(null, '{ viewer { id } }', {}, { headers: { authorization } });
      expect([answer.status, answer.errors[0].extensions.code]).toEqual([401, 'UNAUTHENTICATED']);
    }
  });

  test('ends with logout, alone', async () => {
    const { username, token } = await account();
    const second = await login(username);
    expect(await app.data(token, 'mutation { logout }')).toEqual({ logout: true });
    expect([await works(token), await works(second.token)]).toEqual([false, true]);
  });

  test('ends with deactivation, for good', async () => {
    const user = await account();
    await update(admin, user, { isActive: false });
    expect(await works(user.token)).toBe(false);
    await update(admin, user, { isActive: true });
    expect([await works(user.token), await tryLogin(user.username)]).toEqual([false, 'ok']);
  });

  test('ends with a new password, which needs the old one', async () => {
    const user = await account();
    const change = (old, next) =>
      `mutation { changePassword(oldPassword: "${old}", newPassword: "${next}") { token } }`;
    expect(await code(user.token, change('wrong', 'long enough'))).toBe('BAD_USER_INPUT');
    expect(await code(user.token, change(PASSWORD, 'short'))).toBe('BAD_USER_INPUT');
    const { changePassword } = await app.data(user.token, change(PASSWORD, 'long enough'));
    expect([await works(user.token), await works(changePassword.token)]).toEqual([false, true]);
    expect([await tryLogin(user.username), await tryLogin(user.username, 'long enough')]).toEqual([
      'UNAUTHENTICATED',
      'ok',
    ]);
    expect(await trail(user)).toEqual([{ action: 'user.changePassword', actor_id: user.id, details: {} }]);
  });

  test.skipIf(!process.env.DATABASE_URL)('is not issued for a password that is replaced meanwhile', async () => {
    const { id, username } = await account();
    const waits = `select 1 from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
    const em = app.orm.em.fork();
    await em.begin();
    await em.execute('select 1 from grantline."user" where id = ? for update', [id]);
    await em.execute(`update grantline.password set hash = 'another' where user_id = ?`, [id]);
    const signingIn = tryLogin(username);
    await vi.waitUntil(async () => (await app.sql(waits)).length, { timeout: 20_000 }).finally(() => em.commit());
    expect(await signingIn).toBe('UNAUTHENTICATED');
  });

  test('is no way to guess the password', async () => {
    const { token } = await account();
    const guess = () =>
      code(token, 'mutation { changePassword(oldPassword: "x", newPassword: "long enough") { token } }');
    for (let count = 0; count < 3; count++) await guess();
    expect(await guess()).toBe('LIMIT_EXCEEDED');
  });

  test('ends when a superuser sets the password, which nobody else may', async () => {
    const [user, clerk] = [await account(), await account({ staff: true, permissions: ['auth.*_user'] })];
    const set = `mutation { setPassword(id: "${user.id}", password: "long enough") { id } }`;
    expect([await code(clerk.token, set), await works(user.token)]).toEqual(['FORBIDDEN', true]);
    expect([await code(admin.token, set), await works(user.token)]).toEqual(['ok', false]);
  });
});

describe('managing accounts', () => {
  test('creating needs add_user, and each flag that it sets', async () => {
    const [plain, clerk] = [await account({ staff: true }), await account({ permissions: ['auth.add_user'] })];
    const create = (actor, input) =>
      code(actor.token, CREATE, { input: { username: 'made', password: PASSWORD, ...input } });
    expect(await create(plain)).toBe('FORBIDDEN');
    expect(await create(clerk, { isStaff: true })).toBe('FORBIDDEN');
    expect(await create(clerk, { isSuperuser: true })).toBe('FORBIDDEN');
    for (const input of [{ username: '' }, { username: 'a\u200Bb' }, { password: 'short' }]) {
      expect(await create(clerk, input)).toBe('BAD_USER_INPUT');
    }
    expect([await create(clerk), await create(clerk, { username: 'MADE' })]).toEqual(['ok', 'CONFLICT']);
  });

  test('nobody raises an account above themselves, edits one that is, or brings one back', async () => {
    const permissions = ['auth.*_user'];
    const [user, clerk, senior] = [
      await account(),
      await account({ permissions }),
      await account({ staff: true, permissions }),
    ];
    expect(await update(user, user, { username: 'renamed' })).toBe('FORBIDDEN');
    expect(await update(clerk, clerk, { isStaff: true })).toBe('FORBIDDEN');
    expect(await update(clerk, senior, { isActive: false })).toBe('FORBIDDEN');
    expect(await update(senior, senior, { isSuperuser: true })).toBe('FORBIDDEN');
    expect(await update(senior, admin, { isSuperuser: false })).toBe('FORBIDDEN');
    expect(await code(senior.token, `mutation { deleteUser(id: "${admin.id}") }`)).toBe('FORBIDDEN');
    expect(await update(senior, user, { isStaff: true, isSuperuser: false })).toBe('ok');
    expect((await app.data(user.token, '{ viewer { isStaff } }')).viewer.isStaff).toBe(true);
    expect(await update(senior, user, { isActive: false })).toBe('ok');
    expect(await update(senior, user, { isActive: true })).toBe('FORBIDDEN');
    expect(await trail(user)).toEqual([
      { action: 'user.update', actor_id: senior.id, details: { isStaff: true, was: { isStaff: false } } },
      { action: 'user.update', actor_id: senior.id, details: { isActive: false, was: { isActive: true } } },
    ]);
  });

  test('a refusal tells neither a hidden account nor a hidden flag', async () => {
    const [user, clerk] = [await account(), await account({ permissions: ['auth.view_user', 'auth.change_user'] })];
    const answer = (actor, { id }) => app.run(actor.token, UPDATE, { id, input: {} });
    expect((await answer(user, admin)).errors[0].extensions.code).toBe('NOT_FOUND');
    expect(await answer(user, { id: '00000000-0000-4000-8000-000000000000' })).toEqual(await answer(user, admin));
    expect(await answer(clerk, user)).toEqual(await answer(clerk, admin));
  });

  test.each(['a mutation', 'plain SQL'])('deleting by %s ends grants, memberships and tokens', async (way) => {
    const user = await account({ permissions: ['site.view_note'] });
    const trusted = app.grantline.trusted();
    await trusted.grant({ user: user.id.toUpperCase(), permissions: ['auth.view_user'], ids: [admin.id] });
    await trusted.addMembers(await trusted.createGroup(way), { users: [user.id] });
    const tables = ['"grant"', 'membership'].map(
      (table) => `select 1 from grantline.${table} where user_id = '${user.id}'`,
    );
    expect(await app.sql(tables.join(' union all '))).toHaveLength(3);
    if (way === 'plain SQL') await app.sql('delete from grantline."user" where id = ?', [user.id]);
    else await app.data(admin.token, `mutation { deleteUser(id: "${user.id}") }`);
    expect(await app.sql(tables.join(' union all '))).toEqual([]);
    expect(await works(user.token)).toBe(false);
    await expect(trusted.grant({ user: user.id, permissions: ['site.view_note'] })).rejects.toThrow('User not found.');
  });

  test('an account that was imported under an odd name can still be deactivated', async () => {
    const user = await account();
    await app.sql(`update grantline."user" set username = ' odd ' where id = ?`, [user.id]);
    expect([await update(admin, user, { isActive: false }), await works(user.token)]).toEqual(['ok', false]);
  });

  test('trusted code finds and makes accounts, and is audited without an actor', async () => {
    const { accounts } = app.grantline;
    const made = await accounts.create({ username: 'Operator', password: 'pin', isStaff: true });
    expect(await accounts.find('operator')).toEqual(made);
    expect(await accounts.find('nobody')).toBeUndefined();
    expect(await trail(made)).toMatchObject([{ action: 'user.create', actor_id: null, details: { isStaff: true } }]);
    await expect(accounts.setPassword(made.id, '')).rejects.toThrow('The password is empty.');
  });
});

test('a name is taken in any letter case, also where the locale knows only ASCII', async () => {
  const site = await startApp(sdl, { accounts: true });
  onTestFinished(() => site.close());
  await site.sql('alter table grantline."user" alter username type varchar(150) collate "C"');
  await site.sql(`insert into grantline."user" (username) values ('Émile.Σοφός'), ('other')`);
  const { accounts } = site.grantline;
  const { id } = await accounts.find('other');
  await expect(accounts.create({ username: 'éMILE.ΣΟΦΌΣ', password: PASSWORD })).rejects.toMatchObject({
    code: 'CONFLICT',
  });
  await expect(accounts.update(id, { username: 'émile.σοφός' })).rejects.toMatchObject({ code: 'CONFLICT' });
  expect(await accounts.find('ÉMILE.σοφόσ')).toMatchObject({ username: 'Émile.Σοφός' });
  expect(await accounts.update(id, { username: 'émile-σοφός' })).toMatchObject({ id });
  expect(await accounts.update(id, { username: 'Émile-σοφός' })).toMatchObject({ id });
});

test('deleting an account records the memberships that end with it', async () => {
  const member = await account();
  const id = await app.grantline.trusted().createGroup('Left behind');
  await app.grantline.trusted().addMembers(id, { users: [member.id] });
  await app.data(admin.token, `mutation { deleteUser(id: "${member.id}") }`);
  expect((await trail({ id })).at(-1)).toEqual({
    action: 'group.removeMembers',
    actor_id: admin.id,
    details: { users: [member.id], groups: [] },
  });
});

test('the last active superuser stays one, also when two step down at once', async () => {
  await app.sql('update grantline."user" set is_superuser = false where id <> ?', [admin.id]);
  for (const input of [{ isActive: false }, { isSuperuser: false }])
    expect(await update(admin, admin, input)).toBe('CONFLICT');
  expect(await code(admin.token, `mutation { deleteUser(id: "${admin.id}") }`)).toBe('CONFLICT');
  expect(await update(admin, admin, { isStaff: true })).toBe('ok');

  const both = [admin, await account({ superuser: true })];
  const outcomes = await Promise.all(both.map((user) => update(user, user, { isSuperuser: false })));
  expect(outcomes.toSorted()).toEqual(['CONFLICT', 'ok']);
  admin = both[outcomes.indexOf('CONFLICT')];
});
