import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';
import { blog, blogRows } from '../support/blog.js';

let app;
beforeAll(async () => {
  app = await startApp(blog, {
    limits: { pageSize: 50, defaultPageSize: 20, rows: 400, filterDepth: 4, filterWidth: 10, listSize: 5 },
  });
  await app.sql(blogRows);
});
afterAll(() => app?.close());

const ids = async (viewer, args = '', list = 'posts') =>
  (await app.data(viewer, `{ list: ${list}${args && `(${args})`} { nodes { id } } }`)).list.nodes.map(({ id }) => id);

describe('rules', () => {
  test.each([
    [null, [1]],
    ['stranger', [1]],
    ['author', [1, 2]],
    ['rival', [1, 3]],
    [root, [1, 2, 3, 4]],
    [{ ...root, active: false }, []],
  ])('%j lists, counts and gets the same posts', async (viewer, expected) => {
    const gets = [1, 2, 3, 4, 5].map((id) => `p${id}: post(id: ${id}) { id }`).join(' ');
    const { posts, ...got } = await app.data(viewer, `{ posts { totalCount nodes { id } } ${gets} }`);
    expect(posts).toEqual({ totalCount: expected.length, nodes: expected.map((id) => ({ id })) });
    expect(Object.values(got).filter(Boolean)).toEqual(posts.nodes);
  });

  test('via follows the related object, its denials too', async () => {
    expect(await ids('author', '', 'comments')).toEqual([1, 2, 3]);
    expect(await ids(null, '', 'comments')).toEqual([1]);
  });

  test('a hidden object is null at the end of a relation', async () => {
    const query = '{ comment(id: 3) { post { id } } }';
    expect(await app.data('author', query)).toEqual({ comment: { post: null } });
    expect(await app.data('rival', query)).toEqual({ comment: { post: { id: 3 } } });
  });

  test('a hidden field is null with an error at its path', async () => {
    const { data, errors } = await app.run('rival', '{ posts { nodes { notes } } }');
    expect(data.posts.nodes).toEqual([{ notes: null }, { notes: 'n3' }]);
    expect(errors).toMatchObject([{ path: ['posts', 'nodes', 0, 'notes'], extensions: { code: 'FORBIDDEN' } }]);
  });

  test('viewerCan answers for each object', async () => {
    const { posts } = await app.data('rival', '{ posts { nodes { viewerCan { view change publish } } } }');
    expect(posts.nodes.map((post) => post.viewerCan)).toEqual([
      { view: true, change: false, publish: false },
      { view: true, change: true, publish: false },
    ]);
  });

  test('latest is the latest that the viewer may see', async () => {
    const latest = async (viewer) => (await app.data(viewer, '{ latestPost { id } }')).latestPost.id;
    expect([await latest(null), await latest('author'), await latest(root)]).toEqual([1, 2, 4]);
  });
});

describe('filters', () => {
  test.each([
    ['{ title: { eq: "B draft" } }', [2]],
    ['{ title: { ne: "B draft" } }', [1, 3, 4]],
    ['{ id: { in: [1, 3] } }', [1, 3]],
    ['{ id: { notIn: [1, 3] } }', [2, 4]],
    ['{ id: { in: [] } }', []],
    ['{ id: { gt: 1, lte: 3 } }', [2, 3]],
    ['{ createdAt: { lt: "2026-01-02T01:00:00+01:00" } }', [1]],
    ['{ title: { contains: "DRAFT" } }', []],
    ['{ title: { icontains: "DRAFT" } }', [2, 3]],
    ['{ title: { contains: "%" } }', []],
    ['{ title: { startsWith: "_" } }', []],
    ['{ title: { endsWith: "post" } }', [1]],
    ['{ title: { iexact: "b DRAFT" } }', [2]],
    ['{ title: { eq: "\'; drop table blog_post; -- $1 ?" } }', []],
    ['{ authorId: { eq: "$user.id" } }', []],
    ['{ or: [] }', []],
    ['{ or: [{ id: { eq: 1 } }, { not: { published: { eq: true } } }] }', [1, 2, 3]],
    ['{ comments: { some: { pinned: { eq: true } } } }', [3]],
    ['{ comments: { none: { pinned: { eq: true } } } }', [1, 2, 4]],
    ['{ comments: { every: { body: { eq: "c2" } } } }', [2]],
  ])('%s', async (where, expected) => {
    expect(await ids(root, `where: ${where}`)).toEqual(expected);
  });

  test('a filter sees null where the field is hidden', async () => {
    expect(await ids('rival', 'where: { notes: { startsWith: "n" } }')).toEqual([3]);
    expect(await ids('rival', 'where: { not: { notes: { eq: "n1" } } }')).toEqual([1, 3]);
    expect(await ids('rival', 'where: { notes: { isNull: true } }')).toEqual([1]);
    expect(await ids('rival', 'orderBy: [{ notes: ASC }]')).toEqual([3, 1]);
  });

  test('a field that is hidden everywhere cannot be filtered or sorted by', async () => {
    expect(await app.codes(null, '{ posts(where: { notes: { eq: "n1" } }) { totalCount } }')).toEqual(['FORBIDDEN']);
    expect(await app.codes(null, '{ posts(orderBy: { notes: ASC }) { totalCount } }')).toEqual(['FORBIDDEN']);
  });

  test('a filter does not see a hidden object through a relation', async () => {
    expect(await ids('author', 'where: { post: { id: { eq: 3 } } }', 'comments')).toEqual([]);
    expect(await ids('rival', 'where: { post: { id: { eq: 3 } } }', 'comments')).toEqual([3]);
    expect(await ids('author', 'where: { post: { isNull: true } }', 'comments')).toEqual([3]);
  });

  test.each([
    ['where: { title: { eq: null } }', 'BAD_USER_INPUT'],
    ['where: { title: null }', 'BAD_USER_INPUT'],
    ['where: { title: { eq: "a\\u0000" } }', 'BAD_USER_INPUT'],
    ['where: { not: { not: { not: { not: {} } } } }', 'LIMIT_EXCEEDED'],
    [`where: { or: [${'{ id: { eq: 1 } } '.repeat(11)}] }`, 'LIMIT_EXCEEDED'],
    ['where: { id: { in: [1, 2, 3, 4, 5, 6] } }', 'LIMIT_EXCEEDED'],
    ['orderBy: { id: ASC, title: DESC }', 'BAD_USER_INPUT'],
    ['first: -1', 'BAD_USER_INPUT'],
    ['first: 51', 'LIMIT_EXCEEDED'],
    ['first: 1, last: 1', 'BAD_USER_INPUT'],
    ['after: "nonsense"', 'BAD_USER_INPUT'],
  ])('%s is refused', async (args, code) => {
    expect(await app.codes(root, `{ posts(${args}) { totalCount } }`)).toEqual([code]);
  });

  test('a malformed id is the client’s mistake', async () => {
    expect(await app.codes(root, '{ post(id: "x") { id } }')).toEqual(['BAD_USER_INPUT']);
    expect(await app.data(root, '{ post(id: "9007199254740993") { id } }')).toEqual({ post: null });
  });
});

describe('pages', () => {
  const page = async (args) =>
    (
      await app.data(
        root,
        `{ posts(${args}) { edges { cursor node { id } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } }`,
      )
    ).posts;
  const shape = ({ edges, pageInfo }) => [
    pageInfo.hasPreviousPage,
    edges.map(({ node }) => node.id),
    pageInfo.hasNextPage,
  ];

  test('forwards and backwards', async () => {
    const first = await page('first: 3');
    expect(shape(first)).toEqual([false, [1, 2, 3], true]);
    expect(shape(await page(`first: 3, after: "${first.pageInfo.endCursor}"`))).toEqual([true, [4], false]);
    expect(shape(await page(`last: 1, before: "${first.pageInfo.endCursor}"`))).toEqual([true, [2], true]);
    expect(shape(await page('last: 2'))).toEqual([true, [3, 4], false]);
    expect(shape(await page(`after: "${first.edges[0].cursor}", before: "${first.edges[2].cursor}"`))[1]).toEqual([2]);
    expect((await page('first: 0')).pageInfo).toMatchObject({ hasNextPage: true, endCursor: null });
  });

  test('a cursor belongs to its order', async () => {
    const { endCursor } = (await page('first: 1')).pageInfo;
    const query = `{ posts(after: "${endCursor}", orderBy: { title: DESC }) { totalCount } }`;
    expect(await app.codes(root, query)).toEqual(['BAD_USER_INPUT']);
  });

  test('aliases and fragments select what they name', async () => {
    const { posts } = await app.data(
      'author',
      `query ($skip: Boolean!) { posts(first: 1) { a: nodes { x: title ...More } b: nodes { x: notes id @skip(if: $skip) } } }
       fragment More on Post { comments { body post { _id } } }`,
      { skip: true },
    );
    expect(posts).toEqual({
      a: [{ x: 'A public post', comments: [{ body: 'c1', post: { _id: '1' } }] }],
      b: [{ x: 'n1' }],
    });
  });
});

describe('many rows', () => {
  beforeAll(() =>
    app.sql(`
      insert into blog_post (id, title, author_id) select n, 'Z' || n, 'many' from generate_series(100, 149) n;
      insert into blog_comment (body, post_id) select 'c' || c, n from generate_series(100, 149) n, generate_series(1, 10) c;
      insert into blog_comment (body, post_id) select 'x', 149 from generate_series(1, 41);`),
  );
  const mine = 'where: { authorId: { eq: "many" } }';

  test('the statements do not grow with the rows', async () => {
    const query = (first) => `{ posts(first: ${first}, ${mine}) { nodes { notes viewerCan { change }
      commentsConnection { totalCount } comments(first: 2) { post { notes comments(first: 1, orderBy: { body: DESC }) { body } } } } } }`;
    const [few, many] = [await app.run('many', query(2)), await app.run('many', query(40))];
    expect(many.errors).toBeUndefined();
    expect(many.data.posts.nodes).toHaveLength(40);
    expect(many.data.posts.nodes[39]).toMatchObject({
      commentsConnection: { totalCount: 10 },
      comments: Array(2).fill({ post: { comments: [{ body: 'c9' }] } }),
    });
    expect([few.statements.length, many.statements.length]).toEqual([5, 5]);
  });

  test('a page has the default size', async () => {
    expect(await ids('many')).toHaveLength(20);
  });

  test('a list over the limit points to its connection', async () => {
    const { errors } = await app.run('many', '{ post(id: 149) { comments { id } } }');
    expect(errors).toMatchObject([
      { message: expect.stringContaining('commentsConnection'), extensions: { code: 'LIMIT_EXCEEDED' } },
    ]);
    expect((await app.data('many', '{ post(id: 149) { comments(first: 50) { id } } }')).post.comments).toHaveLength(50);
  });

  test('a response holds a limited number of objects', async () => {
    const query = (first) => `{ posts(first: ${first}, ${mine}) { nodes { comments { id } } } }`;
    expect(await app.codes('many', query(30))).toEqual([]);
    expect(await app.codes('many', query(45))).toContain('LIMIT_EXCEEDED');
  });
});
