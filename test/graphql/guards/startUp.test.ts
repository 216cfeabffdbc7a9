import { check, checkSchema, handler, SchemaError, scope } from 'grantline';
import { printType, Source } from 'graphql';
import { expect, test } from 'vitest';

const permissions = { checks: { aScope: scope(() => true), aCheck: check(() => true) } };

async function problemsOf(sdl, options) {
  const typeDefs = [sdl].flat().map((body, index) => new Source(body, `file${index + 1}.graphql`));
  const error = await checkSchema({ typeDefs, permissions, ...options }).then(
    () => undefined,
    (thrown) => thrown,
  );
  if (error && !(error instanceof SchemaError)) throw error;
  return error?.problems.map(({ source, message }) => `${source ?? ''} ${message}`) ?? [];
}

const post = (onType = '', fields = '') =>
  `type Post @model ${onType} { id: ID! title: String parent: Post ${fields} }`;

test('every mistake is reported at once, with its place and a suggestion', async () => {
  const problems = await problemsOf([
    `type Post @model(ordering: ["titel"])
       @allow(actions: ["veiw"], ownr: "author")
       @allow(actions: ["view"], to: ANYONEE, where: { titel: { eq: "x" } }) {
       id: ID!
       title: String, body: Strng
     }`,
    `extend type Query {
       open: Int
       guarded: Int @hasPermision(name: "x") @hasPermission(name: "app.view_psot")
     }`,
  ]);
  expect(problems).toEqual(
    expect.arrayContaining(
      [
        /^file1.graphql:1 .*"titel".*Did you mean "title"/,
        /^file1.graphql:2 .*"ownr".*Did you mean "owner"/,
        /^file1.graphql:2 .*"veiw".*Did you mean "view"/,
        /^file1.graphql:3 .*Did you mean "ANYONE"/,
        /^file1.graphql:3 .*no stored field "titel"/,
        /^file1.graphql:5 .*Did you mean "String"/,
        /^file2.graphql:2 Query.open has no guard/,
        /^file2.graphql:3 .*"@hasPermision".*Did you mean "@hasPermission"/,
        /^file2.graphql:3 .*Did you mean "app.view_post"/,
      ].map((pattern) => expect.stringMatching(pattern)),
    ),
  );
  expect(problems).toHaveLength(9);
});

test('a syntax error is reported for each file', async () => {
  expect(await problemsOf(['type A {', '\n\ntype B }'])).toEqual([
    expect.stringMatching(/^file1.graphql:1 Syntax Error/),
    expect.stringMatching(/^file2.graphql:3 Syntax Error/),
  ]);
});

test.each([
  ['type Mutation { go: Int }', 'Mutation.go has no guard'],
  ['type Subscription { tick: Int }', 'Subscription.tick has no guard'],
  ['type Query @public { a: Int } extend type Query { b: Int }', 'Query.b has no guard'],
  ['type Query { a(x: Int @authenticated): Int }', 'Query.a has no guard'],
  [`${post()} type Query { post(id: ID!): Post }`, 'Query.post has no guard'],
  ['type Query { a: Int @public @authenticated }', '@public has no effect'],
  ['type Query @authenticated { a: Int @public }', '@public has no effect'],
  [post('@public'), '@public has no effect'],
  ['type A { a: Int @public }', '@public has no effect'],
  ['type A @allow(actions: ["view"]) { a: Int }', 'not a model'],
  ['interface I @deny(actions: ["view"]) { a: Int } type A implements I { a: Int }', 'not a model'],
  ['interface I @allow(actions: ["view"]) { a: Int }', 'no type implements'],
  ['interface I { a: Int @authenticated }', 'no type implements'],
  ['type A { a: Int @field(unique: true) }', '@field has no effect'],
  ['type A { a: Int @hasRole(any: ["x"], on: WRITE) }', 'has no effect'],
  ['type Query { a: Int @hasRole(any: ["x"], on: WRITE) }', 'has no effect'],
  ['type Mutation { a: Int @hasRole(any: ["x"], on: READ) }', 'has no effect'],
  ['input I { a: Int @hasRole(any: ["x"], on: READ) }', 'has no effect'],
  ['directive @mine(a: Int @authenticated) on FIELD', 'has no effect'],
  ['type Query { a: Int @hasRole(any: []) }', '"any" is empty'],
  ['type Query { a: Int @hasPermission(name: "change") }', 'bare action'],
  ['type Query { a: Int @check(name: "aChek") }', 'Did you mean "aCheck"'],
  ['type Query @model @public { id: ID! }', 'cannot be a model'],
  ['type A { a: Int @action(model: "Group", title: "t") }', 'not a query or mutation'],
  [`${post()} type Mutation { a: Int @public @action(model: "Psot", title: "t") }`, 'Did you mean "Post"'],
  [
    `${post()} type Query { a(id: ID): Int @hasPermission(name: "app.view_post", object: { id: { eq: "$args.di" } }) }`,
    'no argument "di"',
  ],
  [
    `${post()} type Query { a(ids: [ID]): Int @hasPermission(name: "app.view_post", object: { id: { in: "$args.ids" } }) }`,
    'finds one object',
  ],
  ['type Post @model { id: ID! @authenticated }', 'part of the key'],
  [post('', 'body: String @hasPermission(name: "chnage")'), 'Did you mean "change"'],
  [post('@allow(actions: [])'), 'no effect'],
  [post('@allow(actions: ["view"], owner: null)'), 'expects String'],
  [post('@allow(actions: ["view"], owner: "parent.titel")'), 'Did you mean "title"'],
  [post('@allow(actions: ["view"], via: "title")'), 'not a relation'],
  [post('@allow(actions: ["view"], viaAction: "change")'), 'no effect without "via"'],
  [post('@allow(actions: ["view"], where: { title: { equals: "x" } })'), 'no operator "equals"'],
  [post('@allow(actions: ["view"], where: { title: {} })'), 'would match every object'],
  [post('@allow(actions: ["view"], where: { title: { eq: "$usr.id" } })'), 'Did you mean "$user.id"'],
  [post('@allow(actions: ["view"], where: { title: { eq: "$args.x" } })'), '"$args" exists only'],
  [post('@allow(actions: ["*"], check: "aCheck")'), 'break paging'],
  [post('@check(name: "aCheck")'), 'break paging'],
  [
    post('@allow(actions: ["change"], check: "aCheck") @allow(actions: ["view"], via: "parent", viaAction: "change")'),
    'break paging',
  ],
  ['type Group { a: Int }', 'rename: { "Group": "AuthGroup" }'],
  ['directive @allow(role: String) on OBJECT', 'rename: { "@allow"'],
  ['type Query { viewer: Int @public }', 'rename: { "Query.viewer"'],
  ['type Can @model { id: ID! }', 'would both have Query.can'],
])('%s', async (sdl, message) => {
  expect(await problemsOf(sdl)).toEqual([expect.stringContaining(message)]);
});

test.each([
  [{ resolvers: { Psot: {} } }, 'Did you mean "Post"'],
  [{ resolvers: { Query: { psots: () => 1 } } }, 'Did you mean "posts"'],
  [{ resolvers: { Query: { post: 1 } } }, 'must be a function'],
  [{ resolvers: [{ Query: { post: () => 1 } }, { Query: { post: () => 2 } }] }, 'given twice'],
  [{ resolvers: { Mutation: { grant: () => [] } } }, 'given twice'],
  [{ rename: { '@alow': 'permit' } }, 'Did you mean "@allow"'],
  [{ rename: { Group: 'a b' } }, 'not a GraphQL name'],
  [{ permissions: { checks: { plain: () => true } } }, 'must be made with scope()'],
  [
    {
      permissions: { handlers: [handler({ name: 'h', model: 'Post', exclude: ['share'], allow: scope(() => true) })] },
    },
    'Did you mean "excludes"',
  ],
  [
    { permissions: { handlers: [handler({ name: 'h', app: 'app', includes: ['chnage'], allow: scope(() => true) })] } },
    'Did you mean "change"',
  ],
  [{ permissions: { handlers: [handler({ name: 'h', model: 'Post', allow: check(() => true) })] } }, 'break paging'],
])('%o', async (options, message) => {
  expect(await problemsOf(post(), options)).toEqual([expect.stringContaining(message)]);
});

test.each([
  ['type Query @public { a: Int } type Query @public { b: Int } query Mine { a }'],
  [`${post('@allow(actions: ["view"], check: "aScope") @check(name: "aCheck", on: WRITE)')} scalar DateTime`],
  [`${post()} type Query { search(where: PostFilter): PostConnection @public }`],
  [`${post()} input PostFilter { mine: Int } type PageInfo { page: Int }`],
  ['type Query { a: Int }', { unguardedRootFields: 'open' }],
])('%s starts', async (sdl, options) => {
  expect(await problemsOf(sdl, options)).toEqual([]);
});

test('what can be hidden is served as nullable, in interfaces too', async () => {
  const { schema } = await checkSchema({
    typeDefs: `
      interface Owned { owner: Owner! }
      type Owner @model { id: ID! }
      type Kind @model @allow(actions: ["view"], to: ANYONE) { id: ID! }
      type Item implements Owned @model { id: ID! owner: Owner! kind: Kind! cost: Int! @authenticated size: Int! @hasRole(any: ["x"], on: WRITE) }`,
  });
  const types = Object.values(schema.getType('Item').getFields()).map(({ name, type }) => `${name}: ${type}`);
  expect(types).toEqual([
    'id: ID!',
    'owner: Owner',
    'kind: Kind!',
    'cost: Int',
    'size: Int!',
    '_id: ID!',
    'viewerCan: ItemPermissions!',
  ]);
  expect(printType(schema.getType('Owned'))).toContain('owner: Owner\n');
});
