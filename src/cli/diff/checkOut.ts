import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Writes a revision of the repository around `dir` below `scratch`, and gives the place of `dir` in that copy. */
export function checkOut(revision: string, dir: string, scratch: string): string {
  // An index of its own leaves the repository as it is.
  const env = { ...process.env, GIT_INDEX_FILE: join(scratch, 'index') };
  const git = (cwd: string, ...args: string[]) =>
    execFileSync('git', args, { cwd, env, encoding: 'utf8', stdio: 'pipe' }).replace(/\n$/, '');
  let tree: string;
  try {
    tree = git(dir, 'rev-parse', '--verify', '--end-of-options', `${revision}^{tree}`);
  } catch (cause) {
    throw new Error(`"${revision}" is neither a folder nor a git revision of "${dir}". Has it been fetched?`, {
      cause,
    });
  }
  const [top, inside] = [git(dir, 'rev-parse', '--show-toplevel'), git(dir, 'rev-parse', '--show-prefix')];
  const copy = join(scratch, 'revision');
  mkdirSync(copy);
  git(top, 'read-tree', tree);
  git(top, 'checkout-index', '--all', `--prefix=${copy}/`);
  if (!existsSync(join(copy, inside))) throw new Error(`The revision "${revision}" has no folder "${inside}".`);
  for (let level = join(inside, '.'); ; level = dirname(level)) {
    const [installed, link] = [join(top, level, 'node_modules'), join(copy, level, 'node_modules')];
    if (existsSync(installed) && !existsSync(link)) symlinkSync(installed, link, 'junction');
    if (level === '.') return join(copy, inside);
  }
}
