// Mends what MikroORM gets wrong on tables that it did not make. test/orm/oddTables fails when its internals change.
import type { EntityMetadata, MikroORM } from '@mikro-orm/postgresql';
import { GrantlineError } from '../base/errors.js';
import { remember } from '../base/maybePromise.js';

/** The furthest that a Date reaches. */
const END_OF_TIME = 8.64e15;

interface Comparator {
  wrap(key: string): string;
}

interface Builder {
  quote(id: unknown): string;
}

const oddNamesByOrm = new WeakMap<MikroORM, Set<string>>();

const mustBeStored = new WeakSet<object>();

/** Quotes a name so that neither the ORM nor its placeholders find anything in it. */
export function opaqueIdent(name: string): string {
  const escaped = name.replaceAll(
    /[?.\\"]/g,
    (character) => `\\${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `${escaped === name ? '' : 'U&'}"${escaped}"`;
}

/** Call it before the ORM loads a row. `names` are those of the models' tables and columns. */
export function patchOrm(orm: MikroORM, names: readonly string[]): void {
  const odd = remember(oddNamesByOrm, orm, () => {
    const found = new Set<string>();
    patchNames(orm, found);
    patchTimes(orm);
    patchInserts(orm);
    return found;
  });
  for (const name of names) if (/[?.]| as /i.test(name)) odd.add(name);
}

/** It splits a name at a dot and at " as ", takes "?" for a value, and compiles a column "2nd" into `row.2nd`. */
function patchNames(orm: MikroORM, odd: ReadonlySet<string>): void {
  const platform = orm.em.getPlatform();
  const quote = platform.quoteIdentifier.bind(platform);
  function quoteOdd(id: unknown): string | undefined {
    if (odd.size === 0 || typeof id !== 'string') return undefined;
    if (odd.has(id)) return opaqueIdent(id);
    const dot = id.indexOf('.');
    return odd.has(id.slice(dot + 1)) ? `${quote(id.slice(0, dot))}.${opaqueIdent(id.slice(dot + 1))}` : undefined;
  }
  platform.quoteIdentifier = (id, ...rest) => quoteOdd(id) ?? quote(id, ...rest);

  const createBuilder = platform.createNativeQueryBuilder.bind(platform);
  platform.createNativeQueryBuilder = () => {
    const builder = createBuilder();
    if (odd.size === 0) return builder;
    const quoteInBuilder = (builder as unknown as Builder).quote.bind(builder);
    return Object.assign(builder, { quote: (id: unknown) => quoteOdd(id) ?? quoteInBuilder(id) });
  };

  for (const comparator of new Set([orm.em.getComparator(), Reflect.get(orm.em.getDriver(), 'comparator')])) {
    const wrap = (comparator as Comparator).wrap.bind(comparator);
    Object.assign(comparator, { wrap: (key: string) => (/^\d/.test(key) ? `[${JSON.stringify(key)}]` : wrap(key)) });
  }
}

/** It makes an invalid Date of `infinity` and of a year BC without a zone, and then fails on every flush. */
function patchTimes(orm: MikroORM): void {
  const platform = orm.em.getPlatform();
  const parse = platform.parseDate.bind(platform);
  platform.parseDate = (value) => {
    if (typeof value !== 'string') return parse(value);
    if (/^-?infinity/.test(value)) return new Date(value.startsWith('-') ? -END_OF_TIME : END_OF_TIME);
    return parse(value.replace(/ BCZ$/, '+00 BC'));
  };
}

/** After an insert it takes what the database has filled in for the first part of the key, unless that came back too. */
export function returnWholeKey(entity: EntityMetadata): void {
  const parts = entity.getPrimaryProps();
  if (parts.length < 2 || !parts.some(({ autoincrement, defaultRaw }) => autoincrement || defaultRaw)) return;
  for (const part of parts) part.returning = true;
}

/** Makes the insert of this change set's payload fail if it stores no row. */
export function requireStored(payload: object): void {
  mustBeStored.add(payload);
}

/** It does not notice that a trigger has skipped a row, or has put it in another table. */
function patchInserts(orm: MikroORM): void {
  const driver = orm.em.getDriver();
  const insert = driver.nativeInsertMany.bind(driver);
  driver.nativeInsertMany = async (entity, rows, ...rest) => {
    const required = rows.some((row) => mustBeStored.has(row));
    const result = await insert(entity, rows, ...rest);
    if (!required || result.affectedRows >= rows.length) return result;
    throw new GrantlineError(
      'CONFLICT',
      'A trigger has kept the new row out of its table, so it cannot be judged. Nothing was written.',
    );
  };
}
