import type { MikroORM } from '@mikro-orm/postgresql';
import { Session } from '../database/Session.js';
import { SystemCatalog, uniqueIndexOn } from '../database/SystemCatalog.js';
import { columnsOf, type Model, type SortCopy } from '../model/model.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { sortCopyOf } from '../sql/sortCopy.js';
import { operandType, tableSql } from '../sql/sql.js';
import { compile, ident, param, sql, type Sql } from '../sql/template.js';
import { buildConcurrently } from './buildConcurrently.js';
import { generatedName } from './generatedName.js';
import { isLarge } from './indexChanges.js';
import type { Change, Step } from './migrate.js';
import { underMigrationLock } from './migrationLock.js';
import type { GrantTables } from './readGrantTables.js';
import { readSortCopies, type StoredSortCopy } from './readSortCopies.js';
import { holders, SortCopySql } from './sortCopySql.js';
import { listIndex } from './wantedIndexes.js';
import { isMigrated } from './wantedTables.js';

const BATCH_ROWS = 5000;
/** An index entry holds 2,700 bytes, and these have a grant's own columns in it too. */
const MAX_SORTED_BYTES = 2000;

const nameOf = (model: Model) => grantTableOf(model).name;

export interface WantedCopy {
  readonly model: Model;
  readonly copy: SortCopy;
}

/** One for each table and ordering. */
export function wantedCopies(models: readonly Model[]): WantedCopy[] {
  const wanted = models.flatMap((model) => {
    const copy = sortCopyOf(model);
    return copy ? [[`${nameOf(model)} ${copy.name}`, { model, copy }] as const] : [];
  });
  return [...new Map(wanted).values()];
}

export function isStoredAs({ model, copy }: WantedCopy, stored: StoredSortCopy): boolean {
  return stored.table === nameOf(model) && stored.name === copy.name;
}

/** Whether a migration has nothing left to do for it. */
export function isBuilt(stored: StoredSortCopy | undefined): boolean {
  return stored !== undefined && stored.kept && stored.complete && stored.indexed.length === holders.length;
}

/** `drops` go before any change to the objects' tables, and `adds` after those to the grant tables. */
export async function sortCopyChanges(
  session: Session,
  models: readonly Model[],
  { linkedTo }: GrantTables,
): Promise<{ drops: Change[]; adds: Step[] }> {
  const wanted = wantedCopies(models);
  const stored = await readSortCopies(session);
  if (wanted.length + stored.length === 0) return { drops: [], adds: [] };
  const tableOf = (model: Model) => linkedTo(model)?.name;
  const storedAs = ({ model, copy }: WantedCopy) => {
    const own = tableOf(model);
    return stored.find(({ table, name, kept }) => kept && name === copy.name && table === own);
  };
  const modelOn = new Map(models.toReversed().map((model) => [tableOf(model) ?? nameOf(model), model]));

  const kept = new Set(wanted.map(storedAs));
  const drops = stored.flatMap((copy) => {
    const model = modelOn.get(copy.table);
    const isReplaced = model?.objectGrants && tableOf(model) === undefined;
    return !model || kept.has(copy) ? [] : drop(copy, Boolean(isReplaced) || !copy.kept || isRetyped(copy, model));
  });

  const due = wanted.filter((it) => !isBuilt(storedAs(it)));
  const grantsOf = (model: Model) => ({ schema: 'grantline', name: tableOf(model) ?? '' });
  const catalog = await SystemCatalog.read(
    session,
    due.flatMap(({ model }) => (tableOf(model) ? [model.table, grantsOf(model)] : [model.table])),
  );
  const adds: Step[] = [];
  for (const each of due) {
    const { model } = each;
    const [objects, grants] = [catalog.get(model.table), tableOf(model) ? catalog.get(grantsOf(model)) : undefined];
    const order = listIndex(model, []).terms.map(({ name }) => name);
    const isReferable = objects && uniqueIndexOn(objects, order)?.deferrable === false;
    if (!isReferable && !isMigrated(model.proxyFor ?? model)) continue;
    const texts = objects?.columns.filter(({ name, type }) => order.includes(name) && /^(text|character)/.test(type));
    if (await hasLongValues(session, model, texts)) continue;
    adds.push(add(each, storedAs(each), [objects, grants].some(isLarge) ? (grants?.oid ?? objects?.oid) : undefined));
  }
  return { drops, adds };
}

/** Its foreign key would then stand in the way of the change. */
function isRetyped({ sources }: StoredSortCopy, model: Model): boolean {
  const columns = [...model.fields.values()].flatMap(columnsOf);
  return sources.some(({ name, type }) =>
    columns.some((column) => column.name === name && operandType(column) !== type),
  );
}

async function hasLongValues(session: Session, model: Model, texts: readonly { name: string }[] = []) {
  if (texts.length === 0) return false;
  const bytes = texts.map(({ name }) => `octet_length(${ident(name)})`).join(' + ');
  const long = `select from ${tableSql(model.table)} where ${bytes} > ${MAX_SORTED_BYTES} limit 1`;
  return (await session.query(long)).length > 0;
}

function drop({ table, name, columns }: StoredSortCopy, isInTheWay: boolean): Change {
  const parts = columns.map((column) => `drop column ${column} cascade`);
  return {
    name: `drop-grant-index:${table}.${name}`,
    description: `Drop an index of the grants in grantline.${table} that no ordering uses`,
    sql: [`alter table ${tableSql({ schema: 'grantline', name: table })} ${parts.join(', ')}`],
    lossy: false,
    removes: !isInTheWay,
  };
}

/** `large` is set where a table is, and then makes the names of the indexes differ from those of a renamed table. */
function add(wanted: WantedCopy, stored: StoredSortCopy | undefined, large: string | undefined): Step {
  const { model, copy } = wanted;
  const statements = new SortCopySql(model, copy);
  const table = grantTableOf(model);
  const indexes = holders
    .filter((holder) => !stored?.indexed.includes(holder))
    .map((holder) => {
      const name = generatedName(table, [holder], [copy.name, large]);
      return {
        index: tableSql({ ...table, name }),
        table: statements.table,
        create: `create index ${large ? `concurrently ${ident(name)} ` : ''}${statements.index(holder)}`,
      };
    });
  async function whileServing(orm: MikroORM): Promise<void> {
    await underMigrationLock(orm, async (session) => {
      if ((await readSortCopies(session)).some((it) => isStoredAs(wanted, it))) return;
      for (const statement of statements.begin) await session.query(statement);
    });
    await mendInBatches(new Session(orm.em.fork()), statements);
    for (const index of indexes) await buildConcurrently(orm, index);
    // Both take the lock that a concurrent build holds, so another server's may have to end first.
    await new Session(orm.em.fork()).retriedTransaction(async (session) => {
      await session.query('set local statement_timeout = 0');
      await session.query(statements.finish);
    });
  }
  return {
    name: `add-grant-index:${table.name}.${copy.name}`,
    description: `Index the grants on ${model.name} objects in the order of their list`,
    sql: [
      ...(stored ? [] : statements.begin),
      compile(statements.mend()).text,
      ...indexes.map(({ create }) => create),
      statements.finish,
    ],
    lossy: false,
    ...(large && { whileServing }),
  };
}

/** Gives every grant its object's values, in short transactions. Returns how many were wrong. */
export async function mendInBatches(session: Session, statements: SortCopySql): Promise<number> {
  let mended = 0;
  for (let after: Sql = 'true'; ;) {
    const batch: Sql = sql`select id from ${statements.table} g where ${after} order by id offset ${BATCH_ROWS - 1} limit 1`;
    const last: string | undefined = (await session.query<{ id: string }>(batch))[0]?.id;
    const within: Sql = last ? sql`${after} and g.id <= ${param(last, 'uuid')}` : after;
    const changed = await session.retriedTransaction((own) => own.query(sql`${statements.mend(within)} returning 1`));
    mended += changed.length;
    if (!last) return mended;
    after = sql`g.id > ${param(last, 'uuid')}`;
  }
}
