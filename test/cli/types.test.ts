import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineEntity, p } from '@mikro-orm/postgresql';
import { scope } from 'grantline';
import { expect, onTestFinished, test, vi } from 'vitest';
import { init } from '../../src/cli/init.js';
import { types } from '../../src/cli/types/types.js';
import { typesText } from '../../src/cli/types/typesText.js';
import { example, repository } from '../docs/pages.js';
import { cli, folderWith } from '../support/cli.js';

const examples = ['schema', 'examples/tracker'];

const Author = defineEntity({
  name: 'Author',
  properties: { id: p.bigint('number').primary(), name: p.string(), team: () => p.manyToOne(Team).ref().nullable() },
});
const Team = defineEntity({ name: 'Team', properties: { id: p.integer().primary(), secret: p.string() } });

const typeDefs = `
  enum Status { DRAFT LIVE @storedAs(value: "it's live") }
  scalar Colour
  type Post @model(app: "blog", permissions: ["publish"]) {
    id: Int!, title: String!, status: Status! @field(default: DRAFT), at: DateTime, data: JSON, words: [String!]
    author: Author!, tags: [Tag!]!, comments: [Comment!]! @field(inverseOf: "post"), excerpt(words: Int! = 5): String
  }
  type Comment @model(app: "blog") { id: ID!, post: Post!, body: String! }
  type Tag @model(app: "blog") { name: String! @field(primary: true) }
  type Author @model(app: "blog") { id: ID!, name: String! }
  type Schema { size: Int!, top: Post }
  type Promise { colour: Colour }
  type object { one: Int }
  union Found = Post | Schema
  input Range { from: DateTime!, status: Status, next: Range }
  extend type Query { search(range: Range!, where: PostFilter): [Found!]! @public, kept: Promise @public, it: object @public }
  type Subscription { posted: Post @public }`;

// Each marked line must fail, and no other.
const usage = `
  import { createGrantline, definePermissions, scope as plainScope, typed, type GrantlineContext, type GrantlineOptions } from 'grantline';
  import type { $Schema, Context, CreatePostInput, Permission, Post, PostFilter, Resolvers } from './grantline.types.js';

  const { scope, check, batchCheck, handler } = typed<$Schema>();
  const known: PostFilter = { title: { eq: 'a' } };
  const fine = scope('Post', async ({ viewer }) => viewer !== null && {
    or: [{ author: { eq: viewer.id } }, { author: { team: { secret: { in: ['a'] } } } }, known],
    comments: { some: { body: { contains: 'a' } } }, at: { lt: new Date() }, status: { eq: 'DRAFT' }, data: { eq: { any: 1 } },
  });
  scope('Post', () => known);
  scope(({ can }) => can('blog.publish_post'));
  // @ts-expect-error
  scope('Post', () => ({ titel: { eq: 'a' } }));
  // @ts-expect-error
  scope('Post', ({ viewer }) => viewer !== null && { title: { eq: 'a' }, authr: { eq: viewer.id } });
  // @ts-expect-error
  scope('Post', async () => ({ or: [{ comments: { some: { body: { eq: 'a' }, bdy: { eq: 'a' } } } }] }));
  // @ts-expect-error
  scope('Post', () => ({ title: { eq: 'a', like: 'a' } }));
  // @ts-expect-error
  scope('Post', () => ({ status: { eq: 'GONE' } }));
  // @ts-expect-error
  scope('Post', () => ({ _can: 'view' }));
  // @ts-expect-error
  scope(({ can }) => can('blog.pubish_post'));
  check('Post.excerpt', ({ object, args }) => object.title.length > args.words);
  // @ts-expect-error
  check('Post', ({ object }) => object.titel === '');
  batchCheck('Comment', ({ objects }) => objects.map(({ post }) => post.id > 1));
  // @ts-expect-error
  handler({ name: 'h', model: 'Post', includes: ['chnage'], allow: fine });
  const permissions = definePermissions({ checks: { fine }, handlers: [handler({ name: 'h', app: 'blog', includes: ['blog.*_post'], allow: fine })] });

  export async function work({ access, em }: Context, name: Permission, input: CreatePostInput): Promise<Post[]> {
    await access.can(name, 1);
    // @ts-expect-error
    await access.can('blog.chnage_post', 1);
    const post = await access.create('Post', { title: 'T', author: 1, commentsCreate: [{ body: 'B' }] });
    await access.update('Post', post, { title: input.title, tagsAdd: ['a'] }, { expect: { status: { eq: 'DRAFT' } } });
    await access.trusted().create('Comment', { post, body: 'B' });
    // @ts-expect-error
    await access.create('Post', { author: 1 });
    // @ts-expect-error
    await access.trusted().update('Post', 1, { titel: 'T' });
    // @ts-expect-error
    await access.list('Post', { where: { titel: { eq: 'a' } } });
    const { nodes } = await access.list('Post', { where: { _can: 'publish' } });
    const at: string | null | undefined = nodes[0]?.at;
    const id: number = post.author.id;
    await post.author.team?.load();
    // @ts-expect-error
    await em.find(access.entity('Post'), { titel: at });
    em.create(access.entity('Post'), { title: 'T', author: id });
    return em.find(access.entity('Post'), await access.filter('blog.view_post'));
  }

  const resolvers = {
    Post: { excerpt: (post, { words }) => post.title.slice(0, words) },
    Schema: { size: ({ top }) => top?.comments.count() ?? 0 },
    Found: { __resolveType: () => 'Post' as const },
    Query: { search: async (_root, { range }) => [{ id: range.from.getTime() }, { __typename: 'Schema', size: 1 }] },
    Subscription: { posted: { async *subscribe() { yield 1; }, resolve: (id: number) => ({ id }) } },
  } satisfies Resolvers;
  // @ts-expect-error
  export const wrongResult: Resolvers = { Post: { excerpt: () => 5 } };
  // @ts-expect-error
  export const wrongField: Resolvers = { Post: { exerpt: () => '' } };
  export const start = (orm: GrantlineOptions['orm'], all: Resolvers) => createGrantline({ orm, resolvers: [resolvers, all], permissions });

  export const untyped = [plainScope(() => ({ anything: 1 })), ({ access }: GrantlineContext) => access.can('any.thing')];`;

test('the types hold code to the schema, and the starter, the examples and the docs compile with theirs', async () => {
  // Inside the repository, so that imports resolve.
  const parent = join(repository, 'test/docs/.running');
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, 'types-'));
  const quiet = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => (quiet.mockRestore(), rmSync(folder, { recursive: true })));
  async function project(name, schemaOptions, files, entities = []) {
    mkdirSync(join(folder, name));
    const all = { ...files, 'grantline.types.ts': await typesText({ schemaOptions, entities }) };
    for (const [file, text] of Object.entries(all)) writeFileSync(join(folder, name, file), text);
  }

  const checks = { sameTeam: scope(() => true), overLimit: scope(() => true) };
  const expenses = { typeDefs: example('code', 'type Expense'), permissions: { checks } };
  await project('usage', { typeDefs }, { 'usage.ts': usage }, [Author, Team]);
  await project('code', expenses, {
    'resolvers.ts': example('code', '// resolvers.ts'),
    'permissions.ts': example('code', '// permissions.ts'),
  });
  await project('typed', expenses, {
    'resolvers.ts': example('types', '// resolvers.ts'),
    'permissions.ts': example('types', '// permissions.ts'),
  });
  await project(
    'guide',
    { typeDefs: example('new-schema', 'type Note'), accounts: true },
    { 'resolvers.ts': example('new-schema', 'export default') },
  );
  await init(join(folder, 'starter'));
  for (const dir of examples) cpSync(join(repository, dir), join(folder, dir), { recursive: true });
  const strictness = { strict: true, noUnusedLocals: true, noUncheckedIndexedAccess: true };
  const compilerOptions = {
    ...strictness,
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    skipLibCheck: true,
    noEmit: true,
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));

  const { stdout, status } = spawnSync(
    process.execPath,
    [join(repository, 'node_modules/typescript/bin/tsc'), '-p', folder],
    { encoding: 'utf8' },
  );
  expect([stdout, status]).toEqual(['', 0]);
});

test.each(examples)('the types of %s are current', async (dir) => {
  expect(await cli(['types', join(repository, dir), '--check'])).toMatchObject({ code: 0, stderr: '' });
});

test('the command writes the file, tells when it is out of date, and replaces no other', async () => {
  const quiet = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => quiet.mockRestore());
  const dir = folderWith({ 'a.graphql': 'type A @model { id: ID! }', 'mine.ts': 'mine' });
  await expect(types(dir, { check: true })).rejects.toThrow('out of date');
  await types(dir, {});
  await types(dir, { check: true });
  expect(readFileSync(join(dir, 'grantline.types.ts'), 'utf8')).toContain(`'app.view_a': 'A'`);
  await expect(types(dir, { out: join(dir, 'mine.ts') })).rejects.toThrow('left alone');
});
