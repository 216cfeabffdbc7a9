import { randomBytes } from 'node:crypto';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { openDatabase, type Database, type DatabaseOptions } from '../../src/database/openDatabase.js';
import { emptyCluster } from './emptyCluster.js';
import { hostile, hostileOrmOptions, hostileRole, hostileSettings } from './hostileHost.js';
import { reusingPglite } from './reusedPglite.js';

/** Runs one statement on its own connection. */
export async function sql(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** Room for one empty database, not yet opened: `url` on the given server, or else `dataDir`. */
export async function scratchDatabase(server = process.env.DATABASE_URL) {
  if (!server) {
    const dataDir = mkdtempSync(join(tmpdir(), 'grantline-test-'));
    cpSync(await emptyCluster(), dataDir, { recursive: true });
    return { dataDir, url: undefined, drop: async () => rmSync(dataDir, { recursive: true, force: true }) };
  }
  const name = `grantline_test_${randomBytes(6).toString('hex')}`;
  await sql(server, `create database ${name}${hostile ? ` owner ${hostileRole}` : ''}`);
  if (hostile) await sql(server, hostileSettings.map((setting) => `alter database ${name} set ${setting}`).join(';'));
  const url = Object.assign(new URL(server), { pathname: `/${name}` }).href;
  return { url, dataDir: undefined, drop: async () => void (await sql(server, `drop database ${name} with (force)`)) };
}

/** An empty database whose contents end on close: on the DATABASE_URL server if there is one, else embedded. */
export async function testDatabase(
  options: Omit<DatabaseOptions, 'url' | 'dataDir'> = {},
): Promise<Database & { url?: string }> {
  if (!process.env.DATABASE_URL) return reusingPglite(() => openDatabase(options));
  const { url, drop } = await scratchDatabase();
  const ormOptions = { ...(hostile && hostileOrmOptions), ...options.ormOptions };
  const database = await openDatabase({ ...options, ormOptions, url }).catch(async (error) => {
    await drop();
    throw error;
  });
  return {
    ...database,
    url,
    async close() {
      await database.close();
      await drop();
    },
  };
}
