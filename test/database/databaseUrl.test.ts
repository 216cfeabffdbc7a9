import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { TLSSocket } from 'node:tls';
import { openDatabase } from 'grantline';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../support/cli.js';

async function listening(address, onSocket) {
  const server = createServer((socket) => onSocket(socket.on('error', () => {})));
  await once(server.listen(address), 'listening');
  onTestFinished(() => void server.close());
  return server.address();
}
const loopback = { host: '127.0.0.1', port: 0 };

test.runIf(process.platform !== 'win32')('a URL without a host goes to the socket in its parameters', async () => {
  const folder = folderWith();
  const url = `postgres://someone@/shop?host=${folder}`;
  await expect(openDatabase({ url })).rejects.toThrow(
    `Cannot connect to the database at ${folder}/shop: connect ENOENT`,
  );
  if (!process.env.DATABASE_URL) return;

  const { hostname, port, username, password, pathname } = new URL(process.env.DATABASE_URL);
  await listening(join(folder, '.s.PGSQL.5432'), (socket) =>
    socket.pipe(connect(Number(port || 5432), hostname)).pipe(socket),
  );
  const database = await openDatabase({ url: `postgres://${username}:${password}@${pathname}?host=${folder}` });
  expect(await database.orm.em.getConnection().execute('select 1 as one')).toEqual([{ one: 1 }]);
  await database.close();
});

test('a server without TLS is refused under sslmode=prefer, with the way out', async () => {
  const { port } = await listening(loopback, (socket) => socket.once('data', () => socket.end('N')));
  await expect(openDatabase({ url: `postgres://u@127.0.0.1:${port}/db?sslmode=prefer` })).rejects.toThrow(
    'use sslmode=disable',
  );
});

test.runIf(spawnSync('openssl', ['version']).status === 0)(
  'so is an unknown certificate under sslmode=require',
  async () => {
    const cwd = folderWith();
    execFileSync(
      'openssl',
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=db -keyout key -out cert'.split(' '),
      { cwd, stdio: 'ignore' },
    );
    const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(cwd, name)));
    const { port } = await listening(loopback, (socket) =>
      socket.once('data', () =>
        socket.write('S', () => new TLSSocket(socket, { isServer: true, key, cert }).on('error', () => {})),
      ),
    );
    await expect(openDatabase({ url: `postgres://u@127.0.0.1:${port}/db?sslmode=require` })).rejects.toThrow(
      /sslrootcert=FILE.*sslmode=no-verify/,
    );
  },
);
