import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { repository } from '../docs/pages.js';
import { serve } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';

const folder = join(repository, 'examples/tracker');
const password = 'a long password';
const tokens = {};
const ids = {};
let database, server;

async function send(who, query, headers = {}) {
  const source = query.replace(/\$(\w+)/g, (_, name) => JSON.stringify(ids[name]));
  const response = await server.post(
    { query: source },
    { ...(who && { authorization: `Bearer ${tokens[who]}` }), ...headers },
  );
  return response.json();
}
/** The field's value, or else each error's code and field. */
async function ask(who, field, kind = 'query', headers = {}) {
  const { data, errors } = await send(who, `${kind} { it: ${field} }`, headers);
  return errors?.map(({ extensions: { code, field: at } }) => [code, at].filter(Boolean).join(' ')).join() ?? data.it;
}
const write = (who, field) => ask(who, field, 'mutation');
const names = async (who, list, field, headers?) =>
  (await ask(who, `${list} { nodes { ${field} } }`, 'query', headers)).nodes.map((node) => node[field]).sort();

async function signUp(who) {
  await write(null, `signUp(username: "${who}", password: "${password}", org: "Of ${who}")`);
  tokens[who] = (await write(null, `login(username: "${who}", password: "${password}") { token }`)).token;
  ids[`${who}Org`] = (await ask(who, 'orgs { nodes { id } }')).nodes[0].id;
}
async function invite(who, role, by = 'admin') {
  ids.token = (
    await write(by, `createInvitation(input: { org: $${by}Org, email: "${who}@example.org", role: ${role} }) { token }`)
  ).token;
  const { memberships } = await write(
    who,
    `acceptInvitation(token: $token) { memberships(where: { user: { username: { eq: "${who}" } } }) { id } }`,
  );
  return memberships[0].id;
}

beforeAll(async () => {
  database = await scratchDatabase();
  server = await serve([folder, ...(database.url ? ['--database', database.url] : ['--data', database.dataDir])]);
  for (const who of ['admin', 'member', 'guest', 'rival']) await signUp(who);
  ids.member = await invite('member', 'MEMBER');
  ids.guest = await invite('guest', 'GUEST');
  const project = async (input) =>
    write('admin', `createProject(input: { org: $adminOrg, ${input} }) { id issues { id } }`);
  const open = await project(
    'name: "Open", rate: "120", issuesCreate: [{ title: "Crash", hours: 2, commentsCreate: [{ body: "Twice" }] }]',
  );
  const closed = await project(
    'name: "Closed", private: true, rate: "200", members: [$guest], issuesCreate: [{ title: "Secret", hours: 5 }]',
  );
  Object.assign(ids, { open: open.id, crash: open.issues[0].id, closed: closed.id, secret: closed.issues[0].id });
  ids.ownLabel = (await write('member', 'createLabel(input: { org: $memberOrg, name: "mine" }) { id }')).id;
  ids.ownSeat = (await ask('member', 'org(id: $memberOrg) { memberships { id } }')).memberships[0].id;
});
afterAll(async () => {
  await server?.stop('SIGKILL');
  await database?.drop();
});

test('it starts without a warning', () => expect(server.output.stdout + server.output.stderr).not.toMatch(/warn/i));

test('each role sees its own projects, and other tenants nothing', async () => {
  const seen = (who) => names(who, 'issues', 'title');
  expect(await Promise.all(['admin', 'member', 'guest', 'rival', null].map(seen))).toEqual([
    ['Crash', 'Secret'],
    ['Crash'],
    ['Secret'],
    [],
    [],
  ]);
  expect(await names('rival', 'users', 'username')).toEqual(['rival']);
  expect(await names('member', 'users', 'username')).toEqual(['admin', 'guest', 'member']);
  expect(await write('rival', 'updateIssues(where: {}, input: { title: "Mine" }) { count }')).toEqual({ count: 0 });
  expect(await write('rival', 'createIssue(input: { project: $open, title: "Mine" }) { id }')).toBe(
    'NOT_FOUND project',
  );
});

test('a sign-up is all or nothing', async () => {
  expect(await write(null, `signUp(username: "late", password: "${password}", org: "")`)).toBe('BAD_USER_INPUT name');
  expect(await write(null, `login(username: "late", password: "${password}") { token }`)).toBe('UNAUTHENTICATED');
  expect(server.output.stdout.match(/A new organisation/g)).toHaveLength(4);
});

test('only admins invite, and an invitation works once', async () => {
  expect(
    await write('member', 'createInvitation(input: { org: $adminOrg, email: "a@example.org", role: ADMIN }) { id }'),
  ).toBe('FORBIDDEN');
  expect(await write('rival', 'acceptInvitation(token: $token) { id }')).toBe('NOT_FOUND');
  expect(await write('member', 'updateMembership(id: $member, input: { role: ADMIN }) { id }')).toBe('FORBIDDEN');
});

test('links stay inside the tenant, also for someone who is in two', async () => {
  expect(
    await write(
      'member',
      'updateIssue(id: $crash, input: { labelsAdd: [$ownLabel], assigneesAdd: [$ownSeat] }) { id }',
    ),
  ).toBe('BAD_USER_INPUT labels,BAD_USER_INPUT assignees');
  const own = 'labelsCreate: [{ org: $adminOrg, name: "bug" }], assigneesAdd: [$member]';
  expect(await write('member', `updateIssue(id: $crash, input: { ${own} }) { labels { name } }`)).toEqual({
    labels: [{ name: 'bug' }],
  });
  for (const forged of ['project: $closed', 'author: "x"', 'createdAt: "2020-01-01T00:00:00Z"'])
    expect(await write('member', `updateIssue(id: $crash, input: { ${forged} }) { id }`)).toBe(
      'GRAPHQL_VALIDATION_FAILED',
    );
});

test('the dashboard and the rates follow the role', async () => {
  const dashboard = async (who) => (await send(who, readFileSync(join(folder, 'dashboard.graphql'), 'utf8'))).data;
  const [ofAdmin, ofMember] = [await dashboard('admin'), await dashboard('member')];
  expect([ofAdmin.issues.aggregate.sum.hours, ofAdmin.projects.aggregate.max.rate]).toEqual(['7', '200']);
  expect([ofMember.issues.aggregate.sum.hours, ofMember.projects.aggregate.max.rate]).toEqual(['2', null]);
  expect(ofMember.issues.groups).toEqual([{ key: { project: { name: 'Open' }, status: 'OPEN' }, count: 1 }]);
  expect(await ask('member', 'project(id: $open) { rate }')).toBe('FORBIDDEN');
});

test('the workflow holds, in bulk too', async () => {
  const move = (who, status) =>
    write(who, `updateIssues(where: { id: { eq: $crash } }, input: { status: ${status} }) { count }`);
  const [done, refused] = [{ count: 1 }, 'BAD_USER_INPUT status'];
  expect([await move('member', 'DONE'), await move('member', 'WONT_FIX')]).toEqual([refused, refused]);
  expect([await move('member', 'IN_PROGRESS'), await move('member', 'DONE'), await move('admin', 'WONT_FIX')]).toEqual([
    done,
    done,
    done,
  ]);
  expect(await write('member', 'createIssue(input: { project: $open, title: "Skip", status: DONE }) { id }')).toBe(
    refused,
  );
});

test('a share link opens one issue, without its comments, until it is deleted', async () => {
  expect(await write('member', 'createShareLink(input: { issue: $crash }) { token }')).toBe('FORBIDDEN');
  const { id, token } = await write('admin', 'createShareLink(input: { issue: $crash }) { id token }');
  const shared = (given) =>
    ask(null, 'issues { nodes { title comments { id } project { id } shareLinks { id } } }', 'query', {
      'x-share-token': given,
    });
  expect(await shared(token)).toEqual({ nodes: [{ title: 'Crash', comments: [], project: null, shareLinks: [] }] });
  expect([await shared(ids.token), await shared('junk')]).toEqual([{ nodes: [] }, { nodes: [] }]);
  expect(
    await ask('rival', 'updateIssue(id: $crash, input: { title: "x" }) { id }', 'mutation', { 'x-share-token': token }),
  ).toBe('FORBIDDEN');
  await write('admin', `deleteShareLink(id: "${id}")`);
  expect(await shared(token)).toEqual({ nodes: [] });
});

test('a member deletes softly, and only an admin restores', async () => {
  const set = (who, deleted) => write(who, `updateIssue(id: $crash, input: { deleted: ${deleted} }) { deleted }`);
  expect([await set('member', true), await names('member', 'comments', 'body'), await set('member', false)]).toEqual([
    null,
    [],
    'NOT_FOUND',
  ]);
  expect([await set('admin', false), await names('member', 'comments', 'body')]).toEqual([
    { deleted: false },
    ['Twice'],
  ]);
});

test('leaving ends all access, but the last admin stays', async () => {
  expect(await write('member', 'deleteMembership(id: $ownSeat)')).toBe('FORBIDDEN');
  expect(await write('guest', 'deleteMembership(id: $guest)')).toBe(ids.guest);
  expect(await names('guest', 'issues', 'title')).toEqual([]);
  expect(await write('admin', 'deleteOrg(id: $adminOrg)')).toBe(ids.adminOrg);
});
