import type { Session } from '../database/Session.js';
import { sameTable, type JoinTable, type Key, type Model, type Relation, type Table } from '../model/model.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { equalSql, keysSql, rowSql, tableSql } from '../sql/sql.js';
import { ident, join, param, sql, type Sql } from '../sql/template.js';
import type { Draft } from './Draft.js';
import { joinChangesOf, joinRowsSql } from './links.js';

/** A SELECT of the rows that stand in for a table's own; undefined for a table that is read as it is stored. */
export type Overlay = (table: Table) => Sql | undefined;

export const asStored: Overlay = () => undefined;

/** The tables as they would be after the drafts, as those stand now, under these keys. */
export async function asDrafted(session: Session, model: Model, drafts: readonly Draft[], keys: readonly Key[]) {
  const areStored = drafts.some(({ storedKey }) => storedKey);
  const changed = drafts.map((draft, place) => ({
    ...draft.changedColumns(),
    ...Object.fromEntries(model.key.map(({ name }, index) => [name, keys[place]?.[index]])),
  }));
  const written = keysSql(model.key, keys);
  const own = sql`(${param(JSON.stringify(changed), 'jsonb')} -> (${written.position} - 1))`;
  const values = join([...(areStored ? [] : await columnDefaults(session, model)), own], ' || ');
  const links = joinChangesOf(drafts, keys);

  return function overlay(table: Table): Sql | undefined {
    const name = tableSql(table);
    if (sameTable(table, model.table)) {
      const isIt = equalSql(model.key.map(rowSql('kept')), written.parts);
      const drafted = areStored
        ? sql`${name} kept, jsonb_populate_record(kept.*, ${values}) drafted where ${isIt}`
        : sql`jsonb_populate_record(null::${name}, ${values}) drafted`;
      return sql`select * from ${name} kept where not ${isWrittenSql(model, keys)}
        union all select drafted.* from ${written.from}, ${drafted}`;
    }
    const change = links.find(({ through }) => sameTable(through.table, table));
    if (!change) return undefined;
    const given = joinRowsSql(change, change.given, overlay);
    const removed = joinRowsSql(change, change.removed, overlay);
    const columns = [...new Set([...change.through.local, ...change.through.remote])];
    const linked = columns.map((column, index) => sql`${param(column)}, ${given.values[index] as Sql}`);
    return sql`select * from ${name} link where not exists (select from ${removed.from} where ${removed.matches('link')})
      union all select link.* from ${given.from},
        jsonb_populate_record(null::${name}, jsonb_build_object(${join(linked)})) link`;
  };
}

/**
 * Keeps a copy of the rows with these keys, and of their links along these relations. What it returns takes the keys
 * that were then written, and gives the tables as they were.
 */
export async function keepAsItIs(session: Session, model: Model, stored: readonly Key[], linked: readonly Relation[]) {
  const parts = [undefined, ...linked.filter(({ through, owning }) => through && owning)].map((relation) => ({
    table: relation?.through?.table ?? model.table,
    isWritten: (keys: readonly Key[]) => isWrittenSql(model, keys, relation?.local, relation?.through),
  }));
  const copyOf = ({ table, isWritten }: (typeof parts)[number]) =>
    sql`(select array_agg(kept.*)::text from ${tableSql(table)} kept where ${isWritten(stored)})`;
  const [row] =
    stored.length === 0
      ? []
      : await session.query<{ copies: (string | null)[] }>(sql`select array[${join(parts.map(copyOf))}] as copies`);

  return (written: readonly Key[]): Overlay =>
    (table) => {
      const own = parts.flatMap((part, index) => (sameTable(part.table, table) ? { ...part, index } : []));
      if (own.length === 0) return undefined;
      const name = tableSql(table);
      const copies = own.map(({ index }) => sql`select * from unnest(${param(row?.copies[index])}::${name}[])`);
      const others = own.map(({ isWritten }) => sql`not ${isWritten(written)}`);
      return join([sql`select * from ${name} kept where ${join(others, ' and ')}`, ...copies], ' union all ');
    };
}

/** Whether the row `kept` is one of these objects or, in a join table, one of their links. */
function isWrittenSql(model: Model, keys: readonly Key[], local = model.key, through?: JoinTable): Sql {
  const given = keysSql(model.key, keys);
  if (!through)
    return sql`exists (select from ${given.from} where ${equalSql(model.key.map(rowSql('kept')), given.parts)})`;
  const { from, row } = new ConditionSql().table(model);
  const columns = through.local.map((name) => `kept.${ident(name)}`);
  return sql`exists (select from ${given.from}, ${from}
    where ${equalSql([...model.key.map(row), ...columns], [...given.parts, ...local.map(row)])})`;
}

/** A jsonb expression for each default of the table, but for those that would use up a number. */
async function columnDefaults(session: Session, { table, key }: Model): Promise<Sql[]> {
  const rows = await session.query<{ name: string; expression: string }>(
    sql`select attname::text as name, pg_get_expr(adbin, adrelid) as expression
     from pg_attrdef join pg_attribute on attrelid = adrelid and attnum = adnum
     where adrelid = to_regclass(${param(tableSql(table))}) and attgenerated = ''`,
  );
  return rows
    .filter(({ name, expression }) => !key.some((column) => column.name === name) && !expression.includes('nextval('))
    .map(({ name, expression }) => sql`jsonb_build_object(${param(name)}, ${expression})`);
}
