import type { EntityManager } from '@mikro-orm/postgresql';
import { typed, type Grantline, type Seed } from 'grantline';
import { execute, parse } from 'graphql';
import type { Schema } from './grantline.types.js';

const { access } = typed<Schema>();

const PASSWORD = 'grantline-demo';

const accounts = {
  admin: { about: 'a superuser', isSuperuser: true, isStaff: true },
  editor: { about: 'staff; edits and publishes, through the group Editors', isStaff: true },
  author: { about: 'writes posts, and shares the drafts' },
  reviewer: { about: 'reviews one page, and has asked to edit a post' },
  reader: { about: 'reads and comments' },
};
type UserIds = Record<keyof typeof accounts, string>;

const seed: Seed = async ({ grantline, em, log }) => {
  const users = {} as UserIds;
  log(`Demo logins, all with the password ${PASSWORD}`);
  for (const [username, { about, ...flags }] of Object.entries(accounts)) {
    const account =
      (await grantline.accounts.find(username)) ??
      (await grantline.accounts.create({ username, password: PASSWORD, ...flags }));
    users[username as keyof UserIds] = account.id;
    log(`  ${username.padEnd(10)}${about}`);
  }

  for (const name of ['Post', 'FlatPage', 'Group', 'Role']) {
    if ((await em.count(grantline.trusted().entity(name))) > 0) return;
  }
  const postId = await em.transactional((transaction) => fillSite(grantline, transaction, users));
  await askToEdit(grantline, postId);
};
export default seed;

async function fillSite(grantline: Grantline, em: EntityManager, users: UserIds): Promise<string> {
  const { editor, author, reviewer, reader } = users;
  const trusted = access(grantline.trusted(em));
  const [Post, Comment, FlatPage] = [trusted.entity('Post'), trusted.entity('Comment'), trusted.entity('FlatPage')];
  const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000);

  const welcome = em.create(Post, {
    title: 'Welcome to the site',
    body: 'Everyone can see a published post, but only those who sign in can read all of it. Try another login, and see what changes.',
    published: true,
    author: editor,
    createdAt: daysAgo(9),
  });
  const bread = em.create(Post, {
    title: 'Bread without a recipe',
    body: 'Flour, water, salt and a night in the cold. The rest is practice, and a willingness to eat the failures.',
    notes: 'The photos are still to come.',
    published: true,
    author,
    createdAt: daysAgo(5),
  });
  const draft = em.create(Post, {
    title: 'A winter walk',
    body: 'The path follows the river as far as the old mill, and then climbs.',
    notes: 'Check the distances before this goes out.',
    author,
    createdAt: daysAgo(2),
  });
  em.create(Post, { title: 'Plans for next year', body: 'More posts.', author: editor, createdAt: daysAgo(1) });
  em.create(Comment, { post: welcome, author: reader, body: 'Glad to be here.', createdAt: daysAgo(8) });
  em.create(Comment, { post: bread, author: reader, body: 'Does this work with rye?', createdAt: daysAgo(4) });
  em.create(Comment, { post: bread, author, body: 'It does, with more water.', createdAt: daysAgo(3) });
  em.create(Comment, { post: draft, author: editor, body: 'A map would help.', createdAt: daysAgo(1) });
  em.create(FlatPage, { url: '/about/', title: 'About', content: 'A small publishing site.', status: 'APPROVED' });
  const terms = em.create(FlatPage, { url: '/terms/', title: 'Terms', content: 'Be kind in the comments.' });
  await em.flush();

  await trusted.createRole({ name: 'editor', permissions: ['blog.*_post', 'flatpages.*_flatpage'] });
  const editors = await trusted.createGroup('Editors');
  await trusted.addMembers(editors, { users: [editor] });
  await trusted.grant({ group: editors, role: 'editor' });
  await trusted.grant({ user: reviewer, permissions: ['blog.view_post'], ids: [draft.id] });
  await trusted.grant({
    user: reviewer,
    permissions: ['flatpages.view_flatpage', 'flatpages.review_flatpage'],
    ids: [terms.id],
  });
  return draft.id;
}

/** A request is a user's own act, so the reviewer signs in and makes it. */
async function askToEdit(grantline: Grantline, id: string): Promise<void> {
  async function run<Data>(query: string, headers: Record<string, string> = {}): Promise<Data> {
    const document = parse(query);
    const contextValue = await grantline.attach({}, { headers: new Headers(headers) }, document);
    const { data, errors } = await execute({ schema: grantline.schema, document, contextValue });
    if (errors) throw errors[0];
    return data as Data;
  }
  const { login } = await run<{ login: { token: string } }>(
    `mutation { login(username: "reviewer", password: "${PASSWORD}") { token } }`,
  );
  await run(
    `mutation { requestAccess(permission: "blog.change_post", id: "${id}", reason: "To fix a few typos.") { id } logout }`,
    { authorization: `Bearer ${login.token}` },
  );
}
