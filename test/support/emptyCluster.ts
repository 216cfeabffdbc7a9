import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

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
