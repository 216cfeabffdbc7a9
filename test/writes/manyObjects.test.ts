import { check, createGrantline, openDatabase, scope } from 'grantline';
import { graphql, parse } from 'graphql';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';
import { countingProxy } from '../support/roundTrips.js';
import { summary, tenantRows, tenants } from './tenants.js';

const sdl = /* GraphQL */ `
  ${tenants}
  type Folder
    @model
    @allow(actions: ["view", "add", "change", "delete"], owner: "owner")
    @allow(actions: ["view", "add", "delete"], via: "parent") {
    n: Int! @field(primary: true)
    owner: ID
    parent: Folder @field(onDelete: CASCADE)
    children: [Folder!]! @field(inverseOf: "parent")
  }
  type Note @model @allow(actions: ["add"], to: ANYONE) {
    id: Int!
    text: String
  }
  type Slot @model @allow(actions: ["view", "change"], owner: "owner") {
    id: Int!
    owner: ID!
    at: DateTime
    code: String @field(unique: true)
    note: Note @field(unique: true)
  }
  type Shift
    @model
    @allow(actions: ["view"])
    @allow(actions: ["add", "change"], where: { at: { eq: "2020-01-01T00:00:00.000001Z" } }) {
    day: Int! @field(primary: true)
    turn: Int! @field(primary: true)
    at: DateTime
    code: String @field(unique: true)
  }
  type Vote @model(uniqueTogether: [["issue", "who"]]) @allow(actions: ["view", "add", "change"], owner: "who") {
    id: Int!
    issue: Issue! @field(onDelete: CASCADE)
    who: ID! @field(default: "$user.id", editable: NEVER)
    value: Int!
  }
  type Key
    @model
    @allow(actions: ["view", "add"], check: "fewKeys")
    @allow(actions: ["view"])
    @allow(actions: ["delete"], check: "notLast") {
    id: Int!
    name: String
  }
`;
const count = async ({ context: { em } }) => (await em.execute('select count(*)::int as n from app_key'))[0].n;
const asked = [];
const checks = {
  fewKeys: scope(async (input) => (await count(input)) <= 3),
  notLast: check(async (input) => asked.push(input.args) && (await count(input)) > 1),
};

let app;
beforeAll(async () => {
  app = await startApp(sdl, { permissions: { checks }, limits: { writeRows: 1000 } });
});
beforeEach(() => app.sql(`${tenantRows}; truncate app_folder, app_key, app_note restart identity cascade`));
afterAll(() => app?.close());

const write = async (viewer, field, variables = {}) => {
  const declared = Object.keys(variables).length > 0 ? '($inputs: [CreateIssueInput!]!)' : '';
  const result = await app.run(viewer, `mutation ${declared} { it: ${field} }`, variables);
  return result.errors ? summary(result) : result.data.it;
};
const column = async (select) => (await app.sql(select)).map((row) => Object.values(row).join(' '));
const everything = () =>
  Promise.all(
    ['issue', 'comment', 'label', 'issue_labels', 'seat', 'org', 'folder'].map((name) =>
      column(`select t::text from app_${name} t order by 1`),
    ),
  );
async function expectRefused(viewer, field, errors) {
  const before = await everything();
  expect(await write(viewer, field)).toEqual(errors);
  expect(await everything()).toEqual(before);
}

describe('nested objects', () => {
  test('are created with their parent, in order and at any depth', async () => {
    const issues = `issuesCreate: [{ title: "Deep", commentsCreate: [{ body: "z" }, { body: "a" }], labelsCreate: [{ org: 1, name: "new" }], labels: [1] }]`;
    expect(
      await write(
        'boss',
        `updateOrg(id: 1, input: { ${issues} }) { issues(where: { title: { eq: "Deep" } }) { author comments { body } labels { name } } }`,
      ),
    ).toEqual({
      issues: [
        { author: 'boss', comments: [{ body: 'z' }, { body: 'a' }], labels: [{ name: 'bug' }, { name: 'new' }] },
      ],
    });
  });

  test('of an inverse many-to-many list get the link', async () => {
    expect(
      await write(
        'ann',
        'createLabel(input: { org: 1, name: "x", issuesCreate: [{ org: 1, title: "New" }] }) { issues { title } }',
      ),
    ).toEqual({
      issues: [{ title: 'New' }],
    });
  });

  test.for([
    ['a denial', '{ body: "ok" }, { body: "Spam" }', ['FORBIDDEN']],
    ['a constraint', '{ body: "a", slug: "s" }, { body: "b", slug: "s" }', ['CONFLICT slug']],
    ['a denial ahead of a constraint', '{ body: "a", slug: "s" }, { body: "Spam", slug: "s" }', ['FORBIDDEN']],
    ['a rule of a field', '{ body: "ok" }, { body: "" }', ['BAD_USER_INPUT body input.commentsCreate.1']],
  ])('are all undone by %s', ([, comments, errors]) =>
    expectRefused('ann', `createIssue(input: { org: 1, title: "New", commentsCreate: [${comments}] }) { id }`, errors),
  );

  test('cannot warrant their parent or each other', async () => {
    await expectRefused('zed', 'createOrg(input: { seatsCreate: [{ who: "zed", boss: true }] }) { id }', [
      'NOT_FOUND org',
    ]);
    await expectRefused('ann', 'updateOrg(id: 1, input: { seatsCreate: [{ who: "x", boss: true }] }) { id }', [
      'FORBIDDEN',
    ]);
    await expectRefused(
      'ann',
      'createSeats(inputs: [{ org: 1, who: "a", boss: true }, { org: 1, who: "b" }]) { count }',
      ['FORBIDDEN'],
    );
  });

  test('ask their own model’s rules, and nothing is made for a stranger', async () => {
    await expectRefused('ann', 'updateIssue(id: 1, input: { labelsCreate: [{ org: 2, name: "x" }] }) { id }', [
      'NOT_FOUND org',
    ]);
    await expectRefused('eve', 'updateIssue(id: 1, input: { labelsCreate: [{ org: 2, name: "x" }] }) { id }', [
      'NOT_FOUND',
    ]);
  });
});

test.each([
  ['code', { code: null, note: expect.any(Number) }],
  ['note', { code: expect.any(String), note: null }],
])('a bulk update that clears the unique `%s` keeps microseconds', async (field, kept) => {
  await app.sql(`insert into app_note (id) values (1), (2), (3);
    insert into app_slot (id, owner, code, note_id) select id, 'ann', id, id from app_note`);
  const at = '2020-01-01T00:00:00.000001Z';
  const update = `updateSlots(where: {}, input: { at: "${at}", ${field}: null }) { nodes { at } }`;
  expect(await write('eve', update)).toEqual({ nodes: [] });
  expect(await write('ann', update)).toEqual({ nodes: [{ at }, { at }, { at }] });
  expect(await app.sql('select code, note_id as note from app_slot')).toEqual([kept, kept, kept]);
});

test.each([
  ['2020-01-01T00:00:00.000001Z', 'CONFLICT code'],
  ['2020-01-01T00:00:00.000002Z', 'FORBIDDEN'],
  ['2020-01-01T00:00:00Z', 'FORBIDDEN'],
])('a write at %s that breaks a constraint is judged to the microsecond', async (at, error) => {
  await app.sql(`delete from app_shift;
    insert into app_shift (day, turn, at, code) values (1, 1, null, 'taken'), (1, 2, '2020-01-01T00:00:00.000001Z', 'free')`);
  const values = `at: "${at}", code: "taken"`;
  expect(await write('ann', `createShift(input: { day: 2, turn: 1, ${values} }) { day }`)).toEqual([error]);
  expect(await write('ann', `updateShift(id: ${JSON.stringify('["1","2"]')}, input: { ${values} }) { day }`)).toEqual([
    error,
  ]);
});

describe('links', () => {
  test('are added and removed one by one', async () => {
    const change = async (input) =>
      (await write('ann', `updateIssue(id: 1, input: { ${input} }) { labels { id } }`)).labels.map(({ id }) => id);
    expect(await change('labelsAdd: [2, 1]')).toEqual([1, 2]);
    expect(await change('labelsRemove: [1]')).toEqual([2]);
    expect(await change('labelsAdd: [1], labelsRemove: [2]')).toEqual([1]);
    expect(await column('select editor from app_issue where id = 1')).toEqual(['ann']);
  });

  test.for([
    ['ann', 'labelsAdd: [3]', ['NOT_FOUND labels']],
    ['ann', 'labelsRemove: [3]', ['NOT_FOUND labels']],
    ['both', 'labelsAdd: [3]', ['BAD_USER_INPUT labels']],
    ['ann', 'labelsAdd: [1], labelsRemove: [1]', ['BAD_USER_INPUT labelsRemove']],
    ['ann', 'labels: [1], labelsAdd: [2]', ['BAD_USER_INPUT labelsAdd']],
  ])('%s cannot give %s', ([viewer, input, errors]) =>
    expectRefused(viewer, `updateIssue(id: 1, input: { ${input} }) { id }`, errors),
  );
});

describe('many objects', () => {
  test('are created in order', async () => {
    expect(
      await write(
        'ann',
        'createIssues(inputs: [{ org: 1, title: "Bb", labels: [2] }, { org: 1, title: "Aa" }]) { count ids nodes { title labels { id } } }',
      ),
    ).toEqual({
      count: 2,
      ids: ['4', '5'],
      nodes: [
        { title: 'Bb', labels: [{ id: 2 }] },
        { title: 'Aa', labels: [] },
      ],
    });
    expect(await write('ann', 'createIssues(inputs: []) { count }')).toEqual({ count: 0 });
  });

  test('that cannot be viewed are only counted', async () => {
    expect(await write(null, 'createNotes(inputs: [{ text: "a" }, { text: "b" }]) { count ids nodes { id } }')).toEqual(
      { count: 2, ids: [], nodes: [] },
    );
  });

  test.for([
    ['{ org: 2, title: "No" }', ['NOT_FOUND org']],
    ['{ org: 1, title: "No", rate: 1 }', ['FORBIDDEN rate']],
    ['{ org: 1, title: "No", code: "C" }', ['CONFLICT code']],
    ['{ org: 1, title: "No", status: ARCHIVED }', ['BAD_USER_INPUT status inputs.1']],
    [
      '{ org: 1, title: "x" }, { org: 1, title: "No", points: 14 }',
      ['BAD_USER_INPUT title inputs.1', 'BAD_USER_INPUT points inputs.2'],
    ],
  ])('are not created beside %s', ([bad, errors]) =>
    expectRefused('ann', `createIssues(inputs: [{ org: 1, title: "Good" }, ${bad}]) { count }`, errors),
  );

  test('are changed where they can be viewed and match', async () => {
    expect(
      await write(
        'ann',
        'updateIssues(where: {}, input: { status: DONE, labelsAdd: [2] }) { count ids nodes { status } }',
      ),
    ).toEqual({
      count: 2,
      ids: ['1', '2'],
      nodes: [{ status: 'DONE' }, { status: 'DONE' }],
    });
    expect(await column('select status, editor from app_issue order by id')).toEqual(['DONE ann', 'DONE ann', 'OPEN ']);
    for (const stranger of ['zed', null])
      expect(await write(stranger, 'updateIssues(where: {}, input: { title: "Mine" }) { count }')).toEqual({
        count: 0,
      });
  });

  test('are not changed if one may not be, as it is or as it would be', async () => {
    await expectRefused('ann', 'updateIssues(where: {}, input: { title: "Frozen" }) { count }', ['FORBIDDEN']);
    await expectRefused('ann', 'updateIssues(where: {}, input: { status: ARCHIVED }) { count }', [
      'BAD_USER_INPUT status',
    ]);
    await expectRefused('ann', 'updateIssues(where: { rate: { gt: 5 } }, input: { points: 1 }) { count }', [
      'FORBIDDEN',
    ]);
    await expectRefused('ann', 'updateIssues(where: { id: { eq: 9 } }, input: { points: 99 }) { count }', [
      'BAD_USER_INPUT points',
    ]);
    await app.sql(`update app_issue set title = 'Frozen' where id = 2`);
    await expectRefused('ann', 'updateIssues(where: {}, input: { points: 1 }) { count }', ['FORBIDDEN']);
  });

  test('are deleted all or none', async () => {
    await expectRefused('ann', 'deleteIssues(where: {}) { count }', ['FORBIDDEN']);
    expect(await write('ann', 'deleteIssues(where: { author: { eq: "ann" } }) { count ids nodes { id } }')).toEqual({
      count: 1,
      ids: ['1'],
      nodes: [],
    });
    expect(await column('select id from app_issue order by id')).toEqual(['2', '3']);
  });

  test('that reach one another are judged in their order', async () => {
    // The boss's own seat comes first, and without it the next may not be deleted.
    await expectRefused('boss', 'deleteSeats(where: {}) { count }', ['NOT_FOUND']);
    const [top, below] = ['{ n: 1, owner: "ann" }', '{ n: 2, parent: 1 }'];
    await expectRefused('ann', `createFolders(inputs: [${below}, ${top}]) { count }`, ['NOT_FOUND parent']);
    expect(await write('ann', `createFolders(inputs: [${top}, ${below}]) { count }`)).toEqual({ count: 2 });
    expect(await write('ann', 'deleteFolders(where: {}) { ids }')).toEqual({ ids: ['1', '2'] });
  });

  test('are judged in their order by code that queries, with the arguments of a single write', async () => {
    expect(await write('ann', 'createKeys(inputs: [{}, {}, {}, {}]) { count }')).toEqual(['FORBIDDEN']);
    const { ids } = await write('ann', 'createKeys(inputs: [{}, {}]) { ids }');
    expect(await write('ann', 'deleteKeys(where: {}) { count }')).toEqual(['FORBIDDEN']);
    expect([asked, await column('select id from app_key')]).toEqual([ids.map((id) => ({ id })), ids]);
  });

  test('take as many statements for 900 as for 3, and are refused past the limit', async () => {
    const statementsFor = async (length) => {
      const inputs = Array.from({ length: length / 3 }, () => ({
        org: 1,
        title: 'Bulk',
        labels: [1],
        commentsCreate: [{ body: 'a' }, { body: 'b' }],
      }));
      const results = [
        await app.run('ann', 'mutation ($inputs: [CreateIssueInput!]!) { createIssues(inputs: $inputs) { count } }', {
          inputs: [...inputs, inputs[0]],
        }),
        await app.run(
          'ann',
          'mutation { updateIssues(where: { title: { eq: "Bulk" } }, input: { points: 1, labels: [2] }) { count } }',
        ),
        await app.run('ann', 'mutation { deleteIssues(where: { points: { eq: 1 } }) { count } }'),
      ];
      expect(results.map(({ data }) => Object.values(data)[0]?.count)).toEqual(Array(3).fill(length / 3 + 1));
      return results.map(({ statements }) => statements.length);
    };
    expect(await statementsFor(990)).toEqual(await statementsFor(3));
    const inputs = Array.from({ length: 1001 }, () => ({ org: 1, title: 'Bulk' }));
    expect(await write('ann', 'createIssues(inputs: $inputs) { count }', { inputs })).toEqual(['LIMIT_EXCEEDED']);
    await app.sql(
      `insert into app_issue (org_id, title, author) select 1, 'Bulk', 'ann' from generate_series(1, 1001)`,
    );
    await expectRefused('ann', 'deleteIssues(where: { title: { eq: "Bulk" } }) { count }', ['LIMIT_EXCEEDED']);
  });
});

describe('expect', () => {
  test('lets a write through only while the object matches', async () => {
    const rename = 'updateIssue(id: 1, input: { title: "New" }, expect: { title: { eq: "One" } }) { title }';
    expect(await write('ann', rename)).toEqual({ title: 'New' });
    await expectRefused('ann', rename, ['CONFLICT expect']);
    await expectRefused('ann', 'deleteIssue(id: 1, expect: { title: { eq: "One" } })', ['CONFLICT expect']);
    expect(await write('ann', 'deleteIssue(id: 1, expect: { title: { eq: "New" } })')).toBe('1');
  });

  test('tells nothing of hidden objects and fields', async () => {
    for (const title of ['Three', 'Other'])
      await expectRefused('ann', `updateIssue(id: 3, input: {}, expect: { title: { eq: "${title}" } }) { id }`, [
        'NOT_FOUND',
      ]);
    for (const rate of [5, 6])
      await expectRefused('ann', `updateIssue(id: 1, input: {}, expect: { rate: { eq: ${rate} } }) { id }`, [
        'FORBIDDEN',
      ]);
  });

  test('lets one of two writers win', async () => {
    const claim = (who) =>
      write(who, `updateIssue(id: 1, input: { title: "${who}" }, expect: { title: { eq: "One" } }) { id }`);
    expect((await Promise.all([claim('ann'), claim('boss')])).filter(Array.isArray)).toEqual([['CONFLICT expect']]);
  });
});

describe('an upsert', () => {
  const upsert = (input, on = '"code"') => `upsertIssue(on: [${on}], input: { ${input} }) { id title status author }`;

  test('creates, and then changes only the given fields', async () => {
    expect(await write('ann', upsert('org: 1, code: "N", title: "New", status: DONE'))).toEqual({
      id: 4,
      title: 'New',
      status: 'DONE',
      author: 'ann',
    });
    expect(await write('boss', upsert('org: 1, code: "N", title: "Newer"'))).toEqual({
      id: 4,
      title: 'Newer',
      status: 'DONE',
      author: 'ann',
    });
  });

  test('meets a hidden object only as a constraint', async () => {
    await expectRefused('ann', upsert('org: 1, code: "C", title: "Mine"'), ['CONFLICT code']);
    await expectRefused('zed', upsert('org: 2, code: "C", title: "Mine"'), ['NOT_FOUND org']);
  });

  test('keeps the rules of an update', async () => {
    await expectRefused('both', upsert('org: 2, code: "A", title: "Moved"'), ['BAD_USER_INPUT org']);
    await expectRefused('ann', upsert('org: 1, code: "A", title: "Frozen"'), ['FORBIDDEN']);
    await expectRefused('ann', upsert('org: 1, code: "A", title: "Ok", rate: 1'), ['FORBIDDEN rate']);
  });

  test('needs a unique set of fields, and their values', async () => {
    await expectRefused('ann', upsert('org: 1, title: "One"', '"title"'), ['BAD_USER_INPUT on']);
    await expectRefused('ann', upsert('org: 1, title: "One"'), ['BAD_USER_INPUT code']);
  });

  test('matches on a default, also in a race', async () => {
    const vote = (who, value) =>
      write(who, `upsertVote(on: ["who", "issue"], input: { issue: 1, value: ${value} }) { value }`);
    expect(await Promise.all([vote('ann', 1), vote('ann', 1), vote('boss', 3)])).toEqual([
      { value: 1 },
      { value: 1 },
      { value: 3 },
    ]);
    await vote('ann', 2);
    expect(await column('select who, value from app_vote order by 1')).toEqual(['ann 2', 'boss 3']);
  });
});

test('a superuser is held to validations', () =>
  expectRefused(root, 'updateIssue(id: 1, input: { labelsAdd: [3] }) { id }', ['BAD_USER_INPUT labels']));

test.runIf(process.env.DATABASE_URL)(
  'a plain write takes six round trips, with its rules, validations and result',
  async () => {
    const proxy = await countingProxy(app.url);
    const database = await openDatabase({ url: proxy.url });
    try {
      const grantline = await createGrantline({
        orm: database.orm,
        typeDefs: sdl,
        permissions: { checks },
        authenticate: () => ({ id: 'ann' }),
        onWarning() {},
      });
      const run = async (source) => {
        const contextValue = await grantline.attach({}, { headers: new Headers() }, parse(source));
        expect((await graphql({ schema: grantline.schema, source, contextValue })).errors).toBeUndefined();
      };
      const update =
        'mutation { updateIssue(id: 1, input: { title: "New" }, expect: { status: { eq: OPEN } }) { title org { name } } }';
      await run(update);
      expect(await proxy.during(() => run(update))).toBe(6);
      expect(await proxy.during(() => run('mutation { createIssue(input: { org: 1, title: "New" }) { id } }'))).toBe(6);
    } finally {
      await database.close();
      proxy.close();
    }
  },
);
