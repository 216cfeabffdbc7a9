import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** Every file below `root`, as sorted relative paths. Follows links; leaves out node_modules and hidden names. */
export function projectFiles(root: string): string[] {
  const seen = new Set<string>();
  const below = (path: string): string[] => {
    const full = join(root, path);
    const stats = statSync(full, { throwIfNoEntry: false });
    // A broken link is listed, so that whoever needs it can say what is missing.
    if (!stats) return [path];
    const real = realpathSync(full);
    if (seen.has(real)) return [];
    seen.add(real);
    if (!stats.isDirectory()) return [path];
    return readdirSync(full)
      .filter((name) => !name.startsWith('.') && name !== 'node_modules')
      .toSorted()
      .flatMap((name) => below(path ? `${path}/${name}` : name));
  };
  return below('');
}
