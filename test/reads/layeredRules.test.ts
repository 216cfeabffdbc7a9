import { afterAll, beforeAll, expect, test } from 'vitest';
import { startApp } from '../support/app.js';

/** Admins edit and editors view, down a tree, within a tenant, unless blocked above. */
const space = (name: string, more = '') => /* GraphQL */ `
  type ${name}
    @model(permissions: ["admin", "edit", "blocked"])
    @allow(actions: ["admin"], via: "org")
    @allow(actions: ["admin"], owner: "admin", where: { org: { _can: "member" } })
    @allow(actions: ["admin"], via: "parent")
    @allow(actions: ["edit"], where: { _can: "admin" })
    @allow(actions: ["edit"], owner: "editor", where: { org: { _can: "member" } })
    @allow(actions: ["edit"], where: { parent: { _can: "edit" }, org: { _can: "member" } })
    @allow(actions: ["view"], where: { _can: "edit" })
    @allow(actions: ["view"], where: { open: { eq: true }, org: { _can: "member" } })
    @allow(actions: ["blocked"], owner: "banned")
    @allow(actions: ["blocked"], via: "parent")
    @deny(actions: ["view"], where: { _can: "blocked" })
    ${more} {
    id: Int!
    org: Org!
    parent: ${name}
    open: Boolean!
    admin: ID
    editor: ID
    banned: ID
  }
`;
const sdl = /* GraphQL */ `
  type Org
    @model(permissions: ["admin", "member"])
    @allow(actions: ["admin"], owner: "boss")
    @allow(actions: ["member"], owner: "members")
    @allow(actions: ["view"], where: { _can: "member" }) {
    id: Int!
    boss: ID
    members: [ID!]
  }
  ${space('Space')}
  ${space('Vault', '@deny(actions: ["edit"], where: { open: { eq: false }, id: { eq: 2 } })')}
`;

let app;
beforeAll(async () => {
  app = await startApp(sdl);
  const rows = `(id, org_id, parent_id, open, admin, editor, banned) values (1, 1, null, false, 'ann', 'ed', null),
    (2, 1, 1, false, null, null, null), (3, 1, 2, false, null, null, 'ed'), (4, 1, 3, true, null, null, null),
    (5, 2, 1, false, 'left', null, null)`;
  await app.sql(`insert into app_org values (1, 'boss', '{boss,ann,ed,mia}'), (2, 'gone', '{}');
    insert into app_space ${rows}; insert into app_vault ${rows}`);
});
afterAll(() => app.close());

async function held(viewer, model, action) {
  const ids = [1, 2, 3, 4, 5];
  const asked = ids.map((id) => `c${id}: can(permission: "app.${action}_${model}", id: ${id})`);
  const { list } = await app.data(viewer, `{ list: ${model}s(where: { _can: "${action}" }) { nodes { id } } }`);
  const answers = await app.data(viewer, `{ ${asked} }`);
  const listed = list.nodes.map(({ id }) => id);
  expect(ids.filter((id) => answers[`c${id}`])).toEqual(listed);
  return listed;
}

test('an action that gives `view` by way of another holds as far as its rules say', async () => {
  expect(await held('ann', 'space', 'admin')).toEqual([1, 2, 3, 4, 5]);
  expect(await held('boss', 'space', 'admin')).toEqual([1, 2, 3, 4, 5]);
  expect(await held('ed', 'space', 'edit')).toEqual([1, 2]);
  expect(await held('ed', 'space', 'view')).toEqual([1, 2]);
  expect(await held('mia', 'space', 'view')).toEqual([4]);
  expect(await held('mia', 'space', 'edit')).toEqual([]);
  for (const stranger of ['left', 'gone', null]) expect(await held(stranger, 'space', 'view')).toEqual([]);
});

test('a denial of the action between them takes `view` away, and so the first action too', async () => {
  expect(await held('ann', 'vault', 'admin')).toEqual([1, 5]);
  expect(await held('ann', 'vault', 'view')).toEqual([1, 4, 5]);
  expect(await held('boss', 'vault', 'admin')).toEqual([1, 3, 4, 5]);
});

test('their list needs no rounds, and writes the denial once for each permission and direction', async () => {
  const { statements } = await app.run('ann', '{ spaces { nodes { id } } }');
  expect(statements.at(-1)).not.toContain('jsonb_object_agg');
  expect(statements.at(-1).match(/with recursive/g).length).toBeLessThanOrEqual(7);
});
