import type { BaseType, Column, Table } from '../model/model.js';
import { columnOf } from '../model/values.js';
import { tableSql } from '../sql/sql.js';
import { arrayParam, sql } from '../sql/template.js';
import type { Session } from './Session.js';

export interface ExistingColumn {
  name: string;
  /** A domain is given as the type under it. */
  type: string;
  nullable: boolean;
  default: string | null;
  identity: boolean;
  generated: boolean;
  /** The values of an enum type. */
  labels: string[] | null;
  comment: string | null;
  collation: Column['collation'] | null;
  /** Whether a trigger before each insert looks as if it sets the column. */
  triggered: boolean;
  base: BaseType;
  /** Whether the search path lacks `base.operators`. */
  hidesOperators: boolean;
}

export interface ExistingIndex {
  name: string;
  /** Null for an expression. */
  columns: (string | null)[];
  descending: boolean[];
  primary: boolean;
  unique: boolean;
  deferrable: boolean;
  /** A valid B-tree over all rows. */
  complete: boolean;
  /** Being built, or left by a build that failed. */
  invalid?: boolean;
}

export interface ExistingForeignKey {
  name: string;
  columns: string[];
  targetOid: string;
  targetColumns: string[];
  toPrimaryKey: boolean;
  deleteRule: string;
}

export interface TableOutline {
  partitioned: boolean;
  /** The tables that inherit from it. Partitions do not count. */
  children: string[];
  /** Whether a column has a type that PostgreSQL does not come with. */
  hasOwnTypes: boolean;
}

export interface ExistingTable extends TableOutline {
  oid: string;
  isView: boolean;
  /** An estimate, since measuring would take a lock. */
  bytes: number;
  /** Null for the database's default. */
  tablespace: string | null;
  /** Whether this connection's role may point a foreign key at it. */
  referable: boolean;
  columns: ExistingColumn[];
  indexes: ExistingIndex[];
  foreignKeys: ExistingForeignKey[];
}

const namesOf = (numbers: string, table = 'c.oid') => `array(
  select a.attname from unnest(${numbers}) with ordinality k(number, n)
  left join pg_attribute a on a.attrelid = ${table} and a.attnum = k.number order by k.n)`;

const comparableSql = `item.typtype <> 'b' or exists (
  select from pg_opclass k join pg_amop m on m.amopfamily = k.opcfamily join pg_operator o on o.oid = m.amopopr
  where k.opcdefault and k.opcmethod = (select oid from pg_am where amname = 'btree') and o.oprname = '<' and k.opcintype = any(
    item.oid || array(select casttarget from pg_cast where castsource = item.oid and castmethod = 'b' and castcontext = 'i')))`;

/** Its source assigns to the column, or its first argument names it, as that of `tsvector_update_trigger` does. */
const triggeredSql = `exists (
  select from pg_trigger g join pg_proc f on f.oid = g.tgfoid,
    regexp_replace(a.attname::text collate "default", '[^[:alnum:]_]', '.', 'g') as pattern
  where g.tgrelid = any(array(select c.oid union all select relid from pg_partition_tree(c.oid)))
    and g.tgtype & 7 = 7 and g.tgenabled <> 'D'
    and (f.prosrc collate "default" ~* format('new[.]"?%1$s"?[[:space:]]*:=|(;|begin|then|else|loop)[[:space:]]+new[.]"?%1$s"?[[:space:]]*=|into[[:space:]][^;]*new[.]"?%1$s[[:>:]]', pattern)
      or position(convert_to(a.attname, getdatabaseencoding()) || decode('00', 'hex') in g.tgargs) = 1))`;

const columnsSql = `select a.attname as name, format_type(base.oid, base.modifier) as type, not a.attnotnull as nullable,
    pg_get_expr(d.adbin, d.adrelid) as default, a.attidentity <> '' as identity, a.attgenerated <> '' as generated,
    (select array_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = item.oid) as labels,
    col_description(a.attrelid, a.attnum) as comment,
    json_build_object('name', item.name, 'operators', operators.nspname, 'ignoresCase', item.typname = 'citext',
      'comparable', ${comparableSql}, 'delimiter', item.typdelim) as base,
    (select json_build_object('name', format('%s.%I', collnamespace::regnamespace, collname), 'deterministic', collisdeterministic)
      from pg_collation where oid = a.attcollation and collname <> 'default') as collation,
    a.attnotnull and ${triggeredSql} as triggered,
    operators.nspname <> all(current_schemas(true)) is true as "hidesOperators"
  from pg_attribute a
  left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
  cross join lateral (
    with recursive chain(oid, modifier) as (
      select a.atttypid, a.atttypmod
      union all select t.typbasetype, t.typtypmod from chain join pg_type t using (oid) where t.typtype = 'd')
    select oid, modifier from chain join pg_type t using (oid) where t.typtype <> 'd') base
  cross join lateral (
    with recursive chain(oid) as (
      select coalesce((select e.oid from pg_type t join pg_type e on e.oid = t.typelem
        where t.oid = base.oid and e.typarray = t.oid), base.oid)
      union all select t.typbasetype from chain join pg_type t using (oid) where t.typtype = 'd')
    select oid, t.typname, t.typtype, t.typdelim, case t.typnamespace when 'pg_catalog'::regnamespace then format_type(oid, -1)
      else format('%s.%I', t.typnamespace::regnamespace, t.typname) end as name
    from chain join pg_type t using (oid) where t.typtype <> 'd') item
  left join lateral (
    select n.nspname from pg_operator o join pg_namespace n on n.oid = o.oprnamespace
    where o.oprname = '=' and o.oprleft = item.oid and o.oprright = item.oid and item.name like '%.%'
      and n.nspname <> 'pg_catalog' limit 1) operators on true
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped order by a.attnum`;

const indexesSql = `select x.relname as name, ${namesOf('(i.indkey::int2[])[0:i.indnkeyatts - 1]')} as columns,
    array(select flags & 1 = 1 from unnest(i.indoption::int2[]) flags) as descending,
    i.indisprimary as primary, i.indisunique as unique, not i.indimmediate as deferrable, not i.indisvalid as invalid,
    i.indisvalid and i.indpred is null and x.relam = (select oid from pg_am where amname = 'btree') as complete
  from pg_index i join pg_class x on x.oid = i.indexrelid where i.indrelid = c.oid order by x.relname`;

const foreignKeysSql = `select f.conname as name, ${namesOf('f.conkey')} as columns, f.confrelid::text as "targetOid",
    ${namesOf('f.confkey', 'f.confrelid')} as "targetColumns",
    coalesce((select indisprimary from pg_index where indexrelid = f.conindid), false) as "toPrimaryKey",
    case f.confdeltype when 'c' then 'cascade' when 'n' then 'set null' when 'd' then 'set default'
      when 'r' then 'restrict' else 'no action' end as "deleteRule"
  from pg_constraint f where f.conrelid = c.oid and f.contype = 'f' and not exists (
    select from pg_constraint parent where parent.oid = f.conparentid and parent.conrelid = f.conrelid) order by f.conname`;

export const FIRST_USER_OID = 16_384;

const outlineSql = `wanted.name, c.relkind = 'p' as partitioned,
  array(select k.relname::text from pg_inherits join pg_class k on k.oid = inhrelid
    where inhparent = c.oid and not k.relispartition order by 1) as children,
  exists (select from pg_attribute where attrelid = c.oid and atttypid >= ${FIRST_USER_OID} offset 0) as "hasOwnTypes"`;

const existingSql = (tables: readonly Table[]) =>
  sql`unnest(${arrayParam([...new Set(tables.map(tableSql))])}) wanted(name)
    join pg_class c on c.oid = to_regclass(wanted.name) and c.relkind in ('r', 'p', 'v', 'm', 'f')`;

/** Those of the tables that exist, by `tableSql`. It costs a small part of what `SystemCatalog` does. */
export async function readOutlines(session: Session, tables: readonly Table[]): Promise<Map<string, TableOutline>> {
  if (tables.length === 0) return new Map();
  const rows = await session.query<TableOutline & { name: string }>(
    sql`select ${outlineSql} from ${existingSql(tables)}`,
  );
  return new Map(rows.map((row) => [row.name, row]));
}

/** What PostgreSQL says of some tables, as of one statement. Reading it takes no lock that a write would wait for. */
export class SystemCatalog {
  private constructor(private readonly tables: ReadonlyMap<string, ExistingTable>) {}

  static async read(session: Session, tables: readonly Table[]): Promise<SystemCatalog> {
    // Planning the statement is most of its cost, and a first start finds no table.
    if ((await readOutlines(session, tables)).size === 0) return new SystemCatalog(new Map());
    const list = (statement: string) => `(select coalesce(json_agg(item), '[]') from (${statement}) item)`;
    const rows = await session.query<ExistingTable & { name: string }>(
      sql`select ${outlineSql}, c.oid::text as oid, c.relkind in ('v', 'm', 'f') as "isView",
         greatest(c.relpages * 8192.0, pg_stat_get_live_tuples(c.oid) * 100.0)::float8 as bytes,
         has_any_column_privilege(c.oid, 'references') as referable,
         (select spcname from pg_tablespace where oid = c.reltablespace) as tablespace,
         ${list(columnsSql)} as columns, ${list(indexesSql)} as indexes, ${list(foreignKeysSql)} as "foreignKeys"
       from ${existingSql(tables)}`,
    );
    return new SystemCatalog(new Map(rows.map((row) => [row.name, row])));
  }

  only(tables: readonly Table[]): SystemCatalog {
    const names = new Set(tables.map(tableSql));
    return new SystemCatalog(new Map([...this.tables].filter(([name]) => names.has(name))));
  }

  get(table: Table): ExistingTable | undefined {
    return this.tables.get(tableSql(table));
  }

  column(table: Table, name: string): ExistingColumn | undefined {
    return this.get(table)?.columns.find((column) => column.name === name);
  }
}

export function storedColumn({ name, type, nullable, base, collation }: ExistingColumn): Column {
  const column = { ...columnOf(name, type, nullable), ...(collation && { collation }) };
  return column.kind === 'other' ? { ...column, base } : column;
}

export function sameMembers<T>(left: readonly T[], right: readonly T[]): boolean {
  return left.length === right.length && left.every((item) => right.includes(item));
}

/** Whether an index keeps two rows from agreeing in all of these columns. */
export function isUniqueOn(table: ExistingTable, columns: readonly { name: string }[]): boolean {
  const isGiven = (name: string | null) => columns.some((column) => column.name === name);
  return table.indexes.some((index) => index.unique && index.complete && index.columns.every(isGiven));
}

/** The index that makes exactly these columns unique. */
export function uniqueIndexOn(table: ExistingTable, columns: readonly string[]): ExistingIndex | undefined {
  return table.indexes.find((index) => index.unique && index.complete && sameMembers(index.columns, columns));
}
