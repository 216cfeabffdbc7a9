import { jwtIdentity, scope } from 'grantline';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { loadProject } from '../../src/cli/loadProject.js';
import { example, runExample } from '../docs/pages.js';
import { root, startApp } from '../support/app.js';
import { folderWith, jwt, jwtSecret } from '../support/cli.js';

const sdl = `
  type Doc @model(app: "docs", table: "doc") @allow(actions: ["view"], owner: "team") { id: Int!, team: Group }
  type Query {
    desk: Boolean @hasRole(any: ["editor"])
    office: Boolean @hasRole(any: ["staff", "superuser", "boss"])
    lobby: Boolean @authenticated
  }`;

const exp = Math.floor(Date.now() / 1000) + 3600;
const at = (seconds) => new Date((exp + seconds) * 1000).toISOString();
let app, trusted, groups;
const known = new Map();

beforeAll(async () => {
  app = await startApp(sdl, {
    authenticate: (request, { testViewer }) => (testViewer?.identity ? testViewer.identity(request) : testViewer),
    findViewer: (id) => known.get(id) ?? { id },
  });
  trusted = app.grantline.trusted();
  groups = {};
  for (const name of ['red', 'all', 'managers']) groups[name] = await trusted.createGroup(name);
  await trusted.addMembers(groups.all, { groups: [groups.red] });
  await app.sql(`insert into doc (id, team_id) values (1, '${groups.red}'), (2, null), (3, null)`);
  await trusted.grant({ group: groups.all, permissions: ['docs.view_doc'], ids: ['2'] });
  await trusted.createRole({ name: 'reader', permissions: ['docs.view_doc'] });
  await trusted.createRole({ name: 'sharer', permissions: ['docs.share_doc'], includes: ['reader'] });
  await trusted.grant({ group: groups.managers, role: 'sharer' });
});
afterAll(() => app?.close());

async function ask(options, payload, query) {
  const headers = { authorization: `Bearer ${await jwt(payload)}` };
  return app.run({ identity: jwtIdentity({ secret: jwtSecret, ...options }) }, query, {}, { headers });
}
const mapped = { claims: { roles: 'roles', groups: 'groups' } };
const as = (payload, query) => ask(mapped, { sub: 'ann', exp, ...payload }, query);
const codes = ({ errors = [] }) => errors.map(({ extensions }) => extensions.code);
const docs = '{ docs { nodes { id } } }';
const ids = ({ data }) => data.docs.nodes.map(({ id }) => id);

test('a role need not be stored, and a stored one brings what it holds and includes', async () => {
  expect(codes(await as({ roles: ['editor'] }, '{ desk }'))).toEqual([]);
  expect(codes(await as({ roles: ['Editor'] }, '{ desk }'))).toEqual(['FORBIDDEN']);
  expect(ids(await as({ roles: 'sharer' }, docs))).toEqual([1, 2, 3]);
  expect(ids(await as({ roles: ['editor'] }, docs))).toEqual([]);
  expect((await as({ roles: ['sharer', 'x'] }, '{ viewer { roles } }')).data.viewer.roles).toEqual([
    'reader',
    'sharer',
    'x',
  ]);
});

test('a group brings its rules, grants and roles, and those of the groups above it', async () => {
  expect(ids(await as({ groups: ['red', 'unknown'] }, docs))).toEqual([1, 2]);
  expect(ids(await as({ groups: ['all'] }, docs))).toEqual([2]);
  expect(ids(await as({ groups: ['managers'] }, docs))).toEqual([1, 2, 3]);
});

test('nothing counts until it is asked for', async () => {
  const names = { roles: ['reader'], groups: ['red'] };
  expect(ids(await ask({}, { sub: 'ann', ...names }, docs))).toEqual([]);
  expect(ids(await app.run({ id: 'ann', ...names }, docs))).toEqual([]);
  expect(ids(await app.run({ id: 'ann', asserted: names }, docs))).toEqual([1, 2, 3]);
});

test('roles never give a flag, and flags come only from where they are said to be', async () => {
  expect(codes(await as({ roles: ['staff', 'superuser'] }, '{ office }'))).toEqual(['FORBIDDEN']);
  const claims = { staff: ['https://example.com/app', 'staff'], superuser: false };
  const office = async (payload) => codes(await ask({ claims }, { sub: 'ann', ...payload }, '{ office }'));
  expect(await office({ 'https://example.com/app': { staff: true } })).toEqual([]);
  expect(await office({ staff: true, superuser: true })).toEqual(['FORBIDDEN']);
});

describe.each([{ roles: ['sharer'] }, { groups: ['managers'] }])('what %j gives', (names) => {
  const share = async (payload, id, expiresAt) =>
    codes(
      await as(
        payload,
        `mutation { grant(input: { user: "bob", permissions: ["docs.view_doc"], ids: [${id}]
      ${expiresAt ? `expiresAt: "${expiresAt}"` : ''} }) { __typename } }`,
      ),
    );

  test('is handed on only until the token expires', async () => {
    const id = names.roles ? 1 : 2;
    expect(await share(names, id)).toEqual(['FORBIDDEN']);
    expect(await share(names, id, at(1))).toEqual(['FORBIDDEN']);
    expect(await share({ ...names, exp: undefined }, id, at(0))).toEqual(['FORBIDDEN']);
    expect(await share(names, id, at(0))).toEqual([]);
  });
});

test("a denial of a token's group also stops a gift that would outlast the token", async () => {
  const site = await startApp(
    'type Doc @model(permissions: ["intern"]) @deny(actions: ["change"], check: "isIntern") { id: Int! }',
    {
      permissions: { checks: { isIntern: scope(({ can }) => can('app.intern_doc')) } },
    },
  );
  try {
    const interns = await site.grantline.trusted().createGroup('interns');
    await site.grantline.trusted().grant({ group: interns, permissions: ['app.intern_doc'] });
    await site.sql('insert into app_doc values (1)');
    await site.grantline
      .trusted()
      .grant({ user: 'ann', permissions: ['app.view_doc', 'app.change_doc', 'app.share_doc'] });
    const give = (names) =>
      site.grantline
        .access({ id: 'ann', asserted: { groups: names } })
        .grant({ user: 'bob', permissions: ['app.change_doc'], ids: ['1'] });
    await expect(give(['interns'])).rejects.toMatchObject({ code: 'FORBIDDEN' });
    expect(await give([])).toHaveLength(1);
  } finally {
    await site.close();
  }
});

test('a role cannot be had by renaming it after one in the token', async () => {
  const id = await trusted.createRole({ name: 'cleaner', permissions: ['docs.delete_doc'] });
  await trusted.grant({ user: 'clerk', permissions: ['auth.view_role', 'auth.change_role'] });
  const rename = async () =>
    codes(
      await as(
        { sub: 'clerk', roles: ['everyone'] },
        `mutation { updateRole(id: "${id}", input: { name: "everyone" }) { name } }`,
      ),
    );
  expect(await rename()).toEqual(['FORBIDDEN']);
  await trusted.grant({ user: 'clerk', permissions: ['docs.view_doc', 'docs.delete_doc'] });
  expect(await rename()).toEqual([]);
});

test('explain names the identity, and whoCan knows that it cannot list all', async () => {
  known.set('eve', { id: 'eve', asserted: { roles: ['sharer'], groups: ['red'] } });
  const { explain } = await app.data(
    root,
    '{ explain(permission: "docs.view_doc", id: 2, user: "eve") { allowed reasons { text because { text because { text } } } } }',
  );
  expect(explain.allowed).toBe(true);
  expect(JSON.stringify(explain)).toMatch(
    /identity gives the role \\"sharer.*includes the role \\"reader.*is in the group \\"red/,
  );

  await trusted.grant({ user: 'eve', permissions: ['docs.change_doc'], ids: ['3'] });
  await trusted.grant({ user: 'blind', permissions: ['docs.change_doc'], ids: ['3'] });
  const holders = '{ whoCan(permission: "docs.change_doc", id: 3) { userIds exact } }';
  expect((await as({ superuser: true }, holders)).data.whoCan).toEqual({ userIds: ['eve'], exact: false });
});

test.each([{ roles: 7 }, { roles: [['a']] }, { groups: { red: true } }, { groups: ['a\0'] }])(
  'refuses the claims %j',
  async (payload) => {
    const { status, errors } = await as(payload, docs);
    expect([status, errors[0].message]).toEqual([401, expect.stringContaining('a list of names')]);
  },
);

describe("the docs' settings, on each provider's token", async () => {
  const { providers } = await runExample(example('identity', 'const providers'));
  const uuid = '123e4567-e89b-12d3-a456-426614174000';
  const tokens = {
    auth0: {
      iss: 'https://tenant.auth0.com/',
      sub: 'auth0|6553da60',
      aud: ['https://api.example.com', 'https://tenant.auth0.com/userinfo'],
      azp: 'K1AUPhZq',
      scope: 'openid profile',
      'https://example.com/roles': ['editor'],
    },
    keycloak: {
      iss: 'https://example.com/realms/main',
      sub: uuid,
      aud: ['my-api', 'account'],
      typ: 'Bearer',
      azp: 'web',
      realm_access: { roles: ['offline_access', 'reader'] },
      resource_access: { 'my-api': { roles: ['editor'] }, account: { roles: ['view-profile'] } },
      groups: ['red'],
    },
    cognito: {
      iss: 'https://cognito-idp.us-east-1.amazonaws.com/us-east-1_ABC123',
      sub: uuid,
      token_use: 'access',
      client_id: 'my-client',
      scope: 'openid',
      username: 'ann',
      'cognito:groups': ['red'],
    },
    clerk: {
      iss: 'https://clerk.example.com',
      sub: 'user_123',
      azp: 'https://example.com',
      sid: 'sess_123',
      v: 2,
      fva: [7, -1],
      o: { id: 'org_123', slg: 'acme', rol: 'editor' },
    },
    entra: {
      iss: 'https://login.microsoftonline.com/my-tenant/v2.0',
      sub: 'pairwise',
      oid: uuid,
      tid: 'my-tenant',
      aud: 'my-client',
      ver: '2.0',
      roles: ['editor'],
      groups: ['red'],
    },
    supabase: {
      iss: 'https://project-ref.supabase.co/auth/v1',
      sub: uuid,
      aud: 'authenticated',
      role: 'authenticated',
      aal: 'aal1',
      is_anonymous: false,
      app_metadata: { provider: 'email', roles: ['editor'] },
      user_metadata: { roles: ['reader'] },
    },
  };
  const from = (name, changes, query) =>
    ask({ ...providers[name], issuer: tokens[name].iss }, { ...tokens[name], exp, ...changes }, query);

  test.each([
    ['auth0', 'auth0|6553da60', ['editor'], []],
    ['keycloak', uuid, ['editor'], [1, 2]],
    ['cognito', uuid, [], [1, 2]],
    ['clerk', 'user_123', ['editor'], []],
    ['entra', uuid, ['editor'], [1, 2]],
    ['supabase', uuid, ['editor'], []],
  ])('%s', async (name, id, roles, seen) => {
    const result = await from(name, {}, '{ viewer { id roles } docs { nodes { id } } }');
    expect([result.data.viewer, ids(result)]).toEqual([{ id, roles }, seen]);
  });

  test.each([
    ['cognito', { token_use: 'id', aud: 'my-client' }, '"token_use"'],
    ['cognito', { client_id: 'another' }, '"client_id"'],
    ['clerk', { o: { id: 'org_mine', rol: 'editor' } }, '"o.id"'],
    ['clerk', { azp: undefined }, '"azp"'],
    ['entra', { tid: 'another' }, '"tid"'],
    ['entra', { oid: undefined }, '"oid"'],
    ['entra', { groups: undefined, _claim_names: { groups: 'src1' } }, 'too long'],
    ['entra', { groups: undefined, hasgroups: true }, 'too long'],
  ])('%s refuses %j', async (name, changes, text) => {
    const { status, errors } = await from(name, changes, docs);
    expect([status, errors[0].message]).toEqual([401, expect.stringContaining(text)]);
  });

  test("Supabase's anonymous sign-in is an anonymous caller", async () => {
    expect(codes(await from('supabase', {}, '{ lobby }'))).toEqual([]);
    expect(codes(await from('supabase', { is_anonymous: true }, '{ lobby }'))).toEqual(['UNAUTHENTICATED']);
  });
});

test.each([
  [{ claims: { role: 'roles' } }, 'Did you mean "roles"?'],
  [{ claims: { roles: [] } }, '"claims.roles" must be'],
  [{ claims: { id: false } }, '"claims.id" must be'],
  [{ requiredClaims: { tid: null } }, '"requiredClaims.tid" must be'],
])('the settings %j are refused, in code and in a config', async (options, text) => {
  expect(() => jwtIdentity({ secret: jwtSecret, ...options })).toThrow(text);
  const config = JSON.stringify({ identity: 'jwt', ...options });
  await expect(loadProject(folderWith({ 'a.graphql': sdl, 'grantline.config.json': config }))).rejects.toThrow(text);
});

test('claims without JWT identity stop start-up', async () => {
  const folder = folderWith({ 'a.graphql': sdl, 'grantline.config.json': JSON.stringify(mapped) });
  await expect(loadProject(folder)).rejects.toThrow('need identity: "jwt"');
  expect((await loadProject(folder, { identity: 'jwt' })).config).toMatchObject(mapped);
});
