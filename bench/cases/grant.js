import assert from 'node:assert/strict';
import { openGrantline } from '../harness/openGrantline.js';
import { idOf, viewerNamed } from '../harness/viewers.js';

const GRANT = `mutation ($user: ID, $ids: [ID!]) {
  grant(input: { user: $user, permissions: ["bench.view_document"], ids: $ids }) { id } }`;

export async function grant({ large }) {
  await using library = await openGrantline(large.url);
  const owner = viewerNamed('30% as owner');
  const user = idOf('user', -1);
  const rows = [];
  for (const size of [10, 10_000]) {
    const owned = await large.query('select id from bench_document where author_id = $1 limit $2', [owner.id, size]);
    const variables = { user, ids: owned.map(({ id }) => id) };
    const { result, statements, ms } = await library.measure(() => library.run({ id: owner.id }, GRANT, variables));
    assert.equal(result.errors, undefined);
    assert.equal(await large.countVisible(user), size);
    await large.query('delete from grantline."grant" where user_id = $1', [user]);
    rows.push({ Objects: size, Statements: statements, ms });
  }
  return { title: 'One `grant` mutation by the owner', rows };
}
