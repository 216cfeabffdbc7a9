import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, staff, startApp } from '../support/app.js';

const sdl = /* GraphQL */ `
  type Note
    @model(app: "desk")
    @allow(actions: ["view"], owner: "ownerId")
    @allow(actions: ["view"], where: { topic: { in: "$user.topics" } })
    @allow(actions: ["view"], where: { topic: { startsWith: "$user.prefix" } })
    @allow(actions: ["view"], where: { topic: { eq: "open" } }, to: STAFF) {
    id: Int!
    ownerId: ID!
    topic: String!
  }
`;

let app;
beforeAll(async () => {
  app = await startApp(sdl);
  await app.sql(`insert into desk_note values (1, 'a', 'red'), (2, 'b', 'green'), (3, 'c', 'grey'), (4, 'd', 'open');
    insert into desk_note select n, 'nobody', 'bulk' from generate_series(100, 699) n`);
});
afterAll(() => app.close());

const LIST = '{ notes(first: 3) { nodes { id } } }';
const idsIn = ({ data }) => data.notes.nodes.map(({ id }) => id);

test('viewers who share a statement get their own rows, whatever their values look like', async () => {
  const cases = [
    // These two equal constants of the statement.
    [{ id: '{"desk.view_note"}' }, []],
    [{ id: 'open', staff: true }, [4]],
    [{ id: 'a', staff: true }, [1, 4]],
    [{ id: 'a' }, [1]],
    [{ id: 'b' }, [2]],
    [{ id: 'x', claims: { topics: ['red', 'grey'] } }, [1, 3]],
    [{ id: 'x', claims: { topics: ['green'] } }, [2]],
    [{ id: 'x', claims: { topics: ['red","grey'] } }, []],
    [{ id: 'x', claims: { topics: [] } }, []],
    [{ id: 'x', claims: { prefix: 'gr' } }, [2, 3]],
    [{ id: 'x', claims: { prefix: 'r' } }, [1]],
    [{ id: 'x', claims: { prefix: '%' } }, []],
  ];
  const byKey = `{ ${[1, 2, 3, 4].map((id) => `n${id}: note(id: ${id}) { id } c${id}: can(permission: "desk.view_note", id: ${id})`)} }`;
  for (const [viewer, expected] of [...cases, ...cases]) {
    const label = JSON.stringify(viewer);
    expect(idsIn(await app.run(viewer, LIST)), label).toEqual(expected);
    const data = await app.data(viewer, byKey);
    expect(
      [1, 2, 3, 4].filter((id) => data[`n${id}`]?.id === id),
      label,
    ).toEqual(expected);
    expect(
      [1, 2, 3, 4].filter((id) => data[`c${id}`]),
      label,
    ).toEqual(expected);
  }
});

test('a statement that was written for equal values, a cursor or a list serves the next with its own', async () => {
  const page = async (viewer, args) =>
    (await app.data(viewer, `{ notes(first: 2, ${args}) { edges { cursor node { id } } } }`)).notes.edges;
  const ids = async (...request) => (await page(...request)).map(({ node }) => node.id);
  const reader = (id, ...topics) => ({ id, claims: { topics } });

  // A value that looks like a stand-in is a value too.
  for (const id of ['red', 'value 0', 'value 1', 'a'])
    expect(await ids(reader(id, 'green'), 'where: { topic: { eq: "red" } }'), id).toEqual(id === 'a' ? [1] : []);
  expect(await ids(reader('{"red"}', 'red'), '')).toEqual([1]);
  expect(await ids(reader('b', 'grey'), '')).toEqual([2, 3]);

  const all = reader('a', 'green', 'grey', 'open');
  const [first, second] = await page(all, '');
  expect(await ids(all, `after: "${first.cursor}"`)).toEqual([2, 3]);
  expect(await ids(all, `after: "${second.cursor}"`)).toEqual([3, 4]);
  expect(await ids(reader('d', 'red'), `after: "${first.cursor}"`)).toEqual([4]);
  expect(await ids(all, `before: "${second.cursor}"`)).toEqual([1]);
  expect(await ids(all, 'where: { topic: { in: ["red", "open"] } }')).toEqual([1, 4]);
  expect(await ids(all, 'where: { topic: { in: ["grey"] } }')).toEqual([3]);
  expect(await ids(all, 'where: { topic: { contains: "re" } }')).toEqual([1, 2]);
  expect(await ids(all, 'where: { topic: { contains: "pe" } }')).toEqual([4]);
});

test('a filter that few of the first rows pass still fills its page', async () => {
  const where = (step) => ({ id: { in: Array.from({ length: 3 }, (_, index) => 100 + (index + 1) * step) } });
  for (const step of [2, 20, 40, 190]) {
    const { notes } = await app.data(
      'nobody',
      'query ($where: NoteFilter) { notes(first: 3, where: $where) { nodes { id } } }',
      { where: where(step) },
    );
    expect(notes.nodes.map(({ id }) => id)).toEqual(where(step).id.in);
  }
});

test('a grant and a revoke hold at once, with the same statement', async () => {
  const first = await app.run('e', LIST);
  expect(idsIn(first)).toEqual([]);

  const ids = Array.from({ length: 600 }, (_, index) => 100 + index);
  await app.data(
    root,
    'mutation ($ids: [ID!]) { grant(input: { user: "e", permissions: ["desk.view_note"], ids: $ids }) { id } }',
    { ids },
  );
  const granted = await app.run('e', LIST);
  expect(idsIn(granted)).toEqual([100, 101, 102]);
  expect(granted.statements).toEqual(first.statements);

  await app.sql(`delete from grantline."grant" where user_id = 'e'`);
  expect(idsIn(await app.run('e', LIST))).toEqual([]);
});

test('provenance shows the same statement whatever was read before', async () => {
  const shown = async () => {
    const { extensions } = await app.run(staff, LIST, {}, { extensions: { provenance: true } });
    return extensions.provenance.fields[0].statements;
  };
  const before = await shown();
  await app.data(staff, LIST);
  expect(before).toHaveLength(1);
  expect(await shown()).toEqual(before);
});
