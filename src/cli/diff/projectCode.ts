import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { CONFIG, moduleNamed, type Project } from '../loadProject.js';
import { projectFiles } from '../projectFiles.js';

/** A project's modules with all that they import, but for packages. Equal texts behave alike. */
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
  const root = resolve(dir);
  const files = projectFiles(root);
  const bundleOf = (pattern: RegExp) =>
    bundle(
      root,
      files.filter((file) => pattern.test(file)),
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
async function bundle(root: string, files: readonly string[]): Promise<{ text: string; usesPackages: boolean }> {
  if (files.length === 0) return { text: '', usesPackages: false };
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: files.map((file) => join(root, file)),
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
  const imports = Object.values(metafile.outputs).flatMap((output) => output.imports);
  return {
    text: outputFiles.map(({ text }) => text).join('\n'),
    usesPackages: imports.some(({ path }) => path !== 'grantline' && !path.startsWith('node:')),
  };
}
