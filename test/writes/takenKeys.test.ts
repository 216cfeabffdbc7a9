import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';

const sdl = `
  type Page @model(table: "page") @allow(actions: ["view"]) @allow(actions: ["add", "change"], owner: "owner") {
    code: Int! @field(primary: true)
    owner: ID! @field(default: "$user.id")
    title: String!
    parent: Page
    related: [Page!]!
    label: Label
  }
  type Label @model(table: "label") @allow(actions: ["view"]) { id: Int!, page: Page }
  type Mutation { load: Boolean @authenticated }`;

let app;
beforeAll(async () => {
  const load = async (_root, _args, { em }) =>
    (await em.findAll(em.getMetadata().getByClassName('Page').class)).length > 0;
  app = await startApp(sdl, { resolvers: { Mutation: { load } } });
});
afterAll(() => app?.close());
beforeEach(() =>
  app.sql(`truncate page, label cascade;
    insert into page (code, owner, title, parent_id) values (1, 'author', 'Theirs', null), (2, 'author', 'Child', 1);
    insert into label values (1, 1)`),
);

const pages = () => app.sql('select * from page order by code');
const create = (viewer, input) =>
  app.codes(viewer, `mutation { createPage(input: { title: "Mine", ${input} }) { code } }`);

test.each(['', 'parent: "1"', 'parent: "2"', 'related: ["1"]', 'related: ["2"]', 'label: "1"'])(
  'a create on a taken key with {%s} never replaces the object',
  async (link) => {
    const before = await pages();
    for (const viewer of ['stranger', root]) {
      expect([await create(viewer, `code: 1, ${link}`), await pages()]).toEqual([['CONFLICT'], before]);
    }
    expect(await create('stranger', `code: 3, ${link}`)).toEqual([]);
  },
);

test('nor does it replace an object that an earlier field has loaded', async () => {
  const before = await pages();
  const codes = await app.codes(
    root,
    'mutation { load createPage(input: { code: 1, title: "Mine" }) { code } again: load }',
  );
  expect([codes, await pages()]).toEqual([['CONFLICT'], before]);
});
