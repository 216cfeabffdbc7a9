import { check, checkSchema } from 'grantline';
import { expect, test } from 'vitest';
import { fresh, useSite } from '../grants/site.js';
import { root, startApp } from '../support/app.js';

const site = useSite(
  `type Folder @model(app: "site") @allow(actions: ["view", "add", "change"], owner: "ownerId") { id: Int!, ownerId: ID! }
   type Doc @model(app: "site", permissions: ["sign"])
     @allow(actions: ["view"], via: "folder")
     @allow(actions: ["sign"], check: "even")
     @deny(actions: ["change"], where: { locked: { eq: true } }) {
     id: Int!, folder: Folder, locked: Boolean! @field(default: false)
   }
   type Tip @model(app: "site") @allow(actions: ["view"]) @allow(actions: ["change"], owner: "informer") {
     id: Int!, informer: ID! @hasRole(any: ["superuser"])
   }
   type Vault @model(app: "site") { id: Int! }`,
  { permissions: { checks: { even: check(({ object }) => object.id % 2 === 0) } }, findViewer: (id) => ({ id }) },
);

const reasons = 'reasons { text because { text because { text because { text } } } }';
const query = `query($user: ID!) { it: _accessReview(user: $user) {
  groups { name through } roles { name ${reasons} }
  permissions { name wholeModel count total exact ${reasons} objects(first: 100) { id ${reasons} } }
} }`;
const review = async (viewer, user) => (await site.app.data(viewer, query, { user })).it;
const held = (found, name) => found.permissions.find((permission) => permission.name === name);
const idsOf = (permission) => permission?.objects.map(({ id }) => id) ?? [];
const texts = (all = []) => all.flatMap(({ text, because }) => [text, texts(because)]).join('\n');
const insert = async (into, values = []) =>
  String((await site.app.sql(`insert into ${into} returning id`, values))[0].id);

test('a review has the groups, the roles and every object, each with its chain, and agrees with can', async () => {
  const { user, team, staff, reader, editor } = fresh();
  const outer = await site.group(staff, { groups: [await site.group(team, { users: [user] })] });
  await site.role(reader, ['site.change_doc']);
  await site.role(editor, [], [reader]);
  await site.grant(root, { group: outer, role: editor });
  const folder = await insert('site_folder (owner_id) values (?)', [user]);
  const docs = [];
  for (const row of [
    [folder, false],
    [folder, true],
    [null, false],
    [null, false],
  ]) {
    docs.push(await insert('site_doc (folder_id, locked) values (?, ?)', row));
  }
  await site.give(user, ['site.view_doc'], { ids: [docs[2]] });

  const found = await review(root, user);
  expect(found.groups).toEqual([
    { name: team, through: [] },
    { name: staff, through: [team] },
  ]);
  expect((await review(user, user)).groups).toEqual(found.groups);
  expect(found.roles.map(({ name }) => name)).toEqual([editor, reader]);
  expect(texts(found.roles[1].reasons)).toContain(`"${editor}" includes the role "${reader}"`);
  expect(held(found, 'site.change_doc')).toMatchObject({ wholeModel: true, count: 2, total: 4, exact: true });
  expect(texts(held(found, 'site.change_doc').reasons)).toContain(`"${staff}" holds the group "${team}"`);
  expect(texts(held(found, 'site.view_doc').objects[0].reasons)).toContain(`on folder ${folder}, through "folder"`);
  expect(held(found, 'site.add_folder')).toMatchObject({ wholeModel: false, count: null, objects: [] });
  expect(held(found, 'site.sign_doc')).toMatchObject({ count: null, objects: [{ id: docs[1] }] });
  for (const name of ['view', 'change', 'delete', 'sign'].map((action) => `site.${action}_doc`)) {
    const allowed = await Promise.all(docs.map((id) => site.can(user, name, id)));
    expect(idsOf(held(found, name)), name).toEqual(docs.filter((_, index) => allowed[index]));
  }

  const page = `{ it: _accessReview(user: "${user}") { permissions(name: "site.view_doc") { objects(first: 1, after: "${docs[0]}") { id } } } }`;
  expect((await site.app.data(root, page)).it.permissions).toEqual([{ objects: [{ id: docs[1] }] }]);
  expect(await site.app.codes(root, page.replace('first: 1', 'first: 101'))).toEqual(['LIMIT_EXCEEDED']);
});

test('only the user and those who may view all grants get a review', async () => {
  const { user, sharer, auditor } = fresh();
  await site.give(sharer, ['site.*_doc', 'auth.share_grant']);
  await site.give(auditor, ['auth.view_grant']);
  const codes = await Promise.all(
    [null, sharer, auditor, user].map((viewer) => site.app.codes(viewer, query, { user })),
  );
  expect(codes).toEqual([['UNAUTHENTICATED'], ['FORBIDDEN'], [], []]);
});

test('hidden objects, fields, links, memberships and models change nothing in a review', async () => {
  const { user, auditor, other, secret, listed } = fresh();
  const [shown, hiddenFolder] = [
    await insert('site_doc default values'),
    await insert('site_folder (owner_id) values (?)', [user]),
  ];
  const tip = await insert('site_tip (informer) values (?)', [other]);
  const group = await site.group(listed);
  await site.give(auditor, ['auth.view_grant']);
  await site.give(auditor, ['site.view_doc'], { ids: [shown] });
  await site.give(auditor, ['auth.view_group'], { ids: [group] });
  const powerful = await site.group(fresh().secret);
  await site.grant(root, { group: powerful, permissions: ['site.delete_tip'] });
  const before = await review(auditor, user);

  await insert('site_doc (folder_id) values (?)', [hiddenFolder]);
  await site.app.sql('update site_doc set folder_id = ? where id = ?', [hiddenFolder, shown]);
  await site.app.sql('update site_tip set informer = ? where id = ?', [user, tip]);
  await site.group(secret, { users: [user] });
  await site.do(root, 'addMembers', { group: powerful, users: [user] });
  expect(await review(auditor, user)).toEqual(before);
  await site.do(root, 'addMembers', { group, users: [user] });
  expect((await review(auditor, user)).groups).toEqual([]);
  await site.give(user, ['site.view_vault']);
  expect(held(await review(auditor, user), 'site.view_vault')).toBeUndefined();

  const whole = await review(root, user);
  expect(idsOf(held(whole, 'site.change_tip'))).toEqual([tip]);
  expect(idsOf(held(whole, 'site.view_doc'))).toContain(shown);
  expect(whole.groups).toHaveLength(3);
  expect(held(whole, 'site.delete_tip').wholeModel).toBe(true);
  expect(held(whole, 'site.view_vault').wholeModel).toBe(true);

  await site.give(auditor, ['auth.change_group'], { ids: [group] });
  await site.give(user, ['site.change_tip']);
  const later = await review(auditor, user);
  expect(later.groups).toEqual([{ name: listed, through: [] }]);
  expect(held(later, 'site.view_tip').exact).toBe(true);
  expect(held(before, 'site.add_folder').exact).toBe(false);
});

test('an account’s flags change a review only for whoever may read them', async () => {
  const app = await startApp('extend type User @allow(actions: ["view"]) type Vault @model { id: Int! }', {
    accounts: true,
    authenticate: (_, context) => context.testViewer,
  });
  try {
    const { accounts } = app.grantline;
    const [auditor, user] = await Promise.all(
      ['auditor', 'user'].map(
        async (username) => (await accounts.create({ username, password: 'a long password' })).id,
      ),
    );
    const give = (permission) => app.grantline.trusted().grant({ user: auditor, permissions: [permission] });
    const names = async () => (await app.data(auditor, query, { user })).it.permissions.map(({ name }) => name);
    await give('auth.view_grant');
    const before = await names();
    for (const flags of [{ isActive: false }, { isActive: true, isSuperuser: true }]) {
      await accounts.update(user, flags);
      expect(await names()).toEqual(before);
    }
    await give('auth.inspect_user');
    expect([before.includes('auth.delete_user'), (await names()).includes('auth.delete_user')]).toEqual([false, true]);
  } finally {
    await app.close();
  }
});

test('a schema that has one of these names keeps it', async () => {
  const typeDefs = 'type _Membership { own: Int } extend type Query { _accessReview: _Membership @public }';
  const fields = (await checkSchema({ typeDefs })).schema.getQueryType().getFields();
  expect(Object.keys(fields._accessReview.type.getFields())).toEqual(['own']);
  expect(String(fields.grantline_accessReview.type)).toBe('_AccessReview');
});
