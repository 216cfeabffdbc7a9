import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import type { Dialect } from 'kysely';
import { keepWasmCode } from '../v8Flags.js';
import { embeddedDialect } from './embeddedDialect.js';
import { embeddedLock } from './embeddedLock.js';

/** The PostgreSQL major of the pinned PGlite. A folder opens only in the major that wrote it. */
const EMBEDDED_MAJOR = '19';

export interface EmbeddedDatabase {
  dialect: Dialect;
  pglite: PGlite;
  close(): Promise<void>;
}

/** Runs PGlite in `dataDir/postgres`, or in memory. */
export async function embeddedDatabase(dataDir?: string, connectTimeoutMs = 10_000): Promise<EmbeddedDatabase> {
  keepWasmCode();
  const folder = dataDir === undefined ? undefined : resolve(dataDir);
  if (folder && (await mkdir(folder, { recursive: true, mode: 0o700 }))) {
    await writeFile(join(folder, '.gitignore'), '*\n');
  }
  const unlock = folder ? await embeddedLock(folder) : undefined;
  try {
    const pglite = folder ? await openCluster(join(folder, 'postgres')) : await PGlite.create();
    await pglite.exec("set timezone = 'UTC'");
    return {
      dialect: embeddedDialect(pglite, connectTimeoutMs),
      pglite,
      async close() {
        if (!pglite.closed) await pglite.close();
        await unlock?.();
      },
    };
  } catch (error) {
    await unlock?.();
    throw error;
  }
}

async function openCluster(cluster: string): Promise<PGlite> {
  if (!existsSync(cluster)) {
    // Renamed into place, so that a first start that is killed leaves no half-made database.
    const draft = `${cluster}.new`;
    await rm(draft, { recursive: true, force: true });
    await (await PGlite.create(draft)).close();
    await rename(draft, cluster);
  }
  const damaged = (cause: unknown) =>
    new Error(`The embedded database in ${cluster} is damaged and does not start. Restore it from a backup.`, {
      cause,
    });
  // Read first, because PGlite would initialise a new database over a folder that lacks this file.
  const version = await readFile(join(cluster, 'PG_VERSION'), 'utf8').catch((cause) => Promise.reject(damaged(cause)));
  if (version.trim() !== EMBEDDED_MAJOR) {
    throw new Error(
      `The embedded database in ${cluster} was written by PostgreSQL ${version.trim()}, but this release embeds ` +
        `PostgreSQL ${EMBEDDED_MAJOR}. Open it with the release of Grantline that wrote it.`,
    );
  }
  return PGlite.create(cluster).catch((cause) => Promise.reject(damaged(cause)));
}
