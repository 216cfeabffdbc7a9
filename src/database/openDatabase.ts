import { MikroORM, type Options } from '@mikro-orm/postgresql';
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
  const { url, dataDir, poolSize = 10, connectTimeoutMs = 10_000 } = options;
  if (url !== undefined && dataDir !== undefined) throw new Error('Give a database URL or a data folder, not both.');
  if (url === undefined && options.replicas?.length) throw new Error('Read replicas need a database URL.');

  const timeout: StatementTimeout = { ms: options.statementTimeoutMs ?? 0, lifted: 0 };
  const serverAt = (connectionString: string) => ({
    dbName: databaseName(connectionString),
    driverOptions: serverPoolOptions({ connectionString, poolSize, connectTimeoutMs, timeout }),
  });
  // Imported on demand, so that a process on a server never loads PGlite.
  const embedded =
    url === undefined
      ? await (await import('./embedded/embeddedDatabase.js')).embeddedDatabase(dataDir, connectTimeoutMs)
      : null;

  let orm: MikroORM | undefined;
  const close = async () => {
    await orm?.close();
    await embedded?.close();
  };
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

function databaseName(url: string): string {
  // The URL is not echoed, since it may hold a password.
  if (!/^postgres(ql)?:\/\//.test(url) || !URL.canParse(url)) {
    throw new Error(
      'The database URL must look like postgres://user:password@host:5432/name, with special characters percent-encoded.',
    );
  }
  return new URL(url).pathname.slice(1) || 'postgres';
}

function unreachable(url: string, cause: Error | undefined): Error {
  const { host, pathname } = new URL(url);
  const reason = cause instanceof AggregateError ? (cause.errors[0] as Error).message : cause?.message;
  return new Error(`Cannot connect to the database at ${host}${pathname}: ${reason}.`, { cause });
}
