import { check } from 'grantline';
import { describe, expect, onTestFinished, test } from 'vitest';
import { root, startApp } from '../support/app.js';

async function open(sdl, options) {
  const app = await startApp(sdl, options);
  onTestFinished(() => app.close());
  const grant = (giver, user, permissions, ids) =>
    app.codes(giver, 'mutation ($input: GrantInput!) { grant(input: $input) { id } }', {
      input: { user, permissions: permissions.map((name) => `app.${name}`), ids },
    });
  const list = async (viewer, field) =>
    (await app.data(viewer, `{ list: ${field} { nodes { id } } }`)).list.nodes.map(({ id }) => id);
  const can = async (viewer, permission, id) =>
    (await app.data(viewer, `{ can(permission: "app.${permission}" ${id ? `, id: ${id}` : ''}) }`)).can;
  return { ...app, grant, list, can };
}

const [ann, ben] = [
  { id: 'ann', claims: { tenant: 'A' } },
  { id: 'ben', claims: { tenant: 'B' } },
];
const wall = '@deny(actions: ["view"], unless: { tenant: { eq: "$user.tenant" } })';
const checks = { passes: check(() => true), locked: check(({ object }) => object.locked) };

describe('an action includes view', () => {
  const invoices = async (more = '') => {
    const app = await open(
      `type Invoice @model @allow(actions: ["view"]) ${wall} ${more} { id: Int!, tenant: String! }
      type Memo @model @allow(actions: ["${more ? 'change' : 'view'}", "add"], via: "invoice", viaAction: "delete")
        ${more && '@allow(actions: ["view"])'} { id: Int!, invoice: Invoice! }`,
      { permissions: { checks }, findViewer: (id) => [ann, ben].find((user) => user.id === id) ?? { id } },
    );
    await app.sql(`insert into app_invoice (id, tenant) values (1, 'A'), (2, 'B');
      insert into app_memo (id, invoice_id) values (1, 1), (2, 2)`);
    return app;
  };

  test('behind via, in lists, can, explain and whoCan', async () => {
    const app = await invoices();
    await app.grant(root, 'ann', ['delete_invoice']);
    expect(await app.list(ann, 'memos')).toEqual([1]);
    expect([await app.can(ann, 'view_memo', 1), await app.can(ann, 'view_memo', 2)]).toEqual([true, false]);
    const { mine, theirs, explain } = await app.data(
      root,
      `{ mine: whoCan(permission: "app.view_memo", id: 1) { userIds }
         theirs: whoCan(permission: "app.view_memo", id: 2) { userIds }
         explain(permission: "app.view_memo", id: 2, user: "ann") { allowed reasons { because { because { text } } } } }`,
    );
    expect([mine.userIds, theirs.userIds, explain.allowed]).toEqual([['ann'], [], false]);
    expect(JSON.stringify(explain)).toContain('needs \\"app.view_invoice\\" as well');
  });

  test('behind via, where a check takes part', async () => {
    const app = await invoices('@allow(actions: ["delete"], check: "passes")');
    expect([await app.can(ann, 'change_memo', 1), await app.can(ann, 'change_memo', 2)]).toEqual([true, false]);
  });

  test('in what may be given, and in whose grants may be seen', async () => {
    const app = await invoices();
    await app.grant(root, 'ann', ['delete_invoice', 'share_invoice']);
    expect(await app.grant(ann, 'ben', ['delete_invoice'])).toEqual(['FORBIDDEN']);
    expect(await app.grant(ann, 'ben', ['delete_invoice'], [2])).toEqual(['NOT_FOUND']);
    expect(await app.codes(ben, 'mutation { deleteInvoice(id: 2) }')).toEqual(['FORBIDDEN']);
    expect(await app.grant(ann, 'amy', ['delete_invoice'], [1])).toEqual([]);

    await app.grant(root, 'ben', ['change_invoice']);
    const { grants } = await app.data(ann, '{ grants { nodes { userId } } }');
    expect(new Set(grants.nodes.map(({ userId }) => userId))).toEqual(new Set(['ann', 'amy']));
  });

  test('a whole model is given only by one who may view all of it, and for as long', async () => {
    const app = await open('type Note @model @allow(actions: ["view"], owner: "who") { id: Int!, who: ID! }');
    await app.grant(root, 'ann', ['delete_note', 'add_note', 'share_note']);
    expect(await app.grant('ann', 'ben', ['delete_note'])).toEqual(['FORBIDDEN']);
    expect(await app.grant('ann', 'ben', ['add_note'])).toEqual([]);
    await app.grant(root, 'ann', ['view_note']);
    expect(await app.grant('ann', 'ben', ['delete_note'])).toEqual([]);
  });

  // A chain 1 <- 2 <- 3 <- 4 that ann owns the top of, and a loop 5 <-> 6 that nobody does.
  const folders = async (rules) => {
    const app = await open(`type Folder @model ${rules} { id: Int!, who: ID, tenant: String, parent: Folder }`);
    await app.sql(`insert into app_folder (id, who, tenant, parent_id) values
      (1, 'ann', 'A', null), (2, null, 'A', 1), (3, null, 'B', 2), (4, null, 'A', 3), (5, null, 'A', 6), (6, null, 'A', 5)`);
    const held = async (action) => {
      const answers = await Promise.all([1, 2, 3, 4, 5, 6].map((id) => app.can(ann, `${action}_folder`, id)));
      return answers.flatMap((answer, index) => (answer ? index + 1 : []));
    };
    return { ...app, held };
  };

  test('at every step of a recursive rule', async () => {
    const app = await folders(`@allow(actions: ["view"]) ${wall}
      @allow(actions: ["change"], owner: "who") @allow(actions: ["change"], via: "parent")`);
    expect(await app.held('change')).toEqual([1, 2]);
  });

  test('where view and another action rest on each other', async () => {
    const app = await folders(`@allow(actions: ["view", "change"], owner: "who")
      @allow(actions: ["view"], via: "parent", viaAction: "change")
      @allow(actions: ["change"], via: "parent", viaAction: "view", where: { tenant: { eq: "A" } })`);
    expect([await app.list(ann, 'folders'), await app.held('view'), await app.held('change')]).toEqual([
      [1, 2, 3],
      [1, 2, 3],
      [1, 2],
    ]);
    expect(await app.list(ben, 'folders')).toEqual([]);
  });

  test('where a guard on the type asks for a recursive action', async () => {
    const app = await folders(`@hasPermission(name: "change", on: READ) @allow(actions: ["view"]) ${wall}
      @allow(actions: ["change"], owner: "who") @allow(actions: ["change"], via: "parent")`);
    expect([await app.list(ann, 'folders'), await app.held('change')]).toEqual([
      [1, 2],
      [1, 2],
    ]);
  });
});

describe('many levels of via', () => {
  const levels = (count, viewAction, changeAction) => {
    const rules = (parent) => `@allow(actions: ["view"], via: "${parent}", viaAction: "${viewAction}")
      @allow(actions: ["change"], via: "${parent}", viaAction: "${changeAction}")`;
    const below = (level) => `type L${level} @model(table: "l${level}") ${rules('a')} ${rules('b')}
      { id: Int!, a: L${level - 1}, b: L${level - 1} }`;
    const top = 'type L0 @model(table: "l0") @allow(actions: ["view", "change"], owner: "who") { id: Int!, who: ID }';
    return [top, ...Array.from({ length: count }, (_, index) => below(index + 1))].join('\n');
  };

  test.for([
    ['view', 'change'],
    ['change', 'view'],
  ])('with view by %s and change by %s, the statement grows in line with them', async (actions) => {
    const sizes = [];
    for (const count of [6, 12]) {
      const app = await open(levels(count, ...actions));
      await app.sql(`insert into l0 (id, who) values (1, 'ann'), (2, 'ben')`);
      for (let level = 1; level <= count; level++) {
        await app.sql(
          `insert into l${level} (id, a_id, b_id) values (1, ${level % 2 ? '1, null' : 'null, 1'}), (2, 2, 2)`,
        );
      }
      const { data, statements } = await app.run(ann, `{ list: l${count}s { nodes { id viewerCan { change } } } }`);
      expect(data.list.nodes).toEqual([{ id: 1, viewerCan: { change: true } }]);
      expect([await app.can(ann, `change_l${count}`, 1), await app.can(ann, `change_l${count}`, 2)]).toEqual([
        true,
        false,
      ]);
      sizes.push(Math.max(...statements.map(({ length }) => length)));
    }
    expect(sizes[1] / sizes[0]).toBeLessThan(3);
  });
});

describe('other readings of the rules', () => {
  const posts = (deny) => `type Post @model @allow(actions: ["view", "change"]) ${deny} { id: Int!, locked: Boolean! }
    type Tip @model @hasPermission(name: "app.change_post") @allow(actions: ["view"]) { id: Int! }`;
  const coverage = async (app) => {
    const { _meta } = await app.data(
      root,
      '{ _meta { _coverage(holders: [{ audience: AUTHENTICATED }]) { all some refused } } }',
    );
    const [extents] = _meta._coverage;
    return (name) => Object.keys(extents).filter((extent) => extents[extent].includes(`app.${name}`));
  };

  test.for(['where: { locked: { eq: true } }', 'check: "locked"'])(
    'a denial by %s leaves the whole model held, for can, guards and the matrix',
    async (condition) => {
      const app = await open(posts(`@deny(actions: ["change"], ${condition})`), { permissions: { checks } });
      await app.sql('insert into app_tip values (1); insert into app_post (id, locked) values (1, false), (2, true)');
      const answers = await Promise.all([undefined, 1, 2].map((id) => app.can('ann', 'change_post', id)));
      expect([answers, await app.list('ann', 'tips')]).toEqual([[true, true, false], [1]]);
      expect((await app.data('ann', '{ explain(permission: "app.change_post") { allowed } }')).explain.allowed).toBe(
        true,
      );
      expect(['change_post', 'view_tip', 'delete_post'].map(await coverage(app))).toEqual([['some'], ['all'], []]);
    },
  );

  test('the matrix does not promise a grant where a denial would override it', async () => {
    const app = await open(`${posts('@deny(actions: ["delete"])')}
      type Vault @model @deny(actions: ["view"]) { id: Int! }`);
    const extents = ['delete_post', 'share_post', 'view_vault', 'change_vault', 'add_vault'].map(await coverage(app));
    expect(extents).toEqual([['refused'], [], ['refused'], ['refused'], []]);
  });
});

describe('whoCan', () => {
  test.for([
    ['a guarded field', 'owner: "reviewerId"', `update app_paper set reviewer_id = $who`],
    ['a guarded relation', 'via: "panel", viaAction: "view"', `update app_panel set chair = $who`],
    ['a hidden object', 'owner: "board.chair"', `update app_board set chair = $who`],
  ])('does not tell a sharer whom %s names', async ([, rule, update]) => {
    const app = await open(`
      type Panel @model @allow(actions: ["view"], owner: "chair") @allow(actions: ["view"], role: "author") { id: Int!, chair: ID }
      type Board @model { id: Int!, chair: ID }
      type Paper @model(permissions: ["review"]) @allow(actions: ["view"]) @allow(actions: ["share"], owner: "author")
        @allow(actions: ["review"], ${rule}) {
        id: Int!, author: ID!, board: Board
        reviewerId: ID @hasRole(any: ["staff"])
        panel: Panel @hasRole(any: ["staff"])
      }`);
    await app.sql(`insert into app_panel (id) values (1); insert into app_board (id) values (1);
      insert into app_paper (id, author, panel_id, board_id) values (1, 'ann', 1, 1)`);
    await app.grant(root, 'gus', ['review_paper'], [1]);
    await app.grant(root, 'rex', ['view_paper'], [1]);
    const holders = (viewer) =>
      app.data(
        viewer,
        `{ review: whoCan(permission: "app.review_paper", id: 1) { userIds exact }
           view: whoCan(permission: "app.view_paper", id: 1) { userIds exact } }`,
      );
    for (const reviewer of ['rex', 'sue']) {
      await app.sql(update.replace('$who', `'${reviewer}'`));
      expect(await holders('ann')).toEqual({
        review: { userIds: ['gus'], exact: false },
        view: { userIds: ['rex'], exact: true },
      });
      expect((await holders(root)).review).toEqual({ userIds: ['gus', reviewer], exact: true });
    }
  });
});
