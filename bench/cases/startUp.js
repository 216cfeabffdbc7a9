import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from '../harness/interleave.js';
import { startGrantline } from '../harness/startProcess.js';

export async function startUp({ scratch, pace }) {
  const rows = [];
  for (const models of [30, 300]) {
    const folder = mkdtempSync(join(tmpdir(), 'grantline-bench-'));
    writeFileSync(join(folder, 'schema.graphql'), Array.from({ length: models }, (_, n) => modelType(n)).join('\n'));
    const url = await scratch(`models_${models}`);
    const times = [];
    for (let round = 0; round <= pace.rounds; round++) {
      const started = performance.now();
      await using _server = await startGrantline(url, { project: folder });
      times.push(performance.now() - started);
    }
    rmSync(folder, { recursive: true });
    const [first, later] = [times[0], median(times.slice(1))];
    rows.push({
      Models: models,
      'Creating the tables': first,
      '× creating': first / (rows[0]?.['Creating the tables'] ?? first),
      'Later starts': later,
      '× later': later / (rows[0]?.['Later starts'] ?? later),
    });
  }
  return { title: 'Start-up of `grantline serve`, ms', rows };
}

/** Eight fields and an owner rule. The models form chains of five, each viewable by way of the one before. */
function modelType(n) {
  const [via, parent] = n % 5 === 0 ? ['', ''] : ['@allow(actions: ["view"], via: "parent")', `parent: Thing${n - 1}x`];
  return `type Thing${n}x @model(ordering: ["-createdAt"]) @allow(actions: ["view", "add", "change", "delete"], owner: "ownerId") ${via} {
    id: ID! ownerId: String! name: String! body: String rank: Int done: Boolean createdAt: DateTime!
    notes: String @hasPermission(name: "change") ${parent} }`;
}
