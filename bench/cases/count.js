import assert from 'node:assert/strict';
import { interleaveCalls } from '../harness/interleave.js';
import { ask } from '../harness/load.js';
import { startGrantline } from '../harness/startProcess.js';
import { viewers } from '../harness/viewers.js';

export async function count({ small, large, pace }) {
  await using smallServer = await startGrantline(small.url);
  await using largeServer = await startGrantline(large.url);
  const rows = [];
  for (const { name, id, token } of viewers) {
    const jobs = [smallServer, largeServer].map(({ url }) => async () => {
      const { data } = await ask({ url, token, query: '{ documents { totalCount } }' });
      return data.documents.totalCount;
    });
    const counts = [await jobs[0](), await jobs[1]()];
    assert.deepEqual(counts, [await small.countVisible(id), await large.countVisible(id)]);
    const [smallMs, largeMs] = await interleaveCalls(jobs, counts[1] > 1000 ? 3 : pace.calls);
    rows.push({
      'Viewer sees': name,
      [`Rows, ${small.name}`]: counts[0],
      [`ms, ${small.name}`]: smallMs,
      [`Rows, ${large.name}`]: counts[1],
      [`ms, ${large.name}`]: largeMs,
    });
  }
  return { title: '`totalCount`', rows };
}
