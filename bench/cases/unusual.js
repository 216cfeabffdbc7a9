import assert from 'node:assert/strict';
import { interleaveCalls } from '../harness/interleave.js';
import { ask, nodesOf } from '../harness/load.js';
import { startGrantline } from '../harness/startProcess.js';
import { crowdMember, tokenFor, viewerNamed } from '../harness/viewers.js';

const variants = {
  'A `where` that 200 rows pass': 'where: { words: { eq: 17 } }',
  'Another indexed order': 'orderBy: [{ words: ASC }]',
};

export async function unusual({ large, pace }) {
  await using server = await startGrantline(large.url);
  const viewers = [...['30% as owner', '30% by grants', '30% by folders'].map(viewerNamed), crowdMember];
  const tokens = [tokenFor(crowdMember.id, { superuser: true }), ...viewers.map(({ id }) => tokenFor(id))];
  const rows = [];
  for (const [name, args] of Object.entries(variants)) {
    const query = `{ list: documents(first: 50, ${args}) { nodes { id title createdAt author { id name } } } }`;
    const requests = (await Promise.all(tokens)).map((token) => ({ url: server.url, query, token }));
    for (const request of requests.slice(0, -1)) assert.ok((await nodesOf(request)).length > 30);
    const jobs = requests.map((request) => () => ask(request));
    const [superuser, ...times] = await interleaveCalls(jobs, pace.calls * 2);
    const ratios = viewers.map((viewer, index) => [`× for ${viewer.name}`, times[index] / superuser]);
    rows.push({ 'The page with': name, 'Superuser, ms': superuser, ...Object.fromEntries(ratios) });
  }
  return { title: 'A rare filter and another order, against the time that a superuser takes', rows };
}
