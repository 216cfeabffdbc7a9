import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { projectFiles } from '../projectFiles.js';

/** Where a package is installed, and where this version has it: a git revision borrows the other's node_modules. */
interface Place {
  readonly installed: string;
  readonly own: string;
}

/** The files of the imported package, if it is linked from a workspace, and of the linked packages that it needs. */
export function workspaceFiles(specifier: string, importer: string): { name: string; path: string }[] {
  const seen = new Set<string>();
  function filesOf(name: string, from: Place): { name: string; path: string }[] {
    const place = name === 'grantline' ? undefined : linkedPackage(name, from);
    if (!place || seen.has(place.own)) return [];
    seen.add(place.own);
    const files = sourcesIn(place.own).map((file) => ({ name: `${name}/${file}`, path: join(place.own, file) }));
    return [...files, ...dependenciesOf(place.own).flatMap((other) => filesOf(other, place))];
  }
  const [name = specifier] = /^(@[^/]+\/)?[^/]+/.exec(specifier) ?? [];
  return filesOf(name, { installed: dirname(importer), own: dirname(importer) });
}

function linkedPackage(name: string, { installed, own }: Place): Place | undefined {
  const modules = join(installed, 'node_modules');
  if (!existsSync(join(modules, name))) {
    const above = { installed: dirname(installed), own: dirname(own) };
    return above.installed === installed ? undefined : linkedPackage(name, above);
  }
  const target = realpathSync(join(modules, name));
  const way = relative(realpathSync(modules), target);
  if (!way.startsWith(`..${sep}`) || way.split(sep).includes('node_modules')) return undefined;
  const inVersion = join(own, 'node_modules', way);
  return { installed: target, own: existsSync(inVersion) ? inVersion : target };
}

/** What git ignores is built from the rest, and a revision lacks it. */
function sourcesIn(dir: string): string[] {
  const { stdout } = spawnSync('git', ['ls-files', '-coz', '--exclude-standard'], {
    cwd: dir,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const files = projectFiles(dir).filter((file) => existsSync(join(dir, file)));
  if (!stdout) return files;
  const kept = new Set(stdout.split('\0'));
  return files.filter((file) => kept.has(file));
}

function dependenciesOf(dir: string): string[] {
  const file = join(dir, 'package.json');
  if (!existsSync(file)) return [];
  const manifest = JSON.parse(readFileSync(file, 'utf8')) as Record<string, object | undefined>;
  return Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies, ...manifest.optionalDependencies });
}
