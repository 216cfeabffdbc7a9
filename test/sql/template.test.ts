import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Session } from '../../src/database/Session.js';
import { compile, compileForOrm, join, literal, param, sql } from '../../src/sql/template.js';
import { startApp } from '../support/app.js';

const awkward = `it's \\' $1 ? ?? \\? "x" -- é`;

async function filtered(_root, _args, { em, access }) {
  const notes = await em.find('Note', await access.filter('desk.view_note'), { orderBy: { id: 'asc' } });
  return notes.map(({ id }) => id);
}

let app;
beforeAll(async () => {
  app = await startApp(
    `type Note @model(app: "desk")
    @allow(actions: ["view"], owner: "ownerId")
    @allow(actions: ["view"], where: { topic: { eq: ${JSON.stringify(awkward)} } })
    @allow(actions: ["view"], where: { topic: { in: ["listed", ${JSON.stringify(`${awkward},`)}] } }) {
    id: Int!, ownerId: ID!, topic: String!
  }
  type Query { filtered: [Int!]! @public }`,
    { resolvers: { Query: { filtered } } },
  );
  const rows = [awkward, `${awkward},`, 'other'].map((topic, id) => `(${id}, 'nobody', $q$${topic}$q$)`);
  await app.sql(`insert into desk_note values ${rows}`);
});
afterAll(() => app.close());

test('parameters are numbered, equal ones once, and literals are quoted in the text', () => {
  const statement = sql`select ${join([param('a'), param(1, 'int'), param('a'), param(null), literal("b'?")])} as "?"`;
  expect(compile(statement)).toEqual({
    text: `select $1::text, $2::int, $1::text, null::text, E'b''?'::text as "?"`,
    values: ['a', '1'],
  });
  expect(compileForOrm(statement)).toEqual({
    text: `select ?::text, ?::int, ?::text, null::text, E'b''\\?'::text as "\\?"`,
    values: ['a', '1', 'a'],
  });
});

test('SQL with parameters cannot pass for text, and holds no NUL', () => {
  expect(() => String(param('a'))).toThrow('sql tag');
  expect(() => param('\0')).toThrow('NUL');
  expect(() => literal('\0')).toThrow('NUL');
});

test("a rule's literals are in the statement, and the values of viewers and clients are not", async () => {
  const run = vi.spyOn(Session.prototype, 'run');
  const { notes } = await app.data('viewer-id', '{ notes(where: { topic: { ne: "asked" } }) { nodes { id } } }');
  expect(notes.nodes).toEqual([{ id: 0 }, { id: 1 }]);
  const [text, values] = run.mock.calls.at(-1)!;
  expect(text).toContain('listed');
  expect(text).not.toMatch(/viewer-id|asked/);
  expect(values.toSorted()).toEqual(['asked', 'viewer-id']);
});

test('a literal means the same in a query of the ORM', async () => {
  expect(await app.data('viewer-id', '{ filtered }')).toEqual({ filtered: [0, 1] });
});
