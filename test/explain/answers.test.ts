import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { check } from 'grantline';
import { root, staff, startApp } from '../support/app.js';

const sdl = `type Folder @model(table: "folder")
  @allow(actions: ["view", "change", "share"], owner: "owner")
  @allow(actions: ["view", "change"], via: "parent") {
  id: Int!
  owner: ID
  parent: Folder
}
type Doc @model(table: "doc", permissions: ["review", "print"])
  @allow(actions: ["view", "change", "share"], owner: "owner")
  @allow(actions: ["view", "change"], via: "folder")
  @allow(actions: ["view"], to: ANYONE, where: { open: { eq: true } })
  @allow(actions: ["review"], role: "reviewer")
  @allow(actions: ["print"], check: "short")
  @allow(actions: ["delete"], to: STAFF)
  @deny(actions: ["change"], where: { state: { eq: "frozen" } })
  @deny(actions: ["view"], where: { banned: { contains: "$user.id" } }) {
  id: Int!
  owner: ID
  folder: Folder
  open: Boolean! @field(default: false)
  state: String @hasPermission(name: "share")
  banned: [ID!]
}`;

const viewers = { root, staff, former: { id: 'former', active: false } };
let app;
let trusted;

beforeAll(async () => {
  app = await startApp(sdl, {
    permissions: { checks: { short: check(({ object }) => object.id === 3) } },
    findViewer: (id) => (id === 'nobody' ? null : (viewers[id] ?? { id })),
  });
  await app.sql(`
    insert into folder (id, owner, parent_id) values (1, 'keeper', 2), (2, null, 1), (3, null, 4), (4, null, 3);
    insert into doc (id, owner, folder_id, open, state, banned) values
      (1, 'author', 2, false, null, '{banned}'), (2, 'author', null, false, 'frozen', null),
      (3, 'author', 3, true, null, null), (4, 'author', null, true, 'frozen', '{banned}'), (5, 'author', null, false, null, null)`);
  trusted = app.grantline.trusted();
  const [team, desk] = [await trusted.createGroup('Team'), await trusted.createGroup('Desk')];
  await trusted.addMembers(team, { groups: [desk], users: ['former', 'banned'] });
  await trusted.addMembers(desk, { users: ['editor'] });
  await trusted.createRole({ name: 'writer', permissions: ['app.view_doc', 'app.change_doc'] });
  await trusted.createRole({ name: 'lead', includes: ['writer'] });
  await trusted.createRole({ name: 'reviewer', permissions: ['app.add_doc'] });
  await trusted.grant({ group: team, role: 'lead', model: 'app.doc', ids: ['1', '2'] });
  await trusted.grant({ group: desk, role: 'reviewer' });
  await trusted.grant({ user: 'auditor', permissions: ['auth.view_grant'] });
  await trusted.grant({
    user: 'guest',
    permissions: ['app.change_doc'],
    ids: ['3'],
    expiresAt: new Date('2001-01-01Z'),
  });
});
afterAll(() => app?.close());

const question = (action, id, user) =>
  `permission: "app.${action}_doc"${id ? `, id: ${id}` : ''}${user ? `, user: "${user}"` : ''}`;
const nested = (depth) => `{ kind matched text source ${depth > 0 ? `because ${nested(depth - 1)}` : ''} }`;
const lines = (reasons, indent = '') =>
  reasons.flatMap(({ kind, matched, text, source, because = [] }) => [
    `${indent}${matched ? '+' : '-'} ${kind} ${text}${source ? ` (${source})` : ''}`,
    ...lines(because, `${indent}  `),
  ]);

async function explain(viewer, ...about) {
  const { explain: decision } = await app.data(
    viewer,
    `{ explain(${question(...about)}) { allowed reasons ${nested(7)} } }`,
  );
  return [decision.allowed ? 'allowed' : 'refused', ...lines(decision.reasons)].join('\n');
}

describe('viewer', () => {
  const viewer = async (who) => (await app.data(who, '{ viewer { id isStaff isSuperuser roles permissions } }')).viewer;

  test('has the roles and the permissions that hold without an object', async () => {
    expect(await viewer('editor')).toEqual({
      id: 'editor',
      isStaff: false,
      isSuperuser: false,
      roles: ['reviewer'],
      permissions: ['app.add_doc', 'app.review_doc', 'auth.view_role'],
    });
    expect(await viewer(staff)).toMatchObject({
      isStaff: true,
      roles: [],
      permissions: expect.arrayContaining(['app.delete_doc']),
    });
    expect(await viewer(null)).toBeNull();
  });

  test('costs one statement for any number of checks, and none for the id', async () => {
    expect((await app.run('editor', '{ viewer { id } }')).statements).toEqual([]);
    const { statements } = await app.run('editor', `{ viewer { roles permissions } can(${question('add')}) }`);
    expect(statements).toHaveLength(1);
  });
});

describe('can', () => {
  const can = async (viewer, ...about) => (await app.data(viewer, `{ can(${question(...about)}) }`)).can;

  test('needs view as well as the action', async () => {
    expect([await can('editor', 'review', 1), await can('editor', 'review', 5), await can('editor', 'review')]).toEqual(
      [true, false, true],
    );
  });

  test('answers about another user to those who administer the grants', async () => {
    for (const viewer of [root, 'auditor', 'author', 'editor'])
      expect(await can(viewer, 'review', 3, 'editor')).toBe(true);
    expect([
      await can(root, 'delete', 3, 'staff'),
      await can(root, 'view', 3, 'former'),
      await can(root, 'view', 3, 'nobody'),
    ]).toEqual([true, false, false]);
    const codes = (viewer, id) => app.codes(viewer, `{ can(${question('view', id, 'editor')}) }`);
    for (const id of [1, 3, 99, undefined]) expect(await codes('stranger', id)).toEqual(['FORBIDDEN']);
    expect([await codes('author'), await codes(null, 3)]).toEqual([['FORBIDDEN'], ['UNAUTHENTICATED']]);
  });

  test('does not show an administrator that a hidden object exists', async () => {
    expect([await can(root, 'view', 1, 'editor'), await can('auditor', 'view', 1, 'editor')]).toEqual([true, false]);
    expect(await explain('auditor', 'view', 1, 'editor')).toBe(await explain('auditor', 'view', 99, 'editor'));
  });

  test.for([
    'can(permission: "app.veiw_doc")',
    'can(permission: "app.view_doc", id: "abc")',
    'can(permission: "app.view_doc", user: "")',
    'explain(permission: "app.view_doc", user: "a\\u0000") { allowed }',
    'whoCan(permission: "app.view_doc", id: 1, after: "!") { exact }',
    'whoCan(permission: "app.view_doc", id: 1, after: "AA") { exact }',
    'whoCan(permission: "app.view_doc", id: 1, first: -1) { exact }',
  ])('%s is bad input', async (field) => {
    expect(await app.codes(root, `{ ${field} }`)).toEqual(['BAD_USER_INPUT']);
  });
});

describe('explain', () => {
  test('follows a grant through groups and roles', async () => {
    expect(await explain('editor', 'change', 1)).toMatchInlineSnapshot(`
      "allowed
      - DENY Nobody may change it if its state is "frozen" (schema.graphql:15)
      + GRANT A grant of a role on this doc to a group
        + GROUP The group "Team" holds the group "Desk"
          + GROUP The user is in the group "Desk"
        + ROLE The role "lead" includes the role "writer"
          + ROLE The role "writer" has "app.change_doc"
      - RULE The owner may view, change and share it (schema.graphql:9)
      - RULE Whoever may do the same to its folder may view and change it (schema.graphql:10)
        - VIA "folder" leads to nothing that you may view
        - RULE It may depend on data that is hidden from you"
    `);
    expect(await explain('editor', 'review', 1)).toMatchInlineSnapshot(`
      "allowed
      - GRANT No grant of "app.review_doc" was found
      + RULE Anyone with the role "reviewer" may review it (schema.graphql:12)
        + ROLE The user has the role "reviewer"
          + GRANT A grant of a role to a group
            + GROUP The user is in the group "Desk"
            + ROLE It gives the role "reviewer""
    `);
  });

  test('follows via, and ends on a cycle', async () => {
    expect(await explain('keeper', 'change', 1)).toMatchInlineSnapshot(`
      "allowed
      - DENY Nobody may change it if its state is "frozen" (schema.graphql:15)
      - GRANT No grant of "app.change_doc" was found
      - RULE The owner may view, change and share it (schema.graphql:9)
      + RULE Whoever may do the same to its folder may view and change it (schema.graphql:10)
        + VIA The user holds "app.change_folder" on folder 2, through "folder"
          - GRANT No grant of "app.change_folder" was found
          - RULE The owner may view, change and share it (schema.graphql:2)
          + RULE Whoever may do the same to its parent may view and change it (schema.graphql:3)
            + VIA The user holds "app.change_folder" on folder 1, through "parent"
              - GRANT No grant of "app.change_folder" was found
              + RULE The owner may view, change and share it (schema.graphql:2)
              + RULE Whoever may do the same to its parent may view and change it (schema.graphql:3)
                + VIA The user holds "app.change_folder" on folder 2, through "parent""
    `);
    expect(await explain(root, 'change', 3, 'stranger')).toMatchInlineSnapshot(`
      "refused
      - DENY Nobody may change it if its state is "frozen" (schema.graphql:15)
      - GRANT No grant of "app.change_doc" was found
      - RULE The owner may view, change and share it (schema.graphql:9)
      - RULE Whoever may do the same to its folder may view and change it (schema.graphql:10)
        - VIA The user lacks "app.change_folder" on folder 3, through "folder"
          - RULE Every action on a folder needs "app.view_folder" as well
            - GRANT No grant of "app.view_folder" was found
            - RULE The owner may view, change and share it (schema.graphql:2)
            - RULE Whoever may do the same to its parent may view and change it (schema.graphql:3)
              - VIA The user lacks "app.view_folder" on folder 4, through "parent"
                - GRANT No grant of "app.view_folder" was found
                - RULE The owner may view, change and share it (schema.graphql:2)
                - RULE Whoever may do the same to its parent may view and change it (schema.graphql:3)
                  - VIA The user lacks "app.view_folder" on folder 3, through "parent""
    `);
  });

  test('says why not', async () => {
    expect(await explain('author', 'change', 2)).toMatch(
      /^refused\n\+ DENY Nobody may change it if its state is "frozen" \(schema.graphql:15\)/,
    );
    expect(await explain('guest', 'change', 3)).toContain(
      '- GRANT A grant of "app.change_doc" on this doc to the user expired at 2001-01-01T00:00:00.000Z',
    );
    expect(await explain('stranger', 'review', 3)).toContain('- ROLE The user lacks the role "reviewer"');
    expect(await explain('stranger', 'delete', 3)).toContain('- RULE It is only for staff');
    expect(await explain('author', 'change')).toContain('- RULE It depends on the object');
    expect(await explain('author', 'review', 5, 'editor')).toContain(
      '- RULE Every action on a doc needs "app.view_doc" as well',
    );
    await app.data('asker', `mutation { requestAccess(${question('change', 3)}) { id } }`);
    expect(await explain('asker', 'change', 3)).toContain(
      '- GRANT A request for "app.change_doc" on this doc is waiting for approval',
    );
  });

  test('names checks, superusers and inactive accounts', async () => {
    expect(await explain('author', 'print', 3)).toMatch(/^allowed[^]*\+ CHECK "short" does pass/);
    expect(await explain('author', 'print', 1)).toMatch(/^refused[^]*- CHECK "short" does not pass/);
    expect(await explain(root, 'print', 1)).toBe('allowed\n+ SUPERUSER A superuser holds every permission');
    expect(await explain(root, 'view', 3, 'former')).toBe(
      'refused\n+ INACTIVE An inactive account holds no permission',
    );
  });

  test('tells nothing of a hidden object or field', async () => {
    expect(await explain('stranger', 'view', 1)).toBe(await explain('stranger', 'view', 99));
    const frozen = await explain('stranger', 'change', 4);
    await app.sql('update doc set state = null, folder_id = 3 where id = 4');
    expect(await explain('stranger', 'change', 4)).toBe(frozen);
    expect(await explain('editor', 'change', 2)).toContain('+ DENY It is refused by something that is hidden from you');
  });

  test("shows whoever shares an object none of another user's grants on other things", async () => {
    const told = await explain('author', 'review', 1, 'editor');
    expect(told).toContain('+ ROLE The user has the role "reviewer"');
    expect(told).not.toContain('Desk');
    expect(await explain('author', 'change', 1, 'editor')).toMatch(/The user is in the group "Team"\n(?![^]*Desk)/);
  });
});

describe('whoCan', () => {
  const source = (action, id, paging = '') =>
    `{ whoCan(${question(action, id)} ${paging}) { userIds audiences exact endCursor } }`;
  const whoCan = async (viewer, ...about) => (await app.data(viewer, source(...about))).whoCan;

  test('goes through owners, via, groups and roles, and leaves out the denied and the inactive', async () => {
    const holders = (userIds) => ({ userIds, audiences: ['SUPERUSER'], exact: true, endCursor: null });
    expect(await whoCan(root, 'change', 1)).toEqual(holders(['author', 'editor', 'keeper']));
    // The author may not view the folder, and so is not told who keeps it.
    expect(await whoCan('author', 'change', 1)).toEqual({ ...holders(['author', 'editor']), exact: false });
    // To the author, no folder looks the same as a hidden one.
    expect(await whoCan('author', 'change', 2)).toEqual({ ...holders([]), exact: false });
    expect(await whoCan(root, 'change', 2)).toEqual(holders([]));
    expect(await whoCan(root, 'review', 1)).toEqual(holders(['editor']));
  });

  test('gives the widest audience, and says when the answer is not exact', async () => {
    expect(await whoCan(root, 'delete', 3)).toMatchObject({ audiences: ['STAFF'], exact: true });
    expect(await whoCan('author', 'print', 3)).toMatchObject({ audiences: ['AUTHENTICATED'], exact: false });
    expect(await whoCan('author', 'view', 4)).toMatchObject({ audiences: ['AUTHENTICATED'], exact: false });
  });

  test('is for those who administer the grants of an object that they may view', async () => {
    for (const id of [1, 3, 99]) expect(await app.codes('editor', source('view', id))).toEqual(['FORBIDDEN']);
    expect([await whoCan('auditor', 'view', 1), await whoCan('auditor', 'view', 99)]).toEqual([null, null]);
    expect((await whoCan('auditor', 'change', 3)).userIds).toEqual(['author']);
  });

  test('pages a large group without a statement for each member', async () => {
    const users = Array.from({ length: 250 }, (_, index) => `member${String(index).padStart(3, '0')}`);
    const group = await trusted.createGroup('Everyone');
    await trusted.addMembers(group, { users });
    await trusted.grant({ group, permissions: ['app.view_doc'], ids: ['5'] });
    await app.sql(`update doc set banned = array(select 'member' || n from generate_series(100, 219) n) where id = 5`);
    const found = [];
    for (let after = ''; after !== null;) {
      const { data, statements } = await app.run('author', source('view', 5, `first: 40, after: "${after}"`));
      expect(statements.length).toBeLessThan(25);
      found.push(...data.whoCan.userIds);
      after = data.whoCan.endCursor;
    }
    expect(found).toEqual(['author', ...users.slice(0, 100), ...users.slice(220)]);
    expect(await app.codes('author', source('view', 5, 'first: 1001'))).toEqual(['LIMIT_EXCEEDED']);
  });
});

test('where only the ids of other users are known, an answer that turns on staff is not exact', async () => {
  const plain = await startApp(`
    type Doc @model(table: "doc") @allow(actions: ["view", "delete"], owner: "owner") @allow(actions: ["change"], owner: "owner", to: STAFF) {
      id: Int!
      owner: ID
    }`);
  try {
    await plain.sql(`insert into doc values (1, 'author')`);
    const holders = (action) => `${action}: whoCan(${question(action, 1)}) { userIds exact }`;
    expect(
      await plain.data(root, `{ ${holders('delete')} ${holders('change')} can(${question('delete', 1, 'author')}) }`),
    ).toEqual({
      delete: { userIds: ['author'], exact: true },
      change: { userIds: [], exact: false },
      can: true,
    });
  } finally {
    await plain.close();
  }
});
