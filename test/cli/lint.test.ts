import { spawnSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { folderWith } from '../support/cli.js';

const importing = (from: string) => `export { x } from '${from}';\n`;
const refused = {
  'src/model/a.ts': importing('../policy/x.js'),
  'src/model/b.ts': importing('graphql'),
  'src/model/c.ts': importing('node:fs/promises'),
  'src/policy/a.ts': "import type { X } from '../sql/x.js';\nexport type Y = X;\n",
  'src/policy/b.ts': importing('@mikro-orm/core'),
  'src/policy/c.ts': importing('fs'),
  'src/policy/d.ts': 'export const x = process.env.X;\n',
  'src/reads/a.ts': importing('../writes/x.js'),
  'src/writes/b.ts': importing('graphql'),
  'src/graphql/deep/a.ts': importing('../../accounts/x.js'),
  'src/accounts/a.ts': importing('../server/x.js'),
  'src/server/a.ts': importing('../cli/x.js'),
  'src/server/b.ts': importing('../index.js'),
  'src/server/c.ts': 'export const x: any = 1;\n',
  'src/server/d.ts': "export const x = await import('../cli/x.js');\n",
  'src/library/a.ts': importing('../server/x.js'),
  'src/grants/cycleA.ts': importing('./cycleB.js'),
  'src/grants/cycleB.ts': importing('./cycleA.js'),
  'src/cli/a.ts': importing('../console/x.js'),
  'src/console/a.ts': importing('../model/x.js'),
};
const allowed = {
  'src/policy/ok.ts': importing('../model/x.js'),
  'src/model/ok.ts': importing('./x.js'),
  'src/graphql/ok.ts': importing('../writes/x.js'),
  'src/server/ok.ts': importing('@apollo/server/plugin/disabled'),
  'src/cli/ok.ts': importing('../server/x.js'),
};

let status: number | null;
let faulted: string[];
beforeAll(() => {
  const cwd = folderWith({ ...refused, ...allowed });
  copyFileSync('.oxlintrc.json', join(cwd, '.oxlintrc.json'));
  const run = spawnSync(process.execPath, [resolve('node_modules/oxlint/bin/oxlint'), '--format=json'], { cwd });
  status = run.status;
  faulted = JSON.parse(String(run.stdout)).diagnostics.map(({ filename }) => filename);
});

test('lint fails on each wrong import and on `any`, and on nothing else', () => {
  expect(status).toBe(1);
  expect(faulted.toSorted()).toEqual(Object.keys(refused).toSorted());
});
