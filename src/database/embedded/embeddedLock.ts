import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, readdir, realpath, rm } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { join } from 'node:path';

/** The shortest limit on a socket's path among the systems that Node runs on. */
const MAX_SOCKET_PATH = 103;
const LOCK_NAME = /^lock-(\d+)-[0-9a-f]+$/;

/**
 * Keeps a second process out of an embedded folder, and returns the function that unlocks it. The lock is a listening
 * socket: the system ends it with its process, and unlike a process id it means the same in every container.
 */
export async function embeddedLock(folder: string): Promise<() => Promise<void>> {
  const real = await realpath(folder);
  const key = `grantline-${createHash('sha256').update(real).digest('hex').slice(0, 24)}`;
  if (process.platform === 'win32') {
    return unlocker(await listen(`\\\\.\\pipe\\${key}`).catch(() => Promise.reject(inUse(folder))));
  }

  const name = `lock-${String(process.pid).padStart(7, '0')}-${randomBytes(3).toString('hex')}`;
  let place = real;
  let server =
    Buffer.byteLength(join(real, name)) > MAX_SOCKET_PATH ? null : await listen(join(real, name)).catch(() => null);
  if (!server) {
    // The path is too long, or its file system has no sockets.
    place = join('/tmp', key);
    await mkdir(place, { recursive: true });
    server = await listen(join(place, name));
  }

  // Each process announces itself before it looks for others, so two that start together cannot both win.
  const unlock = unlocker(server);
  for (const other of await readdir(place)) {
    const pid = LOCK_NAME.exec(other)?.[1];
    if (pid === undefined || other === name) continue;
    if (await isListening(join(place, other))) {
      await unlock();
      throw inUse(folder, Number(pid));
    }
    await rm(join(place, other), { force: true });
  }
  return unlock;
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(path).unref(), 'listening');
  return server;
}

function unlocker(server: Server): () => Promise<void> {
  return () => new Promise((resolve) => server.close(() => resolve()));
}

async function isListening(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes((error as NodeJS.ErrnoException).code ?? '');
  } finally {
    socket.destroy();
  }
}

function inUse(folder: string, pid?: number): Error {
  return new Error(
    `The embedded database in ${folder} is in use by ${pid ? `process ${pid}` : 'another process'}. ` +
      'Stop that first, or use a PostgreSQL server, which many processes can share.',
  );
}
