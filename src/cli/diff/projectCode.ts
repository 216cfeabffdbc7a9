import { createHash } from 'node:crypto';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import type { Permission } from '../../policy/permission.js';
import { CONFIG, moduleNamed, type Project } from '../loadProject.js';
import { projectFiles } from '../projectFiles.js';
import { namedFiles } from './namedFiles.js';
import { workspaceFiles } from './workspaceFiles.js';

const MODULE = /\.[cm]?[jt]s$/;

/** A project's modules with all that they import, but for installed packages. Equal texts behave alike. */
export interface ProjectCode {
  readonly permissions: string;
  readonly resolvers: string;
  readonly entities: string;
  readonly config: string;
  /** False only if no scope or check can ask about another permission. */
  readonly asksPermissions: boolean;
  readonly accounts: boolean;
}

export async function projectCode(dir: string, { identity, config }: Project): Promise<ProjectCode> {
  const root = realpathSync(dir);
  const files = projectFiles(root);
  const bundleOf = (pattern: RegExp) =>
    bundle(
      root,
      files.filter((file) => pattern.test(file)).map((file) => join(root, file)),
    );
  const permissions = await bundleOf(moduleNamed('permissions'));
  return {
    permissions: permissions.text,
    resolvers: (await bundleOf(moduleNamed('resolvers'))).text,
    entities: (await bundleOf(moduleNamed('entities'))).text,
    config: (await bundleOf(CONFIG)).text,
    asksPermissions: permissions.usesPackages || /\b(_?can|access|viewerCan)\b/.test(permissions.text),
    accounts: identity === 'accounts' && !config.authenticate,
  };
}

/** A function's own text would miss a change to a constant or a helper that it uses. */
async function bundle(
  root: string,
  files: readonly string[],
  seen = new Set<string>(),
): Promise<{ text: string; usesPackages: boolean }> {
  if (files.length === 0) return { text: '', usesPackages: false };
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: files.map((file, index) => ({ in: file, out: String(index) })),
    outdir: 'unwritten',
    write: false,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    minifyWhitespace: true,
    legalComments: 'none',
    metafile: true,
    logLevel: 'silent',
  });
  const modules = Object.entries(metafile.inputs)
    .map(([path, { imports }]) => ({ path: join(root, path), imports }))
    .filter(({ path }) => existsSync(path));
  const packages = modules.flatMap(({ path, imports }) =>
    imports.filter((it) => it.external).map((it) => ({ specifier: it.path, importer: path })),
  );
  for (const { path } of modules) seen.add(path);
  const named = [...new Set(modules.flatMap(({ path }) => namedFiles(path)))].filter((path) => !seen.has(path));
  const required = await bundle(
    root,
    named.filter((path) => MODULE.test(path)),
    seen,
  );
  const linked = new Map(
    packages
      .flatMap(({ specifier, importer }) => workspaceFiles(specifier, importer))
      .map(({ name, path }) => [path, name]),
  );
  const imports = Object.values(metafile.outputs).flatMap((output) => output.imports);
  return {
    text: [
      ...outputFiles.map(({ text }) => text),
      required.text,
      ...named.filter((path) => !MODULE.test(path)).map(digestOf),
      ...[...linked].map(([path, name]) => `${name} ${digestOf(path)}`),
    ].join('\n'),
    usesPackages:
      required.usesPackages ||
      outputFiles.some(({ text }) => text.includes('createRequire')) ||
      imports.some(({ path }) => path !== 'grantline' && !path.startsWith('node:')),
  };
}

function digestOf(file: string): string {
  return createHash('sha256').update(readFileSync(file)).digest('hex');
}

/**
 * Whether this code may ask if the viewer holds the permission. It can act on a no, so that to take the permission away
 * may let somebody in. A question that does not spell out its permission may be about any.
 */
export function asksAbout(code: string, { name, action }: Permission): boolean {
  const calls = [...code.matchAll(/(?:[.{,]can\b|\bcan(?=\())(?:\("([\w.]+)"[,)])?/g)];
  const filters = [...code.matchAll(/\b_can\b(?:"?:"(\w+)"[,}])?/g)];
  return calls.some(([, asked = name]) => asked === name) || filters.some(([, asked = action]) => asked === action);
}
