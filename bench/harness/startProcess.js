import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { SECRET } from './viewers.js';

export const pathOf = (file) => fileURLToPath(new URL(`../${file}`, import.meta.url));

/** Starts a server, and waits for the GraphQL URL that it prints. */
export async function startProcess(file, args, databaseUrl, nodeFlags = []) {
  const env = { ...process.env, NODE_ENV: 'production', GRAPHILE_ENV: 'production' };
  const child = spawn(process.execPath, [...nodeFlags, pathOf(file), ...args], {
    env: { ...env, DATABASE_URL: databaseUrl, GRANTLINE_JWT_SECRET: SECRET },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const kill = () => child.kill();
  process.once('exit', kill);
  for await (const line of createInterface(child.stdout)) {
    const [url] = /http:\S+\/graphql/.exec(line) ?? [];
    if (!url) continue;
    return {
      url,
      residentMegabytes: () => Number(execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)])) / 1024,
      async [Symbol.asyncDispose]() {
        process.off('exit', kill);
        kill();
        await exited;
      },
    };
  }
  throw new Error(`${file} ended before it served anything.`);
}

export function startGrantline(databaseUrl, { project = pathOf('project'), nodeFlags } = {}) {
  const flags = ['--port', '0', '--identity', 'jwt', '--log-level', 'warn'];
  return startProcess('../dist/cli/main.js', ['serve', project, ...flags], databaseUrl, nodeFlags);
}
