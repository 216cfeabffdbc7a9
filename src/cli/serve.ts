import { setTimeout } from 'node:timers/promises';
import { DefaultLogger, type LogContext, type LoggerOptions } from '@mikro-orm/postgresql';
import type { Logger } from 'pino';
import type { EmbeddedDatabase } from '../database/embedded/embeddedDatabase.js';
import { openEmbedded } from '../database/openDatabase.js';
import { tuneHeap } from '../database/v8Flags.js';
import { jwtIdentity } from '../library/jwtIdentity.js';
import { MigrationRefused } from '../migrations/migrate.js';
import { createLogger } from '../server/createLogger.js';
import type { Metrics } from '../server/createMetrics.js';
import { defaultHttpLimits } from '../server/httpLimits.js';
import { startServer, type Served } from '../server/startServer.js';
import { loadProject, type Project } from './loadProject.js';
import { openProject, placeOf, type OpenProject, type ProjectFlags } from './openProject.js';
import { refreshTypes } from './types/types.js';
import { fingerprint, watchProject } from './watchProject.js';

export interface ServeFlags extends ProjectFlags {
  port: number;
  host: string;
  dev?: boolean;
  migrate: boolean;
  logLevel: string;
  metricsPort?: number;
  metricsHost: string;
}

const LOOPBACK = ['127.0.0.0/8', '::1/128'];
/** Within the 30 s that Kubernetes allows by default. */
const DRAIN_MS = 25_000;
const MIN_SECRET_BYTES = 32;

/** Serves until SIGTERM or SIGINT. */
export async function serve(dir: string, flags: ServeFlags): Promise<void> {
  tuneHeap();
  const log = createLogger(flags.logLevel);
  const loaded = flags.dev ? fingerprint(dir) : '';
  const project = await loadProject(dir, flags);
  const metrics =
    flags.metricsPort === undefined
      ? undefined
      : {
          host: flags.metricsHost,
          port: flags.metricsPort,
          recorder: (await import('../server/createMetrics.js')).createMetrics(),
        };
  const { dataDir } = placeOf(flags);
  // Only one process can open it, and only once, so each reload uses this one.
  const embedded = dataDir === undefined ? undefined : await openEmbedded({ dataDir });
  const open = (each: Project) => openToServe(each, flags, { log, metrics: metrics?.recorder, embedded });

  let served: Awaited<ReturnType<typeof open>> | undefined;
  try {
    served = await open(project);
    const notes = embedded ? await runSeed(project, served) : [];
    for (const { model, sql } of await served.grantline.missingIndexes())
      log.warn({ model, sql }, 'a rule or a list lacks this index');
    const server = await startServer({ ...served, log, metrics, host: flags.host, port: flags.port });
    // The listeners stay, because a terminal and npm both pass on one Ctrl-C.
    const signal = new Promise<string>((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
    process.on('unhandledRejection', (err) => log.error({ err }, 'a promise was rejected and nothing waited for it'));

    const lines = [
      `Grantline is serving ${dir}${flags.dev ? ' for development' : ''}`,
      `  GraphQL   ${server.url}/graphql`,
      `  Console   ${server.url}/console/`,
      ...(server.metricsUrl ? [`  Metrics   ${server.metricsUrl}`] : []),
      `  Database  ${dataDir === undefined ? 'PostgreSQL server' : `embedded, in ${dataDir}`}`,
      ...(notes.length > 0 ? ['', ...notes] : []),
    ];
    console.log(lines.join('\n'));

    const followWithTypes = (current: Project) =>
      refreshTypes(dir, current).catch((err: unknown) => log.warn({ err }, 'the types could not be written'));
    if (flags.dev) void followWithTypes(project);
    let reloads = 0;
    async function reload(): Promise<void> {
      const started = performance.now();
      try {
        // With an ORM of its own, so that a mistake leaves the entities of the served schema as they are.
        const changed = await loadProject(dir, flags, ++reloads);
        const next = await open(changed);
        const earlier = served;
        served = next;
        await server.replace(next);
        console.log(`Reloaded in ${Math.round(performance.now() - started)} ms.`);
        await earlier?.close();
        await followWithTypes(changed);
      } catch (error) {
        const advice = embedded && error instanceof MigrationRefused ? ' Stop it before you migrate.' : '';
        console.error(`${(error as Error).message}\nThe server keeps the last good schema.${advice}`);
      }
    }
    const stopping = new AbortController();
    const watching = flags.dev && watchProject(dir, loaded, reload, stopping.signal);

    log.info({ signal: await signal }, 'stopping');
    stopping.abort();
    const stopped = Promise.resolve(watching).then(server.stop);
    if (!(await Promise.race([stopped.then(() => true), setTimeout(DRAIN_MS, false, { ref: false })]))) {
      // Closing the pool would wait for them too. The database rolls back what they have not committed.
      log.error(`operations were still running after ${DRAIN_MS / 1000} s`);
      process.exit(1);
    }
  } finally {
    await served?.close();
    await embedded?.close();
  }
}

async function openToServe(
  project: Project,
  flags: ServeFlags,
  { log, metrics, embedded }: { log: Logger; metrics: Metrics | undefined; embedded: EmbeddedDatabase | undefined },
): Promise<OpenProject & Served> {
  const { config } = project;
  const limits = { ...defaultHttpLimits, ...config.limits };
  const opened = await openProject(
    project,
    flags,
    {
      authenticate: config.authenticate ?? (project.identity === 'jwt' ? jwtFromEnvironment(config, log) : undefined),
      internalIps: [...(config.internalIps ?? []), ...(flags.dev ? LOOPBACK : [])],
      publicIntrospection: flags.dev || config.publicIntrospection,
      readFromReplicas: config.readFromReplicas,
      migrate: flags.migrate !== false && (flags.dev ? 'all' : true),
      onError: (err, { requestId }) => log.error({ err, requestId }, 'operation failed'),
      onWarning: ({ source, message }) => log.warn({ source }, message),
    },
    {
      embedded,
      replicas: config.replicas,
      statementTimeoutMs: limits.statementTimeoutMs,
      ormOptions: { colors: false, loggerFactory: ormLogger(log, metrics), ...config.ormOptions },
    },
  );
  return { ...opened, limits, corsOrigins: config.corsOrigins };
}

async function runSeed(project: Project, { grantline, orm }: OpenProject): Promise<string[]> {
  const notes: string[] = [];
  const seed = await project.loadSeed();
  const em = orm.em.fork();
  try {
    await seed?.({ grantline, em, log: (line) => void notes.push(line) });
    await em.flush();
  } catch (cause) {
    throw new Error(`The seed failed: ${(cause as Error).message}`, { cause });
  }
  return notes;
}

function jwtFromEnvironment(
  { claims, requiredClaims }: Project['config'],
  log: Logger,
): ReturnType<typeof jwtIdentity> {
  const [secret, jwksUrl, issuer, audience] = ['SECRET', 'JWKS_URL', 'ISSUER', 'AUDIENCE'].map(
    (name) => process.env[`GRANTLINE_JWT_${name}`] || undefined,
  );
  if (!secret === !jwksUrl)
    throw new Error('JWT identity needs one of GRANTLINE_JWT_SECRET and GRANTLINE_JWT_JWKS_URL.');
  if (secret && Buffer.byteLength(secret) < MIN_SECRET_BYTES) {
    log.warn(`GRANTLINE_JWT_SECRET has under ${MIN_SECRET_BYTES} bytes, so it could be guessed from a token`);
  }
  return jwtIdentity({
    secret,
    jwksUrl,
    issuer,
    audience,
    claims,
    requiredClaims,
    onError: (err) => log.error({ err }, 'fetching the keys failed'),
  });
}

function ormLogger(log: Logger, metrics: Metrics | undefined) {
  class OrmLogger extends DefaultLogger {
    override logQuery(context: { query: string } & LogContext): void {
      if (context.took !== undefined) metrics?.statement(context.took);
      super.logQuery(context);
    }
  }
  return (options: LoggerOptions) => new OrmLogger({ ...options, writer: (message) => log.info(message) });
}
