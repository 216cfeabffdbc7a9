import { embeddedEntityTables } from '../database/embedded/embeddedEntityTables.js';
import type { EmbeddedDatabase } from '../database/embedded/embeddedDatabase.js';
import { connect, openDatabase, type Database, type DatabaseOptions } from '../database/openDatabase.js';
import { createGrantline, type Grantline } from '../library/createGrantline.js';
import type { GrantlineOptions } from '../library/options.js';
import type { Config } from '../server/config.js';
import type { ServerContext } from '../server/serverContext.js';
import type { Project } from './loadProject.js';

export interface ProjectFlags extends Pick<Config, 'identity'> {
  database?: string;
  data?: string;
}

export interface OpenProject extends Database {
  grantline: Grantline;
  /** Set when the database is the embedded one. */
  dataDir?: string;
}

interface Overrides extends Partial<GrantlineOptions<ServerContext>> {
  /** Whether the embedded database gets the entities' tables. By default it follows `migrate`. */
  migrateEntities?: boolean;
}

/** A server's URL, or else the embedded database's folder. */
export function placeOf(flags: ProjectFlags): Pick<DatabaseOptions, 'url' | 'dataDir'> {
  const url = flags.database ?? (flags.data === undefined ? process.env.DATABASE_URL || undefined : undefined);
  return { url, dataDir: url === undefined ? (flags.data ?? '.grantline') : undefined };
}

/** Opens the project's database and builds its guarded schema, under the project's config. An `embedded` one stays open. */
export async function openProject(
  { schemaOptions, entities, config }: Project,
  flags: ProjectFlags,
  { migrateEntities, ...overrides }: Overrides = {},
  { embedded, ...databaseOverrides }: DatabaseOptions & { embedded?: EmbeddedDatabase } = {},
): Promise<OpenProject> {
  const { url, dataDir } = placeOf(flags);
  const { poolSize, ormOptions, findViewer, internalIps, trustedProxies, publicIntrospection, limits } = config;
  const options = { url, dataDir, entities, poolSize, ormOptions, ...databaseOverrides };
  const database = await (embedded ? connect(options, embedded) : openDatabase(options));
  try {
    if (dataDir !== undefined && entities.length > 0 && (migrateEntities ?? overrides.migrate !== false)) {
      await embeddedEntityTables(database.orm);
    }
    const grantline = await database.untimed(() =>
      createGrantline({
        ...schemaOptions,
        orm: database.orm,
        atomicMutations: true,
        followPlans: true,
        findViewer,
        internalIps,
        trustedProxies,
        publicIntrospection,
        limits,
        // Of the commands, only `serve` and `check` report them.
        onWarning() {},
        ...overrides,
      }),
    );
    return { ...database, grantline, dataDir };
  } catch (error) {
    await database.close();
    throw error;
  }
}
