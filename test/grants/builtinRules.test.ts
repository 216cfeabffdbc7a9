import { describe, expect, test } from 'vitest';
import { check } from 'grantline';
import { root, startApp } from '../support/app.js';
import { CHANGE, fresh, inDays, PUBLISH, sdl, useSite, VIEW } from './site.js';

describe('denials on Grant', () => {
  const site = useSite(
    `${sdl} extend type Grant
      @deny(actions: ["add"], where: { permission: { eq: "${CHANGE}" } })
      @deny(actions: ["add"], check: "toOutsider")
      @deny(actions: ["change"], where: { userId: { startsWith: "frozen" }, status: { eq: SUSPENDED } })
      @deny(actions: ["change"], where: { userId: { startsWith: "brief" }, expiresAt: { isNull: true } })`,
    { permissions: { checks: { toOutsider: check(({ object }) => object.userId?.startsWith('outsider') ?? false) } } },
  );

  test('hold for a sharer and for a holder of add_grant, and leave no trace', async () => {
    const { owner, clerk, reader, outsider } = fresh();
    const ids = [await site.doc(owner)];
    await site.give(clerk, ['auth.add_grant', VIEW, CHANGE]);
    for (const giver of [owner, clerk]) {
      expect(await site.tryGrant(giver, { user: reader, permissions: [VIEW, CHANGE], ids })).toBe('FORBIDDEN');
      expect(await site.tryGrant(giver, { user: outsider, permissions: [VIEW], ids })).toBe('FORBIDDEN');
    }
    expect(await site.actions('site.doc', ids[0])).toEqual([]);
    expect(await site.tryGrant(owner, { user: reader, permissions: [VIEW], ids })).toBe('ok');
    expect(await site.tryGrant(clerk, { user: owner, permissions: [VIEW], ids })).toBe('ok');
  });

  test('hold for approving a request and for switching a grant on', async () => {
    const { owner, asker } = fresh();
    const id = await site.doc(owner);
    const ask = async (permission) => [(await site.do(asker, 'requestAccess', { permission, id })).id];
    expect(await site.code(owner, 'approveRequests', { ids: await ask(CHANGE) })).toBe('FORBIDDEN');
    expect(await site.code(owner, 'approveRequests', { ids: await ask(VIEW) })).toBe('ok');
    expect(await site.can(asker, CHANGE, id)).toBe(false);

    const [given] = await site.give(asker, [CHANGE], { ids: [id] });
    expect(await site.code(owner, 'setGrantActive', { id: given.id, active: false })).toBe('ok');
    expect(await site.code(owner, 'setGrantActive', { id: given.id, active: true })).toBe('FORBIDDEN');
  });

  test('hold before and after a grant is renewed or suspended', async () => {
    const { owner, frozen, brief } = fresh();
    const ids = [await site.doc(owner)];
    const [{ id }] = await site.grant(owner, { user: frozen, permissions: [VIEW], ids });
    expect(await site.code(owner, 'setGrantActive', { id, active: false })).toBe('FORBIDDEN');
    await site.do(root, 'setGrantActive', { id, active: false });
    expect(await site.tryGrant(owner, { user: frozen, permissions: [VIEW], ids })).toBe('FORBIDDEN');

    const renew = (expiresAt) => site.tryGrant(owner, { user: brief, permissions: [VIEW], ids, expiresAt });
    expect([await renew(inDays(1)), await renew(inDays(2)), await renew(null)]).toEqual(['ok', 'ok', 'FORBIDDEN']);
  });
});

describe('a guard on Grant', () => {
  const site = useSite(`${sdl} extend type Grant @hasRole(any: ["staff"], on: WRITE)`);

  test('holds for a sharer', async () => {
    const { owner, reader } = fresh();
    const input = { user: reader, permissions: [VIEW], ids: [await site.doc(owner)] };
    expect(await site.tryGrant(owner, input)).toBe('FORBIDDEN');
    expect(await site.tryGrant({ id: owner, staff: true }, input)).toBe('ok');
  });
});

describe('rules that allow adding some built-in objects', () => {
  const site = useSite(`${sdl}
    extend type Grant @allow(actions: ["add"], where: { permission: { in: ["${VIEW}", "${PUBLISH}"] } })
    extend type Group @allow(actions: ["add"], where: { name: { startsWith: "club" } })
    extend type Role @allow(actions: ["add"], where: { includes: { some: { name: { startsWith: "base" } } } })`);

  test('let grants be made, of what the giver holds', async () => {
    const { owner, editor, reader } = fresh();
    const ids = [await site.doc(owner)];
    await site.give(editor, [VIEW, CHANGE], { ids });
    const give = (permission) => site.tryGrant(editor, { user: reader, permissions: [permission], ids });
    expect([await give(CHANGE), await give(PUBLISH), await give(VIEW)]).toEqual(['FORBIDDEN', 'FORBIDDEN', 'ok']);
    expect([await site.can(reader, VIEW, ids[0]), await site.can(reader, CHANGE, ids[0])]).toEqual([true, false]);
  });

  test('let groups and roles be made, and a denial comes before a taken name', async () => {
    const { founder, club, office, base, wider } = fresh();
    await site.group(office);
    await site.role(base);
    const make = (kind, input) => site.code(founder, `create${kind}`, { input });
    expect(await make('Group', { name: office })).toBe('FORBIDDEN');
    expect([await make('Group', { name: club }), await make('Group', { name: club })]).toEqual(['ok', 'CONFLICT']);
    expect(await make('Role', { name: wider })).toBe('FORBIDDEN');
    expect(await make('Role', { name: wider, includes: [base] })).toBe('ok');
  });
});

test('a rule may allow adding some accounts', async ({ onTestFinished }) => {
  const app = await startApp(
    'extend type User @allow(actions: ["add"], where: { username: { startsWith: "guest" } })',
    {
      accounts: true,
    },
  );
  onTestFinished(() => app.close());
  const password = 'a long enough password';
  await app.grantline.accounts.create({ username: 'host', password });
  const { login } = await app.data(null, `mutation { login(username: "host", password: "${password}") { token } }`);
  const create = (name) =>
    app.codes(login.token, `mutation { createUser(input: { username: "${name}", password: "${password}" }) { id } }`);
  expect([await create('host'), await create('guest1')]).toEqual([['FORBIDDEN'], []]);
});
