import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { aggregate } from './cases/aggregate.js';
import { can } from './cases/can.js';
import { count } from './cases/count.js';
import { grant } from './cases/grant.js';
import { grantIndex } from './cases/grantIndex.js';
import { growth } from './cases/growth.js';
import { inMemory } from './cases/inMemory.js';
import { levels } from './cases/levels.js';
import { manyModels } from './cases/manyModels.js';
import { memory } from './cases/memory.js';
import { nested } from './cases/nested.js';
import { page } from './cases/page.js';
import { provenance } from './cases/provenance.js';
import { queries } from './cases/queries.js';
import { startUp } from './cases/startUp.js';
import { tenants } from './cases/tenants.js';
import { unusual } from './cases/unusual.js';
import { work } from './cases/work.js';
import { writes } from './cases/writes.js';
import { emptyDatabase, openDataset } from './data/openDataset.js';
import { markdownTable } from './harness/markdownTable.js';
import { startPostgres } from './harness/startPostgres.js';

// `grant` writes, so it comes after the cases that read the same tables.
const cases = {
  page,
  queries,
  unusual,
  tenants,
  growth,
  count,
  aggregate,
  nested,
  inMemory,
  can,
  provenance,
  memory,
  startUp,
  levels,
  manyModels,
  work,
  writes,
  grantIndex,
  grant,
};
const FULL = { rounds: 7, seconds: 0.7, calls: 100, warmUpRequests: 10_000, memoryRequests: 100_000 };
const QUICK = { rounds: 1, seconds: 0.6, calls: 30, warmUpRequests: 500, memoryRequests: 2500 };

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { json: { type: 'boolean' }, quick: { type: 'boolean' }, keep: { type: 'string' } },
});
const unknown = positionals.find((name) => !Object.hasOwn(cases, name));
if (unknown) {
  console.error(`There is no case "${unknown}". The cases are ${Object.keys(cases).join(', ')}.`);
  process.exit(2);
}

const postgres = await startPostgres(flags.keep);
process.on('exit', postgres.stop);
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

console.error('Loading the data...');
const datasets = await Promise.all([openDataset(postgres, '100k', 100_000), openDataset(postgres, '1M', 1_000_000)]);
await using small = datasets[0];
await using large = datasets[1];
const setting = { small, large, pace: flags.quick ? QUICK : FULL, scratch: (name) => emptyDatabase(postgres, name) };

const [{ server_version: version }] = await large.query('show server_version');
const hardware = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
const report = { machine: `${hardware}, Node ${process.versions.node}, PostgreSQL ${version}`, cases: {} };
if (!flags.json) console.log(report.machine);
for (const [name, run] of Object.entries(cases)) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  console.error(`Running ${name}, ${Math.round(process.uptime())} s in...`);
  const { title, rows } = (report.cases[name] = await run(setting));
  if (!flags.json) console.log(`\n## ${title}\n\n${markdownTable(rows)}\n`);
}
if (flags.json) console.log(JSON.stringify(report, null, 2));
