import { execFileSync } from 'node:child_process';
import { median } from '../harness/interleave.js';
import { pathOf } from '../harness/startProcess.js';

const LIBRARIES = {
  grantline: 'Grantline, `@check` on a plain type',
  grantlineModel: 'Grantline, `@allow` on a `@model` type',
  pothos: 'Pothos scope-auth',
  envelop: 'Envelop generic-auth',
  shield: 'graphql-shield',
};

export async function inMemory({ scratch, pace }) {
  const env = { ...process.env, NODE_ENV: 'production', DATABASE_URL: await scratch('memory') };
  const runs = Object.keys(LIBRARIES).map((library) => ({ library, times: [] }));
  for (let round = 0; round < pace.rounds; round++) {
    for (const { library, times } of runs) {
      const args = [pathOf('contenders/inMemory.js'), library, library === 'shield' ? '15' : '80'];
      times.push(JSON.parse(execFileSync(process.execPath, args, { env })));
    }
  }
  const rows = runs.map(({ library, times }) => ({
    Library: LIBRARIES[library],
    'No rule': median(times.map(([open]) => open)),
    'With the rule': median(times.map(([, guarded]) => guarded)),
    '×': median(times.map(([open, guarded]) => guarded / open)),
  }));
  return { title: '1,000 objects of 10 fields in memory under an owner rule, ms', rows };
}
