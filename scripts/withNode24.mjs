// Runs a command with Node 24 first on the PATH: the running Node if it is that version, otherwise conda-forge's build.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findNode24() {
  if (process.versions.node.startsWith('24.')) return dirname(process.execPath);
  const prefix = fileURLToPath(new URL('../node_modules/.cache/node24', import.meta.url));
  if (!existsSync(join(prefix, 'bin/node'))) install(prefix);
  return join(prefix, 'bin');
}

function install(prefix) {
  const args = ['create', '--quiet', '--yes', '--prefix', prefix, '--override-channels', '-c', 'conda-forge'];
  // Standard output belongs to the command, which may print JSON.
  const { status, error } = spawnSync('micromamba', [...args, 'nodejs=24'], { stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  const cause = error ? `micromamba did not start (${error.code})` : 'micromamba could not install it';
  console.error(`This needs Node 24, and ${cause}. Run it on Node 24, or put a working micromamba on the PATH.`);
  process.exit(1);
}

const [command, ...args] = process.argv.slice(2);
const env = { ...process.env, PATH: `${findNode24()}${delimiter}${process.env.PATH}` };
const { status, error } = spawnSync(command, args, { env, stdio: 'inherit' });
if (error) throw error;
process.exit(status ?? 1);
