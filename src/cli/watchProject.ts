import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { projectFiles } from './projectFiles.js';
import { TYPES_FILE } from './types/typesText.js';

const SOURCE = /\.(graphqls?|gql|[cm]?[jt]s|json)$/i;
const PAUSE_MS = 150;

/** Changes whenever a source file below `root` is written, added or removed. */
export function fingerprint(root: string): string {
  try {
    const stamps = projectFiles(root)
      .filter((file) => SOURCE.test(file) && file !== TYPES_FILE)
      .map((file) => {
        const stats = statSync(join(root, file), { throwIfNoEntry: false });
        return [file, stats?.mtimeMs, stats?.size];
      });
    return JSON.stringify(stamps);
  } catch (error) {
    // A folder went while it was read. Loading reports that, if it lasts.
    return String(error);
  }
}

/**
 * Calls `reload` each time that the files have changed and come to rest, until `signal` aborts. It polls, since the
 * events of a file system do not cross a container's mounts or follow links.
 */
export async function watchProject(root: string, loaded: string, reload: () => Promise<void>, signal: AbortSignal) {
  for (let last = loaded; !signal.aborted;) {
    const started = performance.now();
    const now = fingerprint(root);
    // A large folder is looked at less often.
    const pause = Math.max(PAUSE_MS, 10 * (performance.now() - started));
    if (now === last && now !== loaded) {
      loaded = now;
      await reload();
    }
    last = now;
    await setTimeout(pause, undefined, { signal }).catch(() => {});
  }
}
