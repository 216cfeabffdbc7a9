import { readFileSync } from 'node:fs';
import { EntitySchema } from '@mikro-orm/postgresql';
import { checkSchema } from 'grantline';
import { Source } from 'graphql';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import sitePermissions from '../../../schema/permissions.js';
import siteResolvers from '../../../schema/resolvers.js';
import { root, startApp } from '../../support/app.js';
import { cli, folderWith, serveInTest } from '../../support/cli.js';

const hr = '@hasRole(any: ["hr"])';
const open = '@allow(actions: ["view", "add", "change", "delete", "share"], to: ANYONE)';

async function started(sdl, options) {
  const warnings = [];
  const onWarning = ({ source, message }) => warnings.push(`${source} ${message}`);
  const app = await startApp(sdl, { onWarning, ...options });
  onTestFinished(() => app.close());
  return { ...app, warnings };
}

async function warningsOf(sdl, options) {
  const { warnings } = await checkSchema({ typeDefs: new Source(sdl, 'schema.graphql'), ...options });
  return warnings.map(({ source, message }) => `${source} ${message}`);
}

const containing = (...texts) => texts.map((text) => expect.stringContaining(text));

describe('two fields for the same data', () => {
  const reviews = ({ reviewer = '', reviewed = '', person = open, post = open, more = '' }) => `
    type Post @model ${post} { id: Int!, reviewer: Person ${reviewer} ${more} }
    type Person @model ${person} { id: Int!
      reviewed: [Post!]! @field(inverseOf: "reviewer") ${reviewed} }`;
  const rows = 'insert into app_person values (1); insert into app_post (id, reviewer_id) values (1, 1)';

  test('the inverse of a guarded relation shows it, until it is guarded too', async () => {
    const query = '{ person(id: 1) { reviewed { id } } }';
    const leaky = await started(reviews({ reviewer: hr }));
    await leaky.sql(rows);
    expect(await leaky.data('stranger', query)).toEqual({ person: { reviewed: [{ id: 1 }] } });
    expect(leaky.warnings).toEqual([
      `schema.graphql:4 ${hr} on Post.reviewer (schema.graphql:2) has a way round: the same data is read through Person.reviewed. Guard Person.reviewed as well, or take it out of the schema.`,
    ]);

    const fixed = await started(reviews({ reviewer: hr, reviewed: hr }));
    await fixed.sql(rows);
    expect([await fixed.codes('stranger', query), fixed.warnings]).toEqual([['FORBIDDEN'], []]);
  });

  test.each([
    [
      'the owning side of a guarded inverse',
      { reviewed: hr },
      ['read through Post.reviewer.', 'written through Post.reviewer.'],
    ],
    [
      'a scalar on the foreign key',
      { reviewer: hr, more: 'reviewerId: Int' },
      ['Post.reviewerId.', 'Person.reviewed.'],
    ],
    ['a guarded scalar', { more: `reviewerId: Int ${hr}` }, ['through Post.reviewer.', 'through Person.reviewed.']],
    ['only @authenticated', { reviewer: hr, reviewed: '@authenticated' }, ['through Person.reviewed.']],
    ['a wider type guard', { reviewer: hr, person: '@hasRole(any: ["hr", "clerk"])' }, ['through Person.reviewed.']],
    ['anonymous readers', { reviewer: '@authenticated' }, ['through Person.reviewed.']],
    ['no anonymous readers', { reviewer: '@authenticated', person: '@allow(actions: ["view"])' }, []],
    ['the same guard on the type', { reviewer: hr, person: `${open} ${hr}` }, []],
    ['another guard', { reviewer: hr, reviewed: '@hasPermission(name: "change")' }, []],
    ['a guard on writes alone', { reviewer: '@hasRole(any: ["hr"], on: WRITE)', more: 'reviewerId: Int' }, []],
  ])('%s', async (_name, parts, expected) => {
    expect(await warningsOf(reviews(parts))).toEqual(containing(...expected));
  });

  test('both sides of a many-to-many list, and a second list on its table', async () => {
    expect(
      await warningsOf(`
        type Post @model { id: Int!, tags: [Tag!]! ${hr} }
        type Tag @model { id: Int!, posts: [Post!]! @field(inverseOf: "tags"), similar: [Tag!]!
          uses: [Post!]! @field(through: "app_post_tags", throughColumns: ["tag_id", "post_id"]) }`),
    ).toEqual(containing('read through Tag.posts.', 'read through Tag.uses.', 'written through Tag.uses.'));
  });

  test('a tenant column that relations share is no way round, but a key is', async () => {
    expect(
      await warningsOf(`
        type Team @model { tenant: String! @field(primary: true), code: String! @field(primary: true) }
        type Task @model { id: Int!, tenant: String!
          team: Team @field(column: "tenant, team_code") ${hr}, backup: Team @field(column: "tenant, backup_code") }
        type Person @model { id: Int!, file: File @field(inverseOf: "person") ${hr} }
        type File @model { person: Person! @field(primary: true) }`),
    ).toEqual(containing('through File.person. A key cannot be hidden, so guard the type File.'));
  });

  test('a proxy reads and writes a guarded column, until it is guarded too', async () => {
    const sdl = (guard) => `
      type Worker @model ${open} { id: Int!, pay: Int ${hr} }
      type Card @model(proxyFor: "Worker") ${open} { id: Int!, pay: Int ${guard} }`;
    const raise = 'mutation { updateCard(id: 1, input: { pay: 9 }) { pay } }';
    const [leaky, fixed] = [await started(sdl('')), await started(sdl(hr))];
    for (const app of [leaky, fixed]) await app.sql('insert into app_worker values (1, 5)');
    expect(await leaky.data('stranger', raise)).toEqual({ updateCard: { pay: 9 } });
    expect(leaky.warnings).toEqual(containing('read through Card.pay.', 'written through Card.pay.'));
    expect([await fixed.codes('stranger', raise), fixed.warnings]).toEqual([['FORBIDDEN'], []]);

    expect(await warningsOf(sdl('@hasRole(any: ["hr"], on: READ)'))).toEqual(containing('written through Card.pay.'));
    const masked = sdl('').replace('proxyFor', 'operations: [GET], proxyFor');
    expect(await warningsOf(masked, { resolvers: { Card: { pay: () => 0 } } })).toEqual([]);
  });

  test('a proxy for User shows its flags', async () => {
    const sdl = 'type Member @model(proxyFor: "User") { id: ID!, username: String!, isStaff: Boolean }';
    expect(await warningsOf(sdl, { accounts: true })).toEqual([
      expect.stringMatching(/^schema.graphql:1 .* on User.isStaff .* through Member.isStaff\./),
    ]);
  });
});

describe("a list through a model's table", () => {
  const seats = ({ seat = '', members = '', who = '', org = open }) => `
    type Person @model ${open} { id: Int! }
    type Org @model ${org} { id: Int!
      members: [Person!]! @field(through: "app_seat", throughColumns: ["org_id", "who_id"]) ${members} }
    type Seat @model ${seat} { id: Int!, org: Org!, who: Person! ${who} }`;

  test('shows hidden rows until it is guarded, and never writes them', async () => {
    const [leaky, fixed] = [await started(seats({})), await started(seats({ members: hr, seat: hr }))];
    for (const app of [leaky, fixed]) {
      await app.sql(`insert into app_person values (1); insert into app_org values (1);
        insert into app_seat (org_id, who_id) values (1, 1)`);
    }
    const query = '{ org(id: 1) { members { id } } }';
    expect(await leaky.data('stranger', query)).toEqual({ org: { members: [{ id: 1 }] } });
    expect(leaky.warnings).toEqual([
      expect.stringMatching(/^schema.graphql:4 The rules of Seat \(schema.graphql:5\) .* Guard Org.members, or/),
    ]);
    expect([await fixed.codes('stranger', query), fixed.warnings]).toEqual([['FORBIDDEN'], []]);
    expect(await leaky.codes(root, 'mutation { updateOrg(id: 1, input: { members: [] }) { id } }')).toEqual([
      'GRAPHQL_VALIDATION_FAILED',
    ]);
  });

  const viaOrg = '@allow(actions: ["view"], via: "org")';
  const signedIn = '@allow(actions: ["view"])';
  test.each([
    ['rows that all may view', { seat: open }, []],
    ['rows that follow one end', { seat: viaOrg, org: '' }, []],
    ['rows that follow the other end', { seat: '@allow(actions: ["view"], via: "who")' }, []],
    ['rows for every reader of the list', { seat: signedIn, org: signedIn }, []],
    ['anonymous readers', { seat: signedIn }, ['The rules of Seat']],
    ['a stronger action', { seat: '@allow(actions: ["view"], via: "org", viaAction: "change")' }, ['rules of Seat']],
    ['a denial', { seat: `${viaOrg} @deny(actions: ["view"], where: { id: { eq: 1 } })` }, ['The rules of Seat']],
    ['a type guard', { seat: `${open} ${hr}` }, ['The rules of Seat']],
    ['a guarded end', { seat: open, who: hr }, ['read through Org.members.']],
    ['a guarded list', { seat: open, members: hr }, ['read through Seat.org and Seat.who. Guard Seat.org or Seat.who']],
    ['a guarded list and end', { seat: open, members: hr, who: hr }, []],
  ])('%s', async (_name, parts, expected) => {
    expect(await warningsOf(seats(parts))).toEqual(containing(...expected));
  });
});

describe('two types for the same rows', () => {
  const entities = () => [
    new EntitySchema({
      name: 'Paper',
      discriminatorColumn: 'kind',
      discriminatorValue: 'paper',
      properties: { id: { type: 'integer', primary: true }, title: { type: 'string' } },
    }),
    new EntitySchema({ name: 'Deed', extends: 'Paper', discriminatorValue: 'deed', properties: {} }),
    new EntitySchema({ name: 'Memo', extends: 'Paper', discriminatorValue: 'memo', properties: {} }),
  ];
  const papers = ({ paper = '', deed = '', memo = '', title = '' }) => `
    type Paper @model ${open} ${paper} { id: Int!, title: String! }
    type Deed @model ${open} ${deed} { id: Int!, title: String! ${title} }
    type Memo @model ${open} ${memo} { id: Int!, title: String! }`;
  const deny = (action, where = '{ title: { eq: "secret" } }') => `@deny(actions: ["${action}"], where: ${where})`;

  test("the base type passes a subtype's denial, until it has the fix that the warning names", async () => {
    const read = async (paper) => {
      const app = await started(papers({ paper, deed: deny('view') }), { entities: entities() });
      await app.sql(`insert into paper (id, title, kind) values (1, 'secret', 'deed')`);
      return [await app.data('stranger', '{ deed(id: 1) { id } paper(id: 1) { id } }'), app.warnings];
    };
    const where = '{ kind: { in: ["deed"] } }';
    expect(await read('')).toEqual([
      { deed: null, paper: { id: 1 } },
      [
        `schema.graphql:2 @deny(actions: ["view"], where: {title: {eq: "secret"}}) on Deed (schema.graphql:3) has a way round: it is not asked to view the same rows as Paper. Repeat it on Paper, or give Paper a @deny where ${where}.`,
      ],
    ]);
    expect(await read(deny('view', where))).toEqual([{ deed: null, paper: null }, []]);
  });

  const all = (directive) => ({ paper: directive, deed: directive, memo: directive });
  test.each([
    ['a type guard', { deed: hr }, ['to view, change, delete the same rows as Paper.']],
    ['a denial of deletes', { deed: deny('delete') }, ['to delete the same rows as Paper.']],
    ['a denial of adds, which the base type cannot make', { deed: deny('add') }, []],
    ["the base type's denial", { paper: deny('add'), memo: deny('add') }, ['to add the same rows as Deed.']],
    ['the same denial everywhere', all(deny('*')), []],
    ['the same guard everywhere', all(hr), []],
    ['one denial more', { ...all(deny('view')), deed: deny('view') + deny('view', '{ id: { eq: 1 } }') }, ['as Paper']],
    [
      'a denial of another subtype',
      { deed: deny('view'), paper: deny('view', '{ kind: { eq: "memo" } }') },
      ['as Paper'],
    ],
    [
      'a denial of all subtypes',
      { deed: hr, paper: '@deny(actions: ["view"], unless: { kind: { eq: "paper" } })' },
      [],
    ],
    ['a field guard', { title: hr }, ['read through Paper.title.', 'written through Paper.title.']],
    ['a fixed field', { title: '@field(editable: ON_CREATE)' }, ['written through Paper.title. Give']],
  ])('%s', async (_name, parts, expected) => {
    expect(await warningsOf(papers(parts), { entities: entities() })).toEqual(containing(...expected));
  });

  test('another type changes a fixed field, until it is fixed there too', async () => {
    const fixed = 'title: String! @field(editable: ON_CREATE)';
    const rename = async (sdl) => {
      const app = await started(sdl, { entities: entities() });
      await app.sql(`insert into paper (id, title, kind) values (1, 'old', 'deed')`);
      const codes = await app.codes('stranger', 'mutation { updateDeed(id: 1, input: { title: "new" }) { id } }');
      return [codes.length, await app.sql('select title from paper'), app.warnings];
    };
    expect(await rename(papers({}).replace('title: String!', fixed))).toEqual([
      0,
      [{ title: 'new' }],
      containing(
        'schema.graphql:3 "editable: ON_CREATE" on Paper.title has a way round: the same data is written through Deed.title.',
        'written through Memo.title.',
      ),
    ]);
    expect(await rename(papers({}).replaceAll('title: String!', fixed))).toEqual([1, [{ title: 'old' }], []]);
  });

  test("a proxy passes its model's denial, but may be narrower itself", async () => {
    const sdl = (post, draft) => `
      type Post @model ${post} { id: Int!, title: String }
      type Draft @model(proxyFor: "Post", operations: [GET, UPDATE]) ${draft} { id: Int!, title: String }`;
    expect(await warningsOf(sdl(deny('*'), ''))).toEqual(containing('to view, change the same rows as Draft.'));
    expect(await warningsOf(sdl(deny('*'), deny('*')))).toEqual([]);
    expect(await warningsOf(sdl('', deny('*') + hr))).toEqual([]);
    expect(await warningsOf(sdl('', '').replace(/String }$/, 'String @field(editable: NEVER) }'))).toEqual([]);
  });
});

describe('where warnings go', () => {
  const sdl = `type Post @model { id: Int!, parent: Post ${hr}\n parentId: Int }`;

  test('the example site and the built-in models have none', async () => {
    const typeDefs = ['blog', 'flatpages'].map((name) => readFileSync(`schema/${name}.graphql`, 'utf8'));
    const site = { typeDefs, accounts: true, resolvers: siteResolvers, permissions: sitePermissions };
    expect((await checkSchema(site)).warnings).toEqual([]);
  });

  test('to the console, unless onWarning takes them or stops start-up', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    await started(sdl, { onWarning: undefined });
    const onWarning = ({ message }) => {
      throw new Error(message);
    };
    await expect(started(sdl, { onWarning })).rejects.toThrow('Post.parentId');
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/^Grantline: schema.graphql:2: .*Post.parentId/)]]);
  });

  test('check prints them and serve logs them, once', { timeout: 300_000 }, async () => {
    const cwd = folderWith({ 'schema/posts.graphql': sdl });
    const checked = await cli(['check'], { cwd });
    expect(checked).toMatchObject({ code: 0, stderr: '' });
    expect(checked.stdout.match(/^Warning: .*/gm)).toEqual([expect.stringMatching(/posts.graphql:2: .*Post.parentId/)]);

    const { stderr } = await (await serveInTest([], { cwd })).stop();
    const lines = stderr.split('\n').filter((line) => line.includes('way round'));
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { level: 'warn', source: expect.stringContaining('posts.graphql:2') },
    ]);
  });
});
