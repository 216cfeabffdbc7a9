// Node runs these hooks on a thread of their own.
import { existsSync, statSync } from 'node:fs';
import type { LoadHook, ResolveHook } from 'node:module';
import { extname, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { transform, type TransformFailure, type TransformOptions } from 'esbuild';
import { createPathsMatcher, getTsconfig } from 'get-tsconfig';
import { readText } from './readText.js';

/** A second copy of these would not recognise the first one's schemas, errors and entities. */
const ONE_COPY = /^(graphql|@mikro-orm\/(core|sql|postgresql))(\/|$)/;
const OWN_FOLDER = new URL('..', import.meta.url).href;
const TYPESCRIPT = /\.m?ts$/i;
const ES_SYNTAX = /(^|[;}])\s*(import|export)[\s{*'"]/m;

export const resolve: ResolveHook = async (specifier, context, next) => {
  if (specifier === 'grantline') return next(`${OWN_FOLDER}index${extname(import.meta.url)}`, context);
  if (ONE_COPY.test(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
  const { parentURL = '' } = context;
  const found = isProjectFile(parentURL) ? candidates(specifier, parentURL).find(isFile) : undefined;
  const resolved = await next(found ? pathToFileURL(found).href : specifier, context);
  // What a reloaded module imports from the project is reloaded with it.
  const [reload] = /\?reload=\d+$/.exec(parentURL) ?? [];
  return reload && isProjectFile(resolved.url) ? { ...resolved, url: withoutQuery(resolved.url) + reload } : resolved;
};

export const load: LoadHook = async (url, context, next) => {
  if (!isProjectFile(url) || !/\.m?[jt]s$/i.test(withoutQuery(url))) return next(url, context);
  const file = fileURLToPath(url);
  const shownAs = relative('.', file);
  const text = readText(file, shownAs);
  if (/\.js$/i.test(file) && !ES_SYNTAX.test(text)) return next(url, context);
  const { code } = await transform(text, {
    loader: TYPESCRIPT.test(file) ? 'ts' : 'js',
    target: `node${process.versions.node}`,
    sourcefile: withoutQuery(url),
    sourcemap: 'inline',
    keepNames: true,
    tsconfigRaw: getTsconfig(file)?.config as TransformOptions['tsconfigRaw'],
  }).catch(({ errors }: TransformFailure) => {
    throw new Error(errors.map((error) => `${shownAs}:${error.location?.line}: ${error.text}`).join('\n'));
  });
  return { format: 'module', source: code, shortCircuit: true };
};

const withoutQuery = (url: string) => url.replace(/\?.*/, '');

function isProjectFile(url: string): boolean {
  return (
    url.startsWith('file:') &&
    !url.startsWith(OWN_FOLDER) &&
    (TYPESCRIPT.test(withoutQuery(url)) || !url.includes('/node_modules/'))
  );
}

/** The files that TypeScript would try for an import. */
function candidates(specifier: string, parentURL: string): string[] {
  let paths: string[];
  if (specifier.startsWith('.')) {
    paths = [fileURLToPath(new URL(specifier, parentURL))];
  } else {
    const tsconfig = getTsconfig(fileURLToPath(parentURL));
    paths = (tsconfig && createPathsMatcher(tsconfig)?.(specifier)) || [];
  }
  const endings = ['.ts', '.js', '/index.ts', '/index.js'];
  return paths.flatMap((path) => [path, path.replace(/\.(m?)js$/, '.$1ts'), ...endings.map((ending) => path + ending)]);
}

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}
