import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { PGlite } from '@electric-sql/pglite';

const modules = fileURLToPath(new URL('../../node_modules/', import.meta.url));
const { version } = JSON.parse(readFileSync(`${modules}@electric-sql/pglite/package.json`, 'utf8'));

/** PGlite fills its buffers with zeros at each start, and searches them for each table that is dropped. */
const SHARED_BUFFERS = '16MB';

/** The folders of `template1` and `template0`: two thirds of the files, and only for making other databases. */
const TEMPLATES = ['base/1', 'base/4'];

export const clusterFolder = `${modules}.cache/grantline/empty-${version}-${SHARED_BUFFERS}-lean`;
export const archiveFile = `${clusterFolder}.tar`;

/** An empty embedded data folder. Copying it is several times quicker than initialising one. */
export async function emptyCluster() {
  if (existsSync(clusterFolder)) return clusterFolder;
  const { embeddedDatabase } = await import('../../src/database/embedded/embeddedDatabase.js');
  const draft = `${clusterFolder}.${process.pid}`;
  mkdirSync(draft, { recursive: true });
  const { pglite, close } = await embeddedDatabase(draft);
  await pglite.exec(`alter system set shared_buffers = '${SHARED_BUFFERS}'`);
  await close();
  for (const template of TEMPLATES) rmSync(`${draft}/postgres/${template}`, { recursive: true });
  try {
    renameSync(draft, clusterFolder);
  } catch (error) {
    if (!existsSync(clusterFolder)) throw error;
    rmSync(draft, { recursive: true });
  }
  return clusterFolder;
}

/** The same as a tar file, from which PGlite starts in memory. */
export async function emptyArchive() {
  await emptyCluster();
  if (existsSync(archiveFile)) return archiveFile;
  const draft = `${archiveFile}.${process.pid}`;
  cpSync(`${clusterFolder}/postgres`, `${draft}.d`, { recursive: true });
  const pglite = await PGlite.create(`${draft}.d`);
  writeFileSync(draft, Buffer.from(await (await pglite.dumpDataDir('none')).arrayBuffer()));
  await pglite.close();
  rmSync(`${draft}.d`, { recursive: true });
  renameSync(draft, archiveFile);
  return archiveFile;
}
