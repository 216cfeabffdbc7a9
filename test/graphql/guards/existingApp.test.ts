import { EventEmitter, on } from 'node:events';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import { directiveTypeDefs } from 'grantline';
import {
  defaultFieldResolver,
  execute,
  extendSchema,
  GraphQLError,
  GraphQLObjectType,
  GraphQLScalarType,
  GraphQLSchema,
  GraphQLString,
  parse,
  Source,
  subscribe,
} from 'graphql';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { root, staff, startApp } from '../../support/app.js';
import { blog, blogRows } from '../../support/blog.js';

async function started(sdl, options) {
  const app = await startApp(sdl, options);
  onTestFinished(() => app.close());
  return app;
}
const request = { headers: new Map() };

test('renamed roots, extensions across files, interfaces and names of the app’s own', async () => {
  const app = await started(
    [
      `schema { query: Root }
       directive @allow(role: String) on OBJECT
       enum Role { GUEST }
       scalar DateTime
       type Group @model @allow(role: "theirs") @permit(actions: ["*"]) { id: Int!, name: String! }
       type Root { viewer: Role @public, legacy: String, wrapped: String, at: DateTime }`,
      `interface Owned @permit(actions: ["view", "add"], owner: "ownerId") { ownerId: ID! @field(default: "$user.id") }
       type Note implements Owned @model { id: Int!, ownerId: ID! }`,
      `extend type Note @deny(actions: ["view"], where: { text: { eq: "gone" } }) { text: String! }`,
    ].map((body, index) => new Source(body, `${index}.graphql`)),
    {
      rename: { '@allow': 'permit', Group: 'Team', Role: 'Bundle', 'Query.viewer': 'me', 'Query.notes': 'allNotes' },
      unguardedRootFields: 'open',
      maskErrors: false,
      resolvers: {
        DateTime: new GraphQLScalarType({ name: 'DateTime', serialize: (value) => new Date(value).getTime() }),
        Root: {
          viewer: () => 'GUEST',
          legacy: () => Promise.reject(new Error('Their message')),
          wrapped: (_parent, _args, { em }) =>
            em.execute('select secret').catch((cause) => Promise.reject(new Error(`No: ${cause.message}`, { cause }))),
          at: () => new Date(5),
        },
      },
    },
  );
  const note = (text) => `createNote(input: { text: "${text}" }) { id }`;
  expect(
    await app.data(
      'owner',
      `mutation { a: ${note('kept')} b: ${note('gone')} createGroup(input: { name: "g" }) { id } }`,
    ),
  ).toEqual({
    a: { id: 1 },
    b: null,
    createGroup: { id: 1 },
  });
  const query = '{ viewer at me { id } allNotes { totalCount } }';
  expect(await app.data('owner', query)).toEqual({
    viewer: 'GUEST',
    at: 5,
    me: { id: 'owner' },
    allNotes: { totalCount: 1 },
  });
  expect((await app.data('stranger', query)).allNotes.totalCount).toBe(0);
  expect((await app.run(null, '{ legacy }')).errors[0].message).toBe('Their message');
  expect((await app.run(null, '{ wrapped }')).errors[0].message).toBe('Internal server error.');

  const { createTeam: team } = await app.data(root, 'mutation { createTeam(input: { name: "Team" }) { id } }');
  const { grant } = await app.data(
    root,
    `mutation { createBundle(input: { name: "reader", permissions: ["app.view_note"] }) { name }
       addMembers(group: "${team.id}", users: ["stranger"]) { name }
       grant(input: { group: "${team.id}", role: "reader" }) { groupName role { name } } }`,
  );
  expect(grant).toEqual([{ groupName: 'Team', role: { name: 'reader' } }]);
  expect((await app.data('stranger', query)).allNotes.totalCount).toBe(1);
});

test('a built schema, with middleware put on afterwards', async () => {
  const schema = makeExecutableSchema({
    typeDefs: [directiveTypeDefs(), blog, 'type Query { drafts: [Post!]! @authenticated }'],
    resolvers: { Query: { drafts: (_, __, { em }) => em.find('Post', { published: false }) } },
  });
  const app = await started(undefined, { schema });
  await app.sql(blogRows);
  expect(await app.data('rival', '{ drafts { id } }')).toEqual({ drafts: [{ id: 3 }] });
  expect(await app.codes(null, '{ drafts { id } }')).toEqual(['UNAUTHENTICATED']);
  expect(await app.codes('rival', 'mutation { deletePost(id: 3) }')).toEqual([]);

  const seen = [];
  const wrapped = mapSchema(app.grantline.schema, {
    [MapperKind.OBJECT_FIELD]: ({ resolve = defaultFieldResolver, ...field }) => ({
      ...field,
      resolve: async (...call) => (seen.push(call[3].fieldName), resolve(...call)),
    }),
  });
  const document = parse('{ posts { nodes { title } } }');
  const contextValue = await app.grantline.attach({}, request, document);
  expect(await execute({ schema: wrapped, document, contextValue })).toEqual({
    data: { posts: { nodes: [{ title: 'A public post' }] } },
  });
  expect(seen).toEqual(['posts', 'nodes', 'title']);
});

test('a code-first schema keeps its directives in extensions', async () => {
  const field = (directives) => ({ type: GraphQLString, resolve: () => 'yes', extensions: { directives } });
  const fields = { open: field({ public: {} }), closed: field([{ name: 'hasRole', args: { any: ['staff'] } }]) };
  const schema = new GraphQLSchema({ query: new GraphQLObjectType({ name: 'Query', fields }) });
  const app = await started(undefined, { schema: extendSchema(schema, directiveTypeDefs()) });
  expect((await app.run('stranger', '{ open closed }')).data).toEqual({ open: 'yes', closed: null });
  expect(await app.data(staff, '{ closed }')).toEqual({ closed: 'yes' });
});

test('a Federation subgraph guards _entities, and publishes what is generated', async () => {
  const typeDefs = parse(`
    extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])
    ${blog}
    extend type Post @key(fields: "id")
    type Payslip @key(fields: "id") @hasRole(any: ["staff"]) { id: ID! }`);
  const schema = buildSubgraphSchema([{ typeDefs }, { typeDefs: directiveTypeDefs() }]);
  const app = await started(undefined, { schema });
  await app.sql(blogRows);
  const query =
    'query ($all: [_Any!]!) { _entities(representations: $all) { ... on Post { title } ... on Payslip { slip: id } } }';
  const all = [
    ...[2, 1, 9].map((id) => ({ __typename: 'Post', id, authorId: 'staff' })),
    { __typename: 'Payslip', id: 'p' },
  ];
  const entities = async (viewer) => (await app.data(viewer, query, { all }))._entities;
  expect(await entities('author')).toEqual([{ title: 'B draft' }, { title: 'A public post' }, null, null]);
  expect(await entities(staff)).toEqual([null, { title: 'A public post' }, null, { slip: 'p' }]);

  const { sdl } = (await app.data(null, '{ _service { sdl } }'))._service;
  expect(sdl).toContain('notes: String\n');
  expect(sdl).not.toContain('@allow');
  expect(sdl).toContain('type PageInfo @federation__shareable');
  const republished = buildSubgraphSchema(parse(sdl));
  expect(republished.getQueryType().getFields()).toHaveProperty('posts');
  expect(republished.getType('_Entity').getTypes().map(String).toSorted()).toEqual(['Payslip', 'Post']);
});

describe('subscriptions', () => {
  let app;
  const bus = new EventEmitter();
  const feed = { subscribe: () => on(bus, 'event'), resolve: ([id]) => ({ id }) };
  beforeAll(async () => {
    const sdl = `${blog} type Subscription {
      changed: Post! @public
      alerts: Post @hasPermission(name: "blog.publish_post")
      watch(id: ID!): Post @hasPermission(name: "blog.change_post", object: { id: { eq: "$args.id" } }) }`;
    app = await startApp(sdl, { resolvers: { Subscription: { changed: feed, alerts: feed, watch: feed } } });
    await app.sql(blogRows);
  });
  afterAll(() => app?.close());

  async function listen(viewer, field) {
    const document = parse(`subscription { it: ${field} { title } }`);
    const contextValue = await app.grantline.attach({ testViewer: viewer }, request, document);
    return subscribe({ schema: app.grantline.schema, document, contextValue });
  }
  const next = async (stream, ...ids) => {
    for (const id of ids) bus.emit('event', id);
    return (await stream.next()).value;
  };

  test('an event about a hidden object is not sent', async () => {
    const viewer = { id: 'rival' };
    const stream = await listen(viewer, 'changed');
    expect(await next(stream, 2, 4, 3)).toEqual({ data: { it: { title: 'C draft' } } });
    const [grant] = await app.grantline.trusted().grant({ user: 'rival', permissions: ['blog.view_post'] });
    expect(await next(stream, 2)).toEqual({ data: { it: { title: 'B draft' } } });
    await app.grantline.trusted().revoke(grant);
    expect(await next(stream, 2, 1)).toEqual({ data: { it: { title: 'A public post' } } });
    const waiting = stream.next();
    await stream.return();
    expect([(await waiting).done, bus.listenerCount('event')]).toEqual([true, 0]);
  });

  test('guards run on subscribe', async () => {
    expect((await listen({ id: 'rival' }, 'alerts')).errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
    expect((await listen({ id: 'rival' }, 'watch(id: 2)')).errors).toMatchObject([
      { extensions: { code: 'NOT_FOUND' } },
    ]);
    expect(bus.listenerCount('event')).toBe(0);
    const stream = await listen({ id: 'author' }, 'watch(id: 2)');
    expect(await next(stream, 2)).toEqual({ data: { it: { title: 'B draft' } } });
    await stream.return();
  });

  test.each(['revoked', 'deactivated'])(
    'and again on each event: a viewer who is %s gets a denial, and no more',
    async (change) => {
      const viewer = { id: change };
      const [grant] = await app.grantline.trusted().grant({ user: change, permissions: ['blog.publish_post'] });
      const stream = await listen(viewer, 'alerts');
      expect(await next(stream, 1)).toEqual({ data: { it: { title: 'A public post' } } });
      if (change === 'revoked') await app.grantline.trusted().revoke(grant);
      else viewer.active = false;
      expect(await next(stream, 1)).toMatchObject({
        data: { it: null },
        errors: [{ extensions: { code: 'FORBIDDEN' } }],
      });
      expect([(await stream.next()).done, bus.listenerCount('event')]).toEqual([true, 0]);
    },
  );
});

test('a superuser may read as another user, which is audited', async () => {
  const app = await started(blog);
  await app.sql(blogRows);
  const as = (viewer, query) => app.run(viewer, query, {}, { headers: { 'x-grantline-as': 'rival' } });
  expect(await as(root, '{ viewer { id } posts { totalCount } }')).toEqual({
    data: { viewer: { id: 'rival' }, posts: { totalCount: 2 } },
  });
  expect((await as(root, 'mutation { deletePost(id: 3) }')).errors).toMatchObject([
    { extensions: { code: 'FORBIDDEN' } },
  ]);
  expect([(await as(staff, '{ viewer { id } }')).status, (await as(null, '{ viewer { id } }')).status]).toEqual([
    403, 401,
  ]);
  const { auditEvents } = await app.data(root, '{ auditEvents { nodes { action actorId details } } }');
  expect(auditEvents.nodes).toEqual(
    Array(2).fill({ action: 'user.actAs', actorId: 'root', details: { userId: 'rival' } }),
  );
});

test.each([
  [{ code: 'UNAUTHENTICATED' }, 401],
  [{ code: 'UNAUTHENTICATED', http: { status: 419 } }, 419],
])('the app’s own refusal with %j has the status %i', async (extensions, status) => {
  const app = await started(blog, { authenticate: () => Promise.reject(new GraphQLError('Expired.', { extensions })) });
  const response = await app.run(null, '{ posts { totalCount } }');
  expect([response.status, response.errors[0].message, response.data]).toEqual([status, 'Expired.', undefined]);
});
