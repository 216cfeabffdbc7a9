import assert from 'node:assert/strict';
import { interleaveCalls } from '../harness/interleave.js';
import { ask } from '../harness/load.js';
import { startGrantline } from '../harness/startProcess.js';
import { viewers } from '../harness/viewers.js';

const PAGE = `query ($after: String) {
  documents(first: 50, after: $after) { nodes { id title createdAt author { id name } } } }`;
const CURSOR = `query ($before: DateTime) {
  documents(first: 1, where: { createdAt: { lt: $before } }) { pageInfo { endCursor } } }`;

export async function growth({ small, large, pace }) {
  await using smallServer = await startGrantline(small.url);
  await using largeServer = await startGrantline(large.url);
  const rows = [];
  for (const { name, token } of viewers) {
    const requests = [];
    for (const [{ url }, { midpoint }] of [
      [smallServer, small],
      [largeServer, large],
    ]) {
      const { data } = await ask({ url, token, query: CURSOR, variables: { before: midpoint } });
      for (const after of [null, data.documents.pageInfo.endCursor]) {
        const request = { url, token, query: PAGE, variables: { after } };
        assert.equal((await ask(request)).data.documents.nodes.length, name === 'nothing' ? 0 : 50);
        requests.push(request);
      }
    }
    const jobs = requests.map((request) => () => ask(request));
    const [smallFirst, smallDeep, largeFirst, largeDeep] = await interleaveCalls(jobs, pace.calls);
    rows.push({
      'Viewer sees': name,
      [`First, ${small.name}`]: smallFirst,
      [`First, ${large.name}`]: largeFirst,
      '× first': largeFirst / smallFirst,
      [`Deep, ${small.name}`]: smallDeep,
      [`Deep, ${large.name}`]: largeDeep,
      '× deep': largeDeep / smallDeep,
    });
  }
  return { title: 'That page as the tables grow, first and from a cursor halfway down, ms', rows };
}
