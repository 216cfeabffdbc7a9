import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cli, folderWith, serve, serveInTest, type Served } from '../support/cli.js';
import { scratchDatabase, sql } from '../support/database.js';
import { codesOf } from '../support/notesProject.js';
import { run, startPostgres } from './postgres.js';

const schema = `
type Item @model @allow(actions: ["*"], owner: "owner") {
  id: Int!
  name: String!
  owner: User! @field(default: "$user.id")
  twin: Item
  at: DateTime
  big: BigInt
  price: Decimal
  extra: JSON
  tags: [String!]
}`;
const odd = {
  name: 'it\'s "odd"? \\ \\? ☕\n\t$1',
  at: '2024-02-29T10:00:00.123456Z',
  big: '9007199254740993',
  price: '0.10',
  extra: { a: [null, '\\'] },
  tags: ['NULL', '', 'a,b'],
};
const password = 'a long enough password';
const everything = `{
  items { nodes { id name owner { username } twin { id } at big price extra tags } }
  grants { nodes { id permission objectId status } }
  auditEvents { totalCount }
}`;

let postgres, dir: string, data: string, tokens: Record<string, string>, before: unknown;
const snapshot = (server: Served) =>
  Promise.all(Object.values(tokens).map((token) => server.graphql(everything, { token })));

beforeAll(async () => {
  postgres = await startPostgres();
  dir = folderWith({ 'items.graphql': schema });
  data = join(folderWith(), 'data');
  await cli(['user', 'add', 'admin', dir, '--data', data, '--superuser'], { input: password });
  const server = await serve([dir, '--data', data]);
  try {
    const done = async (query: string, token?: string, variables?: object) => {
      const result = await server.graphql(query, { token, variables });
      expect(result.errors).toBeUndefined();
      return result.data;
    };
    const login = async (name: string) =>
      (await done(`mutation { login(username: "${name}", password: "${password}") { token } }`)).login.token;
    const admin = await login('admin');
    const { createUser } = await done(
      `mutation { createUser(input: { username: "reader", password: "${password}" }) { id } }`,
      admin,
    );
    await done(
      `mutation ($odd: CreateItemInput!) {
        a: createItem(input: $odd) { id }
        b: createItem(input: { name: "plain", twin: 1 }) { id }
        updateItem(id: 1, input: { twin: 2 }) { id }
        grant(input: { user: "${createUser.id}", permissions: ["app.view_item"], ids: [1] }) { id }
      }`,
      admin,
      { odd },
    );
    tokens = { admin, reader: await login('reader') };
    before = await snapshot(server);
    expect(before).toMatchObject([
      { data: { items: { nodes: [{ ...odd, twin: { id: 2 } }, { name: 'plain' }] } } },
      { data: { items: { nodes: [{ id: 1, twin: null }] } } },
    ]);
  } finally {
    await server.stop();
  }
});
afterAll(() => postgres.remove());

/** The same data, tokens and grants; and keys, sequences and clean-up still work. */
async function expectIntact(...database: string[]) {
  const server = await serveInTest([dir, ...database]);
  expect(await snapshot(server)).toEqual(before);
  const asAdmin = (query: string) => server.graphql(query, { token: tokens.admin });
  expect((await asAdmin('mutation { createItem(input: { name: "next" }) { id } }')).data.createItem.id).toBeGreaterThan(
    2,
  );
  expect(
    codesOf(await asAdmin('mutation { updateItem(id: 2, input: { twin: null }) { id } deleteItem(id: 1) }')),
  ).toEqual([]);
  expect((await asAdmin('{ grants { totalCount } }')).data.grants.totalCount).toBe(0);
}

/** A database whose owner is no superuser, as on a hosted service. */
async function hostedDatabase(name: string) {
  await sql(postgres.url, `create role ${name} login`);
  await sql(postgres.url, `create database ${name} owner ${name}`);
  return Object.assign(new URL(postgres.url), { username: name, pathname: `/${name}` }).href;
}

test('a copy of the stopped embedded folder is a backup', async () => {
  const copy = join(folderWith(), 'backup');
  cpSync(data, copy, { recursive: true });
  await expectIntact('--data', copy);
});

test('move takes everything to a server, and only into empty tables', async () => {
  const url = await hostedDatabase('moved');
  const move = () => cli(['move', dir, '--data', data, '--to', url]);
  expect(await move()).toMatchObject({ code: 0, stderr: '' });
  expect(await move()).toMatchObject({ code: 1, stderr: expect.stringContaining('has rows already') });
  await expectIntact('--database', url);
});

test('pg_dump and pg_restore back up a server', async () => {
  const [url, restored] = [(await scratchDatabase(postgres.url)).url!, await hostedDatabase('restored')];
  await cli(['move', dir, '--data', data, '--to', url]);
  const dump = join(postgres.folder, 'grantline.dump');
  await run('pg_dump', '--format=custom', '--file', dump, url);
  await run('pg_restore', '--no-owner', '--single-transaction', '--dbname', restored, dump);
  await expectIntact('--database', restored);
});
