// Builds dist/. With --quick it checks no types, and skips the console unless its sources changed.
// With --no-console it leaves the console alone.
import { execFileSync, execSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, sep } from 'node:path';

const quick = process.argv.includes('--quick');
const filesIn = (folder) =>
  (fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true, withFileTypes: true }) : [])
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)));
const outsideConsole = (file) => !file.startsWith(`console${sep}`);

function buildLibrary() {
  const compiled = fs.mkdtempSync(join(tmpdir(), 'grantline-build-'));
  try {
    const tsc = ['node_modules/typescript/bin/tsc', '--outDir', compiled, ...(quick ? ['--noCheck'] : [])];
    execFileSync(process.execPath, tsc, { stdio: ['ignore', 2, 2] });
    const sdl = filesIn('src').filter((file) => file.endsWith('.graphql') && outsideConsole(file));
    const origins = new Map([
      ...filesIn(compiled).map((file) => [file, compiled]),
      ...sdl.map((file) => [file, 'src']),
    ]);
    for (const [file, origin] of origins) replace(join('dist', file), fs.readFileSync(join(origin, file)));
    for (const file of filesIn('dist').filter(outsideConsole)) {
      if (!origins.has(file) && !file.endsWith('.tmp')) fs.rmSync(join('dist', file), { force: true });
    }
    fs.chmodSync('dist/cli/main.js', 0o755);
  } finally {
    fs.rmSync(compiled, { recursive: true });
  }
}

/** Swaps a file in whole, since a server or a test may be starting from dist/ meanwhile. */
function replace(file, content) {
  if (fs.existsSync(file) && fs.readFileSync(file).equals(content)) return;
  fs.mkdirSync(dirname(file), { recursive: true });
  fs.writeFileSync(`${file}.${process.pid}.tmp`, content);
  fs.renameSync(`${file}.${process.pid}.tmp`, file);
}

function consoleIsStale() {
  const built = fs.statSync('dist/console/index.html', { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = ['package-lock.json', ...filesIn('src/console').map((file) => join('src/console', file))];
  return sources.some((file) => fs.statSync(file).mtimeMs > built);
}

try {
  buildLibrary();
  if (!process.argv.includes('--no-console') && (!quick || consoleIsStale())) {
    // Standard output stays clean for `npm pack --json`, which runs this.
    execSync('npm run --silent build:console', { stdio: ['ignore', 2, 2] });
  }
} catch (error) {
  if (!error.status) throw error;
  process.exitCode = error.status;
}
