import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { assertServedBy } from '../../../src/testing/index.js';
import { root, staff } from '../../support/app.js';
import { author, internal, post, startSite } from './site.js';

let app;
beforeAll(async () => void (app = await startSite({ trustedProxies: ['192.0.2.0/28'] })));
afterAll(() => app.close());

const inSchema = expect.stringMatching(/^schema\.graphql:\d+$/);
const byOwner = expect.stringMatching(/^@allow.*owner: "authorId"/);
const byPublished = expect.stringMatching(/^@allow.*published/);

describe('who may ask', () => {
  const query = '{ post(id: 1) { title } }';
  const via = (address, forwarded) => ({ address, headers: { 'x-forwarded-for': forwarded } });

  test.each([
    ['staff', staff, {}],
    ['a superuser', root, {}],
    ['an internal address', null, { address: internal }],
    ['an internal address in IPv6 form', null, { address: `::ffff:${internal}` }],
    ['an internal address behind a configured proxy', null, via('192.0.2.1', internal)],
  ])('%s gets provenance and headers', async (_name, viewer, request) => {
    const { at, headers } = await app.trace(viewer, query, {}, request);
    expect([Object.keys(at), headers['x-view']]).toEqual([['post', 'post.title'], 'Query.post']);
  });

  test.each([
    ['an anonymous caller', null, { address: '198.51.100.1' }],
    ['a member', 'author', {}],
    ['inactive staff', { ...staff, active: false }, {}],
    ['an address forwarded by a stranger', null, via('198.51.100.1', internal)],
    ['an address that a stranger put ahead of the proxy', null, via('192.0.2.1', `${internal}, 198.51.100.1`)],
  ])('%s is served as if they had not asked', async (_name, viewer, request) => {
    const headers = { ...request.headers, 'x-grantline-trace': '1' };
    const asked = await app.trace(viewer, query, {}, { ...request, headers });
    const plain = await app.run(viewer, query, {}, request);
    expect([asked, asked.headers, asked.statements]).toEqual([plain, plain.headers, plain.statements]);
    expect([asked.extensions, asked.headers['x-view'], asked.headers['x-object-id']]).toEqual(Array(3).fill(undefined));
  });

  test('the header asks too, and staff who do not ask cause no more SQL than others', async () => {
    const { extensions } = await app.run(staff, query, {}, { headers: { 'x-grantline-trace': '1' } });
    expect(extensions.provenance.fields).toHaveLength(2);
    const unasked = await app.run(author, query, {}, { extensions: { provenance: false } });
    expect(unasked.extensions).toBeUndefined();
    expect(unasked.statements).toEqual((await app.run('author', query)).statements);
  });

  test('asking changes neither the data, the errors nor the number of statements', async () => {
    const wide = '{ posts { totalCount nodes { title notes shout comments { post { id } } } } payroll }';
    const [asked, plain] = [await app.trace(author, wide), await app.run(author, wide)];
    expect([asked.data, asked.errors]).toEqual([plain.data, plain.errors]);
    expect(asked.statements).toHaveLength(plain.statements.length);
  });
});

describe('entries', () => {
  test('name the resolver, the object and the decision', async () => {
    const { extensions } = await app.trace(author, '{ post(id: 2) { title __typename } }');
    expect(extensions.provenance).toEqual({
      truncated: false,
      fields: [
        {
          path: ['post'],
          coordinate: 'Query.post',
          resolver: { name: 'Query.post', kind: 'GENERATED', source: inSchema },
          object: null,
          returned: [post(2)],
          decision: { allowed: true, by: byOwner },
          durationMs: expect.any(Number),
          statements: expect.arrayContaining([expect.stringMatching(/^select .*"blog_post"/)]),
        },
        {
          path: ['post', 'title'],
          coordinate: 'Post.title',
          resolver: { name: 'Post.title', kind: 'DEFAULT', source: inSchema },
          object: post(2),
          decision: { allowed: true, by: byOwner },
        },
      ],
    });
  });

  test('follow aliases, fragments, @skip and list indexes', async () => {
    const { at } = await app.trace(
      author,
      `{ all: posts { edges { node { ...Parts gone: id @skip(if: true) } } } }
       fragment Parts on Post { name: title ... { comments { body } } }`,
    );
    const below = (index) =>
      ['', '.name', '.comments', '.comments.0.body'].map((rest) => `all.edges.${index}.node${rest}`);
    expect(Object.keys(at)).toEqual(['all', 'all.edges', ...below(0), ...below(1)]);
    expect(at['all.edges.1.node.name']).toMatchObject({
      path: ['all', 'edges', 1, 'node', 'name'],
      coordinate: 'Post.title',
      object: post(2),
    });
    expect(at['all.edges.1.node.comments.0.body']).toMatchObject({
      object: { type: 'blog.comment', id: '2' },
      decision: { by: expect.stringContaining('via: "post"') },
    });
  });

  test('give each object its own reason', async () => {
    const reader = { id: 'reader', staff: true };
    await app.grantline.trusted().grant({ permissions: ['blog.view_post'], user: 'reader', ids: ['3'] });
    const reasons = async (viewer) => {
      const { data, at } = await app.trace(viewer, '{ posts { nodes { id } } }');
      return data.posts.nodes.map((_, index) => at[`posts.nodes.${index}.id`].decision.by);
    };
    expect(await reasons(author)).toEqual([byPublished, byOwner]);
    expect(await reasons(reader)).toEqual([byPublished, 'a grant of "blog.view_post" on this post']);
    expect(await reasons(root)).toEqual(Array(4).fill('superuser'));
  });

  test('use the concrete type under a union, and the indexes of the response', async () => {
    const { at } = await app.trace(
      author,
      '{ search { ... on Post { title } ... on Link { url } ... on Image { url } } grid { id } }',
    );
    expect(Object.entries(at).map(([path, { coordinate, object }]) => [path, coordinate, object])).toEqual([
      ['search', 'Query.search', null],
      ['search.0.url', 'Link.url', null],
      ['search.1.title', 'Post.title', post(1)],
      ['search.2.url', 'Image.url', null],
      ['grid', 'Query.grid', null],
      ['grid.0.0.id', 'Post.id', post(1)],
      ['grid.1.0.id', 'Post.id', post(2)],
    ]);
    expect([at.search.returned, at.grid.returned]).toEqual([[post(1)], [post(1), post(2)]]);
  });

  test('cite a custom resolver by its own name and line, with its statements and no values', async () => {
    const { at } = await app.trace(staff, '{ byTitle(title: "A public post") { shout } }');
    const line = readFileSync('test/graphql/describe/site.ts', 'utf8')
      .split('\n')
      .findIndex((text) => text.includes('findByTitle'));
    expect(at.byTitle).toMatchObject({
      resolver: { name: 'findByTitle', kind: 'CUSTOM', source: `test/graphql/describe/site.ts:${line + 1}` },
      decision: { allowed: true, by: '@public' },
      statements: [expect.stringMatching(/"title" = \? limit \?$/)],
    });
    expect(at['byTitle.shout']).toMatchObject({ resolver: { name: 'shout' }, object: post(1), statements: [] });
  });

  test('keep apart the statements of fields, and of operations, that run at once', async () => {
    const [first, second] = await Promise.all([
      app.trace(root, '{ tags { nodes { id } totalCount } memos { nodes { id } } }'),
      app.trace(root, '{ comment(id: 1) { id } }'),
      app.run(root, '{ posts { nodes { id } } }'),
    ]);
    const one = (pattern) => [expect.stringMatching(pattern)];
    expect(first.at).toMatchObject({
      tags: { statements: one(/blog_tag/) },
      'tags.totalCount': { statements: one(/count.*blog_tag/) },
      memos: { statements: one(/desk_memo/) },
    });
    expect(second.at.comment.statements).toEqual(one(/blog_comment/));
  });

  test('show a denied field with its guard and its reason', async () => {
    const query = '{ post(id: 1) { notes } payroll }';
    const { at, errors } = await app.trace(staff, query);
    const reasonAt = (path) => errors.find((error) => error.path.join('.') === path).message;
    const by = '@hasPermission(name: "change")';
    expect(at['post.notes']).toMatchObject({
      object: post(1),
      decision: { allowed: false, by, reason: reasonAt('post.notes') },
    });
    expect(at.payroll.decision).toEqual({
      allowed: false,
      by: '@hasRole(any: ["accountant"])',
      reason: reasonAt('payroll'),
    });
    expect(at.payroll).not.toHaveProperty('durationMs');
    expect((await app.trace(author, query)).at['post.notes'].decision).toEqual({ allowed: true, by });
  });

  test('include a field that failed, and those that its error removed, but not the text of a bug', async () => {
    const response = await app.trace(staff, '{ mayChange(id: 1) broken }');
    expect([response.data, Object.keys(response.at)]).toEqual([null, ['mayChange', 'broken']]);
    expect(response.at.broken.decision.allowed).toBe(true);
    expect(JSON.stringify(response)).not.toContain('a detail for the log');
  });

  test('are capped', async () => {
    const small = await startSite({ limits: { provenanceEntries: 3 } });
    onTestFinished(small.close);
    const full = await small.trace(staff, '{ post(id: 1) { id title } }');
    const over = await small.trace(staff, '{ post(id: 1) { id title published } }');
    expect([full, over].map(({ extensions: { provenance } }) => provenance.truncated)).toEqual([false, true]);
    expect([Object.keys(over.at), over.data.post.published]).toEqual([['post', 'post.id', 'post.title'], true]);
    expect(() => assertServedBy(over, 'post.published', { allowed: true })).toThrow('truncated');
  });
});

describe('mutations', () => {
  test('are reported one by one, with the rule that allowed each', async () => {
    const writer = { id: 'writer', staff: true };
    const created = await app.trace(writer, 'mutation { createPost(input: { title: "E" }) { id } }');
    const { id } = created.data.createPost;
    const decision = { allowed: true, by: byOwner };
    expect(created.at.createPost).toMatchObject({ returned: [post(id)], decision });

    const { at, errors } = await app.trace(
      writer,
      `mutation { updatePost(id: ${id}, input: { title: "F" }) { title } publishPost(id: ${id}) { id } deletePost(id: ${id}) }`,
    );
    expect(errors).toBeUndefined();
    expect(at).toMatchObject({
      updatePost: { coordinate: 'Mutation.updatePost', decision },
      'updatePost.title': { object: post(id), decision },
      publishPost: { decision: { by: expect.stringContaining('blog.change_post') } },
      'publishPost.id': { decision: { by: byPublished } },
      deletePost: { decision },
    });
  });

  test('show their statements to a superuser', async () => {
    const mutation = 'mutation { createTag(input: { id: "private" }) { id } }';
    const { statements } = (await app.trace(root, mutation)).at.createTag;
    expect(statements).toContainEqual(expect.stringMatching(/^insert into .*blog_tag.* values \(\?\)/));
    expect(statements.join()).not.toContain('private');
  });

  test('name the @deny that refused one', async () => {
    await app.sql(`insert into desk_memo (id, owner_id, locked) values (1, 'author', true)`);
    const { at } = await app.trace(author, 'mutation { deleteMemo(id: 1) }');
    expect(at.deleteMemo.decision).toMatchObject({ allowed: false, by: expect.stringMatching(/^@deny.*locked/) });
  });
});

describe('access.served', () => {
  const card = 'query ($type: String!, $id: String!) { card(type: $type, id: $id) { heading } }';

  test.each([
    [{ type: 'Post', id: '1' }, post(1)],
    [{ type: 'blog.post', id: '1' }, post(1)],
    [
      { type: 'cms.page', id: 'home' },
      { type: 'cms.page', id: 'home' },
    ],
  ])('names %j', async (name, object) => {
    const { at } = await app.trace(staff, card, name);
    expect([at.card.returned, at['card.heading'].object]).toEqual([[object], object]);
    expect(await app.run('member', card, name)).toEqual({ data: { card: { heading: 'A card' } } });
  });

  test('names nothing for an impossible id, and fails without a type whoever asks', async () => {
    const { at, errors } = await app.trace(staff, card, { type: 'Post', id: 'abc' });
    expect([errors, at.card.returned]).toEqual([undefined, undefined]);
    expect(await app.codes('member', card, { type: '', id: '1' })).toEqual(['INTERNAL_SERVER_ERROR']);
    expect(app.logged.at(-1).message).toContain('needs the name of its type');
  });
});

test('assertServedBy passes on what is true, and says what differs', async () => {
  const query = '{ byTitle(title: "A public post") { title notes } }';
  const response = await app.trace(staff, query);
  const object = { type: 'blog.post', id: 1 };
  expect(assertServedBy(response, 'byTitle', { resolver: 'findByTitle', object }).coordinate).toBe('Query.byTitle');
  assertServedBy({ body: { singleResult: response } }, ['byTitle', 'notes'], { object, allowed: false });

  const failure = (...given) => expect(() => assertServedBy(...given));
  failure(response, 'byTitle', { resolver: function other() {} }).toThrow(/"findByTitle".*not.*"other"/);
  failure(response, 'byTitle.title', { object: post(2) }).toThrow(/"id":"1".*not.*"id":"2"/);
  failure(response, 'byTitle', { returned: [] }).toThrow('blog.post');
  failure(response, 'byTitle.titel', { object }).toThrow(/No field was served.*byTitle\.title/);
  failure(response, 'byTitle', {}).toThrow(TypeError);
  failure(response, 'byTitle', { resolvr: 'x' }).toThrow(TypeError);
  failure(await app.run(staff, query), 'byTitle', { object }).toThrow('has no provenance');
});
