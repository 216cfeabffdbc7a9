import { batchCheck, check, definePermissions, handler, scope } from 'grantline';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, startApp } from '../../support/app.js';

const sdl = /* GraphQL */ `
  type Folder
    @model(app: "files", permissions: ["archive", "loop", "odd", "lock"])
    @allow(actions: ["view"], check: "sameTeam")
    @allow(actions: ["change", "lock"], check: "owns")
    @allow(actions: ["change"], via: "parent")
    @allow(actions: ["archive"], check: "mayChange")
    @allow(actions: ["loop"], check: "loops")
    @allow(actions: ["odd"], check: "answers")
    @deny(actions: ["lock"], check: "answers") {
    id: Int!
    team: String!
    ownerId: ID
    parent: Folder
  }
  type File @model(app: "files") @allow(actions: ["view", "change"], via: "folder") {
    id: Int!
    folder: Folder!
  }
`;

let app;
const batches = [];
const answers = {
  true: true,
  false: false,
  truthy: 'yes',
  undefined: undefined,
  get throws() {
    throw new Error('secret detail');
  },
};
const permissions = definePermissions({
  checks: {
    sameTeam: scope(async ({ viewer }) =>
      viewer.id === 'broken' ? { teem: { eq: 'a' } } : { team: { eq: viewer.claims.team } },
    ),
    owns: batchCheck(async ({ objects, viewer }) => {
      batches.push(objects.length);
      return viewer.id === 'short' ? [] : objects.map((folder) => folder.ownerId === viewer.id);
    }),
    mayChange: check(({ can, object }) => can('files.change_folder', object)),
    loops: check(({ can, object }) => can('files.loop_folder', object)),
    answers: check(({ viewer }) => answers[viewer.claims.answer]),
  },
  handlers: [
    handler({
      name: 'janitor',
      app: 'files',
      excludes: ['share', 'files.delete_file'],
      allow: scope(({ viewer }) => viewer?.id === 'janitor'),
    }),
    handler({
      name: 'owner',
      model: 'Folder',
      includes: ['delete'],
      allow: check(({ viewer, object }) => object.ownerId === viewer?.id),
    }),
  ],
});
const member = (id, claims) => ({ id, claims: { team: 'a', ...claims } });
const can = (viewer, action, id = 1, model = 'folder') =>
  app.run(viewer, `{ can(permission: "files.${action}_${model}", id: ${id}) }`);
const answer = async (...question) => (await can(...question)).data.can;

beforeAll(async () => {
  app = await startApp(sdl, { permissions });
  await app.sql(`
    insert into files_folder (id, team, owner_id, parent_id) values (1, 'a', 'owner', null), (2, 'a', null, 1), (3, 'b', 'owner', null), (4, 'a', null, 5), (5, 'a', null, 4);
    insert into files_file (folder_id) values (2), (4);`);
});
afterAll(() => app?.close());

test('a scope’s filter reaches lists, counts and via', async () => {
  const query = '{ folders { totalCount } files { totalCount } }';
  expect(await app.data(member('x'), query)).toEqual({ folders: { totalCount: 4 }, files: { totalCount: 2 } });
  expect(await app.data(member('x', { team: 'b' }), query)).toEqual({
    folders: { totalCount: 1 },
    files: { totalCount: 0 },
  });
});

test('a scope with a faulty filter is a server error, not an empty list', async () => {
  for (const viewer of [member('broken'), { id: 'no-claim' }]) {
    expect(await app.codes(viewer, '{ folders { totalCount } }')).toEqual(['INTERNAL_SERVER_ERROR']);
  }
});

test('a check decides through via, and ends on cyclic data', async () => {
  const { files } = await app.data(member('owner'), '{ files { nodes { viewerCan { change } } } }');
  expect(files.nodes.map(({ viewerCan }) => viewerCan.change)).toEqual([true, false]);
  const update = 'mutation { updateFolder(id: 2, input: { team: "a" }) { id } }';
  expect([await app.codes(member('owner'), update), await app.codes(member('x'), update)]).toEqual([[], ['FORBIDDEN']]);
});

test('a batch check gets the objects of a page at once, and must answer for each', async () => {
  batches.length = 0;
  const { folders } = await app.data(member('owner'), '{ folders { nodes { viewerCan { lock } } } }');
  expect(folders.nodes).toHaveLength(4);
  await app.data(member('owner', { answer: 'false' }), '{ folders { nodes { viewerCan { lock } } } }');
  expect(batches).toEqual([4]);
  expect((await can(member('short'), 'change')).errors[0].message).toContain('one answer for each object');
});

test('a check never runs on a hidden object', async () => {
  batches.length = 0;
  expect([await answer(member('owner'), 'change', 3), batches]).toEqual([false, []]);
});

test('code may ask about other permissions, but not about its own', async () => {
  expect([await answer(member('owner'), 'archive', 2), await answer(member('x'), 'archive', 2)]).toEqual([true, false]);
  expect((await can(member('x'), 'loop')).errors).toMatchObject([
    { message: expect.stringMatching(/"loops".*depends on itself/), extensions: { code: 'INTERNAL_SERVER_ERROR' } },
  ]);
});

test.each([
  ['true', true, false],
  ['false', false, true],
  ['truthy', false, false],
  ['undefined', false, false],
])('the answer %s allows: %s; lifts a denial: %s', async (name, allows, lifts) => {
  const viewer = member('owner', { answer: name });
  expect([await answer(viewer, 'odd'), await answer(viewer, 'lock')]).toEqual([allows, lifts]);
});

test('a throw is a server error whose cause stays on the server', async () => {
  const response = await can(member('x', { answer: 'throws' }), 'odd');
  expect(response.errors).toMatchObject([{ extensions: { code: 'INTERNAL_SERVER_ERROR' } }]);
  expect(JSON.stringify(response)).not.toContain('secret');
  expect(app.logged.at(-1).cause.message).toBe('secret detail');
  expect(await answer(root, 'odd')).toBe(true);
});

test('a handler covers what it includes, and not what it excludes', async () => {
  const janitor = member('janitor', { team: 'none' });
  expect([await answer(janitor, 'delete'), await answer(janitor, 'change', 1, 'file')]).toEqual([true, true]);
  expect([await answer(janitor, 'share'), await answer(janitor, 'delete', 1, 'file')]).toEqual([false, false]);
  expect([
    await answer(member('owner'), 'delete'),
    await answer(member('owner'), 'delete', 2),
    await answer(member('owner'), 'share'),
  ]).toEqual([true, false, false]);
});

test('a permission with a check cannot become a filter', async () => {
  await expect(app.grantline.access(member('x')).filter('files.change_folder')).rejects.toThrow(
    'cannot become a filter',
  );
});
