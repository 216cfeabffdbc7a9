import { isDeepStrictEqual } from 'node:util';
import {
  DatabaseSchema,
  isRaw,
  raw,
  ReferenceKind,
  SchemaComparator,
  Utils,
  wrap,
  type ChangeSet,
  type Collection,
  type Configuration,
  type Connection,
  type EntityManager,
  type EntityMetadata,
  type EntityName,
  type EntityProperty,
  type EventSubscriber,
  type FlushEventArgs,
  type MikroORM,
  type QueryBuilder,
  type SchemaDifference,
} from '@mikro-orm/postgresql';
import type { Kysely } from 'kysely';

// What is needed of MikroORM beyond its public API.

/** A relation that `em.find` would load or join. */
interface Hint {
  readonly field: string;
  /** Whether it is joined because its target has a filter. */
  readonly filter?: boolean;
  readonly children?: readonly Hint[];
}

interface FindSteps {
  prepareOptions(options: object): object;
  preparePopulate(entity: EntityName, options: object): Promise<Hint[]>;
  getJoinedFilters(entity: EntityMetadata, options: object): Promise<object | undefined>;
}

interface DriverSteps {
  createQueryBuilderFromOptions(entity: EntityMetadata, where: object, options: object): Promise<QueryBuilder>;
}

/** The manager that calls on `em` would reach: that of the surrounding transaction or request, if `em` follows those. */
export function currentManager(em: EntityManager): EntityManager {
  return em.getContext(false);
}

/** Runs `work` in the manager's transaction, or in one of its own if the manager has a role or variables to set. */
export function withSessionContext<T>(
  em: EntityManager,
  connection: Connection,
  work: (transaction: Kysely<unknown> | undefined) => Promise<T>,
): Promise<T> {
  return em.withSessionContext(em.getTransactionContext(), work, connection);
}

/** Tells `listener` of the ORM's statements until the result is called. Not `config.set`, which also resets the logger. */
export function hookQueries(config: Configuration, listener: (sql: string) => void): () => void {
  const options = config.getAll();
  const { onQuery } = options;
  const hooked: typeof onQuery = (sql, params) => {
    listener(sql);
    return onQuery(sql, params);
  };
  options.onQuery = hooked;
  return () => {
    if (options.onQuery === hooked) options.onQuery = onQuery;
  };
}

export function metadataOf(entity: object): EntityMetadata {
  return wrap(entity, true).__meta;
}

/** In the form that `em.getReference` takes. */
export function primaryKeyOf(entity: object): unknown {
  return wrap(entity, true).getPrimaryKey();
}

/** An entity's properties as the database would get them, with keys for its relations. */
export function snapshotOf(em: FlushEventArgs['em'], entity: object): object {
  return em.getComparator().prepareEntity(entity);
}

/** Makes the next flush write these properties, even where they equal what was loaded. */
export function markChanged(em: EntityManager, entity: object, names: readonly string[]): void {
  const original = em.getUnitOfWork().getOriginalEntityData(entity) ?? {};
  const changed = em.getComparator().diffEntities(metadataOf(entity).class, original, snapshotOf(em, entity));
  for (const name of names) if (!(name in changed)) Reflect.deleteProperty(original, name);
}

/** Has the ORM take these properties for what is stored. */
export function markUnchanged(em: FlushEventArgs['em'], entity: object, names: readonly string[]): void {
  if (names.length === 0) return;
  const original = em.getUnitOfWork().getOriginalEntityData(entity) ?? {};
  const snapshot = snapshotOf(em, entity);
  for (const name of names) Reflect.set(original, name, Reflect.get(snapshot, name));
}

/** Each transaction gets a subscriber that tells the manager outside it of deletions. */
export function isTransactionsOwn(subscriber: EventSubscriber): boolean {
  return Object.keys(subscriber).join() === 'afterFlush' && String(subscriber.afterFlush).includes('.unsetIdentity(');
}

const unbatched = new WeakMap<Configuration, { flushes: number; batchSize: number }>();

/** Has a flush that inserts or deletes this many entities send one statement. The ORM has `batchSize` only for all of its managers at once. */
export async function inOneBatch(em: EntityManager, entities: number, flush: () => Promise<void>): Promise<void> {
  const options = em.config.getAll();
  const state = unbatched.get(em.config) ?? { flushes: 0, batchSize: options.batchSize };
  if (entities <= state.batchSize) return flush();
  unbatched.set(em.config, state);
  state.flushes++;
  options.batchSize = Math.max(options.batchSize, entities);
  try {
    await flush();
  } finally {
    if (--state.flushes === 0 && unbatched.delete(em.config)) options.batchSize = state.batchSize;
  }
}

/**
 * Where several rows set a unique field, the ORM sends each in an extra update, which it makes from the entity anew and
 * then copies over the row's own payload. During `onFlush`, this keeps the payloads of these entities as they are.
 */
export function keepPayloads(em: FlushEventArgs['em'], isKept: (entity: object) => boolean): void {
  for (const extra of em.getUnitOfWork().getExtraUpdates()) if (isKept(extra[0])) extra[3] = undefined;
}

/** Beyond this many, the ORM's own batches take fewer statements. */
const MAX_DISTINCT_UPDATES = 8;

/** During `onFlush`, sends the updates that set the same values as one statement, and leaves the ORM nothing to send. */
export async function updateAlike(em: FlushEventArgs['em'], changeSets: readonly ChangeSet<object>[]): Promise<void> {
  const isPlain = ({ meta }: ChangeSet<object>) =>
    !meta.versionProperty && meta.concurrencyCheckKeys.size === 0 && !meta.root.discriminatorColumn && !meta.tptParent;
  // An extra update would come after these, and send all of its row's values again.
  if (!changeSets.every(isPlain) || em.getUnitOfWork().getExtraUpdates().size > 0) return;
  const groups: ChangeSet<object>[][] = [];
  for (const changeSet of changeSets) {
    const group = groups.find(([first]) => isDeepStrictEqual(first?.payload, changeSet.payload));
    if (group) group.push(changeSet);
    else if (groups.push([changeSet]) > MAX_DISTINCT_UPDATES) return;
  }
  const options = { ctx: em.getTransactionContext(), convertCustomTypes: false };
  for (const [first, ...others] of groups) {
    if (!first) continue;
    const { meta, payload, schema = meta.schema } = first;
    const keys = [first, ...others].map((changeSet) => changeSet.getPrimaryKey());
    const where = { [Utils.getPrimaryKeyHash(meta.primaryKeys)]: { $in: keys } };
    await em.getDriver().nativeUpdate(meta.class, where, { ...payload }, { ...options, schema });
    for (const changeSet of [first, ...others]) {
      changeSet.payload = {};
      markUnchanged(em, changeSet.entity, Object.keys(payload));
    }
  }
}

/** Gives a collection items that a flush will not write. */
export function fillAsLoaded(collection: Collection<object>, items: readonly unknown[]): void {
  collection.hydrate(items as object[]);
}

/** Whether the ORM added this side to a many-to-many relation that was declared on its owner only. */
export function isUnnamedInverse({ kind, name }: EntityProperty): boolean {
  return kind === ReferenceKind.MANY_TO_MANY && name.endsWith('__inverse');
}

/** How the entities differ from their tables. The schema generator gives this only as SQL. */
export async function schemaDifference(orm: MikroORM): Promise<SchemaDifference> {
  const [connection, platform] = [orm.em.getConnection(), orm.em.getPlatform()];
  const wanted = orm.schema.getTargetSchema();
  const stored = await DatabaseSchema.create(connection, platform, orm.config, undefined, wanted.getNamespaces());
  await stored.loadRoutines(connection, platform, wanted.getNamespaces());
  return new SchemaComparator(platform).compare(stored, wanted);
}

/** Whether the ORM is set to answer from a cache, or from a replica, where it was not asked to. */
export function mayReadStale({ config }: EntityManager): boolean {
  const prefersReplicas = config.get('preferReadReplicas') && Boolean(config.get('replicas')?.length);
  return prefersReplicas || Boolean(config.get('resultCache').global);
}

/** Keeps a fork from both. The options of one `find` would not reach the relations that its entities load later. */
export function readingFresh(fork: EntityManager, connectionType: 'read' | 'write'): EntityManager {
  if (!mayReadStale(fork)) return fork;
  const prepare = (fork as unknown as FindSteps).prepareOptions.bind(fork);
  return Object.assign(fork, {
    tryCache: async () => undefined,
    storeCache: async () => {},
    prepareOptions: (options: { connectionType?: string }) =>
      prepare({ ...options, connectionType: options.connectionType ?? connectionType }),
  });
}

const UNCACHED = '/* for one viewer */';
const passedOver = Object.freeze({});
const sparing = new WeakSet<object>();

interface CacheSteps {
  tryCache(entity: unknown, config: unknown, key: unknown, ...rest: unknown[]): Promise<unknown>;
  storeCache(config: unknown, key: unknown, data: unknown): Promise<void>;
}

/**
 * Marks SQL so that no query which holds it uses the result cache, whose keys leave out raw conditions: one viewer would
 * get another's rows. The condition may reach any manager of the ORM, so this has to change their class.
 */
export function neverCached(em: EntityManager, sql: string): string {
  const steps: CacheSteps = Object.getPrototypeOf(em);
  if (!sparing.has(steps)) {
    sparing.add(steps);
    const { tryCache, storeCache } = steps;
    Object.assign(steps, {
      async tryCache(this: EntityManager, entity, config, key, ...rest) {
        const caches = config ?? this.config.get('resultCache').global;
        return caches && holdsMark(key) ? passedOver : tryCache.call(this, entity, config, key, ...rest);
      },
      async storeCache(config, key, data) {
        if (key !== passedOver) await storeCache.call(this, config, key, data);
      },
    } satisfies CacheSteps);
  }
  return `${sql} ${UNCACHED}`;
}

function holdsMark(part: unknown): boolean {
  if (typeof part === 'string' || typeof part === 'symbol') return String(part).includes(UNCACHED);
  if (Array.isArray(part)) return part.some(holdsMark);
  if (isRaw(part)) return holdsMark(part.sql);
  return Utils.isPlainObject(part) && Reflect.ownKeys(part).some((key) => holdsMark([key, Reflect.get(part, key)]));
}

/**
 * Selects `columns` of the rows that `em.find` would give, by the same steps, so that a filter reaches through relations
 * just as far. Undefined where no filter is on. A relation to one of the `exempt` classes hides nothing.
 */
export async function filteredRowsSql(
  em: EntityManager,
  entity: EntityMetadata,
  columns: readonly string[],
  exempt: ReadonlySet<unknown>,
): Promise<string | undefined> {
  const steps = em as unknown as FindSteps;
  const toOne = entity.relations.filter(
    ({ kind, targetMeta }) =>
      [ReferenceKind.MANY_TO_ONE, ReferenceKind.ONE_TO_ONE].includes(kind) && !exempt.has(targetMeta?.class),
  );
  const where = (await em.applyFilters(entity.class, {}, {}, 'read')) ?? {};
  const hints = toOne.length > 0 ? await steps.preparePopulate(entity.class, {}) : [];
  const populate = hints.filter(({ field }) => toOne.some(({ name }) => name === field.split(':')[0]));
  const populateFilter = await steps.getJoinedFilters(entity, { populate });
  if (Reflect.ownKeys(where).length === 0 && !populateFilter && !populate.some(joinsForFilter)) return undefined;

  const driver = em.getDriver() as unknown as DriverSteps;
  const builder = await driver.createQueryBuilderFromOptions(entity, where, { em, populate, populateFilter });
  const named = columns.map((name, index) => raw(`??.?? as grantline_${index}`, [builder.alias, name]));
  // The builder adds columns of its own for some joins.
  const rows = builder.select(named).orderBy({}).getFormattedQuery();
  return `select ${columns.map((_, index) => `grantline_${index}`).join(', ')} from (${rows}) filtered`;
}

function joinsForFilter({ filter, children = [] }: Hint): boolean {
  return filter === true || children.some(joinsForFilter);
}
