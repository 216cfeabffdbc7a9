import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

// Reads are measured, so durability is traded for a quick load.
const SETTINGS = ['shared_buffers=2GB', 'maintenance_work_mem=512MB', 'max_wal_size=8GB', 'fsync=off'];

/** Starts a private PostgreSQL on loopback. Its files are removed on `stop`, unless `keep` names their folder. */
export async function startPostgres(keep) {
  const folder = keep ? resolve(keep) : mkdtempSync(join(tmpdir(), 'grantline-bench-'));
  mkdirSync(folder, { recursive: true });
  const owner = unprivilegedOwner();
  if (owner) chownSync(folder, owner.uid, owner.gid);
  const data = join(folder, 'data');
  const run = (program, ...args) => execFileSync(locate(program), args, { ...owner, cwd: folder, stdio: 'pipe' });

  if (!existsSync(data)) run('initdb', '-D', data, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '-N');
  const port = await freePort();
  const settings = [...SETTINGS, `port=${port}`, 'listen_addresses=127.0.0.1', 'unix_socket_directories='];
  run('pg_ctl', 'start', '-w', '-D', data, '-l', join(folder, 'log'), '-o', settings.map((s) => `-c ${s}`).join(' '));

  return {
    url: (database) => `postgres://postgres@127.0.0.1:${port}/${database}`,
    stop() {
      run('pg_ctl', 'stop', '-w', '-D', data, '-m', keep ? 'fast' : 'immediate');
      if (!keep) rmSync(folder, { recursive: true });
    },
  };
}

/** PostgreSQL refuses to run as root. */
function unprivilegedOwner() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  return { uid: id('-u'), gid: id('-g') };
}

/** Debian keeps the server's programs off the PATH. */
function locate(program) {
  const debian = '/usr/lib/postgresql';
  const [newest] = existsSync(debian) ? readdirSync(debian).sort((a, b) => b - a) : [];
  return newest ? join(debian, newest, 'bin', program) : program;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
