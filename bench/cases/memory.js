import { load } from '../harness/load.js';
import { startGrantline } from '../harness/startProcess.js';
import { viewerNamed } from '../harness/viewers.js';
import { PAGE } from './page.js';

const STEPS = 5;

export async function memory({ large, pace }) {
  await using server = await startGrantline(large.url);
  const tokens = ['150 rows', '30% as owner', '30% by grants', 'everything'].map((name) => viewerNamed(name).token);
  const step = pace.memoryRequests / STEPS;
  const rows = [{ Requests: 0, 'Resident MB': server.residentMegabytes() }];
  for (let done = 1; done <= STEPS; done++) {
    for (const token of tokens) await load({ url: server.url, query: PAGE, token }, step / tokens.length);
    rows.push({ Requests: done * step, 'Resident MB': server.residentMegabytes() });
  }
  return { title: 'Memory of the server under load', rows };
}
