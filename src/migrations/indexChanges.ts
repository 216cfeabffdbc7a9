import { Session } from '../database/Session.js';
import type { ExistingIndex, ExistingTable } from '../database/SystemCatalog.js';
import { tableSql } from '../sql/sql.js';
import { ident } from '../sql/template.js';
import { tableLabel } from '../sql/tableNames.js';
import { buildConcurrently } from './buildConcurrently.js';
import { generatedName, isGeneratedName } from './generatedName.js';
import type { Change, Step } from './migrate.js';
import { ascending, asExisting, covers, termsSql, type WantedIndex } from './wantedIndexes.js';
import type { WantedTable } from './wantedTables.js';

/** Below this, building an index holds up writes for no more than a moment. */
const LARGE_BYTES = 1_000_000;

export function isLarge(table: ExistingTable | undefined): boolean {
  return table !== undefined && !table.partitioned && table.bytes >= LARGE_BYTES;
}

/** Adds the indexes that no existing one covers, and drops the migrator's own that are no longer wanted. */
export function indexChanges(
  wanted: WantedTable,
  stored: ExistingTable | undefined,
): { drops: Change[]; adds: Step[] } {
  const { table } = wanted;
  const label = tableLabel(table);
  const nameOf = (index: WantedIndex) =>
    generatedName(
      table,
      index.terms.map(({ name }) => name),
      index,
    );
  const needed = new Map<string, WantedIndex>();
  const primary = stored?.indexes.some((index) => index.primary)
    ? []
    : [asExisting({ terms: wanted.key.map((name) => ascending({ name })), unique: true })];
  // An index goes with any of its columns.
  const stays = (name: string | null) => wanted.isJoinTable || wanted.columns.some((column) => column.name === name);
  const others = [
    ...primary,
    ...(stored?.indexes.filter(({ name, columns }) => !isGeneratedName(name) && columns.every(stays)) ?? []),
  ];
  for (const index of wanted.indexes.toSorted(
    (a, b) => Number(b.unique) - Number(a.unique) || b.terms.length - a.terms.length,
  )) {
    if (![...others, ...[...needed.values()].map(asExisting)].some((other) => covers(other, index)))
      needed.set(nameOf(index), index);
  }

  // Matched by what they are and not by name, so that a table or column that was renamed by hand keeps them.
  // But the catalog does not show an expression, for which the name then stands.
  const own = stored?.indexes.filter(({ name }) => isGeneratedName(name)) ?? [];
  const same = (index: WantedIndex) =>
    own.find((other) =>
      index.searched
        ? other.name === nameOf(index) && !other.invalid
        : covers(other, index) && other.unique === index.unique && other.columns.length === index.terms.length,
    );
  const kept = new Set(wanted.indexes.map(same));
  const unwanted = own.filter((index) => !kept.has(index) && !(index.invalid && needed.has(index.name)));
  const drop = ({ name, columns, unique }: ExistingIndex, how = ''): Change => ({
    name: `drop-index:${name}`,
    description: `Drop the ${unique ? 'unique ' : ''}index on ${label} (${columns.map((column) => column ?? 'for search').join(', ')})`,
    sql: [`drop index ${how}${tableSql({ schema: table.schema, name })}`],
    lossy: false,
    removes: true,
  });
  const adds = [...needed]
    .filter(([, index]) => !same(index))
    .map(([name, { terms, unique, searched }]): Step => {
      const index = tableSql({ schema: table.schema, name });
      const large = isLarge(stored);
      const how = large ? 'index concurrently' : 'index';
      const create = `create ${unique ? 'unique ' : ''}${how} ${ident(name)} on ${tableSql(table)} ${searched ? `using gin (${searched})` : `(${termsSql(terms)})`}`;
      return {
        name: `add-index:${name}`,
        description: `Add ${unique ? 'a unique' : searched ? 'a search' : 'an'} index on ${label} (${terms.map((term) => term.name).join(', ')})`,
        sql: [...(own.some((other) => other.name === name) ? [`drop ${how} if exists ${index}`] : []), create],
        lossy: false,
        ...(large && { whileServing: (orm) => buildConcurrently(orm, { index, table: tableSql(table), create }) }),
      };
    });
  // Lists keep an index until the one that replaces it is built.
  const last = unwanted.filter(({ unique }) => !unique && adds.some(({ whileServing }) => whileServing));
  const lastDrops = last.map((index): Step => {
    const change = drop(index, 'concurrently if exists ');
    return { ...change, whileServing: async (orm) => void (await new Session(orm.em.fork()).query(change.sql.join())) };
  });
  return {
    drops: unwanted.filter((index) => !last.includes(index)).map((index) => drop(index)),
    adds: [...adds, ...lastDrops],
  };
}
