import { afterAll, beforeAll, expect, test } from 'vitest';
import { withoutValues } from '../../../src/graphql/provenance/withoutValues.js';
import { root, staff } from '../../support/app.js';
import { author, post, startSite } from './site.js';

let app;
beforeAll(async () => void (app = await startSite()));
afterAll(() => app.close());

/** All that a client gets, but for the time taken. */
async function seen(viewer, query) {
  const response = await app.trace(viewer, query);
  expect(response.extensions.provenance.fields).not.toEqual([]);
  const { status, headers } = response;
  return JSON.stringify({ response, status, headers }, (key, value) => (key === 'durationMs' ? 0 : value), 1);
}

test.each([
  '{ post(id: 50) { title } }',
  '{ posts { totalCount nodes { title comments { body } viewerCan { change } } } }',
  '{ comments { nodes { body post { title } } } }',
  '{ byTitle(title: "A hidden one") { title } }',
  '{ titled(prefix: "A hidden") { title } }',
  '{ titled(prefix: "A") { title } }',
  '{ preview(id: 50) { title } }',
  '{ card(type: "Post", id: "50") { heading } }',
  '{ mayChange(id: 50) }',
  '{ titleOf(id: 50) }',
  '{ exists(id: 50) }',
  '{ can(permission: "blog.change_post", id: "50") }',
  'mutation { updatePost(id: 50, input: { title: "x" }) { id } }',
  'mutation { deletePost(id: 50) }',
  'mutation { publishPost(id: 50) { id } }',
])('a hidden object leaves no mark on %s', async (query) => {
  await app.sql('delete from blog_post where id = 50');
  const missing = await seen(staff, query);
  await app.sql(`insert into blog_post (id, title, author_id, created_at) values (50, 'A hidden one', 'rival', now());
    insert into blog_comment (body, post_id) values ('hidden too', 50)`);
  expect(await seen(staff, query)).toBe(missing);
  if (!query.startsWith('mutation')) expect(await seen({ id: 'rival', staff: true }, query)).not.toBe(missing);
});

test('a decision does not tell which rule matched on a hidden field', async () => {
  const query = '{ memo(id: 1) { id } }';
  await app.sql(`insert into desk_memo (id, code, owner_id) values (1, 'red', 'author')`);
  const red = [await seen(staff, query), await seen(author, query)];
  await app.sql(`update desk_memo set code = 'blue'`);
  expect([await seen(staff, query), await seen(author, query)]).toEqual(red);
  expect(red[0]).toContain('data hidden from you');
  expect(red[1]).toContain('ownerId');
});

test('a write does not tell whether it changed a hidden field', async () => {
  await app.sql(`insert into desk_memo (id, code, owner_id) values (2, 'green', 'staff')`);
  const guess = 'mutation { updateMemo(id: 2, input: { code: "grey" }) { id } }';
  const wrong = await seen(staff, guess);
  expect(await app.sql('select code from desk_memo where id = 2')).toEqual([{ code: 'grey' }]);
  expect(await seen(staff, guess)).toBe(wrong);
});

test('a named object is told only to those who may view it', async () => {
  const query = '{ card(type: "Post", id: "2") { heading } vault { size } }';
  const { at } = await app.trace(author, query);
  expect([at.card.returned, at.vault.returned]).toEqual([[post(2)], [{ type: 'bank.vault', id: 'v1' }]]);
  expect(await seen(staff, query)).not.toMatch(/blog\.post|bank\.vault|x-object/);
});

test('only a superuser sees the statements that decide', async () => {
  const query = '{ audited mayChange(id: 1) preview(id: 1) { id } }';
  const statements = async (viewer) => {
    const { at } = await app.trace(viewer, query);
    return [at.audited, at.mayChange, at.preview].map((entry) => entry.statements.length);
  };
  expect(await statements(staff)).toEqual([0, 0, 0]);
  expect((await statements(root))[2]).toBeGreaterThan(0);
});

test('only a superuser sees more than the first statement of a custom resolver', async () => {
  const statements = async (viewer) => (await app.trace(viewer, '{ exists(id: 1) }')).at.exists.statements;
  const [first, second] = await statements(root);
  expect([await statements(staff), second]).toEqual([[first], expect.stringContaining('blog_comment')]);
});

test('a superuser who acts as another user is told what that user may know', async () => {
  const headers = { 'x-grantline-as': 'rival' };
  const { at } = await app.trace(root, '{ mine: post(id: 3) { id } other: post(id: 2) { id } }', {}, { headers });
  expect([at.mine.decision.by, at.other.returned]).toEqual([expect.stringContaining('authorId'), undefined]);
});

test.each([
  [`select "a1", t2.b from t2 where c = 'it''s' and d = -1.5e+3`, 'select "a1", t2.b from t2 where c = ? and d = ?'],
  [`select E'a\\'b', $$c'd$$, $x$ $$ $x$, x'1f', $12`, 'select ?'],
  [`select 1 /* secret */ where a in ('x', 'y') -- secret`, 'select ? where a in (?)'],
  ['update t set a = true where b is not true', 'update t set a = ? where b is not true'],
  ['insert into t values (1, 2), (3, 4)', 'insert into t values (?)'],
  [`select 'never closed`, 'select ?'],
])('a statement loses its values: %s', (sql, shape) => {
  expect(withoutValues(sql)).toBe(shape);
});
