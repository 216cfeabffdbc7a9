import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';

const sdl = /* GraphQL */ `
  type Person @model @allow(actions: ["view"], where: { listed: { eq: true } }) {
    id: String! @field(primary: true)
    listed: Boolean!
  }
  type Doc
    @model
    @allow(actions: ["view", "share"], owner: "keeper")
    @allow(actions: ["view"], owner: "author")
    @allow(actions: ["view"], owner: "team") {
    id: Int!
    keeper: ID!
    author: Person
    team: Group
  }
  type Board @model @allow(actions: ["view", "share"], owner: "keeper") @allow(actions: ["view"], owner: "guests") {
    number: Int! @field(primary: true)
    keeper: ID!
    guests: [Person!]! @field(through: "guest", throughColumns: ["board", "person"])
  }
`;
const [OWN, OTHER] = [1, 2].map((n) => `00000000-0000-4000-8000-00000000000${n}`);

let app;
beforeAll(async () => {
  app = await startApp(sdl);
  await app.sql(`insert into app_person values ('pat', true), ('sam', false);
    insert into grantline."group" (id, name) values ('${OWN}', 'own'), ('${OTHER}', 'other');
    insert into grantline.membership values ('${OWN}', 'kim'), ('${OWN}', 'tom'), ('${OTHER}', 'uma');
    insert into app_doc (id, keeper, author_id, team_id) values
      (1, 'kim', 'pat', '${OWN}'), (2, 'kim', 'sam', '${OTHER}'), (3, 'kim', null, null)`);
});
afterAll(() => app.close());

const who = async (viewer, id) =>
  (await app.data(viewer, `{ whoCan(permission: "app.view_doc", id: ${id}) { userIds exact } }`)).whoCan;

test('whoCan names an owner or a team that the sharer can see', async () => {
  expect(await who('kim', 1)).toEqual({ userIds: ['kim', 'pat', 'tom'], exact: true });
  expect(await who(root, 2)).toEqual({ userIds: ['kim', 'sam', 'uma'], exact: true });
});

test('a hidden owner or team looks like none', async () => {
  expect((await app.data('kim', '{ doc(id: 2) { author { id } team { id } } }')).doc).toEqual({
    author: null,
    team: null,
  });
  for (const id of [2, 3]) expect(await who('kim', id)).toEqual({ userIds: ['kim'], exact: false });
});

test('of several owners, whoCan names those that the sharer can see', async () => {
  await app.sql(`insert into app_board (number, keeper) values (1, 'kim');
    insert into guest (board, person) values (1, 'pat'), (1, 'sam')`);
  const query = '{ whoCan(permission: "app.view_board", id: 1) { userIds } }';
  expect((await app.data('kim', query)).whoCan.userIds).toEqual(['kim', 'pat']);
  expect((await app.data(root, query)).whoCan.userIds).toEqual(['kim', 'pat', 'sam']);
});
