import { check, checkSchema, scope } from 'grantline';
import { Source } from 'graphql';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { root, staff, startApp } from '../support/app.js';

const sdl = /* GraphQL */ `
  type Folder
    @model(app: "a", permissions: ["admin", "edit", "blocked", "sign", "publish", "close", "audit", "frozen"])
    @allow(actions: ["admin"], owner: "owner")
    @allow(actions: ["edit", "share"], where: { _can: "admin" })
    @allow(actions: ["edit"], via: "parent")
    @allow(actions: ["view", "change"], where: { _can: "edit" })
    @allow(actions: ["blocked"], owner: "banned")
    @allow(actions: ["blocked"], via: "parent")
    @allow(actions: ["sign"], owner: "signer")
    @allow(actions: ["publish"], where: { and: [{ _can: "edit" }, { _can: "sign" }] })
    @allow(actions: ["close"], where: { _can: "sign", children: { every: { _can: "close" } } })
    @allow(actions: ["audit"], check: "isSmall")
    @allow(actions: ["frozen"], where: { region: { eq: "$user.region" } })
    @allow(actions: ["delete"], where: { parent: { _can: "audit" }, not: { _can: "audit" } })
    @deny(actions: ["view"], where: { _can: "blocked" })
    @deny(actions: ["change"], where: { _can: "frozen" }) {
    id: Int!
    owner: ID
    signer: ID
    banned: ID
    region: String
    parent: Folder
    children: [Folder!]! @field(inverseOf: "parent")
  }

  type Note
    @model(app: "a")
    @allow(actions: ["view"])
    @deny(actions: ["view"], where: { folder: { _can: "blocked" } }) {
    id: Int!
    folder: Folder
  }

  type Query {
    noteIn(id: Int!): String
      @hasPermission(name: "a.view_note", object: { id: { eq: "$args.id" }, folder: { _can: "admin" } })
  }
`;

const checks = { isSmall: check(({ object }) => object.id < 2), scoped: scope(() => ({ _can: 'view' })) };
const user = (id, region = 'nowhere') => ({ id, claims: { region } });
const [ann, bob, cy] = ['ann', 'bob', 'cy'].map((id) => user(id));

let app;
beforeAll(async () => {
  app = await startApp(sdl, { permissions: { checks }, resolvers: { Query: { noteIn: () => 'found' } } });
  // 1 > 2 > 3 > 4, and the cycle 5 > 6 > 5. Ann is banned from 3 down.
  await app.sql(`insert into a_folder (id, owner, signer, banned, region, parent_id) values
      (1, 'ann', 'ann', null, 'eu', null), (2, 'bob', 'bob', null, null, 1), (3, null, 'bob', 'ann', null, 2),
      (4, 'ann', 'bob', null, null, 3), (5, 'cy', 'cy', null, null, 6), (6, null, 'cy', null, null, 5);
    insert into a_note values (1, 1), (2, 2), (4, 4), (5, 5), (9, null)`);
});
afterAll(() => app.close());

async function ids(viewer, where = '{}', list = 'folders') {
  const { it } = await app.data(viewer, `{ it: ${list}(where: ${where}) { totalCount nodes { id } } }`);
  expect(it.totalCount).toBe(it.nodes.length);
  return it.nodes.map(({ id }) => id);
}

/** By a list, by `viewerCan` and by `can`, which must agree. */
async function held(viewer, action, listed = true) {
  const all = [1, 2, 3, 4, 5, 6];
  const cans = all.map((id) => `c${id}: can(permission: "a.${action}_folder", id: ${id})`);
  const data = await app.data(viewer, `{ ${cans} folders { nodes { id viewerCan { ${action} } } } }`);
  const found = all.filter((id) => data[`c${id}`]);
  expect(data.folders.nodes.filter(({ viewerCan }) => viewerCan[action]).map(({ id }) => id)).toEqual(found);
  if (listed) expect(await ids(viewer, `{ _can: "${action}" }`)).toEqual(found);
  return found;
}

const grant = (input) => `mutation { grant(input: { ${input} }) { id } }`;

describe('in rules', () => {
  test('one action implies another, and `view` too', async () => {
    expect(await held(bob, 'admin')).toEqual([2]);
    expect(await held(bob, 'view')).toEqual([2, 3, 4]);
    expect(await held(cy, 'change')).toEqual([5, 6]);
    expect(await held(null, 'view')).toEqual([]);
  });

  test('two permissions can both be needed', async () => {
    expect(await held(ann, 'edit')).toEqual([1, 2]);
    expect(await held(ann, 'publish')).toEqual([1]);
  });

  test('a block is passed down, although the blocked user can view none of its way', async () => {
    expect(await held(ann, 'view')).toEqual([1, 2]);
    expect(await ids(ann, '{}', 'notes')).toEqual([1, 2, 5, 9]);
    expect(await ids(bob, '{}', 'notes')).toEqual([1, 2, 4, 5, 9]);
    expect(await ids(root, '{}', 'notes')).toEqual([1, 2, 4, 5, 9]);
  });

  test('`every` recurs from the leaves, and a cycle gives nothing', async () => {
    expect(await held(bob, 'close')).toEqual([2, 3, 4]);
    expect(await held(ann, 'close')).toEqual([]);
    expect(await held(cy, 'close')).toEqual([]);
  });

  test('a check can stand behind `_can`, on either side', async () => {
    expect(await held(ann, 'delete', false)).toEqual([2]);
    expect(await held(bob, 'delete', false)).toEqual([]);
  });

  test('a missing variable behind an exclusion excludes', async () => {
    expect(await held(ann, 'change')).toEqual([1, 2]);
    expect(await held(user('ann', 'eu'), 'change')).toEqual([2]);
    expect(await held({ id: 'ann' }, 'change')).toEqual([]);
  });

  test('a look-up takes it', async () => {
    const found = async (viewer) => (await app.data(viewer, '{ noteIn(id: 2) }')).noteIn;
    expect([await found(bob), await found(ann), await found(root)]).toEqual(['found', null, 'found']);
  });

  test('a block that ends soon still keeps its holder from handing out what it takes', async () => {
    const share = grant('user: "eve", permissions: ["a.change_folder"], ids: [6]');
    await app.data(
      root,
      grant('user: "cy", permissions: ["a.frozen_folder"], ids: [6], expiresAt: "2999-01-01T00:00:00Z"'),
    );
    await app.data(root, grant('user: "cy", permissions: ["a.share_folder"], ids: [6]'));
    expect(await app.codes(cy, share)).toEqual(['FORBIDDEN']);
    await app.sql(`delete from grantline."grant" where permission = 'a.frozen_folder'`);
    expect(await app.codes(cy, share)).toEqual([]);
    await app.sql('delete from grantline."grant"');
  });

  test('a permission on the whole model implies others there', async () => {
    await app.data(root, grant('user: "dee", permissions: ["a.admin_folder"]'));
    const { viewer } = await app.data(user('dee'), '{ viewer { permissions } }');
    expect(viewer.permissions.filter((name) => name.endsWith('_folder'))).toEqual(
      ['admin', 'change', 'edit', 'share', 'view'].map((action) => `a.${action}_folder`),
    );
    await app.sql('delete from grantline."grant"');
  });
});

describe('for clients', () => {
  test('it nests and negates, among the objects that they see', async () => {
    expect(await ids(bob, '{ not: { _can: "admin" } }')).toEqual([3, 4]);
    expect(await ids(bob, '{ parent: { _can: "admin" } }')).toEqual([3]);
    expect(await ids(ann, '{ folder: { _can: "admin" } }', 'notes')).toEqual([1]);
    expect(await ids(ann, '{ children: { some: { _can: "blocked" } } }')).toEqual([]);
  });

  test.each([
    ['{ _can: "chnage" }', 'BAD_USER_INPUT', 'Did you mean "change"'],
    ['{ _can: null }', 'BAD_USER_INPUT', 'has no action null'],
    ['{ not: { _can: "audit" } }', 'BAD_USER_INPUT', 'A check in code'],
    ['{ parent: { _can: "delete" } }', 'BAD_USER_INPUT', 'A check in code'],
    [`{ or: [${Array(20).fill('{ _can: "edit" }')}] }`, 'LIMIT_EXCEEDED', 'counts as 5'],
  ])('%s is refused', async (where, code, text) => {
    const { errors } = await app.run(ann, `{ folders(where: ${where}) { totalCount } }`);
    expect(errors).toMatchObject([{ message: expect.stringContaining(text), extensions: { code } }]);
  });
});

describe('answers about it', () => {
  const textsIn = (reasons) => reasons.flatMap(({ text, because = [] }) => [text, ...textsIn(because)]);
  const explain = async (reader, args) => {
    const selection = '{ reasons { text because { text because { text because { text } } } } }';
    return textsIn((await app.data(reader, `{ explain(${args}) ${selection} }`)).explain.reasons);
  };

  test('`explain` names what implies and what blocks', async () => {
    expect(await explain(bob, 'permission: "a.change_folder", id: 3')).toEqual(
      expect.arrayContaining([
        'Any signed-in user may view and change it if the viewer holds "edit" on it',
        'The user holds "a.edit_folder" on it',
        'The user holds "a.edit_folder" on folder 2, through "parent"',
      ]),
    );
    expect(await explain(root, 'permission: "a.view_note", id: 4, user: "ann"')).toEqual(
      expect.arrayContaining([
        'Nobody may view it if the viewer holds "blocked" on its folder',
        'The user holds "a.blocked_folder" on folder 4, through "folder", leaving aside whether they may view it',
      ]),
    );
    const blocked = await explain(root, 'permission: "a.edit_folder", id: 3, user: "ann"');
    expect(blocked).toContain('The user holds "a.edit_folder" on it, leaving aside whether they may view it');
    expect(blocked).not.toContain('The user holds "a.edit_folder" on it');
  });

  test('`whoCan` leaves out the blocked', async () => {
    const holders = async (id) =>
      (await app.data(root, `{ whoCan(permission: "a.edit_folder", id: ${id}) { userIds exact } }`)).whoCan;
    expect(await holders(2)).toEqual({ userIds: ['ann', 'bob'], exact: true });
    expect(await holders(4)).toEqual({ userIds: ['bob'], exact: true });
  });

  test('nobody holds an action that denies `view`', async () => {
    const args = 'permission: "a.blocked_folder", id: 3';
    expect(
      await app.data(root, `{ can(${args}, user: "ann") whoCan(${args}) { userIds } folder(id: 3) { banned } }`),
    ).toEqual({
      can: false,
      whoCan: { userIds: [] },
      folder: { banned: 'ann' },
    });
  });

  test('the matrix follows implication and exclusion', async () => {
    const holder = (name) => `{ audience: AUTHENTICATED, roles: [], permissions: ["a.${name}_folder"] }`;
    const query = `{ _meta { _coverage(holders: [${holder('admin')}, ${holder('blocked')}]) { all some } } }`;
    const [admin, blocked] = (await app.data(root, query))._meta._coverage;
    // The admin may be banned from some folders.
    expect(admin.some).toEqual(expect.arrayContaining(['a.edit_folder', 'a.view_folder', 'a.view_note']));
    expect([...blocked.all, ...blocked.some].filter((name) => name.startsWith('a.'))).toEqual(['a.view_note']);
  });
});

describe('at start-up', () => {
  const typeWith = (rules, fields = '') =>
    new Source(
      `type Doc @model(app: "a", permissions: ["x", "y"])\n${rules} { id: Int!, size: Int, parent: Doc ${fields} }`,
      'schema.graphql',
    );
  const checked = (rules, fields) => checkSchema({ typeDefs: typeWith(rules, fields), permissions: { checks } });

  test.each([
    ['@deny(actions: ["*"], where: { _can: "x" })', 'a.x_doc -> not a.x_doc'],
    [
      '@allow(actions: ["x"], where: { not: { _can: "y" } }) @allow(actions: ["y"], via: "parent", viaAction: "x")',
      'schema.graphql:2: a.x_doc depends on its own negation: a.x_doc -> not a.y_doc -> a.x_doc.',
    ],
    ['@allow(actions: ["view"], where: { not: { parent: { _can: "view" } } })', 'a.view_doc -> not a.view_doc'],
    ['@allow(actions: ["view"], where: { _can: "z" })', 'Doc has no action "z"'],
    [
      '@allow(actions: ["x"], check: "isSmall") @deny(actions: ["view"], where: { _can: "x" })',
      'would decide who may view',
    ],
    [
      '@allow(actions: ["x"], check: "isSmall") @allow(actions: ["y"], where: { parent: { _can: "x", size: { eq: "$this.size" } } })',
      'has "$this" inside a relation whose "_can" needs a check',
    ],
    [
      '@allow(actions: ["x"], check: "isSmall") @hasPermission(name: "a.y_doc", object: { _can: "x" }, on: WRITE)',
      'so this filter cannot ask for it',
    ],
    [
      '@allow(actions: ["x"], check: "isSmall") @validate(require: { parent: { _can: "x", size: { eq: "$this.size" } } }, message: "No")',
      'has "$this" inside a relation whose "_can" needs a check',
    ],
    ['@hasPermission(name: "a.y_doc", object: { size: { eq: "$this.id" } }, on: WRITE)', 'so it has no "$this"'],
  ])('%s stops it', async (rules, message) => {
    await expect(checked(rules)).rejects.toThrow(message);
  });

  test.each([
    ['@allow(actions: ["*"], to: STAFF)', '"*" also gives "x", which is used to exclude'],
    ['@deny(actions: ["*"], where: { size: { eq: 0 } })', '"*" also denies "x"'],
    ['@hasRole(any: ["writer"], on: WRITE)', 'whoever fails this guard'],
  ])('%s is warned of only beside an exclusion', async (rule, message) => {
    const warningsWith = async (effect) => {
      const { warnings } = await checked(`${rule} @${effect}(actions: ["y"], where: { _can: "x" })`);
      // "*" has a warning of its own for giving `share`.
      return warnings.filter((warning) => !warning.message.includes('includes share'));
    };
    expect(await warningsWith('allow')).toEqual([]);
    expect(await warningsWith('deny')).toEqual([
      { source: 'schema.graphql:2', message: expect.stringContaining(message) },
    ]);
  });

  async function started(rules, fields, options) {
    const own = await startApp(typeWith(rules, fields).body, { permissions: { checks }, ...options });
    onTestFinished(() => own.close());
    await own.sql('insert into a_doc (id, size) values (1, 1), (2, 2)');
    return own;
  }

  test('actions may imply each other, and a field named `_can` keeps its name', async () => {
    const own = await started(
      `@allow(actions: ["*"], where: { _may: "x" }) @allow(actions: ["x"], where: { _may: "y" })
       @allow(actions: ["y"], where: { size: { eq: 1 } }, to: STAFF)`,
      '_can: Int',
      { rename: { _can: '_may' } },
    );
    const query = '{ docs(where: { _can: { isNull: true }, _may: "delete" }) { nodes { id } } }';
    expect((await own.data(staff, query)).docs.nodes).toEqual([{ id: 1 }]);
    expect((await own.data(ann, query)).docs.nodes).toEqual([]);
  });

  test("a scope's filter cannot hold it", async () => {
    const own = await started('@allow(actions: ["view"], check: "scoped")');
    expect(await own.codes(ann, '{ docs { totalCount } }')).toEqual(['INTERNAL_SERVER_ERROR']);
    expect(own.logged[0].cause.message).toContain('cannot stand in a filter from code');
  });
});
