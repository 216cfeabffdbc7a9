import { makeExecutableSchema } from '@graphql-tools/schema';
import { check, checkSchema, directiveTypeDefs, GrantlineError } from 'grantline';
import { GraphQLScalarType, printType } from 'graphql';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { root, staff, startApp } from '../support/app.js';
import { summary, tenantRows, tenants } from './tenants.js';

const anyone = '@allow(actions: ["view", "add", "change"], to: ANYONE)';
const sdl = /* GraphQL */ `
  ${tenants}
  scalar Email
  type Profile @model ${anyone} @validate(require: { ends: { gt: "$this.starts" } }, when: { ends: { isNull: false } }, field: "ends", message: "It must end after it starts.") {
    id: Int!
    handle: String @field(minLength: 3, maxLength: 8, pattern: "^[a-z]+$")
    slow: String @field(pattern: "^(a+)+$")
    mail: String @field(format: EMAIL)
    site: String @field(format: URL)
    price: Decimal @field(min: "0.1", max: 12345678901234567890.5)
    marks: [Int!] @field(min: 1)
    backup: Email @field(maxLength: 30)
    token: UUID! @field(default: "$uuid", editable: NEVER)
    made: DateTime! @field(default: "$now", editable: NEVER)
    changed: DateTime @field(onUpdate: "$now")
    starts: Int
    ends: Int
    friends: [Profile!]!
  }
  type Order @model ${anyone} @validate(require: { lines: { some: {} } }, message: "An order needs a line.") @validate(check: "sane", message: "Not sane.") {
    id: Int!
    note: String
    number: Int @field(unique: true)
    lines: [Line!]! @field(inverseOf: "order")
  }
  type Line @model ${anyone} @deny(actions: ["add"], check: "tooMany") {
    id: Int!
    order: Order!
    amount: Int
    secret: String @check(name: "never")
  }
  type Team @model(permissions: ["lead"]) ${anyone} @allow(actions: ["lead"], where: { places: { some: { who: { eq: "$user.id" }, leads: { eq: true } } } }) @validate(when: { not: { _can: "lead" } }, require: { closed: { isNull: true } }, message: "Stay open.") {
    id: Int!
    closed: Boolean
    places: [Place!]! @field(inverseOf: "team")
  }
  type Place @model ${anyone} @validate(when: { leads: { eq: true } }, require: { team: { _can: "lead" } }, message: "Only a leader names one.") {
    id: Int!
    team: Team!
    who: ID!
    leads: Boolean
  }
`;
const checks = {
  sane: check(({ object: { note } }) => {
    if (note === 'own') throw new GrantlineError('BAD_USER_INPUT', 'Its own words.', { field: 'note' });
    if (note === 'bug') throw new Error('A secret');
    return note !== 'mad';
  }),
  tooMany: check(({ object }) => object.amount > 9 && new GrantlineError('FORBIDDEN', 'Nine at most.')),
  never: check(() => Promise.reject(new GrantlineError('FORBIDDEN', 'Not today.'))),
};
const Email = new GraphQLScalarType({
  name: 'Email',
  parseValue(value) {
    if (!String(value).includes('@')) throw new TypeError('No address');
    return String(value).toLowerCase();
  },
});

const events = [];
const note =
  (event) =>
  ({ entity, meta }) =>
    void (meta.className === 'Profile' && events.push(`${event} ${entity.handle}`));
let app, heard;
beforeAll(async () => {
  const options = { permissions: { checks }, resolvers: { Email } };
  const subscribers = [{ afterCreate: note('create'), beforeUpdate: note('update'), afterDelete: note('delete') }];
  app = await startApp(sdl, options);
  heard = await startApp(sdl, { ...options, ormOptions: { subscribers } });
});
beforeEach(() => app.sql(tenantRows));
afterAll(() => Promise.all([app?.close(), heard?.close()]));

const run = (viewer, field) => app.run(viewer, `mutation { it: ${field} }`);
const errorsOf = async (viewer, field) => summary(await run(viewer, field));
const messagesOf = async (viewer, field) => (await run(viewer, field)).errors?.map(({ message }) => message);

describe('the rules of a field', () => {
  test.for([
    ['handle', ['"abc"', '"abcdefgh"'], ['"ab"', '"abcdefghi"', '"Abc"', String.raw`"abc\n"`]],
    ['slow', ['"aaa"'], [`"${'a'.repeat(50_000)}!"`]],
    ['mail', ['"a.b+c@example.org"'], ['"a@b"', '"a b@example.org"', String.raw`"a@example.org\n"`, '""']],
    [
      'site',
      ['"https://example.org/a?b"'],
      ['"javascript:alert(1)"', '"example.org"', '" https://example.org"', '"https:example.org"'],
    ],
    [
      'price',
      ['"0.1"', '"12345678901234567890.5"', '"1e1"'],
      ['"0.09999999999999999999"', '"12345678901234567890.51"', '"-1"'],
    ],
    ['marks', ['[]', '[1, 2]'], ['[1, 0]']],
  ])('of %s hold on a create and on an update', async ([field, good, bad]) => {
    const { id } = (await run(null, 'createProfile(input: {}) { id }')).data.it;
    for (const value of [...good, ...bad, 'null'])
      for (const start of ['createProfile(', `updateProfile(id: ${id}, `])
        expect(await errorsOf(null, `${start}input: { ${field}: ${value} }) { id }`), value.slice(0, 30)).toEqual(
          bad.includes(value) ? [`BAD_USER_INPUT ${field}`] : [],
        );
  });

  test('fail together with validations, each with its field', async () => {
    const { errors } = await run(
      null,
      'createProfile(input: { handle: "far too long", mail: "x", starts: 2, ends: 1 }) { id }',
    );
    expect(errors.map(({ message, path, extensions }) => [message, path, extensions])).toEqual(
      [
        ['Profile.handle may have at most 8 characters, but has 12.', 'handle'],
        ['Profile.mail must be an email address.', 'mail'],
        ['It must end after it starts.', 'ends'],
      ].map(([message, field]) => [message, ['it'], { code: 'BAD_USER_INPUT', field }]),
    );
  });

  test('come after a denial', async () => {
    expect(await errorsOf('ann', 'updateIssue(id: 1, input: { title: "Frozen", points: 99 }) { id }')).toEqual([
      'FORBIDDEN',
    ]);
    expect(await errorsOf('eve', 'updateIssue(id: 1, input: { points: 99 }) { id }')).toEqual(['NOT_FOUND']);
  });

  test('set what the server keeps, also where only links change', async () => {
    const made = (
      await run(null, 'createProfiles(inputs: [{ backup: "A@B" }, {}]) { nodes { id token backup changed } }')
    ).data.it.nodes;
    expect([made[0].backup, made[0].changed, new Set(made.map(({ token }) => token)).size]).toEqual(['a@b', null, 2]);
    const { it } = (
      await run(null, `updateProfile(id: ${made[0].id}, input: { friendsAdd: [${made[1].id}] }) { made changed }`)
    ).data;
    expect(Date.parse(it.changed)).toBeGreaterThanOrEqual(Date.parse(it.made));
  });

  test('keep fields out of the inputs', () => {
    const names = (type) => Object.keys(app.grantline.schema.getType(type).getFields());
    const shared = ['code', 'title', 'points', 'rate', 'status', 'labels'];
    expect(names('CreateIssueInput')).toEqual(['org', ...shared, 'labelsCreate', 'commentsCreate']);
    expect(names('UpdateIssueInput')).toEqual([
      ...shared,
      'labelsAdd',
      'labelsRemove',
      'labelsCreate',
      'commentsCreate',
    ]);
    expect(names('CreateCommentWithoutIssueInput')).toEqual(['body', 'slug']);
  });
});

describe('a validation', () => {
  test('can ask a permission for one transition, which a create cannot skip', async () => {
    const archive = 'updateIssue(id: 1, input: { status: ARCHIVED }) { id }';
    expect(await messagesOf('ann', archive)).toEqual(['Only an admin may archive.']);
    expect(await errorsOf('ann', 'createIssue(input: { org: 1, title: "No", status: ARCHIVED }) { id }')).toEqual([
      'BAD_USER_INPUT status',
    ]);
    expect(await errorsOf('boss', archive)).toEqual([]);
    expect(await errorsOf('ann', 'updateIssue(id: 1, input: { title: "Still" }) { id }')).toEqual([]);
  });

  test('does not take a write as the warrant of its own `_can`', async () => {
    await app.sql(
      `insert into app_team values (50); insert into app_place values (50, 50, 'ann', false), (51, 50, 'lea', true)`,
    );
    const refused = ['Only a leader names one.'];
    expect(await messagesOf('ann', 'updatePlace(id: 50, input: { leads: true }) { id }')).toEqual(refused);
    expect(await messagesOf('zed', 'createPlace(input: { team: 50, who: "zed", leads: true }) { id }')).toEqual(
      refused,
    );
    const both = '{ team: 50, who: "a", leads: true }, { team: 50, who: "zed", leads: true }';
    expect(await messagesOf('zed', `createPlaces(inputs: [${both}]) { count }`)).toEqual([...refused, ...refused]);
    expect(await messagesOf('lea', 'updatePlace(id: 50, input: { leads: true }) { id }')).toBeUndefined();
  });

  test('takes a superuser to hold what exempts', async () => {
    const close = (id) => `updateTeam(id: ${id}, input: { closed: true }) { id }`;
    await app.sql(`insert into app_team values (60); insert into app_place values (60, 60, 'lea', true)`);
    expect(await Promise.all(['ann', 'lea', root].map((viewer) => messagesOf(viewer, close(60))))).toEqual([
      ['Stay open.'],
      undefined,
      undefined,
    ]);
  });

  test('is asked after the whole of a nested write, and before a constraint', async () => {
    expect(await messagesOf(root, 'createOrder(input: {}) { id }')).toEqual(['An order needs a line.']);
    const numbered = 'createOrder(input: { number: 1, linesCreate: [{}] }) { id }';
    expect([await errorsOf(null, numbered), await errorsOf(null, numbered)]).toEqual([[], ['CONFLICT number']]);
    expect(await messagesOf(null, 'createOrder(input: { number: 1 }) { id }')).toEqual(['An order needs a line.']);
  });

  test.for([
    ['mad', 'Not sane.', 'BAD_USER_INPUT'],
    ['own', 'Its own words.', 'BAD_USER_INPUT note'],
    ['bug', 'The permission code "sane" failed.', 'INTERNAL_SERVER_ERROR'],
  ])('can be a check: %s', async ([text, message, code]) => {
    const result = await run(root, `createOrder(input: { note: "${text}", linesCreate: [{}] }) { id }`);
    expect([result.errors[0].message, summary(result)]).toEqual([message, [code]]);
  });

  test('is reported, with the rules of fields', async () => {
    const { _meta } = await app.data(
      staff,
      '{ _meta { model(name: "Issue") { validations { text message field } field(name: "points") { min max editable } fields { name editable onUpdate } } } }',
    );
    expect(_meta.model.validations[1]).toEqual({
      text: expect.stringMatching(
        /^After each create or update, if until then its status is not "ARCHIVED", and now its status is "ARCHIVED", it must be that .*admin/,
      ),
      message: 'Only an admin may archive.',
      field: 'status',
    });
    expect(_meta.model.field).toEqual({ min: '0', max: '13', editable: 'ALWAYS' });
    expect(_meta.model.fields).toContainEqual({ name: 'editor', editable: 'NEVER', onUpdate: '$user.id' });
    const { _catalog } = await app.data(
      'ann',
      '{ _catalog { models { typeName updateMany validations { field } update { expectType arguments { fields { name minLength addInput } } } } } }',
    );
    const issue = _catalog.models.find(({ typeName }) => typeName === 'Issue');
    expect(issue).toMatchObject({
      updateMany: 'updateIssues',
      validations: [{ field: 'labels' }, { field: 'status' }],
      update: { expectType: 'IssueFilter' },
    });
    expect(issue.update.arguments[1].fields).toEqual(
      expect.arrayContaining([
        { name: 'title', minLength: 2, addInput: null },
        { name: 'labels', minLength: null, addInput: 'labelsAdd' },
      ]),
    );
  });
});

test('a check can refuse in its own words, in a rule and in a guard', async () => {
  const order = (line, fields = 'id') => `createOrder(input: { linesCreate: [{ ${line} }] }) { ${fields} }`;
  expect(await messagesOf('ann', order('amount: 9'))).toBeUndefined();
  expect(await messagesOf('ann', order('amount: 10'))).toEqual(['Nine at most.']);
  expect(await messagesOf('ann', order('secret: "x"'))).toEqual(['Not today.']);
  expect(await messagesOf('ann', order('amount: 1', 'lines { secret }'))).toEqual(['Not today.']);
});

test('subscribers hear of each object once, and of an update of links alone', async () => {
  const hears = async (field) => {
    await heard.data(root, `mutation { ${field} }`);
    return events.splice(0);
  };
  expect(await hears('createProfile(input: { handle: "one" }) { id }')).toEqual(['create one']);
  expect(await hears('createProfiles(inputs: [{ handle: "two" }, { handle: "six" }]) { count }')).toEqual([
    'create two',
    'create six',
  ]);
  expect(await hears('updateProfile(id: 1, input: { friends: [2] }) { id }')).toEqual(['update one']);
  expect(await hears('deleteProfiles(where: { id: { gt: 1 } }) { count }')).toEqual(['delete two', 'delete six']);
});

test('an update of links alone is heard where no field is stamped', async () => {
  const payloads = [];
  const subscribers = [
    {
      afterUpdate: ({ changeSet: { payload, originalEntity } }) =>
        void payloads.push([payload.name, originalEntity.name]),
    },
  ];
  const bare = await startApp(`type Node @model ${anyone} { id: Int!, name: String, next: [Node!]! }`, {
    ormOptions: { subscribers },
  });
  try {
    await bare.data(
      null,
      'mutation { createNodes(inputs: [{ name: "a" }, { name: "b" }]) { count } updateNode(id: 1, input: { nextAdd: [2] }) { id } }',
    );
    expect(payloads).toEqual([['a', 'a']]);
    const { updateNodes } = await bare.data(
      null,
      'mutation { updateNodes(where: {}, input: { next: [] }) { nodes { name next { id } } } }',
    );
    expect([payloads.length, updateNodes.nodes]).toEqual([3, ['a', 'b'].map((name) => ({ name, next: [] }))]);
  } finally {
    await bare.close();
  }
});

describe('start-up', () => {
  const model = (fields, rules = '') => `type Post @model ${rules} { id: Int!, ${fields} }`;

  test.for([
    [model('a: String @field(min: 1)'), '@field(min:), which has no effect'],
    [model('a: Int @field(min: 2, max: 1)'), 'min 2 above its max 1'],
    [model('a: Int @field(min: 2, default: 1)'), 'has the default 1, but must be at least 2'],
    [model('a: String @field(pattern: "(?=a)b")'), 'a pattern that RE2 cannot run'],
    [model('a: String @field(minLength: 9, maxLength: 3)'), 'has minLength 9'],
    [model('a: Int @field(onUpdate: "$now")'), 'it is not a date or time'],
    [model('a: DateTime! @field(onUpdate: "$now")'), 'Give it the same default'],
    [model('a: Int @field(default: "$uuid")'), 'cannot hold a UUID'],
    [model('a: Int @field(computed: true, editable: NEVER)'), '@field(editable:) has no effect'],
    [model('a: Int', '@validate(message: "m")'), 'one of "require" and "check"'],
    [model('a: Int', '@validate(require: { b: { eq: 1 } }, message: "m")'), '"b"'],
    [model('a: Int', '@validate(require: {}, field: "b", message: "m")'), 'There is no field "b"'],
    [model('a: Int', '@validate(require: {}, on: [DELETE], message: "m")'), '"on" takes CREATE, UPDATE or both'],
    ['type Plain @validate(require: {}, message: "m") { a: Int }', '@validate has no effect on Plain'],
    ['extend type Group @validate(require: {}, message: "m")', 'Group is built in'],
  ])('refuses %s', ([typeDefs, problem]) => expect(checkSchema({ typeDefs })).rejects.toThrow(problem));

  test.for([
    [
      'by: ID @field(default: "$user.id")',
      '@allow(actions: ["add"])',
      'Post.by defaults to "$user.id", but a client can give it any value in a create,',
    ],
    [
      'at: DateTime @field(default: "$now", editable: ON_CREATE)',
      '@allow(actions: ["add", "change"])',
      'any value in a create,',
    ],
    [
      'by: ID @field(default: "$user.id")',
      '@allow(actions: ["add"], owner: "by") @allow(actions: ["change"], role: "r")',
      'in an update',
    ],
    ['by: ID @field(default: "$user.id")', '@allow(actions: ["add", "change", "share"], owner: "by")', 'in an update'],
    ['by: ID', '@allow(actions: ["*"], owner: "by")', '"*" includes share'],
    ['by: ID @field(default: "$user.id")', '@allow(actions: ["add", "change"], owner: "by")', undefined],
    ['by: ID @field(default: "$user.id", editable: NEVER)', '@allow(actions: ["add"])', undefined],
    ['by: ID @field(default: "$user.id") @hasRole(any: ["staff"], on: WRITE)', '@allow(actions: ["add"])', undefined],
  ])('on %s under %s warns: %s', async ([fields, rules, text]) => {
    const { warnings } = await checkSchema({ typeDefs: model(fields, rules) });
    expect(warnings.map(({ message }) => message)).toEqual(text ? [expect.stringContaining(text)] : []);
  });

  const shapeOf = async (options) => {
    const { schema } = await checkSchema({ unguardedRootFields: 'open', ...options });
    const posts = Object.keys(schema.getMutationType().getFields()).filter((name) => name.includes('Post'));
    return { schema, posts, input: (name) => Object.keys(schema.getType(name).getFields()) };
  };
  const blog = (options = '') => `type Post @model${options} { id: Int!, title: String, blog: Blog, links: [Blog!]! }
    type Blog @model { id: Int!, posts: [Post!]! @field(inverseOf: "blog") }`;

  test('offers no new form that would go round the application’s own write or list', async () => {
    const replacing = (type, field) => shapeOf({ typeDefs: blog(), resolvers: { [type]: { [field]() {} } } });
    const released = ['createPost', 'updatePost', 'deletePost'];
    expect((await shapeOf({ typeDefs: blog() })).posts).toEqual([
      ...released,
      'createPosts',
      'updatePosts',
      'deletePosts',
      'upsertPost',
    ]);
    const create = await replacing('Mutation', 'createPost');
    expect([create.posts, create.schema.getType('UpdateBlogInput')]).toEqual([
      [...released, 'updatePosts', 'deletePosts'],
      undefined,
    ]);
    const update = await replacing('Mutation', 'updatePost');
    expect([update.posts, update.input('UpdatePostInput')]).toEqual([
      [...released, 'createPosts', 'deletePosts'],
      ['title', 'blog', 'links'],
    ]);
    expect((await replacing('Query', 'posts')).posts).toEqual([...released, 'createPosts', 'upsertPost']);
    expect((await shapeOf({ typeDefs: blog('(operations: [GET, UPDATE, DELETE])') })).posts).toEqual([
      'updatePost',
      'deletePost',
    ]);
    expect((await shapeOf({ typeDefs: `${blog()} type Mutation { deletePost(id: ID!): ID }` })).posts).not.toContain(
      'deletePosts',
    );
  });

  test('keeps an operation without an input callable', async () => {
    const { schema } = await shapeOf({ typeDefs: blog() });
    expect(
      schema
        .getMutationType()
        .getFields()
        .createBlog.args.map(({ type }) => String(type)),
    ).toEqual(['CreateBlogInput']);
  });

  const theirs = `directive @validate(max: Int) on FIELD_DEFINITION enum Format { PDF } enum Editable { YES } type PostBatch { n: Int }
    type Mutation { createPosts: PostBatch } type Query { a: Format @validate(max: 1), b: Editable }`;

  test('lets the user’s own names win', async () => {
    const typeDefs = `${theirs} type Tag @model { id: Int! }
      type Post @model @grantlineValidate(require: {}, message: "m") { id: Int!, mail: String @field(format: EMAIL), tags: [Tag!]!, tagsAdd: Int }`;
    const { schema } = await shapeOf({ typeDefs, rename: { 'Post.tagsRemove': 'untag' } });
    expect(printType(schema.getType('Format'))).toContain('PDF');
    expect(String(schema.getMutationType().getFields().createPosts.type)).toBe('PostBatch');
    expect(String(schema.getMutationType().getFields().updatePosts.type)).toBe('GeneratedPostBatch');
    expect(printType(schema.getType('UpdatePostInput'))).toMatch(/tagsAdd: Int.*untag: \[ID!\]/s);
  });

  test('lets them win in a schema that is built with directiveTypeDefs', async () => {
    const built = makeExecutableSchema({ typeDefs: [directiveTypeDefs(), theirs, model('a: Int')] });
    expect(Object.keys((await shapeOf({ schema: built })).schema.getType('Format').getValues())).toHaveLength(1);
    const validated = makeExecutableSchema({
      typeDefs: [directiveTypeDefs(), 'type Query { a: Int }', model('a: Int', '@validate(require: {})')],
    });
    await expect(shapeOf({ schema: validated })).rejects.toThrow('"message" is empty');
  });
});
