import { checkSchema } from 'grantline';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { startApp } from '../support/app.js';
import { summary } from './tenants.js';

/** Anyone who is signed in may write all of these, so only the guard on a list can refuse. */
const open = '@model @allow(actions: ["*"], to: AUTHENTICATED)';
const sdl = /* GraphQL */ `
  type Post
    @model
    @allow(actions: ["view", "add", "change"], to: AUTHENTICATED)
    @allow(actions: ["share"], owner: "owner") {
    id: Int!
    slug: String @field(unique: true)
    owner: ID! @field(default: "owner")
    tags: [Tag!]! @hasRole(any: ["staff"])
    replies: [Reply!]! @field(inverseOf: "post") @hasRole(any: ["staff"])
    shelves: [Shelf!]! @field(inverseOf: "posts") @hasRole(any: ["staff"])
    reviews: [Review!]! @field(inverseOf: "post") @hasPermission(name: "share", on: WRITE)
    drafts: [Draft!]! @field(inverseOf: "post") @hasRole(any: ["staff"], on: READ)
  }
  type Tag ${open} { id: Int!, text: String }
  type Reply ${open} { id: Int!, text: String, post: Post! }
  type Shelf ${open} { id: Int!, text: String, posts: [Post!]! }
  type Review ${open} { id: Int!, text: String, post: Post! }
  type Draft ${open} { id: Int!, text: String, post: Post! }
`;
const staff = { id: 'sam', staff: true };

let app;
beforeAll(async () => {
  app = await startApp(sdl);
});
beforeEach(() =>
  app.sql(`truncate app_post, app_tag, app_shelf restart identity cascade;
    insert into app_post (slug, owner) values ('old', 'owner')`),
);
afterAll(() => app?.close());

const mutations = {
  create: (input) => `createPost(input: { ${input} }) { id }`,
  update: (input) => `updatePost(id: 1, input: { ${input} }) { id }`,
  'create of many': (input) => `createPosts(inputs: [{ ${input} }]) { count }`,
  'upsert of a new one': (input) => `upsertPost(on: ["slug"], input: { slug: "new", ${input} }) { id }`,
  'upsert of an old one': (input) => `upsertPost(on: ["slug"], input: { slug: "old", ${input} }) { id }`,
};

describe.each(Object.entries(mutations))('in the %s', (_, mutation) => {
  async function nest(viewer, list, table) {
    const result = await app.run(viewer, `mutation { ${mutation(`${list}Create: [{ text: "x" }]`)} }`);
    return { errors: result.errors ? summary(result) : [], rows: await app.sql(`select text from app_${table}`) };
  }

  test.each([
    ['tags', 'tag', staff],
    ['replies', 'reply', staff],
    ['shelves', 'shelf', staff],
    ['reviews', 'review', 'owner'],
  ])('the guard on `%s` holds for its nested objects', async (list, table, allowed) => {
    expect(await nest('eve', list, table)).toEqual({ errors: [`FORBIDDEN ${list}`], rows: [] });
    expect(await nest(allowed, list, table)).toEqual({ errors: [], rows: [{ text: 'x' }] });
  });

  test('a guard for reading leaves them open', async () => {
    expect(await nest('eve', 'drafts', 'draft')).toEqual({ errors: [], rows: [{ text: 'x' }] });
  });
});

test('a guard for writing on a list without inputs stops start-up', async () => {
  const checked = checkSchema({
    typeDefs: `type Post ${open} { id: Int!, logs: [Log!]! @field(inverseOf: "post") @hasRole(any: ["a"], on: WRITE) }
      type Log ${open} { id: Int!, post: Post @field(editable: NEVER) }`,
  });
  await expect(checked).rejects.toThrow(/Post.logs: "on: WRITE" has no effect/);
});
