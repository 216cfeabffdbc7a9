import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { check } from 'grantline';
import { catalogCall } from '../../../src/console/api/catalogCall.js';
import { root, staff, startApp } from '../../support/app.js';

const sdl = `
  enum Mood { CALM LOUD }
  type Stats { words: Int, cost: Int @hasRole(any: ["staff"]) }

  "An article."
  type Post @model(app: "blog", table: "secret_table", permissions: ["publish"], display: "title")
    @allow(actions: ["view"], to: ANYONE, where: { published: { eq: true } })
    @allow(actions: ["view", "add", "change", "delete", "share"], owner: "ownerId")
    @deny(actions: ["delete"], where: { title: { eq: "secret literal" } }) {
    id: ID!
    "The headline."
    title: String! @field(maxLength: 80, column: "secret_column")
    mood: Mood! @field(default: CALM)
    published: Boolean! @field(default: false) @hasPermission(name: "publish", on: WRITE)
    ownerId: ID! @field(default: "$user.id")
    notes: String @hasPermission(name: "change")
    margin: Int @hasRole(any: ["finance"])
    guess: String @check(name: "secretCheck")
    stats: Stats @field(computed: true)
    slice(length: Int!): String
    payroll: Payroll
    comments: [Comment!]! @field(inverseOf: "post")
  }
  type Comment @model(app: "blog") @allow(actions: ["view", "add"], via: "post", viaAction: "view") { id: ID!, post: Post! }
  type Tip @model(app: "blog") @allow(actions: ["add"], to: ANYONE) { id: ID!, text: String! }
  type Memo @model(app: "blog") @allow(actions: ["view"], role: "finance") { id: ID! }
  type Payroll @model(app: "hr") { id: ID!, salary: Int }
  type Payslip @model(app: "hr") @allow(actions: ["view", "add"], via: "payroll", viaAction: "view") { id: ID!, payroll: Payroll! }
  type PayrollFilter { taken: Int }

  input Move { post: ID!, urgent: Boolean @hasRole(any: ["staff"]), times: Int! = 2 }
  extend type Mutation {
    "Makes it public."
    publish(title: String!, note: String): Post @action(model: "Post", title: "Publish")
      @hasPermission(name: "blog.publish_post", object: { title: { iexact: "$args.title" } })
    move(input: Move!): Boolean @action(model: "Post", title: "Move")
      @hasPermission(name: "blog.change_post", object: { id: { eq: "$args.input.post" } })
    purge: Int @hasRole(any: ["staff"]) @action(model: "Post", title: "Purge")
  }`;

let app;
beforeAll(async () => {
  app = await startApp(sdl, {
    resolvers: { Post: { stats: () => ({}), slice: () => '' }, Mutation: { publish() {}, move() {}, purge() {} } },
    permissions: { checks: { secretCheck: check(() => false) } },
    internalIps: ['10.0.0.0/8'],
    rename: { 'Query.viewer': 'me', Group: 'Circle' },
  });
});
afterAll(() => app?.close());

const catalog = async (viewer, options?) =>
  (await app.data(viewer, `{ _catalog { ${catalogCall.select} } }`, {}, options))._catalog;
const model = async (viewer, label) => (await catalog(viewer)).models.find((it) => it.label === label);
const labels = async (viewer) =>
  (await catalog(viewer)).models
    .map(({ label }) => label)
    .filter((label) => !label.startsWith('auth.'))
    .sort();
const names = (items) => items.map(({ name }) => name);
const byName = (items) => Object.fromEntries(items.map((item) => [item.name, item]));
const grant = async (input) =>
  (await app.data(root, 'mutation ($input: GrantInput!) { grant(input: $input) { id } }', { input })).grant[0].id;

describe('what the catalog names', () => {
  const open = ['blog.comment', 'blog.post', 'blog.tip'];

  test('only the models that the viewer could see or add to', async () => {
    expect((await catalog(null)).models.map(({ label }) => label).sort()).toEqual(open);
    expect(await labels('stranger')).toEqual(open);
    expect(await labels(staff)).toEqual(open);
    expect(await labels(root)).toEqual([...open, 'blog.memo', 'hr.payroll', 'hr.payslip'].sort());
    expect((await catalog({ id: 'gone', active: false })).models).toEqual([]);
    expect(await model('stranger', 'auth.auditevent')).toBeUndefined();
  });

  test('a closed model appears with a grant on one object, for its holder alone, and goes with it', async () => {
    const before = await catalog('stranger');
    const { createPayroll } = await app.data(root, 'mutation { createPayroll(input: { salary: 1 }) { id } }');
    const id = await grant({ user: 'clerk', permissions: ['hr.view_payroll'], ids: [createPayroll.id] });
    expect(await labels('clerk')).toEqual([...open, 'hr.payroll', 'hr.payslip']);
    expect(byName((await model('clerk', 'blog.post')).fields).payroll.relatedModel).toBe('hr.payroll');
    expect(await catalog('stranger')).toEqual(before);
    await app.data(root, `mutation { revoke(id: "${id}") }`);
    expect(await labels('clerk')).toEqual(open);
  });

  test('a role opens the models and fields that name it', async () => {
    await app.data(root, 'mutation { createRole(input: { name: "finance" }) { id } }');
    await grant({ user: 'accountant', role: 'finance' });
    expect(await labels('accountant')).toContain('blog.memo');
    expect(names((await model('accountant', 'blog.post')).fields)).toContain('margin');
  });

  test('only the fields that could be read', async () => {
    const common = ['id', 'title', 'mood', 'published', 'ownerId', 'guess', 'stats', 'comments'];
    expect(names((await model(null, 'blog.post')).fields)).toEqual(common);
    expect(names((await model('stranger', 'blog.post')).fields)).toEqual(common.toSpliced(5, 0, 'notes'));
    expect(byName((await model('stranger', 'blog.post')).fields).stats.selection).toBe('words');
    expect(byName((await model(staff, 'blog.post')).fields).stats.selection).toBe('words cost');
  });

  test('no rule, role, check, table, source or closed model', async () => {
    const hidden = [
      /secret/,
      /finance/,
      /margin/,
      /salary/,
      /payslip/i,
      /memo\b/i,
      /purge/i,
      /urgent/,
      /\.graphql/,
      /@allow/,
      /hr\./,
      /Payroll/,
    ];
    for (const viewer of [null, 'stranger']) {
      const text = JSON.stringify(await catalog(viewer));
      expect(text).toContain('An article.');
      expect(hidden.filter((pattern) => pattern.test(text))).toEqual([]);
    }
  });

  test('a model that can only be added to has a form and nothing else', async () => {
    const tip = await model(null, 'blog.tip');
    expect(tip).toMatchObject({ fields: [], get: null, list: null, filterType: null, update: null, delete: null });
    expect(names(tip.create.arguments[0].fields)).toEqual(['text']);
  });

  test('who is an insider', async () => {
    expect(await catalog('stranger')).toMatchObject({ accounts: false, meta: false, introspection: false });
    expect(await catalog(staff)).toMatchObject({ meta: true, introspection: true });
    expect(await catalog(null, { address: '10.1.2.3' })).toMatchObject({ meta: true, introspection: true });
  });

  test('the new names of built-in types and fields', async () => {
    expect((await catalog(null)).renamed).toMatchObject({ 'Query.viewer': 'me', Group: 'Circle' });
    expect((await catalog(null)).builtIn).toMatchObject({ user: '', group: 'auth.circle', grant: 'auth.grant' });
    expect(await model(root, 'auth.circle')).toMatchObject({
      list: 'circles',
      create: { name: 'createCircle' },
      delete: 'deleteCircle',
    });
  });
});

describe('what a form needs', () => {
  test('fields say how they are filtered, sorted and paged', async () => {
    const { title, mood, stats, comments } = byName((await model(root, 'blog.post')).fields);
    expect(title).toMatchObject({
      description: 'The headline.',
      sortable: true,
      filters: expect.arrayContaining(['icontains']),
    });
    expect(mood.choices).toEqual(['CALM', 'LOUD']);
    expect(stats).toMatchObject({ computed: true, sortable: false, filters: [] });
    expect(comments).toMatchObject({
      list: true,
      relatedModel: 'blog.comment',
      connection: 'commentsConnection',
      filters: [],
    });
    expect(byName((await model(root, 'blog.comment')).fields).post.filters).toEqual(['eq']);
  });

  test('inputs carry limits, defaults and the permissions that they need', async () => {
    const { create, update } = await model('author', 'blog.post');
    const adding = byName(create.arguments[0].fields);
    expect(adding.title).toMatchObject({ required: true, maxLength: 80 });
    expect(adding.mood).toMatchObject({ required: false, nullable: false, default: 'CALM' });
    expect(adding.ownerId).toMatchObject({ default: null, description: 'Left empty, it is you.' });
    expect(adding.notes.nullable).toBe(true);
    // Only a grant could let an author publish, and a new post has none.
    expect(adding.published).toBeUndefined();
    expect(names((await model(root, 'blog.post')).create.arguments[0].fields)).toContain('published');
    expect(update.arguments[0]).toMatchObject({ name: 'id', fromField: '_id' });
    expect(byName(update.arguments[1].fields).published).toMatchObject({ needs: ['publish'], default: null });
    expect(await model(null, 'blog.post')).toMatchObject({ create: null, update: null, delete: null, actions: [] });
  });

  test('an action says which field of the object fills which argument', async () => {
    const { publish, move, purge } = byName((await model('author', 'blog.post')).actions);
    expect(publish).toMatchObject({
      title: 'Publish',
      needs: ['publish'],
      selection: '_id',
      arguments: [{ fromField: 'title' }, { fromField: null }],
    });
    expect(move.arguments[0].fields).toMatchObject([
      { name: 'post', fromField: '_id', relatedModel: 'blog.post' },
      { name: 'times', required: false, default: 2 },
    ]);
    expect(purge).toBeUndefined();
    expect(names((await model(staff, 'blog.post')).actions)).toEqual(['publish', 'move', 'purge']);
  });

  test('asking under many aliases costs no more statements', async () => {
    const cost = async (count) => {
      const aliases = Array.from({ length: count }, (_, index) => `a${index}: _catalog { models { label } }`);
      return (await app.run('stranger', `{ ${aliases.join(' ')} }`)).statements.length;
    };
    expect(await cost(20)).toBe(await cost(1));
  });
});

describe('for the docs', () => {
  const query =
    'query ($holders: [_Holder!]!) { _meta { _coverage(holders: $holders) { all some } _flows { from to field actions } } }';
  async function reach(holder) {
    const [{ all, some }] = (await app.data(staff, query, { holders: [holder] }))._meta._coverage;
    const own = (list) => list.filter((name) => !name.startsWith('auth.')).sort();
    return { all: own(all), some: own(some) };
  }

  test('coverage follows audiences, roles, via and deny', async () => {
    expect(await reach({ audience: 'ANYONE' })).toEqual({
      all: ['blog.add_tip'],
      some: ['blog.add_comment', 'blog.view_comment', 'blog.view_post'],
    });
    const permissions = ['blog.view_post', 'blog.change_post', 'blog.delete_post', 'hr.change_payroll'];
    const { all, some } = await reach({ audience: 'AUTHENTICATED', roles: ['finance'], permissions });
    expect(all).toEqual(['blog.add_tip', 'blog.change_post', 'blog.view_memo', 'blog.view_post']);
    expect(some).toEqual([
      'blog.add_comment',
      'blog.add_post',
      'blog.delete_post',
      'blog.share_post',
      'blog.view_comment',
    ]);
  });

  test('flows follow via', async () => {
    expect((await app.data(staff, query, { holders: [] }))._meta._flows).toEqual([
      { from: 'blog.post', to: 'blog.comment', field: 'post', actions: ['view', 'add'] },
      { from: 'hr.payroll', to: 'hr.payslip', field: 'payroll', actions: ['view', 'add'] },
    ]);
  });

  test('both are refused to an ordinary user', async () => {
    expect(await app.codes('stranger', query, { holders: [] })).toEqual(['FORBIDDEN']);
  });
});
