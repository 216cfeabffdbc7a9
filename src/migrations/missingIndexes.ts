import type { MikroORM } from '@mikro-orm/postgresql';
import { Session } from '../database/Session.js';
import { SystemCatalog } from '../database/SystemCatalog.js';
import { isOwnTable } from '../database/versions/versions.js';
import type { Engine } from '../decisions/Engine.js';
import { columnsOf, type Model, type Table } from '../model/model.js';
import { sortCopyOf } from '../sql/sortCopy.js';
import { tableSql } from '../sql/sql.js';
import { ident } from '../sql/template.js';
import { tableLabel } from '../sql/tableNames.js';
import { asExisting, covers, listIndex, ownerColumns, termsSql, type IndexTerm } from './wantedIndexes.js';
import { isMigrated } from './wantedTables.js';

interface Need {
  model: Model;
  table: Table;
  /** An index that starts with these columns meets the need. */
  leading: readonly IndexTerm[];
  /** The index to suggest otherwise. */
  terms: readonly IndexTerm[];
  unique?: boolean;
}

/** The indexes that lists and rules need on tables that Grantline does not alter. */
export async function missingIndexes(
  orm: MikroORM,
  { storage, policy }: Engine,
): Promise<{ model: string; sql: string }[]> {
  const owners = ownerColumns(policy);
  const needs = storage.models
    .filter((model) => !isMigrated(model) && !model.builtin && !model.proxyFor?.builtin && !model.isView)
    .flatMap((model) => needsOf(model, owners.get(tableLabel(model.table))));
  const catalog = await SystemCatalog.read(
    new Session(orm.em.fork()),
    needs.map(({ table }) => table),
  );
  const missing = [];
  for (const { model, table, leading, terms, unique = false } of needs) {
    const stored = catalog.get(table);
    if (!stored || stored.isView || stored.indexes.some((index) => covers(index, { terms: leading, unique }))) continue;
    stored.indexes.push({ ...asExisting({ terms, unique }), name: '', primary: false, deferrable: false });
    const sql = `create ${unique ? 'unique ' : ''}index concurrently on ${adviceSql(table)} (${termsSql(terms)})`;
    missing.push({ model: model.name, sql });
  }
  return missing;
}

/** For a person to read and run, so without `public` where the name alone means nothing else. */
function adviceSql(table: Table): string {
  const isPlain = table.unqualified && table.schema === 'public' && !isOwnTable(table.name);
  return isPlain ? ident(table.name) : tableSql(table);
}

function needsOf(model: Model, owners: ReadonlySet<string> = new Set()): Need[] {
  const needs: Need[] = [];
  const plain = (names: readonly string[]) => names.map((name) => ({ name, descending: false }));
  for (const field of model.fields.values()) {
    const columns = columnsOf(field).map(({ name }) => name);
    const isWalked = field.kind === 'relation' ? model.exposed && field.target.exposed : false;
    if (columns.length > 0 && (isWalked || columns.some((name) => owners.has(name)))) {
      needs.push({ model, table: model.table, leading: plain(columns), terms: listIndex(model, plain(columns)).terms });
    }
    if (field.kind === 'relation' && field.through && isWalked) {
      const { table, local, remote } = field.through;
      for (const [near, far] of [
        [local, remote],
        [remote, local],
      ] as const) {
        needs.push({ model, table, leading: plain(near), terms: plain([...new Set([...near, ...far])]) });
      }
    }
  }
  if (sortCopyOf(model)) {
    const { terms } = listIndex(model, []);
    needs.push({ model, table: model.table, leading: terms, terms, unique: true });
  }
  for (const order of [model.orderWithRespectTo ? [] : model.ordering, model.latestBy ? [model.latestBy] : []]) {
    const { terms } = listIndex(model, [], order);
    if (order.length > 0) needs.push({ model, table: model.table, leading: terms.slice(0, order.length), terms });
  }
  return needs;
}
