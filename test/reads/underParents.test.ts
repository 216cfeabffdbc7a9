import { afterAll, beforeAll, expect, test } from 'vitest';
import { startApp } from '../support/app.js';

const sdl = /* GraphQL */ `
  type Folder
    @model
    @allow(actions: ["view"], owner: "reader")
    @allow(actions: ["view", "change"], owner: "owner")
    @allow(actions: ["view"], via: "parent", where: { inherits: { eq: true } })
    @deny(actions: ["view"], where: { sealed: { eq: true } }) {
    id: Int!
    owner: ID
    reader: ID
    inherits: Boolean!
    sealed: Boolean!
    parent: Folder
    children: [Folder!]! @field(inverseOf: "parent")
    docs: [Doc!]! @field(inverseOf: "folder")
    mentions: [Doc!]! @field(inverseOf: "about")
    drafts: [Draft!]! @field(inverseOf: "folder")
    tags: [Tag!]! @field(inverseOf: "folders")
  }
  type Doc @model @allow(actions: ["view"], via: "folder") @deny(actions: ["view"], where: { secret: { eq: true } }) {
    id: Int!
    secret: Boolean!
    folder: Folder!
    about: Folder
  }
  type Draft @model @allow(actions: ["view"], via: "folder", viaAction: "change") {
    id: Int!
    folder: Folder!
  }
  type Tag @model @allow(actions: ["view"], where: { folders: { some: { _can: "view" } } }) {
    id: Int!
    folders: [Folder!]!
  }
`;

let app;
beforeAll(async () => {
  app = await startApp(sdl);
  await app.sql(`insert into app_folder (id, owner, reader, inherits, sealed, parent_id) values
      (1, 'ann', 'bob', false, false, null), (2, null, null, true, false, 1), (3, null, 'bob', false, false, 1),
      (4, null, null, true, true, 1), (5, 'eve', null, false, false, null);
    insert into app_doc (id, secret, folder_id, about_id) values
      (1, false, 1, 5), (2, true, 1, 1), (3, false, 5, 1), (4, false, 2, 1), (5, false, 3, 1), (6, false, 4, 1);
    insert into app_draft (id, folder_id) values (1, 1);
    insert into app_tag (id) values (1), (2);
    insert into app_tag_folders (tag_id, folder_id) values (1, 1), (2, 5)`);
});
afterAll(() => app.close());

const ids = (list) => list.map(({ id }) => id);
async function listsOf(viewer, id) {
  const names = ['children', 'docs', 'mentions', 'drafts', 'tags'];
  const selection = names.map((name) => `${name} { id } ${name}Connection { totalCount aggregate { count } }`);
  const { folder } = await app.data(viewer, `{ folder(id: ${id}) { ${selection} } }`);
  for (const name of folder ? names : []) {
    const count = folder[name].length;
    expect(folder[`${name}Connection`], name).toEqual({ totalCount: count, aggregate: { count } });
  }
  return folder && Object.fromEntries(names.map((name) => [name, ids(folder[name])]));
}

test('a visible parent settles only the rule that asks to view that parent', async () => {
  expect(await listsOf('ann', 1)).toEqual({ children: [2], docs: [1], mentions: [4], drafts: [1], tags: [1] });
  expect(await listsOf('bob', 1)).toEqual({ children: [2, 3], docs: [1], mentions: [4, 5], drafts: [], tags: [1] });
  expect(await listsOf('eve', 5)).toEqual({ children: [], docs: [3], mentions: [], drafts: [], tags: [2] });
  expect(await listsOf('eve', 1)).toBeNull();
});

test('the statement of such a list asks nothing of the parent, at any level', async () => {
  const { data, statements } = await app.run(
    'ann',
    '{ folders(first: 1) { nodes { children { docs { id folder { tags { id } docs { id } } } } } } }',
  );
  expect(data.folders.nodes).toEqual([{ children: [{ docs: [{ id: 4, folder: { tags: [], docs: [{ id: 4 }] } }] }] }]);
  const [docs, tags] = ['app_doc', 'app_tag'].map((table) => statements.findLast((text) => text.includes(table)));
  expect(docs).not.toContain('app_folder');
  expect(tags).not.toContain('app_folder');
});

test('a statement that was written for some parents serves others with their own keys and viewer', async () => {
  const query =
    'query ($ids: [Int!]) { folders(where: { id: { in: $ids } }) { nodes { id mentions { id } docs { id } } } }';
  const under = async (viewer, parents) =>
    (await app.data(viewer, query, { ids: parents })).folders.nodes.map((it) => [
      it.id,
      ids(it.docs),
      ids(it.mentions),
    ]);
  expect(await under('bob', [1])).toEqual([[1, [1], [4, 5]]]);
  expect(await under('bob', [3])).toEqual([[3, [5], []]]);
  expect(await under('ann', [1])).toEqual([[1, [1], [4]]]);
  expect(await under('eve', [1, 5])).toEqual([[5, [3], []]]);
  expect((await under('bob', [2, 3])).flat(2)).toEqual([2, 4, 3, 5]);
  expect((await under('bob', [1, 2, 3])).flat(2)).toEqual([1, 1, 4, 5, 2, 4, 3, 5]);
  expect((await under('ann', [1, 2, 3])).flat(2)).toEqual([1, 1, 4, 2, 4]);
});
