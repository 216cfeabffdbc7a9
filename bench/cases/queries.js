import assert from 'node:assert/strict';
import { interleaveLoads } from '../harness/interleave.js';
import { load, nodesOf } from '../harness/load.js';
import { startGrantline, startProcess } from '../harness/startProcess.js';
import { crowd, signedAs, tokenFor, viewerNamed } from '../harness/viewers.js';

const ours = (args, more) => `{ list: documents(first: 50 ${args}) {
  nodes { id title createdAt author { id name } ${more} } } }`;
const theirs = (args, more) => `{ list: allBenchDocuments(first: 50, orderBy: [CREATED_AT_DESC, ROW_ID_ASC] ${args}) {
  nodes { id: rowId title createdAt author: benchAuthorByAuthorId { id: rowId name } ${more} } } }`;

const pairs = {
  'A `where` that 70% pass': [
    ours('where: { archived: { eq: false } }', ''),
    theirs('condition: { archived: false }', ''),
  ],
  'A guarded field and `viewerCan`': [ours('', 'notes viewerCan { change }'), theirs('', 'notes')],
  'A nested list': [
    ours('', 'comments: commentsConnection(first: 5) { nodes { id text } }'),
    theirs('', 'comments: benchCommentsByDocumentId(first: 5) { nodes { id: rowId text } }'),
  ],
};

export async function queries({ large, pace }) {
  await using grantline = await startGrantline(large.url);
  await using open = await startProcess('contenders/postgraphile.js', [], large.url);
  const people = await crowd();
  const superuser = await tokenFor(viewerNamed('nothing').id, { superuser: true });
  const rows = [];
  for (const [name, [query, theirQuery]] of Object.entries(pairs)) {
    // Most may not read the guarded field of most rows, and get an error for each.
    const guarded = { url: grantline.url, query, ...signedAs(people), refusals: true };
    const unguarded = { url: open.url, query: theirQuery };
    const all = await nodesOf({ url: grantline.url, query, token: superuser });
    assert.deepEqual(
      all.map(({ viewerCan: _viewerCan, ...node }) => node),
      await nodesOf(unguarded),
    );
    assert.equal((await nodesOf(guarded)).length, 50);
    for (const request of [guarded, unguarded]) await load(request, pace.warmUpRequests / 3);
    const [rate, openRate] = await interleaveLoads([guarded, unguarded], pace);
    rows.push({
      'The page with': name,
      Grantline: rate,
      'PostGraphile, no permissions': openRate,
      '× no permissions': rate / openRate,
    });
  }
  return { title: 'Other queries, each user once, requests a second', rows };
}
