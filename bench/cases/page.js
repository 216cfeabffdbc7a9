import assert from 'node:assert/strict';
import { interleaveLoads } from '../harness/interleave.js';
import { load, nodesOf } from '../harness/load.js';
import { startGrantline, startProcess } from '../harness/startProcess.js';
import { crowd, signedAs, viewerNamed, viewers } from '../harness/viewers.js';

export const PAGE = '{ documents(first: 50) { nodes { id title createdAt author { id name } } } }';
const POSTGRAPHILE_PAGE = `{ documents: allBenchDocuments(first: 50, orderBy: [CREATED_AT_DESC, ROW_ID_ASC]) {
  nodes { id: rowId title createdAt author: benchAuthorByAuthorId { id: rowId name } } } }`;

export async function page({ large, pace }) {
  await using grantline = await startGrantline(large.url);
  await using open = await startProcess('contenders/postgraphile.js', [], large.url);
  await using arrays = await startProcess('contenders/postgraphile.js', ['by_arrays'], large.url);
  await using probes = await startProcess('contenders/postgraphile.js', ['by_probes'], large.url);
  await using byHand = await startProcess('contenders/byHand.js', [], large.url);

  const requestsOf = (viewer) => [
    { url: grantline.url, query: PAGE, ...signedAs(viewer) },
    { url: open.url, query: POSTGRAPHILE_PAGE },
    { url: arrays.url, query: POSTGRAPHILE_PAGE, ...signedAs(viewer) },
    { url: probes.url, query: POSTGRAPHILE_PAGE, ...signedAs(viewer) },
    { url: byHand.url, query: PAGE, ...signedAs(viewer) },
  ];
  // Gives V8 time to optimise each server, on the viewer that is quick for it. Grantline runs other code for each.
  const [everything, few] = [requestsOf(viewerNamed('everything')), requestsOf(viewerNamed('150 rows'))];
  for (const request of [requestsOf(await crowd())[0], ...everything.with(2, few[2])])
    await load(request, pace.warmUpRequests);

  const rows = [];
  for (const viewer of [...viewers, await crowd()]) {
    const requests = requestsOf(viewer);
    const [ours, unfiltered, ...theirs] = await Promise.all(requests.map(nodesOf));
    assert.equal(ours.length, viewer.name === 'nothing' ? 0 : 50);
    for (const nodes of viewer.name === 'everything' ? [unfiltered, ...theirs] : theirs) assert.deepEqual(ours, nodes);

    const [rate, openRate, arraysRate, probesRate, byHandRate] = await interleaveLoads(requests, pace);
    rows.push({
      'Viewer sees': viewer.name,
      Grantline: rate,
      'PostGraphile, no permissions': openRate,
      'RLS, arrays': arraysRate,
      'RLS, probes': probesRate,
      'By hand': byHandRate,
      '× no permissions': rate / openRate,
      '× better RLS': rate / Math.max(arraysRate, probesRate),
      '× by hand': rate / byHandRate,
    });
  }
  return { title: 'A page of 50 with authors over HTTP, requests a second', rows };
}
