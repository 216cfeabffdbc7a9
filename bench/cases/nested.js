import assert from 'node:assert/strict';
import { interleaveCalls } from '../harness/interleave.js';
import { openGrantline } from '../harness/openGrantline.js';
import { viewerNamed } from '../harness/viewers.js';

const QUERY = `query ($parents: Int) {
  folders(first: $parents) { nodes { name viewerCan { change }
    children(first: 2) { name viewerCan { change }
      documents(first: 2) { title notes viewerCan { change delete } } } } } }`;

export async function nested({ large }) {
  await using library = await openGrantline(large.url);
  const { id } = viewerNamed('30% by folders');
  const rows = [];
  for (const parents of [10, 1000]) {
    const run = () => library.run({ id }, QUERY, { parents });
    const { result, statements } = await library.measure(run);
    assert.equal(result.errors, undefined);
    const { nodes } = result.data.folders;
    const documents = nodes.flatMap((folder) => folder.children).flatMap((folder) => folder.documents);
    assert.equal(nodes.length, parents);
    assert.ok(documents.length > 0 && documents.every(({ notes, viewerCan }) => notes && viewerCan.change));
    const [ms] = await interleaveCalls([run], 5);
    rows.push({ Parents: parents, 'Documents at the third level': documents.length, Statements: statements, ms });
  }
  return { title: 'Three levels of lists with `viewerCan` and a guarded field', rows };
}
