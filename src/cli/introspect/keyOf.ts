import type { Session } from '../../database/Session.js';
import { storedColumn, type ExistingColumn } from '../../database/SystemCatalog.js';
import { tableSql } from '../../sql/sql.js';
import { ident } from '../../sql/template.js';
import { wordsOf } from './names.js';
import type { FoundTable } from './readTables.js';

const SAMPLE_ROWS = 10_000;
const MAX_GUESSED_PARTS = 4;

export interface FoundKey {
  columns: string[];
  /** Says what it rests on, where no index does. */
  guess?: string;
}

/** The primary key, a unique index over columns without nulls, or else a guess. Only `served` columns may be in it. */
export async function keyOf(
  session: Session,
  table: FoundTable,
  served: readonly ExistingColumn[],
): Promise<FoundKey | undefined> {
  const usable = served.filter((column) => {
    const { kind, array } = storedColumn(column);
    return !array && kind !== 'json' && column.base.comparable !== false;
  });
  const isUsable = (name: string | null): name is string =>
    usable.some((column) => column.name === name && (!column.nullable || table.isView));
  const [index] = table.indexes
    .filter(({ unique, complete, columns }) => unique && complete && columns.every(isUsable))
    .toSorted((a, b) => Number(b.primary) - Number(a.primary) || a.columns.length - b.columns.length);
  if (index) return { columns: index.columns.filter(isUsable) };
  if (table.indexes.some(({ primary }) => primary)) return undefined;
  return guessKey(
    session,
    table,
    usable.map(({ name }) => name),
  );
}

async function guessKey(session: Session, table: FoundTable, names: readonly string[]): Promise<FoundKey | undefined> {
  const ids = names.filter((name) => /^([a-z]?|uu)id$/.test(wordsOf(name).at(-1) ?? ''));
  const starts = (list: readonly string[]) =>
    list.slice(0, MAX_GUESSED_PARTS).map((_, index) => list.slice(0, index + 1));
  // Several references, as in a link, are more likely to be unique together than one of them is by itself.
  const references = ids.filter((name) => table.foreignKeys.some(({ columns }) => columns.includes(name)));
  const together = references.length > 1 && references.length === ids.length ? [ids] : [];
  const candidates = [
    ...ids.filter((name) => name === 'id').map((name) => [name]),
    ...together,
    ...starts(ids),
    ...starts(names),
  ];
  const [first] = candidates;
  if (!first) return undefined;

  const tests = candidates.map((columns) => {
    const row = `row(${columns.map(ident).join(', ')})`;
    return `count(distinct ${row}) filter (where ${row} is not null) = count(*)`;
  });
  const sample = `select ${[...new Set(candidates.flat())].map(ident).join(', ')} from ${tableSql(table)} limit ${SAMPLE_ROWS}`;
  const [found] = await session
    .query<{ rows: number; fits: boolean[] }>(
      `select count(*)::int as rows, array[${tests.join(', ')}] as fits from (${sample}) sample`,
    )
    // A view may be too slow, or not populated.
    .catch(() => []);
  if (!found?.rows)
    return { columns: first, guess: found ? 'with no rows to try it on' : 'since the rows could not be read' };
  const columns = candidates[found.fits.indexOf(true)];
  return columns && { columns, guess: `which fits the ${found.rows === 1 ? 'one row' : `${found.rows} rows`} tried` };
}
