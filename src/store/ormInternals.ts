import {
  raw,
  ReferenceKind,
  type EntityManager,
  type EntityMetadata,
  type EntityName,
  type QueryBuilder,
} from '@mikro-orm/postgresql';

// What is needed of MikroORM beyond its public API. test/host/ormSettings.test.ts fails if any of it changes.

/** A relation that `em.find` would load or join. */
interface Hint {
  readonly field: string;
  /** Whether it is joined because its target has a filter. */
  readonly filter?: boolean;
  readonly children?: readonly Hint[];
}

interface FindSteps {
  preparePopulate(entity: EntityName, options: object): Promise<Hint[]>;
  getJoinedFilters(entity: EntityMetadata, options: object): Promise<object | undefined>;
}

interface DriverSteps {
  createQueryBuilderFromOptions(entity: EntityMetadata, where: object, options: object): Promise<QueryBuilder>;
}

const noCache = { tryCache: async () => undefined, storeCache: async () => {} };

/** Keeps a fork from the global result cache. `cache: false` would not reach the relations that its entities load. */
export function uncached(fork: EntityManager): EntityManager {
  return fork.config.get('resultCache').global ? Object.assign(fork, noCache) : fork;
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
