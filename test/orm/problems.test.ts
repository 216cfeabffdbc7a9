import { Source } from 'graphql';
import { checkSchema } from 'grantline';
import { expect, test } from 'vitest';
import { problemsOf } from './support.js';

const check = (sdl, options = {}) =>
  problemsOf(checkSchema({ typeDefs: new Source(sdl, 'schema.graphql'), ...options }));

test('mistakes in the options of models', async () => {
  const sdl = `type A @model(ordering: ["-titel", "b"], display: "nam", getLatestBy: "tags") { id: ID!, title: String, name: String, tags: [String!], b: B }
    type B @model(app: "My App", permissions: ["view", "two words"]) { id: ID! }
    type C @model(uniqueTogether: [["a", "titel"], []], indexTogether: [["bs"]]) { id: ID!, a: A, title: String, bs: [B!]! }
    type D @model(orderWithRespectTo: "title") { id: ID!, title: String }
    type E @model(orderWithRespectTo: "a", ordering: ["id"]) { id: ID!, a: A }
    type F @model(table: "a.b.c") { id: ID! }
    type G @model(table: "app_a") { id: ID! }
    type H @model(table: "grantline.mine") { id: ID! }
    type Post @model { id: ID! }
    type POST @model(app: "other") { id: ID! }
    type Old_Note @model { id: ID! }
    type Note @model(permissions: ["view_old"]) { id: ID! }`;
  expect(await check(sdl)).toMatchInlineSnapshot(`
    [
      "schema.graphql:1: A has "titel" in ordering, which is no field of it. Did you mean "title"?",
      "schema.graphql:1: A has "b" in ordering, which is not a stored scalar that can be sorted.",
      "schema.graphql:1: A has "tags" in getLatestBy, which is not a stored scalar that can be sorted.",
      "schema.graphql:1: A has "nam" in display, which is no field of it. Did you mean "name"?",
      "schema.graphql:2: B has the app "My App"; expected lower-case letters, digits and underscores, such as "blog".",
      "schema.graphql:2: B has the action "view" already. Leave it out of permissions.",
      "schema.graphql:2: B has the action "two words"; expected a name such as "publish".",
      "schema.graphql:3: C has "titel" in uniqueTogether, which is no field of it. Did you mean "title"?",
      "schema.graphql:3: C has an empty list in uniqueTogether.",
      "schema.graphql:3: C has "bs" in indexTogether, which is not a stored scalar or a relation to one object.",
      "schema.graphql:4: D has "title" in orderWithRespectTo, which is not a relation to one object.",
      "schema.graphql:5: E has both orderWithRespectTo and ordering, but the kept position is its order. Remove one.",
      "schema.graphql:6: F has the table "a.b.c"; expected "name" or "schema.name", each of 1 to 63 bytes.",
      "schema.graphql:7: G uses the table "app_a", which belongs to A. To share it, use proxyFor: "A".",
      "schema.graphql:8: H cannot use "grantline.mine": that schema is Grantline's own.",
      "schema.graphql:10: The models Post and POST have the same name in lower case. Rename one.",
      "schema.graphql:12: Old_Note and Note both have the permission "app.view_old_note". Rename one.",
    ]
  `);
});

test('mistakes in keys', async () => {
  const sdl = `type A @model { name: String }
    type B @model { id: JSON! }
    type C @model { d: D! @field(primary: true) }
    type D @model { c: C! @field(primary: true) }
    type E @model { id: ID!, a: A, as: [A!]! }
    type Pair @model { x: Int! @field(primary: true), y: Int! @field(primary: true) }
    type F @model { id: ID!, pair: Pair @field(column: "pair") }`;
  expect(await check(sdl)).toMatchInlineSnapshot(`
    [
      "schema.graphql:1: A has no key. Add "id: ID!", or mark fields with @field(primary: true).",
      "schema.graphql:2: B.id cannot be a key; expected a single scalar other than JSON, or a relation to one object.",
      "schema.graphql:3: The key of C leads back to C. Give it a key of its own.",
      "schema.graphql:7: F.pair needs a column for each part of the key of Pair, as in column: "pair_x, pair_y".",
    ]
  `);
});

test('mistakes in fields', async () => {
  const sdl = `type Plain { text: String }
    type A @model {
      id: ID!
      plain: Plain
      grid: [[Int]]
      count: Int @field(maxLength: 3, onDelete: CASCADE)
      short: String @field(maxLength: 0)
      method(n: Int): String @field(column: "m")
      twin: String @field(column: "short")
      parent: A! @field(onDelete: SET_NULL)
      children: [A!]! @field(inverseOf: "parnet")
      child: A @field(inverseOf: "parent")
      friends: [A!]! @field(throughColumns: ["a"])
      grant: Grant
    }
    extend type User { bio: String }`;
  expect(await check(sdl, { accounts: true })).toMatchInlineSnapshot(`
    [
      "schema.graphql:4: A.plain has a type that cannot be stored. Give it a resolver, or use one or a flat list of these: a model, String, Int, BigInt, Decimal, Float, Boolean, DateTime, Date, UUID, JSON, ID, a custom scalar or an enum.",
      "schema.graphql:5: A.grid has a type that cannot be stored. Give it a resolver, or use one or a flat list of these: a model, String, Int, BigInt, Decimal, Float, Boolean, DateTime, Date, UUID, JSON, ID, a custom scalar or an enum.",
      "schema.graphql:6: A.count is of type Int, so @field(maxLength:) has no effect on it.",
      "schema.graphql:6: A.count is of type Int, so @field(onDelete:) has no effect on it.",
      "schema.graphql:7: A.short has maxLength 0; expected 1 to 10485760.",
      "schema.graphql:8: A.method is computed (it takes arguments), so @field(column:) has no effect on it.",
      "schema.graphql:9: A.twin uses the column "short", which belongs to A.short.",
      "schema.graphql:10: A.parent cannot be null, so it cannot have onDelete: SET_NULL.",
      "schema.graphql:11: A.children is the inverse of A.parnet, which is not a stored relation to A. Did you mean "parent"?",
      "schema.graphql:12: A.child is one object, but many can point here through A.parent. Make it a list, or make A.parent unique.",
      "schema.graphql:13: A.friends needs 2 throughColumns, first for this model and then for the other, such as ["from_a_id","to_a_id"].",
      "schema.graphql:14: A.grant cannot be a relation to Grant. Keep its id in a field of type ID.",
      "schema.graphql:16: User.bio cannot be stored, since User is built in. Give it a resolver, or move it to a model of your own that points to User.",
    ]
  `);
});

test('mistakes in join tables', async () => {
  const sdl = `type A @model {
      id: ID!
      bs: [B!]! @field(through: "app_link", throughColumns: ["a_id", "bee_id"])
      first: [B!]! @field(through: "shared")
      second: [A!]! @field(through: "shared")
      third: [B!]! @field(through: "grantline.membership")
    }
    type B @model { id: ID! }
    type Link @model { id: ID!, a: A, b: B }`;
  expect(await check(sdl)).toMatchInlineSnapshot(`
    [
      "schema.graphql:3: A.bs needs the column "bee_id", which Link does not have. Did you mean "b_id"?",
      "schema.graphql:5: A.second shares the join table "shared" with A.first, but not its columns. Give it another, or use inverseOf.",
      "schema.graphql:6: A.third cannot use "grantline.membership": that schema is Grantline's own.",
    ]
  `);
});

test('a proxy cannot write accounts', async () => {
  const sdl = 'type Member @model(proxyFor: "User", operations: [GET, UPDATE]) { id: ID!, isSuperuser: Boolean! }';
  expect(await check(sdl, { accounts: true })).toEqual([
    'schema.graphql:1: Member stands for a built-in model, so it cannot have the operations UPDATE.',
  ]);
});

test('mistakes in defaults', async () => {
  const sdl = `enum Mood { GLAD SAD }
    type A @model {
      id: ID!
      a: Int @field(default: "many")
      b: Int @field(default: 3000000000)
      c: String @field(default: "$now")
      d: DateTime @field(default: "$nwo")
      e: Boolean @field(default: "$user.id")
      f: Mood @field(default: GALD)
      g: [Int!] @field(default: 1)
      h: String @field(default: "long", maxLength: 2)
      i: A @field(default: "7")
    }`;
  expect(await check(sdl)).toMatchInlineSnapshot(`
    [
      "schema.graphql:4: A.a has the default "many", but expected a whole number.",
      "schema.graphql:5: A.b has the default 3000000000, but expected at most 32 bits.",
      "schema.graphql:6: A.c has the default "$now", but it is not a date or time.",
      "schema.graphql:7: A.d has the default "$nwo", which is no variable. Did you mean "$now"? Write $$ for a plain dollar sign.",
      "schema.graphql:8: A.e has the default "$user.id", but a column of type boolean cannot hold a user's id.",
      "schema.graphql:9: A.f has the default "GALD", but its enum has no "GALD". Did you mean "GLAD"?",
      "schema.graphql:10: A.g has the default 1, but expected a list.",
      "schema.graphql:11: A.h has the default "long", but its maxLength is 2.",
      "schema.graphql:12: A.i has the default "7", but expected a UUID.",
    ]
  `);
});

test('mistakes in proxies', async () => {
  const sdl = `type Post @model { id: ID!, title: String }
    type A @model(proxyFor: "Pots") { id: ID! }
    type B @model(proxyFor: "C") { id: ID! }
    type C @model(proxyFor: "B") { id: ID! }
    type D @model(proxyFor: "Post", table: "d") { id: Int!, titel: String, title: String @field(unique: true) }
    type E @model(proxyFor: "Grant") { id: ID! }`;
  expect(await check(sdl)).toMatchInlineSnapshot(`
    [
      "schema.graphql:2: A is a proxy for "Pots", which is no model. Did you mean "Post"?",
      "schema.graphql:4: C is a proxy for itself: B -> C -> B.",
      "schema.graphql:5: D.titel has no resolver, and Post stores nothing of that name. Did you mean "title"?",
      "schema.graphql:5: D.id has the type Int, but its column "id" is uuid. Expected UUID.",
      "schema.graphql:5: D.title has @field(unique: true), which has no effect: Post decides, and has false.",
      "schema.graphql:5: D has table: "d", which has no effect: Post decides, and has "app_post".",
      "schema.graphql:6: E cannot be a proxy for the built-in Grant.",
    ]
  `);
});

test('an order by values that clients may not see', async () => {
  const sdl = 'type A @model(ordering: ["title"]) { id: ID!, title: String }';
  expect(await check(sdl, { resolvers: { A: { title: () => 'masked' } } })).toEqual([
    'schema.graphql:1: A has "title" in ordering, whose stored values clients may not see. Sort by a field that has no resolver.',
  ]);
});
