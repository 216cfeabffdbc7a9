import { check } from 'grantline';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { startApp } from '../../support/app.js';

const changes = (argument) => `@hasPermission(name: "app.change_doc", object: { id: { eq: "$args.${argument}" } })`;
const sdl = `
  type Doc @model(table: "doc", permissions: ["publish"])
    @allow(actions: ["view"], where: { hidden: { eq: false } })
    @allow(actions: ["change", "delete"], owner: "owner")
    @deny(actions: ["change"], check: "reserved") {
    id: Int!
    owner: ID!
    hidden: Boolean!
    title: String!
    note: String @hasPermission(name: "app.delete_doc", object: { id: { eq: 1 } })
    beside(other: Int!): String ${changes('other')}
  }
  type Query { draft(id: Int!): String ${changes('id')} @check(name: "isDraft") }
  type Mutation {
    retitle(id: Int!, title: String!): String ${changes('id')}
    publish(id: Int!): String @hasPermission(name: "app.publish_doc", object: { id: { eq: "$args.id" } })
    merge(id: Int!, into: Int!): String ${changes('id')} ${changes('into')}
  }`;

const title = (_parent, _args, { access }, info) => access.object(info).title;
const resolvers = {
  Doc: { beside: title },
  Query: { draft: title },
  Mutation: {
    merge: title,
    publish: title,
    async retitle(_root, args, { em, access }, info) {
      await em.execute('update doc set title = ? where id = ?', [args.title, args.id]);
      return access.object(info).title;
    },
  },
};
const checks = {
  reserved: check(({ args }) => args.title === 'Reserved'),
  isDraft: check(({ object }) => object.title === 'Draft'),
};

describe.each([true, false])('with atomicMutations: %s', (atomicMutations) => {
  let app;
  beforeAll(async () => {
    app = await startApp(sdl, { resolvers, permissions: { checks }, atomicMutations });
  });
  afterAll(() => app?.close());
  beforeEach(() =>
    app.sql(`delete from doc; insert into doc (id, owner, hidden, title) values
      (1, 'author', false, 'Draft'), (2, 'other', false, 'Theirs'), (3, 'author', true, 'Hidden'), (4, 'author', false, 'Final')`),
  );

  const titles = async () => (await app.sql('select title from doc order by id')).map((row) => row.title);

  test('a mutation runs for a holder, and each field finds the object as the one before left it', async () => {
    const data = await app.data('author', 'mutation { a: retitle(id: 1, title: "A") b: retitle(id: 1, title: "B") }');
    expect([data, await titles()]).toEqual([{ a: 'Draft', b: 'A' }, ['B', 'Theirs', 'Hidden', 'Final']]);
  });

  test.each([
    ['id: 2, title: "Mine"', 'FORBIDDEN'],
    ['id: 1, title: "Reserved"', 'FORBIDDEN'],
    ['id: 3, title: "Mine"', 'NOT_FOUND'],
    ['id: 9, title: "Mine"', 'NOT_FOUND'],
  ])('a mutation with %s gets %s and does not run', async (args, code) => {
    expect(await app.codes('author', `mutation { retitle(${args}) }`)).toEqual([code]);
    expect(await titles()).toEqual(['Draft', 'Theirs', 'Hidden', 'Final']);
  });

  test('a grant on the object is enough, for that object alone', async () => {
    await app.grantline.trusted().grant({ user: 'guest', permissions: ['app.publish_doc'], ids: ['2'] });
    const codes = (id) => app.codes('guest', `mutation { publish(id: ${id}) }`);
    expect([await codes(2), await codes(1)]).toEqual([[], ['FORBIDDEN']]);
  });

  test('a look-up without arguments guards a stored field', async () => {
    const codes = (viewer) => app.codes(viewer, '{ doc(id: 2) { note } }');
    expect([await codes('author'), await codes('other')]).toEqual([[], ['FORBIDDEN']]);
  });

  test('of two look-ups both must pass, and the resolver gets the first', async () => {
    expect(await app.data('author', 'mutation { merge(id: 1, into: 4) }')).toEqual({ merge: 'Draft' });
    expect(await app.codes('author', 'mutation { merge(id: 1, into: 2) }')).toEqual(['FORBIDDEN']);
    expect(await app.codes('author', 'mutation { merge(id: 2, into: 1) }')).toEqual(['FORBIDDEN']);
  });

  test('a check on the same field gets the object that was found', async () => {
    expect(await app.data('author', '{ draft(id: 1) }')).toEqual({ draft: 'Draft' });
    expect(await app.codes('author', '{ draft(id: 4) }')).toEqual(['FORBIDDEN']);
  });

  test('on a model’s field, the object that the argument names is judged, not the parent', async () => {
    expect(await app.data('author', '{ doc(id: 2) { beside(other: 1) } }')).toEqual({ doc: { beside: 'Draft' } });
    expect(await app.codes('author', '{ doc(id: 1) { beside(other: 2) } }')).toEqual(['FORBIDDEN']);
  });
});
