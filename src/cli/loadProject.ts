import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { IResolvers } from '@graphql-tools/utils';
import { EntitySchema, type Options } from '@mikro-orm/postgresql';
import { Source } from 'graphql';
import { Problems } from '../base/problems.js';
import type { SchemaOptions } from '../library/options.js';
import type { Permissions } from '../policy/code.js';
import type { Config, Seed } from '../server/config.js';
import { checkConfig } from './checkConfig.js';
import { moduleImporter } from './moduleImporter.js';
import { projectFiles } from './projectFiles.js';
import { readText } from './readText.js';

export interface Project {
  /** Ready for `checkSchema` and `createGrantline`. */
  schemaOptions: SchemaOptions;
  entities: NonNullable<Options['entities']>;
  config: Config;
  /** Absent when the config's `authenticate` stands alone. */
  identity?: Config['identity'];
  /** Imports the `seed` module, if there is one. */
  loadSeed(): Promise<Seed | undefined>;
}

export const SCHEMA = /\.(graphqls?|gql)$/i;
export const CONFIG = /(^|\/)grantline\.config\.(m?[jt]s|json)$/i;
const SEED = /^seed\.m?[jt]s$/i;
export const moduleNamed = (name: string) => new RegExp(`(^|[/.])${name}(/index)?\\.m?[jt]s$`, 'i');

/** Reads the schema files and modules below `dir`. Throws a `SchemaError` that lists every file at fault. */
export async function loadProject(dir: string, flags: Pick<Config, 'identity'> = {}, reload = 0): Promise<Project> {
  const root = resolve(dir);
  const stats = statSync(root, { throwIfNoEntry: false });
  if (!stats) throw new Error(`There is no folder "${dir}". Name the folder of your schema, or run "grantline init".`);
  if (!stats.isDirectory()) throw new Error(`"${dir}" is a file. Name the folder that holds it.`);

  const files = projectFiles(root);
  const problems = new Problems();
  const importModule = moduleImporter(reload);

  /** Loads each matching file, and turns a failure into a problem so that the others are still looked at. */
  async function each<T>(pattern: RegExp, load: (file: string) => T | Promise<T>): Promise<T[]> {
    const loaded: T[] = [];
    for (const file of files.filter((name) => pattern.test(name))) {
      try {
        const twin = file.replace(/js$/, 'ts');
        if (twin !== file && files.includes(twin)) throw new Error(`${file}: ${twin} is here too. Keep only one.`);
        loaded.push(await load(file));
      } catch (error) {
        problems.add(undefined, (error as Error).message);
      }
    }
    return loaded;
  }

  async function defaultExport<T>(file: string, type: 'object' | 'function', expected: string): Promise<T> {
    const { default: value } = await importModule(join(root, file), file);
    if (typeof value !== type || value === null)
      throw new Error(`${file}: Expected ${expected} as the default export.`);
    return value as T;
  }

  const sources = await each(SCHEMA, (file) => new Source(readText(join(root, file), file), file));
  const typeDefs = sources.filter(({ body }) => /[^\s,]/.test(body.replaceAll(/#.*/g, '')));
  if (typeDefs.length === 0 && !problems.any) {
    throw new Error(`"${dir}" has no .graphql or .gql file with a definition. Write one, or run "grantline init".`);
  }

  const configs = await each(CONFIG, async (file) => {
    if (file.includes('/')) throw new Error(`${file}: A config is read only at the top. Move it, or name its folder.`);
    const config = /json$/i.test(file) ? readJson(root, file) : await defaultExport(file, 'object', 'the settings');
    return checkConfig(config, file, problems);
  });
  if (configs.length > 1) problems.add(undefined, 'There is more than one grantline.config. Keep only one.');
  const resolvers = await each(moduleNamed('resolvers'), (file) =>
    defaultExport<IResolvers>(file, 'object', 'a map of resolvers'),
  );
  const permissions = await each(moduleNamed('permissions'), (file) =>
    defaultExport<Permissions>(file, 'object', 'definePermissions({ ... })'),
  );
  const entities = await each(moduleNamed('entities'), async (file) =>
    entitiesOf(await importModule(join(root, file), file), file),
  );
  problems.throwIfAny();

  const [config = {}] = configs;
  const identity = flags.identity ?? config.identity ?? (config.authenticate ? undefined : 'accounts');
  if ((config.claims ?? config.requiredClaims) && (identity !== 'jwt' || config.authenticate)) {
    throw new Error(
      'The settings "claims" and "requiredClaims" need identity: "jwt". In your own "authenticate", pass them to jwtIdentity.',
    );
  }
  const { rename, unguardedRootFields } = config;
  const accounts = identity === 'accounts';
  const seed = files.find((file) => SEED.test(file));
  return {
    schemaOptions: { typeDefs, resolvers, permissions, accounts, rename, unguardedRootFields, sourceRoot: root },
    entities: [...new Set(entities.flat())],
    config,
    identity,
    loadSeed: async () => (seed === undefined ? undefined : defaultExport<Seed>(seed, 'function', 'a function')),
  };
}

function readJson(root: string, file: string): unknown {
  const text = readText(join(root, file), file);
  try {
    return text.trim() === '' ? {} : JSON.parse(text);
  } catch (cause) {
    const [reason, position] = (cause as Error).message.split(/ in JSON at position (\d+)/);
    const line = position ? `:${text.slice(0, Number(position)).split('\n').length}` : '';
    throw new Error(`${file}${line}: This is not JSON: ${reason}.`, { cause });
  }
}

/** The default export if that is a list, and otherwise every exported entity schema and class. */
function entitiesOf(exports: Record<string, unknown>, file: string): Project['entities'] {
  const isEntity = (value: unknown) =>
    value instanceof EntitySchema || (typeof value === 'function' && String(value).startsWith('class'));
  const listed = Array.isArray(exports.default) ? exports.default : Object.values(exports).filter(isEntity);
  if (listed.length === 0 || !listed.every(isEntity)) {
    throw new Error(`${file}: Expected a list of MikroORM entities as the default export.`);
  }
  return listed as Project['entities'];
}
