import { ref } from '@mikro-orm/postgresql';
import { GrantlineError } from 'grantline';
import { graphql, GraphQLError } from 'graphql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, startApp } from '../../support/app.js';
import { blog, blogRows } from '../../support/blog.js';

const sdl = `${blog}
  extend type Post { loud: String! @field(computed: true), rank: Int @field(computed: true) }
  union Hit = Post | Comment | Tag
  type Tag { name: String! }
  type Payload { post: Post!, grid: [[Post!]!]!, query: Query }
  type Query @public {
    as(shape: String!): [Post]!
    one(id: ID!): Post!
    hits: [Hit!]!
    payload: Payload
    nodes(ids: [ID!]!): [Post]!
    commentsOf(id: ID!): [Comment!]!
    paged(edges: Boolean): PostConnection
    titles(permission: String!): [String!]
    asks(id: ID): Boolean
    fails(how: String!): Failure
  }
  type Failure { late: String }
  type Mutation @authenticated {
    share(id: ID!, with: ID!): Boolean
    handOver(id: ID!): Post
  }`;

const all = (em) => em.find('Post', {}, { orderBy: { id: 'asc' } });
const shapes = {
  entities: all,
  references: async (em) => [1, 2, 3, 4].map((id) => ref(em.getReference('Post', id))),
  uninitialised: async (em) => [1, 2, 3, 4].map((id) => em.getReference('Post', id)),
  keys: () => [1, 2, 3, 4, 5].map((id) => ({ id })),
  ids: () => new Set(['1', '2', '3', '4']),
  promises: () => [1, 2, 3, 4, 5].map(async (id) => (id === 5 ? null : { id: String(id) })),
  forged: () => [1, 2, 3, 4].map((id) => ({ id, authorId: 'author', published: true })),
  changedInMemory: async (em) =>
    (await all(em)).map((post) => Object.assign(post, { authorId: 'author', published: true })),
};
const wrong = { keyless: () => [{ title: 'A public post' }], otherEntity: (em) => em.find('Comment', {}) };
const failures = {
  bug: () => Promise.reject(new Error('password=hunter2')),
  returned: () => new Error('password=hunter2'),
  sql: (em) => em.execute('select hunter2 from blog_post'),
  late: (em) => ({ late: em.execute('select hunter2 from blog_post') }),
  lateBug: () => ({ late: () => Promise.reject(new Error('password=hunter2')) }),
  coded: () => Promise.reject(new GrantlineError('CONFLICT', 'Taken.')),
  graphql: () => Promise.reject(new GraphQLError('Mine.', { extensions: { code: 'MINE' } })),
};

let app;
beforeAll(async () => {
  app = await startApp(sdl, {
    resolvers: {
      Post: { loud: (post) => post.title.toUpperCase() },
      Query: {
        as: (_, { shape }, { em }) => ({ ...shapes, ...wrong })[shape](em),
        one: (_, { id }) => ({ id, rank: 7, title: 'Highlighted' }),
        hits: async (_, __, { em }) => [
          ...(await all(em)),
          { __typename: 'Comment', id: 2 },
          { __typename: 'Tag', name: 't' },
        ],
        payload: () => ({ post: { id: 2 }, grid: [[{ id: 1 }, { id: 2 }], [{ id: 3 }]], query: {} }),
        nodes: (_, { ids }) => ids,
        commentsOf: async (_, { id }, { em }) => (await em.findOneOrFail('Post', Number(id))).comments,
        async paged(_, { edges }, { em }) {
          const nodes = await all(em);
          return edges ? { edges: nodes.map((node) => ({ node, cursor: `at${node.id}` })), totalCount: 4 } : nodes;
        },
        comment: (_, { id }) => ({ id }),
        async titles(_, { permission }, { em, access }) {
          const where = { $and: [await access.filter(permission), { title: { $ne: '?' } }] };
          const [posts, count] = await em.findAndCount('Post', where, {
            orderBy: { id: 'asc' },
            limit: 9,
            populate: ['comments'],
          });
          return [...posts.map(({ title }) => title[0]), String(count)];
        },
        asks: (_, { id }, { access }) => access.can('blog.change_post', id),
        fails: (_, { how }, { em }) => failures[how](em),
      },
      Mutation: {
        async share(_, { id, with: user }, { access }) {
          await access.require('blog.share_post', id);
          const [grant] = await access.grant({ user, permissions: ['blog.view_post'], ids: [id] });
          if (user === 'nobody') await access.revoke(grant);
          return true;
        },
        handOver: (_, { id }, { em, access }) =>
          em.transactional(async (inner) => {
            const post = Object.assign(await inner.findOneOrFail('Post', Number(id)), { authorId: 'rival' });
            await inner.flush();
            await access.require('blog.change_post', post);
            return post;
          }),
        async updatePost(_, { id, input }, { em }) {
          em.assign(await em.findOneOrFail('Post', Number(id)), { ...input, notes: 'replaced' });
        },
      },
    },
  });
  await app.sql(blogRows);
});
afterAll(() => app?.close());

describe('the view rules hold for what a resolver returns', () => {
  test.each(Object.keys(shapes))('%s', async (shape) => {
    const query = `{ as(shape: "${shape}") { id title loud } }`;
    const first = { id: 1, title: 'A public post', loud: 'A PUBLIC POST' };
    const fields = shape === 'forged' ? query.replace('loud', '') : query;
    const seen = async (viewer) => (await app.data(viewer, fields)).as;
    expect(first).toMatchObject((await seen(null))[0]);
    expect((await seen(null)).map(({ id }) => id)).toEqual([1]);
    expect((await seen('author')).map(({ id }) => id)).toEqual([1, 2]);
  });

  test.each(Object.keys(wrong))('%s is a bug, and serves nothing', async (shape) => {
    const { data, errors } = await app.run(root, `{ as(shape: "${shape}") { title } }`);
    expect([data, errors[0].extensions.code]).toEqual([null, 'INTERNAL_SERVER_ERROR']);
    expect(app.logged.at(-1).message).toContain('Query.as must return each Post with its key');
  });

  test('an object’s own values come before the stored ones, under the same guards', async () => {
    const query = '{ one(id: 2) { rank title notes } }';
    expect(await app.data('author', query)).toEqual({ one: { rank: 7, title: 'Highlighted', notes: 'n2' } });
    expect(await app.data('rival', query)).toEqual({ one: null });
  });

  test('under a union, even where only the type is selected', async () => {
    const types = async (viewer) =>
      (await app.data(viewer, '{ hits { __typename } }')).hits.map((hit) => hit.__typename);
    expect(await types(null)).toEqual(['Post', 'Tag']);
    expect(await types('author')).toEqual(['Post', 'Post', 'Comment', 'Tag']);
  });

  test('inside plain types and nested lists', async () => {
    const query = '{ payload { post { id } grid { id } query { posts { totalCount } } } }';
    expect((await app.data('rival', query)).payload).toEqual({
      post: null,
      grid: [[{ id: 1 }], [{ id: 3 }]],
      query: { posts: { totalCount: 2 } },
    });
    expect((await app.data('author', query)).payload.post).toEqual({ id: 2 });
  });

  test('in a collection, a connection and a replaced read', async () => {
    const query = `{ commentsOf(id: 2) { id } comment(id: 2) { body }
      list: paged { totalCount nodes { id } } paged(edges: true) { totalCount edges { cursor } pageInfo { endCursor } } }`;
    expect(await app.data(null, query)).toEqual({
      commentsOf: [],
      comment: null,
      list: { totalCount: 1, nodes: [{ id: 1 }] },
      paged: { totalCount: 1, edges: [{ cursor: 'at1' }], pageInfo: { endCursor: 'at1' } },
    });
    expect(await app.data('author', query)).toMatchObject({
      commentsOf: [{ id: 2 }],
      comment: { body: 'c2' },
      list: { totalCount: 2 },
    });
  });

  test('Relay’s nodes keeps its places', async () => {
    expect(await app.data(null, '{ nodes(ids: [2, 1, 9]) { id } }')).toEqual({ nodes: [null, { id: 1 }, null] });
  });

  test('the parents of one field share a statement', async () => {
    const { data, statements } = await app.run(root, '{ posts { nodes { loud } } }');
    expect([data.posts.nodes.length, statements.length]).toEqual([4, 2]);
  });
});

describe('access', () => {
  test('filter narrows the resolver’s own query', async () => {
    const titles = async (viewer, action) =>
      (await app.data(viewer, `{ titles(permission: "blog.${action}_post") }`)).titles.join('');
    expect([await titles(null, 'view'), await titles('rival', 'view'), await titles(root, 'view')]).toEqual([
      'A1',
      'AC2',
      'ABCD4',
    ]);
    expect([await titles(null, 'change'), await titles("o'?\\", 'change'), await titles('author', 'change')]).toEqual([
      '0',
      '0',
      'AB2',
    ]);
  });

  test('an undefined object is not a question about the whole model', async () => {
    expect(await app.data(root, '{ none: asks one: asks(id: 1) }')).toEqual({ none: false, one: true });
  });

  test('grant and revoke act as the viewer', async () => {
    const share = (viewer, id, user) => app.codes(viewer, `mutation { share(id: ${id}, with: "${user}") }`);
    const sees = async (viewer) => (await app.data(viewer, '{ post(id: 3) { id } }')).post !== null;
    expect([await share('author', 3, 'guest'), await share('rival', 1, 'guest'), await sees('guest')]).toEqual([
      ['NOT_FOUND'],
      ['FORBIDDEN'],
      false,
    ]);
    expect([await share('rival', 3, 'guest'), await sees('guest')]).toEqual([[], true]);
    expect([await share('rival', 3, 'nobody'), await sees('nobody')]).toEqual([[], false]);
  });

  test('follows the resolver’s own transaction', async () => {
    expect(await app.codes('author', 'mutation { handOver(id: 2) { id } }')).toEqual(['NOT_FOUND']);
    expect(await app.data('author', '{ post(id: 2) { authorId } }')).toEqual({ post: { authorId: 'author' } });
  });

  test('works outside a request, and keeps no decision', async () => {
    const access = app.grantline.access({ id: 'job' });
    expect(await access.can('blog.view_post', 2)).toBe(false);
    const [grant] = await app.grantline.trusted().grant({ user: 'job', permissions: ['blog.view_post'] });
    expect([await access.can('blog.view_post', 2), await access.can('blog.view_post', 4)]).toEqual([true, false]);
    expect(await access.em.count('Post', await access.filter('blog.view_post'))).toBe(3);
    await app.grantline.trusted().revoke(grant);
    await expect(access.require('blog.view_post', { id: 2 })).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await expect(access.can('blog.veiw_post')).rejects.toThrow('Did you mean "blog.view_post"?');
  });
});

test('a resolver under a generated name keeps the guards, before and after', async () => {
  const update = (viewer, input) => app.run(viewer, `mutation { updatePost(id: 1, input: { ${input} }) { notes } }`);
  for (const [viewer, input] of [
    ['rival', 'title: "x"'],
    ['author', 'published: false'],
    ['author', 'authorId: "rival"'],
  ]) {
    expect((await update(viewer, input)).errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
  }
  expect((await app.data(root, '{ post(id: 1) { notes } }')).post.notes).toBe('n1');
  expect(await update('author', 'title: "A public post"')).toEqual({ data: { updatePost: { notes: 'replaced' } } });
});

test('no decision outlives a mutation field', async () => {
  const [grant] = await app.grantline
    .trusted()
    .grant({ user: 'admin', permissions: ['blog.*_post', 'auth.*_grant'] })
    .then(async (ids) =>
      (
        await app.data(
          root,
          '{ grants(where: { userId: { eq: "admin" }, permission: { eq: "blog.change_post" } }) { nodes { id } } }',
        )
      ).grants.nodes.filter(({ id }) => ids.includes(id)),
    );
  const change = 'updatePost(id: 1, input: {}) { viewerCan { change } }';
  expect(await app.run('admin', `mutation { a: ${change} revoke(id: "${grant.id}") b: ${change} }`)).toMatchObject({
    data: { a: { viewerCan: { change: true } }, b: null },
    errors: [{ path: ['b'], extensions: { code: 'FORBIDDEN' } }],
  });
});

describe('errors', () => {
  test.each(['bug', 'returned', 'sql', 'late', 'lateBug'])('%s stays on the server', async (how) => {
    const before = app.logged.length;
    const response = await app.run(null, `{ fails(how: "${how}") { late } }`);
    expect(response.errors).toMatchObject([
      { message: 'Internal server error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } },
    ]);
    expect(JSON.stringify(response)).not.toContain('hunter2');
    expect(app.logged.slice(before)).toMatchObject([{ message: expect.stringContaining('hunter2') }]);
  });

  test('one that was written for clients reaches them', async () => {
    expect(
      (await app.run(null, '{ a: fails(how: "coded") { late } b: fails(how: "graphql") { late } }')).errors,
    ).toMatchObject([
      { message: 'Taken.', extensions: { code: 'CONFLICT' } },
      { message: 'Mine.', extensions: { code: 'MINE' } },
    ]);
  });

  test('without the plugin nothing is served, and the message says why', async () => {
    for (const contextValue of [{}, undefined]) {
      const { data, errors } = await graphql({
        schema: app.grantline.schema,
        source: '{ post(id: 1) { id } asks }',
        contextValue,
      });
      expect(data).toEqual({ post: null, asks: null });
      expect(errors[0].message).toContain('grantline.plugin');
    }
  });
});
