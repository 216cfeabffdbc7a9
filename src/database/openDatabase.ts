import { MikroORM, type Options } from '@mikro-orm/postgresql';
import { databaseName, unreachable } from './databaseUrl.js';
import type { EmbeddedDatabase } from './embedded/embeddedDatabase.js';
import { CONNECT_TIMEOUT_MS } from './poolShares.js';
import { serverPoolOptions, type StatementTimeout } from './serverPoolOptions.js';

export interface DatabaseOptions {
  /** A PostgreSQL connection string. Without it the embedded database runs, in `dataDir` or else in memory. */
  url?: string;
  dataDir?: string;
  entities?: Options['entities'];
  /** Connection strings of read replicas. */
  replicas?: readonly string[];
  poolSize?: number;
  /** Cancels a statement that runs longer. Only a server can be interrupted, not the embedded database. */
  statementTimeoutMs?: number;
  /** How long a statement waits for a connection. */
  connectTimeoutMs?: number;
  ormOptions?: Partial<Options>;
}

export interface Database {
  orm: MikroORM;
  /** Lifts the statement timeout while `work` runs, for migrations. */
  untimed<T>(work: () => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

export async function openDatabase(options: DatabaseOptions = {}): Promise<Database> {
  const { url, dataDir } = options;
  if (url !== undefined && dataDir !== undefined) throw new Error('Give a database URL or a data folder, not both.');
  const embedded = url === undefined ? await openEmbedded(options) : undefined;
  try {
    const database = await connect(options, embedded);
    return { ...database, close: () => database.close().finally(() => embedded?.close()) };
  } catch (error) {
    await embedded?.close();
    throw error;
  }
}

/** Imported on demand, so that a process on a server never loads PGlite. */
export async function openEmbedded({ dataDir, connectTimeoutMs = CONNECT_TIMEOUT_MS }: DatabaseOptions) {
  return (await import('./embedded/embeddedDatabase.js')).embeddedDatabase(dataDir, connectTimeoutMs);
}

/** An ORM on the server at `url`, or on an embedded database that outlives it. */
export async function connect(options: DatabaseOptions, embedded: EmbeddedDatabase | undefined): Promise<Database> {
  const { url, poolSize = 10, connectTimeoutMs = CONNECT_TIMEOUT_MS } = options;
  if (url === undefined && options.replicas?.length) throw new Error('Read replicas need a database URL.');

  const timeout: StatementTimeout = { ms: options.statementTimeoutMs ?? 0, lifted: 0 };
  const serverAt = (connectionString: string) => ({
    dbName: databaseName(connectionString),
    driverOptions: serverPoolOptions({ connectionString, poolSize, connectTimeoutMs, timeout }),
  });

  let orm: MikroORM | undefined;
  const close = async () => void (await orm?.close());
  try {
    orm = await MikroORM.init({
      entities: options.entities ?? [],
      ensureDatabase: false,
      // Replicas lag, so only a read that asks for one gets one.
      preferReadReplicas: false,
      replicas: options.replicas?.map(serverAt) ?? [],
      ...(url === undefined ? { dbName: 'postgres', driverOptions: embedded?.dialect } : serverAt(url)),
      ...options.ormOptions,
      discovery: { warnWhenNoEntities: false, ...options.ormOptions?.discovery },
    });
    await orm.connect();
    const check = await orm.checkConnection();
    if (!check.ok) throw url === undefined ? check.error : unreachable(url, check.error);
  } catch (error) {
    await close();
    throw error;
  }

  return {
    orm,
    async untimed(work) {
      timeout.lifted++;
      try {
        return await work();
      } finally {
        timeout.lifted--;
      }
    },
    close,
  };
}
