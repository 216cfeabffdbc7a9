import { check, scope } from 'grantline';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { root, staff, startApp } from '../../support/app.js';

const sdl = /* GraphQL */ `
  type Page
    @model(app: "site", permissions: ["review"])
    @allow(actions: ["view"], to: ANYONE, where: { hidden: { eq: false } })
    @allow(actions: ["view", "review"], owner: "ownerId") {
    id: Int!
    url: String!
    hidden: Boolean! @field(default: false)
    ownerId: ID!
    body: String @authenticated
    audit: String @hasPermission(name: "site.review_page")
    excerpt(words: Int!, raw: Boolean @hasPermission(name: "review")): String @check(name: "short")
  }
  type Payroll @model(app: "hr") @hasRole(any: ["hr"]) @allow(actions: ["*"]) {
    id: Int!
    amount: Int!
  }
  type Ledger
    @model(app: "hr")
    @hasPermission(name: "hr.view_ledger", on: READ)
    @hasRole(any: ["staff"], on: WRITE)
    @allow(actions: ["add"]) {
    id: Int!
    note: String
  }
  type Report @hasRole(any: ["staff"]) {
    total: Int!
  }
  type Memo @check(name: "addressee") {
    to: ID!
  }
  interface Sensitive {
    code: String! @hasRole(any: ["staff"])
  }
  type Badge implements Sensitive {
    name: String!
    code: String!
  }
  input Search {
    text: String
    deleted: Boolean = false @hasRole(any: ["staff"])
    any: [Search!]
  }
  type Query {
    open: String @public
    member: String! @authenticated
    both: String @hasRole(any: ["hr", "legal"]) @hasRole(any: ["staff"])
    reviewers: String @hasPermission(name: "site.review_page")
    tenant: String @check(name: "inTenant")
    pageAt(url: String): Page @hasPermission(name: "site.review_page", object: { url: { iexact: "$args.url" } })
    report: Report! @public
    memos: [Memo!]! @public
    badge: Sensitive @public
    firstPayroll: Payroll @public
    search(by: Search, limit: Int = 10 @authenticated): String @public
  }
  type Mutation {
    movePage(id: ID!, url: String!): Page @hasPermission(name: "site.review_page", object: { id: { eq: "$args.id" } })
  }
`;

let app;
let ran;
const counted = (value) => () => (ran++, value);
beforeAll(async () => {
  app = await startApp(sdl, {
    atomicMutations: true,
    permissions: {
      checks: {
        short: check(({ args, object, viewer }) => args.words <= 5 || object.ownerId === viewer?.id),
        addressee: check(({ object, viewer }) => object.to === viewer?.id),
        inTenant: scope(({ viewer }) => viewer?.claims.tenant === 'a'),
      },
    },
    resolvers: {
      Page: { excerpt: (page) => `From ${page.url}` },
      Query: {
        open: counted('yes'),
        member: counted('yes'),
        both: counted('yes'),
        reviewers: counted('yes'),
        tenant: counted('yes'),
        search: counted('yes'),
        report: counted({ total: 1 }),
        memos: () => [{ to: 'owner' }, { to: 'stranger' }],
        badge: () => ({ __typename: 'Badge', name: 'n', code: 'c' }),
        firstPayroll: counted({ id: 1 }),
        pageAt: (_, __, { access }, info) => (ran++, access.object(info)),
      },
      Mutation: {
        async movePage(_, { url }, { access, em }, info) {
          ran++;
          const page = Object.assign(access.object(info), { url });
          await em.flush();
          if (url === 'fail') throw new Error('after the write');
          return page;
        },
      },
    },
  });
  await app.sql(`
    insert into site_page (url, hidden, owner_id, body, audit) values
      ('/about', false, 'owner', 'b', 'a'), ('/draft', true, 'owner', 'b', 'a'), ('/twin', false, 'owner', '', ''), ('/TWIN', true, 'rival', '', '');
    insert into hr_payroll (amount) values (5);
    insert into hr_ledger (note) values ('n');`);
  const trusted = app.grantline.trusted();
  await trusted.createRole({ name: 'hr' });
  const group = await trusted.createGroup('People');
  await trusted.addMembers(group, { users: ['clerk'] });
  await trusted.grant({ group, role: 'hr' });
  await trusted.grant({ user: 'reviewer', permissions: ['site.review_page', 'hr.view_ledger'] });
});
afterAll(() => app?.close());
beforeEach(() => void (ran = 0));

describe('a guard that needs no object runs before the resolver', () => {
  test.each([
    ['member', 'stranger', null, 'UNAUTHENTICATED'],
    ['member', 'stranger', { id: 'stranger', active: false }, 'FORBIDDEN'],
    ['both', { id: 'clerk', staff: true }, 'clerk', 'FORBIDDEN'],
    ['both', root, staff, 'FORBIDDEN'],
    ['reviewers', 'reviewer', 'owner', 'FORBIDDEN'],
    ['reviewers', root, null, 'UNAUTHENTICATED'],
    ['tenant', { id: 'x', claims: { tenant: 'a' } }, { id: 'x', claims: { tenant: 'b' } }, 'FORBIDDEN'],
    ['report { __typename }', staff, 'stranger', 'FORBIDDEN'],
    ['firstPayroll { id }', 'clerk', staff, 'FORBIDDEN'],
    ['search(limit: 11)', 'stranger', null, 'UNAUTHENTICATED'],
    ['search(limit: null)', 'stranger', null, 'UNAUTHENTICATED'],
    ['search(by: { any: [{ text: "a" }, { any: { deleted: true } }] })', staff, 'stranger', 'FORBIDDEN'],
  ])('%s', async (field, allowed, refused, code) => {
    const { data, errors } = await app.run(refused, `{ it: ${field} }`);
    expect([data, errors.map((error) => error.extensions.code), ran]).toEqual([{ it: null }, [code], 0]);
    expect((await app.data(allowed, `{ it: ${field} }`)).it).not.toBeNull();
    expect(ran).toBe(1);
  });

  test('a guarded input that is left out asks nothing', async () => {
    expect(await app.data(null, '{ open search(by: { text: "a" }) }')).toEqual({ open: 'yes', search: 'yes' });
  });
});

describe('guards on a model’s type', () => {
  test('hold for generated reads, writes and can', async () => {
    for (const query of [
      '{ payrolls { totalCount } }',
      '{ payroll(id: 1) { id } }',
      'mutation { updatePayroll(id: 1, input: { amount: 5 }) { id } }',
    ]) {
      expect(await app.codes('stranger', query)).toEqual(['FORBIDDEN']);
      expect(await app.codes(null, query)).toEqual(['UNAUTHENTICATED']);
      expect(await app.codes('clerk', query)).toEqual([]);
    }
    const can = async (viewer) => (await app.data(viewer, '{ can(permission: "hr.view_payroll", id: 1) }')).can;
    expect([await can('stranger'), await can('clerk')]).toEqual([false, true]);
  });

  test('may name the model’s own permission, and tell reading from writing', async () => {
    expect(await app.data('reviewer', '{ ledger(id: 1) { note } }')).toEqual({ ledger: { note: 'n' } });
    expect(await app.codes(staff, '{ ledger(id: 1) { note } }')).toEqual(['FORBIDDEN']);
    const create = 'mutation { createLedger(input: { note: "x" }) { id } }';
    expect(await app.codes('reviewer', create)).toEqual(['FORBIDDEN']);
    expect(await app.data(staff, create)).toEqual({ createLedger: null });
    expect(await app.data(root, '{ ledgers { totalCount } }')).toEqual({ ledgers: { totalCount: 2 } });
  });
});

describe('guards on fields', () => {
  test.each([
    ['body', 'stranger', null, 'UNAUTHENTICATED'],
    ['audit', 'reviewer', 'owner', 'FORBIDDEN'],
    ['audit', root, null, 'FORBIDDEN'],
    ['excerpt(words: 6)', 'owner', 'stranger', 'FORBIDDEN'],
    ['excerpt(words: 5, raw: true)', 'owner', 'stranger', 'FORBIDDEN'],
  ])('%s', async (field, allowed, refused, code) => {
    const query = `{ page(id: 1) { url it: ${field} } }`;
    expect(await app.run(refused, query)).toMatchObject({
      data: { page: { url: '/about', it: null } },
      errors: [{ path: ['page', 'it'], extensions: { code } }],
    });
    expect((await app.data(allowed, query)).page.it).toEqual(expect.any(String));
  });

  test('two aliases of one field are checked with their own arguments', async () => {
    const { data } = await app.run('stranger', '{ page(id: 1) { a: excerpt(words: 5) b: excerpt(words: 6) } }');
    expect(data.page).toEqual({ a: 'From /about', b: null });
  });

  test('an interface’s guard holds on the types that implement it', async () => {
    const query = '{ badge { ... on Badge { name code } } }';
    expect((await app.run('stranger', query)).data.badge).toEqual({ name: 'n', code: null });
    expect((await app.data(staff, query)).badge).toEqual({ name: 'n', code: 'c' });
  });

  test('a check on a plain type leaves out the values that fail it', async () => {
    expect(await app.data('owner', '{ memos { to } }')).toEqual({ memos: [{ to: 'owner' }] });
    expect(await app.data(null, '{ memos { to } }')).toEqual({ memos: [] });
  });
});

describe('a look-up', () => {
  const at = (viewer, url) => app.run(viewer, 'query ($url: String) { pageAt(url: $url) { id } }', { url });
  const move = (viewer, id, url) => app.run(viewer, `mutation { movePage(id: ${id}, url: "${url}") { url } }`);
  const url = async () => (await app.data(root, '{ page(id: 2) { url } }')).page.url;

  test('checks the permission on the object that it finds', async () => {
    expect((await at('stranger', '/ABOUT')).errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
    expect((await at(null, '/about')).errors).toMatchObject([{ extensions: { code: 'UNAUTHENTICATED' } }]);
    expect(ran).toBe(0);
    expect(await at('owner', '/ABOUT')).toEqual({ data: { pageAt: { id: 1 } } });
  });

  test('answers alike for a hidden and a missing object', async () => {
    expect(await at('reviewer', '/draft')).toEqual({ data: { pageAt: null } });
    expect(await at('reviewer', '/missing')).toEqual({ data: { pageAt: null } });
    const [hidden, missing] = [await move('reviewer', 2, '/x'), await move('reviewer', 9, '/x')];
    expect(hidden).toEqual(missing);
    expect([hidden.errors[0].extensions.code, ran]).toEqual(['NOT_FOUND', 0]);
  });

  test('needs one match among the objects that the viewer sees', async () => {
    expect(await at('owner', '/twin')).toEqual({ data: { pageAt: { id: 3 } } });
    expect((await at(root, '/twin')).errors).toMatchObject([{ extensions: { code: 'BAD_USER_INPUT' } }]);
  });

  test('fails closed without its argument', async () => {
    expect((await at('owner', undefined)).errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
  });

  test('hands the resolver an entity to change, in a transaction', async () => {
    expect((await move('owner', 2, 'fail')).errors).toMatchObject([{ message: 'Internal server error.' }]);
    expect(await url()).toBe('/draft');
    expect(await move('owner', 2, '/moved')).toEqual({ data: { movePage: { url: '/moved' } } });
    expect(await url()).toBe('/moved');
  });
});
