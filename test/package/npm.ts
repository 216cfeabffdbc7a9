import { execFile } from 'node:child_process';
import { join, resolve } from 'node:path';
import { folderWith } from '../support/cli.js';

export const checkout = resolve('.');
// `npm run` would otherwise point the commands below back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(DATABASE_URL|NODE_ENV|npm_(config_local_prefix|package_.*))$/.test(name),
  ),
);

export function run(cwd: string, program: string, args: string[], input = '') {
  return new Promise<string>((done, fail) => {
    const child = execFile(program, args, { cwd, env, maxBuffer: 2 ** 26 }, (error, stdout) =>
      error ? fail(new Error(`${error.message}\n${stdout}`)) : done(stdout),
    );
    child.stdin!.end(input);
  });
}
export const npx = (cwd: string, args: string[], input?: string) => run(cwd, 'npx', ['--no', '--', ...args], input);
export const install = (cwd: string, spec: string) =>
  run(cwd, 'npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', spec]);

let packing: Promise<{ tarball: string; files: string[] }> | undefined;

export function pack() {
  return (packing ??= (async () => {
    const folder = folderWith();
    const [{ filename, files }] = JSON.parse(
      await run(checkout, 'npm', ['pack', '--json', '--pack-destination', folder]),
    );
    return { tarball: join(folder, filename), files: files.map(({ path }) => path) };
  })());
}
