import { embeddedEntityTables } from '../database/embedded/embeddedEntityTables.js';
import { openDatabase, type Database, type DatabaseOptions } from '../database/openDatabase.js';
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

/** Opens the project's database and builds its guarded schema, under the project's config. */
export async function openProject(
  { schemaOptions, entities, config }: Project,
  flags: ProjectFlags,
  { migrateEntities, ...overrides }: Overrides = {},
  databaseOverrides: DatabaseOptions = {},
): Promise<OpenProject> {
  const url = flags.database ?? (flags.data === undefined ? process.env.DATABASE_URL || undefined : undefined);
  const dataDir = url === undefined ? (flags.data ?? '.grantline') : undefined;
  const { poolSize, ormOptions, findViewer, internalIps, trustedProxies, publicIntrospection, limits } = config;
  const database = await openDatabase({ url, dataDir, entities, poolSize, ormOptions, ...databaseOverrides });
  try {
    if (dataDir !== undefined && entities.length > 0 && (migrateEntities ?? overrides.migrate !== false)) {
      await embeddedEntityTables(database.orm);
    }
    const grantline = await database.untimed(() =>
      createGrantline({
        ...schemaOptions,
        orm: database.orm,
        atomicMutations: true,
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
