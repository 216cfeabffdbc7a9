import { load } from '../harness/load.js';
import { startGrantline } from '../harness/startProcess.js';
import { viewerNamed } from '../harness/viewers.js';
import { PAGE } from './page.js';

const STEPS = 5;
// V8 sizes its heap by the machine's memory.
const HEAPS = { 'Default heap': [], 'Small heap': ['--max-semi-space-size=8', '--max-old-space-size=256'] };

export async function memory({ large, pace }) {
  const tokens = ['150 rows', '30% as owner', 'everything'].map((name) => viewerNamed(name).token);
  const step = pace.memoryRequests / STEPS;
  const rows = Array.from({ length: STEPS + 1 }, (_, done) => ({ Requests: done * step }));
  for (const [heap, nodeFlags] of Object.entries(HEAPS)) {
    await using server = await startGrantline(large.url, { nodeFlags });
    for (const row of rows) {
      for (const token of row.Requests > 0 ? tokens : []) {
        await load({ url: server.url, query: PAGE, token }, Math.ceil(step / tokens.length));
      }
      row[heap] = server.residentMegabytes();
    }
  }
  return { title: 'Resident memory of the server under load, MB', rows };
}
