import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';

const KNOWS_ITS_PLACE = /import\.meta|__dirname|createRequire/;
const PATH_LITERAL = /(?<!from\s*)(["'`])([\w@./-]{1,200})\1/g;
const ENDINGS = ['', '.js', '.json', '/index.js'];

/** The files that a module names by a path from its own folder, and so may read or require where no bundler sees it. */
export function namedFiles(module: string): string[] {
  const source = readFileSync(module, 'utf8');
  if (!KNOWS_ITS_PLACE.test(source)) return [];
  return [...source.matchAll(PATH_LITERAL)].flatMap(
    ([, , path = '']) => ENDINGS.map((ending) => join(dirname(module), path + ending)).find(isFile) ?? [],
  );
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
