import { checkSchema, createGrantline } from 'grantline';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { root, startApp } from '../support/app.js';

const sdl = /* GraphQL */ `
  type Project @model(app: "a") @allow(actions: ["view"]) {
    id: Int!
    org: String
    budget: Int
  }
  type Label @model(app: "a") @allow(actions: ["view"]) {
    id: Int!
    org: String!
  }
  type Issue
    @model(app: "a", permissions: ["afford", "copy", "team", "kind", "tagged"])
    @allow(actions: ["view"])
    @allow(actions: ["add", "change"], where: { labels: { every: { org: { eq: "$this.project.org" } } } })
    @allow(actions: ["afford"], where: { cost: { lte: "$this.project.budget" } })
    @allow(actions: ["copy"], where: { body: { startsWith: "$this.project.org" } })
    @allow(actions: ["delete"], where: { cost: { eq: 0 } })
    @allow(actions: ["delete"], where: { parent: { project: { eq: "$this.project" }, _can: "delete" } })
    @allow(actions: ["team"], where: { teams: { overlaps: "$user.groups" } })
    @allow(actions: ["tagged"], where: { teams: { contains: "$user.team" } })
    @allow(actions: ["kind"], where: { data: { contains: { kind: "$$bug" } } }) {
    id: Int!
    project: Project
    parent: Issue
    labels: [Label!]!
    cost: Int
    body: String @field(search: "english")
    teams: [String!] @field(maxLength: 20)
    data: JSON
  }
  type Page @model(app: "a", table: "page", managed: false) @allow(actions: ["view"]) {
    id: Int!
    title: String
    words: String @field(search: "english")
  }
`;
const before = `create table page (id int primary key, title text,
    words tsvector generated always as (to_tsvector('english', title)) stored);
  insert into page values (1, 'Running dogs'), (2, 'A cat')`;

let app;
beforeAll(async () => {
  app = await startApp(sdl, { before });
  await app.sql(`insert into a_project values (1, 'x%', 10), (2, 'y', null); insert into a_label values (1, 'x%'), (2, 'y');
    insert into a_issue (id, project_id, parent_id, cost, body, teams, data) values
      (1, 1, null, 0, 'x% The dogs were running', '{red,blue}', '{"kind": "$bug", "tags": [1, 2]}'),
      (2, 1, 1, 10, 'xx A dog sleeps', '{green}', '{"kind": "idea"}'),
      (3, 1, 2, 11, 'Cats run', '{}', '"text"'),
      (4, 2, 3, 1, null, null, null)`);
});
afterAll(() => app.close());

async function ids(where, viewer = 'ann', list = 'issues') {
  return (await app.data(viewer, `{ it: ${list}(where: ${where}) { nodes { id } } }`)).it.nodes.map(({ id }) => id);
}

describe('"$this"', () => {
  test('compares with a value behind a relation, and null matches nothing', async () => {
    expect(await ids('{ _can: "afford" }')).toEqual([1, 2]);
    expect(await ids('{ _can: "copy" }')).toEqual([1]);
  });

  test('means each object of a recursion in turn', async () => {
    expect(await ids('{ _can: "delete" }')).toEqual([1, 2, 3]);
  });

  test('keeps links within a tenant', async () => {
    const update = (input) => app.codes('ann', `mutation { updateIssue(id: 1, input: { ${input} }) { id } }`);
    expect(await update('labels: [1, 2]')).toEqual(['FORBIDDEN']);
    expect(await update('labels: [1]')).toEqual([]);
    expect(await update('project: 2')).toEqual(['FORBIDDEN']);
    expect(await app.codes('ann', 'mutation { createIssue(input: { project: 2, labels: [1] }) { id } }')).toEqual([
      'FORBIDDEN',
    ]);
  });

  test('is plain text to a client', async () => {
    expect(await ids('{ body: { eq: "$this.body" } }')).toEqual([]);
  });
});

test.each([
  ['size: { eq: "$this.sise" }', 'Did you mean "size"'],
  ['size: { eq: "$this.name" }', 'cannot be compared with "$this.name"'],
  ['size: { eq: "$this.others.size" }', 'follows only to-one relations'],
  ['size: { eq: "$this.size.size" }', 'the path must end there'],
  ['size: { in: "$this.size" }', 'takes a list'],
  ['name: { eq: "$this.names" }', 'takes one value'],
  ['name: { in: ["a", "$this.names"] }', 'inside a list'],
  ['name: { search: "$this.name" }', 'cannot take "$this"'],
  ['data: { contains: { org: "$user.org" } }', 'cannot hold "$user.org" inside JSON'],
])('the rule { %s } stops start-up', async (where, message) => {
  const typeDefs = `type Doc @model @allow(actions: ["view"], where: { ${where} })
    { id: Int!, size: Int, name: String, names: [String!], data: JSON, others: [Doc!]! }`;
  await expect(checkSchema({ typeDefs })).rejects.toThrow(message);
});

describe('lists of scalars', () => {
  const withClaims = (claims) => ({ id: 'ann', claims });

  test('`overlaps` takes a list or a claim', async () => {
    expect(await ids('{ teams: { overlaps: ["green", "blue"] } }')).toEqual([1, 2]);
    expect(await ids('{ teams: { overlaps: [] } }')).toEqual([]);
    expect(await ids('{ not: { teams: { overlaps: ["red"] } } }')).toEqual([2, 3, 4]);
    expect(await ids('{ _can: "team" }', withClaims({ groups: ['red', 'pink'] }))).toEqual([1]);
    expect(await ids('{ _can: "team" }', withClaims({ groups: 'green' }))).toEqual([2]);
    expect(await ids('{ _can: "team" }', withClaims({ groups: [] }))).toEqual([]);
    expect(await ids('{ _can: "team" }', withClaims({ groups: ['red', null] }))).toEqual([]);
    expect(await ids('{ _can: "team" }')).toEqual([]);
  });

  test('`contains` refuses a list claim by name', async () => {
    expect(await ids('{ _can: "tagged" }', withClaims({ team: 'red' }))).toEqual([1]);
    const codes = await app.codes(withClaims({ team: ['red'] }), '{ can(permission: "a.tagged_issue", id: 1) }');
    expect(codes).toEqual(['INTERNAL_SERVER_ERROR']);
    expect(app.logged.pop().message).toContain('"$user.team" is a list. Write "overlaps"');
  });
});

test('JSON is compared by value', async () => {
  expect(await ids('{ data: { eq: { tags: [1, 2.0], kind: "$bug" } } }')).toEqual([1]);
  expect(await ids('{ data: { eq: { kind: "$bug" } } }')).toEqual([]);
  expect(await ids('{ data: { eq: "text" } }')).toEqual([3]);
  expect(await ids('{ data: { contains: { tags: [2] } } }')).toEqual([1]);
  expect(await ids('{ not: { data: { contains: {} } } }')).toEqual([3, 4]);
  expect(await ids('{ _can: "kind" }')).toEqual([1]);
  expect(await app.codes('ann', '{ issues(where: { data: { eq: { a: "\\u0000" } } }) { totalCount } }')).toEqual([
    'BAD_USER_INPUT',
  ]);
});

describe('`search`', () => {
  const search = (text) => `{ body: { search: ${JSON.stringify(text)} } }`;

  test.each([
    ['dog', [1, 2]],
    ['runs -cat', [1]],
    ['"dog sleeping" or cat', [2, 3]],
    ['the', []],
    ["') & | ! \\", []],
  ])('for %s', async (text, expected) => expect(await ids(search(text))).toEqual(expected));

  test('has no stemming without a language, and reads a tsvector as it is', async () => {
    expect(await ids('{ title: { search: "DOGS" } }', 'ann', 'pages')).toEqual([1]);
    expect(await ids('{ title: { search: "dog" } }', 'ann', 'pages')).toEqual([]);
    expect(await ids('{ words: { search: "dog runs" } }', 'ann', 'pages')).toEqual([1]);
  });

  test('never fails in the database, whatever is typed', async () => {
    const texts = [
      '-',
      '- ',
      '-!',
      '-(',
      '-)',
      '-""',
      '-,',
      '-the ',
      '(',
      '"',
      'or ',
      'a or -',
      '-\u00a0',
      '-:',
    ].flatMap((part) => [19, 40, 160].map((times) => `${part.repeat(times)}a`));
    for (const text of [...texts, 'a'.repeat(1001)]) {
      const codes = await app.codes('ann', `{ issues(where: ${search(text)}) { totalCount } }`);
      expect(
        codes.filter((code) => code !== 'BAD_USER_INPUT'),
        text,
      ).toEqual([]);
    }
    expect(app.logged).toEqual([]);
  });

  test('can use its index, which follows the language', async () => {
    const { statements } = await app.run(root, `{ issues(where: ${search('dog')}) { totalCount } }`);
    const plan = await app.orm.em.fork().transactional(async (em) => {
      await em.execute('set local enable_seqscan = off');
      return em.execute(`explain ${statements.at(-1).replace('$1', "'dog'")}`);
    });
    expect(JSON.stringify(plan)).toContain('gl_a_issue_body_');

    const indexesFor = async (typeDefs, migrate) => {
      await createGrantline({ orm: app.orm, typeDefs, migrate, authenticate: () => null, onWarning() {} });
      return app.sql(`select indexrelid::int as id, pg_get_indexdef(indexrelid) as text from pg_index
        where indrelid = 'a_issue'::regclass and indexprs is not null order by 1`);
    };
    const english = await indexesFor(sdl);
    expect(await indexesFor(sdl)).toEqual(english);
    const simple = { text: expect.stringContaining('simple') };
    // A server with the other language may still be running.
    expect(await indexesFor(sdl.replace('english', 'simple'))).toMatchObject([...english, simple]);
    expect(await indexesFor(sdl.replace('english', 'simple'), 'all')).toMatchObject([simple]);
  });

  test.each(['', ', table: "page", managed: false'])('an unknown language stops start-up%s', async (more) => {
    const typeDefs = `type Page @model(app: "a"${more}) { id: Int!, title: String @field(search: "englsh") }`;
    const starting = startApp(typeDefs, { before });
    onTestFinished(async () => (await starting.catch(() => undefined))?.close());
    await expect(starting).rejects.toThrow(/text search configuration "englsh"/);
  });
});
