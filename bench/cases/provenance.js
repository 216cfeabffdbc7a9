import assert from 'node:assert/strict';
import { interleaveLoads } from '../harness/interleave.js';
import { ask, load } from '../harness/load.js';
import { startGrantline } from '../harness/startProcess.js';
import { tokenFor, viewerNamed } from '../harness/viewers.js';
import { PAGE } from './page.js';

export async function provenance({ large, pace }) {
  await using server = await startGrantline(large.url);
  const { id, token } = viewerNamed('150 rows');
  const page = { url: server.url, query: PAGE, token };
  const asStaff = { ...page, token: await tokenFor(id, { staff: true }) };
  const requests = {
    'May not ask': page,
    'May ask, and does not': asStaff,
    Asks: { ...asStaff, headers: { 'x-grantline-trace': '1' } },
  };
  const answers = await Promise.all(Object.values(requests).map(ask));
  for (const [index, { data, extensions }] of answers.entries()) {
    assert.deepEqual(data, answers[0].data);
    assert.equal(extensions?.provenance !== undefined, index === 2);
  }
  for (const request of Object.values(requests)) await load(request, pace.warmUpRequests / 2);
  const rates = await interleaveLoads(Object.values(requests), pace);
  const rows = Object.keys(requests).map((name, index) => ({
    Caller: name,
    'Response, kB': JSON.stringify(answers[index]).length / 1000,
    'Requests a second': rates[index],
    '× time': rates[0] / rates[index],
  }));
  return { title: 'Provenance of that page, for the viewer with 150 rows', rows };
}
