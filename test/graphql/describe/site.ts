import { check, scope } from 'grantline';
import { startApp } from '../../support/app.js';
import { blog, blogRows } from '../../support/blog.js';

const sdl = /* GraphQL */ `
  ${blog}
  type Tag @model(app: "blog") @allow(actions: ["view"], to: ANYONE) {
    id: String! @field(primary: true)
  }
  type Memo
    @model(app: "desk")
    @allow(actions: ["view"], where: { code: { eq: "red" } })
    @allow(actions: ["view"], where: { code: { eq: "blue" } })
    @allow(actions: ["view", "delete"], owner: "ownerId")
    @allow(actions: ["change"], to: STAFF)
    @deny(actions: ["delete"], where: { locked: { eq: true } }) {
    id: Int!
    code: String @hasRole(any: ["superuser"], on: READ)
    ownerId: ID!
    locked: Boolean! @field(default: false)
  }
  extend type Post {
    shout: String @field(computed: true)
  }
  type Link {
    url: String!
  }
  type Image {
    url: String!
  }
  union Found = Post | Link | Image
  type Card {
    heading: String
  }
  type Vault @check(name: "opens") {
    size: Int
  }
  type Query {
    search: [Found!]! @public
    byTitle(title: String!): Post @public
    titled(prefix: String!): [Post!]! @public
    preview(id: Int!): Post @hasPermission(name: "blog.view_post", object: { id: { eq: "$args.id" } })
    card(type: String!, id: String!): Card @public
    vault: Vault @public
    mayChange(id: Int!): Boolean @public
    titleOf(id: Int!): String @public
    exists(id: Int!): Boolean @public
    payroll: Int @hasRole(any: ["accountant"])
    audited: Int @check(name: "counts")
    broken: Int! @public
    grid: [[Post]] @public
  }
  type Mutation {
    publishPost(id: Int!): Post @hasPermission(name: "blog.change_post", object: { id: { eq: "$args.id" } })
  }
`;

export const author = { id: 'author', staff: true };
export const internal = '10.1.2.3';

/** `ran` lists the calls of `byTitle`. */
export async function startSite(options = {}) {
  const ran = [];
  const Query = {
    search: () => [
      { __typename: 'Post', id: 3 },
      { __typename: 'Link', url: 'a' },
      { __typename: 'Post', id: 1 },
      { __typename: 'Image', url: 'b' },
    ],
    byTitle: function findByTitle(_, { title }, { em }) {
      ran.push(title);
      return em.findOne('Post', { title });
    },
    titled: (_, { prefix }, { em }) => em.find('Post', { title: { $like: `${prefix}%` } }, { populate: ['comments'] }),
    preview: (_, _args, { access }, info) => access.object(info),
    card(_, { type, id }, { access }, info) {
      access.served(info, { type, id });
      return { heading: 'A card' };
    },
    vault(_, _args, { access }, info) {
      access.served(info, { type: 'bank.vault', id: 'v1' });
      return { size: 1 };
    },
    mayChange: (_, { id }, { access }) => access.can('blog.change_post', id),
    async titleOf(_, { id }, { em, access }) {
      const post = await em.findOne('Post', id, { populate: ['comments'] });
      await access.require('blog.view_post', post);
      return post.title;
    },
    async exists(_, { id }, { em, access }) {
      const post = await em.findOne('Post', id);
      await post?.comments.load();
      return access.can('blog.view_post', post);
    },
    payroll: () => 1,
    audited: () => 1,
    broken() {
      throw new Error('a detail for the log');
    },
    grid: () => [[{ id: 1 }], [{ id: 4 }, { id: 2 }]],
  };
  const app = await startApp(sdl, {
    internalIps: ['10.0.0.0/8'],
    resolvers: {
      Query,
      Post: { shout: (post) => post.title.toUpperCase() },
      Mutation: {
        async publishPost(_, _args, { em, access }, info) {
          const post = Object.assign(access.object(info), { published: true });
          await em.flush();
          return post;
        },
      },
    },
    permissions: {
      checks: {
        opens: scope(({ viewer }) => viewer?.id === 'author'),
        counts: check(async ({ context }) => (await context.em.count('Tag')) >= 0),
      },
    },
    ...options,
  });
  await app.sql(blogRows);

  /** The response, with its provenance entries as `at['post.title']`. */
  async function trace(viewer, query, variables, request) {
    const response = await app.run(viewer, query, variables, { extensions: { provenance: true }, ...request });
    const entries = response.extensions?.provenance.fields.map((entry) => [entry.path.join('.'), entry]);
    return Object.defineProperty(response, 'at', { value: entries && Object.fromEntries(entries) });
  }
  return { ...app, ran, trace };
}

export const post = (id) => ({ type: 'blog.post', id: String(id) });
