import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { PGlite } from '@electric-sql/pglite';

const modules = fileURLToPath(new URL('../../node_modules/', import.meta.url));
const { version } = JSON.parse(readFileSync(`${modules}@electric-sql/pglite/package.json`, 'utf8'));

/** An empty embedded data folder. Copying it is several times quicker than initialising one. */
export async function emptyCluster() {
  const folder = `${modules}.cache/grantline/empty-${version}`;
  if (existsSync(folder)) return folder;
  const { embeddedDatabase } = await import('../../src/store/embeddedDatabase.js');
  const draft = `${folder}.${process.pid}`;
  mkdirSync(draft, { recursive: true });
  await (await embeddedDatabase(draft)).close();
  try {
    renameSync(draft, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
    rmSync(draft, { recursive: true });
  }
  return folder;
}

/** The same as a tar file, from which PGlite starts in memory. */
export async function emptyArchive() {
  const folder = await emptyCluster();
  const file = `${folder}.tar`;
  if (existsSync(file)) return file;
  const draft = `${file}.${process.pid}`;
  cpSync(`${folder}/postgres`, `${draft}.d`, { recursive: true });
  const pglite = await PGlite.create(`${draft}.d`);
  writeFileSync(draft, Buffer.from(await (await pglite.dumpDataDir('none')).arrayBuffer()));
  await pglite.close();
  rmSync(`${draft}.d`, { recursive: true });
  renameSync(draft, file);
  return file;
}
