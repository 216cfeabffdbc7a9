// `npm run fixture` writes this version's data into test/fixtures/releases. Once it is released, that folder is never edited.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { run, startPostgres } from '../faults/postgres.js';
import { cli, folderWith, serveInTest } from '../support/cli.js';
import { pack } from './archive.js';
import { essenceOf } from './essenceOf.js';

const password = 'the password of the fixture';
const schema = `enum Stage { DRAFT FINAL }

type Folder @model(app: "docs") @allow(actions: ["*"], owner: "owner") @allow(actions: ["view"], via: "parent") {
  id: ID!
  name: String! @field(maxLength: 50)
  owner: User! @field(default: "$user.id")
  parent: Folder
}

type Page
  @model(app: "docs", permissions: ["publish"], ordering: ["-title"])
  @allow(actions: ["view", "add", "change", "delete", "share"], via: "folder") {
  id: Int!
  title: String! @field(unique: true)
  stage: Stage! @field(default: "DRAFT")
  folder: Folder! @field(onDelete: CASCADE)
  labels: [Label!]!
  notes: String @hasPermission(name: "change")
  at: DateTime
  day: Date
  big: BigInt
  price: Decimal
  extra: JSON
  tags: [String!]
}

type Label @model(app: "docs") @allow(actions: ["view"], to: AUTHENTICATED) {
  id: Int!
  name: String!
}
`;
const query = `{
  viewer { id }
  folders(orderBy: [{ name: ASC }]) { nodes { id name owner { username } parent { id } } }
  pages(orderBy: [{ id: ASC }]) {
    nodes { id title stage labels { name } notes at day big price extra tags viewerCan { change delete share publish } }
  }
  users(orderBy: [{ username: ASC }]) { nodes { id username isActive isStaff isSuperuser createdAt } }
  groups(orderBy: [{ name: ASC }]) { nodes { id name createdBy userIds subgroups { name } } }
  roles(orderBy: [{ name: ASC }]) { nodes { id name permissions includes { name } } }
  grants(orderBy: [{ id: ASC }]) {
    nodes {
      id status userId groupName permission role { name } model objectId reason
      createdBy decidedBy requestedAt approvedAt expiresAt
    }
  }
  auditEvents(orderBy: [{ id: ASC }]) { nodes { id at actorId action model objectId details } }
}`;

test('write the data fixture', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  const target = join('test/fixtures/releases', version);
  const config = JSON.stringify({ limits: { tokenSeconds: 2 ** 31 - 1 } });
  const dir = folderWith({ 'docs.graphql': schema, 'grantline.config.json': config });
  const data = join(folderWith(), 'data');
  await cli(['user', 'add', 'admin', dir, '--data', data, '--superuser'], { input: password });
  const server = await serveInTest([dir, '--data', data]);

  const tokens: Record<string, string> = {};
  async function as(name: string, field: string, variables?: object) {
    const header = variables ? '($input: CreatePageInput!)' : '';
    const result = await server.graphql(`mutation ${header} { done: ${field} }`, { token: tokens[name], variables });
    expect([field, result.errors]).toEqual([field, undefined]);
    return [result.data.done].flat()[0];
  }
  const login = async (name: string) =>
    (await as('', `login(username: "${name}", password: "${password}") { token }`)).token;
  const idOf = async (name: string, field: string) => (await as(name, `${field} { id }`)).id;

  tokens.admin = await login('admin');
  const users: Record<string, string> = {};
  for (const name of ['author', 'editor', 'reader', 'stranger', 'former']) {
    const input = `{ username: "${name}", password: "${password}", isStaff: ${name === 'editor'} }`;
    users[name] = await idOf('admin', `createUser(input: ${input})`);
    tokens[name] = await login(name);
  }

  await idOf('admin', 'createLabel(input: { name: "urgent" })');
  const top = await idOf('author', 'createFolder(input: { name: "top" })');
  const inner = await idOf('author', `createFolder(input: { name: "inner", parent: "${top}" })`);
  const other = await idOf('author', 'createFolder(input: { name: "other" })');
  const input = {
    title: 'shared',
    folder: inner,
    stage: 'FINAL',
    labels: [1],
    notes: 'it\'s "odd" \\ ☕\n$1',
    at: '2024-02-29T10:00:00.123456Z',
    day: '2024-02-29',
    big: '9007199254740993',
    price: '0.10',
    extra: { a: [null, '\\'] },
    tags: ['NULL', '', 'a,b'],
  };
  await as('author', 'createPage(input: $input) { id }', { input });
  for (const title of ['private', 'approved', 'deleted']) {
    await idOf('author', `createPage(input: { title: "${title}", folder: "${other}" })`);
  }

  await idOf('admin', 'createRole(input: { name: "viewer", permissions: ["docs.view_page"] })');
  await idOf(
    'admin',
    'createRole(input: { name: "publisher", permissions: ["docs.publish_page"], includes: ["viewer"] })',
  );
  const everyone = await idOf('admin', 'createGroup(input: { name: "Newsroom" })');
  const editors = await idOf('admin', 'createGroup(input: { name: "Editors" })');
  await idOf('admin', `addMembers(group: "${editors}", users: ["${users.editor}"])`);
  await idOf('admin', `addMembers(group: "${everyone}", groups: ["${editors}"])`);
  await idOf('admin', `grant(input: { group: "${everyone}", role: "publisher" })`);

  const share = (user: string, permission: string, id: unknown, more = '') =>
    idOf(
      'author',
      `grant(input: { user: "${users[user]}", permissions: ["docs.${permission}"], ids: ["${id}"] ${more} })`,
    );
  await share('reader', 'view_folder', top, 'expiresAt: "2999-01-01T00:00:00Z"');
  await share('reader', 'view_page', 4);
  await as('author', 'deletePage(id: 4)');
  await idOf('author', `setGrantActive(id: "${await share('stranger', 'view_page', 2)}", active: false)`);
  await as('author', `revoke(id: "${await share('stranger', 'view_page', 1)}")`);

  const ask = (name: string, action: string, id: number) =>
    idOf(name, `requestAccess(permission: "docs.${action}_page", id: ${id}, reason: "To ${action} it.")`);
  await idOf('author', `approveRequests(ids: ["${await ask('reader', 'view', 3)}"])`);
  await idOf('author', `denyRequest(id: "${await ask('reader', 'delete', 1)}", reason: "No.")`);
  await idOf('reader', `withdrawRequest(id: "${await ask('reader', 'share', 1)}")`);
  await ask('reader', 'change', 1);
  await idOf('admin', `updateUser(id: "${users.former}", input: { isActive: false })`);

  const answers = {};
  for (const [name, token] of Object.entries(tokens)) answers[name] = essenceOf(await server.graphql(query, { token }));
  expect((await server.stop()).code).toBe(0);
  const embedded = pack(data);

  const postgres = await startPostgres();
  onTestFinished(postgres.remove);
  expect(await cli(['move', dir, '--data', data, '--to', postgres.url])).toMatchObject({ code: 0 });
  const { stdout } = await run('pg_dump', '--no-owner', '--column-inserts', postgres.url);

  mkdirSync(target, { recursive: true });
  writeFileSync(join(target, 'docs.graphql'), schema);
  writeFileSync(join(target, 'embedded.tar.br'), embedded);
  // Only psql understands these two commands.
  writeFileSync(join(target, 'server.sql'), stdout.replaceAll(/^\\(un)?restrict .*\n/gm, ''));
  writeFileSync(join(target, 'expected.json'), `${JSON.stringify({ password, tokens, query, answers }, null, 1)}\n`);
});
