import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { SCHEMA } from '../loadProject.js';
import { projectFiles } from '../projectFiles.js';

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
    if (level === '.') break;
  }

  // Rules that the copy lacks, or takes from today's files, would hide a change to them.
  const root = join(copy, inside);
  const listed = (...args: string[]) => git(dir, 'ls-files', '-z', ...args).split('\0');
  const ignored = listed(
    '--others',
    '--ignored',
    '--exclude-standard',
    '--',
    '*.graphql',
    '*.graphqls',
    '*.gql',
    ':(exclude,glob)**/node_modules/**',
  );
  const submodules = listed('--stage').flatMap((line) => /^160000 .*?\t(.*)/s.exec(line)?.[1] ?? []);
  const isBorrowed = (file: string) => {
    const real = existsSync(join(root, file)) ? realpathSync(join(root, file)) : '';
    return (
      real.startsWith(realpathSync(top) + sep) &&
      !real.startsWith(copy + sep) &&
      !real.split(sep).includes('node_modules')
    );
  };
  const missing =
    submodules[0] ?? schemaFiles(dir).find((file) => ignored.includes(file)) ?? schemaFiles(root).find(isBorrowed);
  if (missing !== undefined) {
    throw new Error(
      `The revision "${revision}" does not hold the content of "${missing}", which is ignored, a submodule or a link. ` +
        'Check it out in a folder of its own, and compare the two folders.',
    );
  }
  return root;
}

function schemaFiles(dir: string): string[] {
  return projectFiles(dir).filter((file) => SCHEMA.test(file));
}
