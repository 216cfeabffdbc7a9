import { expect, test } from 'vitest';
import { fresh, useSite } from '../grants/site.js';
import { root } from '../support/app.js';

const owned = '@model(app: "site") @allow(actions: ["view", "delete"], owner: "ownerId")';
const site = useSite(
  `type Node ${owned} { id: Int!, ownerId: ID!, parent: Node @field(onDelete: CASCADE), tags: [Tag!]! }
   type Tag ${owned} { id: Int!, ownerId: ID! }
   type Pin ${owned} { id: Int!, ownerId: ID!, node: Node @field(onDelete: SET_NULL) }
   type Lock ${owned} {
     id: Int!, ownerId: ID!, node: Node, within: Node @field(onDelete: CASCADE), secret: Node @hasRole(any: ["superuser"])
   }`,
  { limits: { pageSize: 20, defaultPageSize: 20 } },
);

const affected = '{ model count ids }';
const query = `query($model: String!, $ids: [ID!]!) {
  it: _deletePreview(model: $model, ids: $ids) { deleted ${affected} unlinked ${affected} blocking ${affected} truncated }
}`;
const preview = async (viewer, id, model = 'Node') => (await site.app.data(viewer, query, { model, ids: [id] })).it;
const some = (name, ...ids) => ({ model: `site.${name}`, count: ids.length, ids });
const add = async (type, ownerId, input = {}) => {
  const create = `mutation($input: Create${type}Input!) { it: create${type}(input: $input) { _id } }`;
  return (await site.app.data(root, create, { input: { ownerId, ...input } })).it._id;
};

test('a preview names what a delete then takes, unlinks and is blocked by', async () => {
  const { owner } = fresh();
  const [top, tag] = [await add('Node', owner), await add('Tag', owner)];
  const child = await add('Node', owner, { parent: top });
  const grandchild = await add('Node', owner, { parent: child, tags: [tag] });
  const pin = await add('Pin', owner, { node: child });
  const blocker = await add('Lock', owner, { node: grandchild });
  const inner = await add('Lock', owner, { node: grandchild, within: top });
  expect(await preview(owner, top)).toEqual({
    deleted: expect.toSatisfy((all) => all.length === 2),
    unlinked: [some('pin', pin), some('tag', tag)],
    blocking: [some('lock', blocker)],
    truncated: false,
  });
  expect((await preview(owner, top)).deleted).toEqual(
    expect.arrayContaining([some('node', child, grandchild), some('lock', inner)]),
  );
  expect((await preview(owner, tag, 'site.tag')).unlinked).toEqual([some('node', grandchild)]);

  expect(await site.app.codes(owner, `mutation { deleteNode(id: ${top}) }`)).toEqual(['CONFLICT']);
  await site.app.data(owner, `mutation { deleteLock(id: ${blocker}) deleteNode(id: ${top}) }`);
  expect(
    await site.app.data(owner, '{ nodes { totalCount } locks { totalCount } pins { nodes { node { id } } } }'),
  ).toEqual({
    nodes: { totalCount: 0 },
    locks: { totalCount: 0 },
    pins: { nodes: [{ node: null }] },
  });
});

test('hidden objects and links, and what lies behind them, change nothing in a preview', async () => {
  const { owner, other } = fresh();
  const top = await add('Node', owner, { tags: [await add('Tag', other)] });
  const hidden = await add('Node', other, { parent: top });
  await add('Node', owner, { parent: hidden });
  await add('Pin', other, { node: top });
  await add('Lock', other, { node: top });
  await add('Lock', owner, { secret: top });
  for (let count = 0; count < 21; count++) await add('Pin', other, { node: top });
  expect(await preview(owner, top)).toEqual({ deleted: [], unlinked: [], blocking: [], truncated: false });
  expect(await preview(root, top)).toMatchObject({
    deleted: [{ count: 2 }],
    blocking: [{ count: 2 }],
    truncated: true,
  });
});

test('a preview takes the permission to delete, and a hidden object is a missing one', async () => {
  const { owner, reader, stranger } = fresh();
  const id = await add('Node', owner);
  await site.give(reader, ['site.view_node']);
  const run = (viewer, ids) => site.app.run(viewer, query, { model: 'Node', ids });
  expect((await run(reader, [id])).errors[0].extensions.code).toBe('FORBIDDEN');
  expect((await run(stranger, [id])).errors[0].extensions.code).toBe('NOT_FOUND');
  expect(await run(stranger, [id])).toEqual(await run(stranger, ['999999']));
  expect(await site.app.codes(owner, query, { model: 'Nothing', ids: [] })).toEqual(['BAD_USER_INPUT']);
});

test('a group takes its grants with it, and leaves the groups that it is in, which the trail records', async () => {
  const { inner, outer } = fresh();
  const id = await site.group(inner);
  const around = await site.group(outer, { groups: [id] });
  const [grant] = await site.grant(root, { group: id, permissions: ['site.view_tag'] });
  expect(await preview(root, id, 'Group')).toMatchObject({
    deleted: [{ model: 'auth.grant', ids: [grant.id] }],
    unlinked: [{ model: 'auth.group', ids: [around] }],
    blocking: [],
  });
  await site.do(root, 'deleteGroup', { id });
  expect((await site.trail('auth.group', around)).at(-1)).toMatchObject({
    action: 'group.removeMembers',
    details: { groups: [id] },
  });
});
