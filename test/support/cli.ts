import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { SignJWT } from 'jose';
import { inject, onTestFinished } from 'vitest';
import { archiveFile, clusterFolder } from './emptyCluster.js';

const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** V8 would spend nearly half of a brief command's time on optimising code that ends before it gains. */
const briefFlags = [
  '--liftoff-only',
  '--wasm-lazy-validation',
  '--no-opt',
  '--import',
  new URL('skipInitdb.mjs', import.meta.url).href,
];

export const jwtSecret = 'a secret of well over thirty-two bytes, for tests';

export function jwt(claims: Record<string, unknown>, secret = jwtSecret, alg = 'HS256') {
  return new SignJWT(claims).setProtectedHeader({ alg }).sign(Buffer.from(secret));
}

/** A new folder with these files, outside the checkout and so without node_modules. It is removed after the run. */
export function folderWith(files: Record<string, string | Buffer> = {}) {
  const folder = mkdtempSync(join(inject('scratch'), 'p-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The flags for a `scratchDatabase()`. */
export function databaseFlags({ url, dataDir }: { url?: string; dataDir?: string }) {
  return url ? ['--database', url] : ['--data', dataDir!];
}

interface RunOptions {
  cwd?: string;
  env?: Record<string, string>;
  input?: string;
  /** An installed copy of the command. */
  bin?: string;
  /** In place of those that shorten a brief command. With `[]` it runs just as a user's does. */
  nodeFlags?: string[];
}

/** Starts the built command, which the global setup keeps current. */
function startCli(args: string[], options: RunOptions = {}) {
  const { cwd = folderWith(), env = {}, input = '', bin = main } = options;
  const { nodeFlags = inject('briefCommands') ? briefFlags : [] } = options;
  const inherited = Object.entries(process.env).filter(([name]) => !/^(DATABASE_URL|PORT|GRANTLINE_.*)$/.test(name));
  const child = spawn(process.execPath, [...nodeFlags, bin, ...args], {
    cwd,
    env: {
      ...Object.fromEntries(inherited),
      NODE_COMPILE_CACHE: join(inject('scratch'), 'compiled'),
      TEST_EMPTY_CLUSTER: clusterFolder,
      TEST_EMPTY_ARCHIVE: archiveFile,
      ...env,
    },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {}).end(input);
  const ended = once(child, 'close').then(([code]) => ({ code: code as number | null, ...output }));
  return { child, output, ended };
}

export async function cli(args: string[], options?: RunOptions) {
  const { child, ended } = startCli(args, options);
  const result = await ended;
  // The output is the only evidence of a rare crash, and an assertion on the exit code would not show it.
  if (child.signalCode) throw new Error(`The command died of ${child.signalCode}:\n${result.stdout}${result.stderr}`);
  return result;
}

/** Runs `grantline serve` on a free port, and waits until it listens. */
export async function serve(args: string[], options: RunOptions = {}) {
  const env = { GRANTLINE_JWT_SECRET: jwtSecret, ...options.env };
  const { child, output, ended } = startCli(['serve', ...args, '--port', '0'], { ...options, env });
  while (!output.stdout.includes('Database')) {
    if (await Promise.race([ended, setTimeout(20)])) throw new Error(`The server did not start:\n${output.stderr}`);
  }
  const url = /(http:\S+)\/graphql/.exec(output.stdout)![1];

  const post = (body: unknown, headers: Record<string, string> = {}) =>
    fetch(`${url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
  return {
    url,
    output,
    child,
    post,
    async graphql(query: string, { token, variables }: { token?: string; variables?: object } = {}) {
      const response = await post(
        { query, variables },
        token === undefined ? {} : { authorization: `Bearer ${token}` },
      );
      return { status: response.status, ...(await response.json()) };
    },
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}

export type Served = Awaited<ReturnType<typeof serve>>;

/** A server that ends with the current test, however that ends. */
export async function serveInTest(...args: Parameters<typeof serve>) {
  const server = await serve(...args);
  onTestFinished(async () => void (await server.stop('SIGKILL')));
  return server;
}
