import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { vi } from 'vitest';
import { sql } from '../support/database.js';

const debian = '/usr/lib/postgresql';
const newest = existsSync(debian) ? readdirSync(debian).toSorted((a, b) => Number(b) - Number(a))[0] : undefined;
const PATH = [process.env.PG_BIN, newest && `${debian}/${newest}/bin`, process.env.PATH, '/usr/sbin']
  .filter(Boolean)
  .join(':');
const idOf = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
/** PostgreSQL and PgBouncer refuse to run as root. */
const owner = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
const options = { ...owner, cwd: '/', env: { PATH } };

/** Runs one of PostgreSQL's programs. */
export const run = (program: string, ...args: string[]) => promisify(execFile)(program, args, options);

function ownFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'grantline-pg-'));
  if (owner) chownSync(folder, owner.uid, owner.gid);
  return folder;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A server of the test's own, on loopback: a new one, or a streaming replica of `primary`. */
export async function startPostgres(primary?: string) {
  const [folder, port] = [ownFolder(), await freePort()];
  const data = join(folder, 'data');
  if (primary)
    await run('pg_basebackup', '-d', primary, '-D', data, '--write-recovery-conf', '--checkpoint=fast', '--no-sync');
  else await run('initdb', '-D', data, '-U', 'postgres', '--auth=trust', '--encoding=UTF8', '--no-sync');
  const start = () =>
    run(
      'pg_ctl',
      'start',
      '-w',
      '-D',
      data,
      '-l',
      join(folder, 'log'),
      '-o',
      `-h 127.0.0.1 -p ${port} -k '' -c fsync=off`,
    );
  const stop = (mode: 'fast' | 'immediate') => run('pg_ctl', 'stop', '-w', '-D', data, '-m', mode);
  await start();
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    folder,
    start,
    stop,
    async remove() {
      if (existsSync(join(data, 'postmaster.pid'))) await stop('immediate');
      rmSync(folder, { recursive: true });
    },
  };
}

/** PgBouncer in transaction mode, with two server connections so that clients really do share them. */
export async function startPgBouncer(target: string) {
  const [folder, port] = [ownFolder(), await freePort()];
  const settings = `[databases]
* = host=127.0.0.1 port=${new URL(target).port} user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 2
`;
  writeFileSync(join(folder, 'pgbouncer.ini'), settings);
  const child = spawn('pgbouncer', [join(folder, 'pgbouncer.ini')], { ...options, stdio: 'ignore' });
  await once(child, 'spawn');
  const url = withPortOf(target, `postgres://127.0.0.1:${port}`);
  await vi.waitFor(() => sql(url, 'select 1'), 20_000);
  return {
    url,
    async remove() {
      child.kill('SIGQUIT');
      await once(child, 'exit');
      rmSync(folder, { recursive: true });
    },
  };
}

/** The same database, reached through another server. */
export function withPortOf(url: string, other: string) {
  return Object.assign(new URL(url), { port: new URL(other).port }).href;
}
