import type { Table } from '../../model/model.js';
import type { Session } from '../Session.js';
import { arrayParam, tableSql } from '../sql.js';

export interface CatalogColumn {
  name: string;
  /** A domain is given as the type under it. */
  type: string;
  nullable: boolean;
  default: string | null;
  identity: boolean;
  generated: boolean;
  /** The values of an enum type. */
  labels: string[] | null;
}

export interface CatalogIndex {
  name: string;
  /** Null for an expression. */
  columns: (string | null)[];
  descending: boolean[];
  primary: boolean;
  unique: boolean;
  deferrable: boolean;
  /** A valid B-tree over all rows. */
  complete: boolean;
}

export interface CatalogForeignKey {
  name: string;
  columns: string[];
  targetOid: string;
  deleteRule: string;
}

export interface CatalogTable {
  oid: string;
  isView: boolean;
  /** Null for the database's default. */
  tablespace: string | null;
  /** Whether this connection's role may point a foreign key at it. */
  referable: boolean;
  columns: CatalogColumn[];
  indexes: CatalogIndex[];
  foreignKeys: CatalogForeignKey[];
}

const namesOf = (numbers: string) => `array(
  select a.attname from unnest(${numbers}) with ordinality k(number, n)
  left join pg_attribute a on a.attrelid = c.oid and a.attnum = k.number order by k.n)`;

const columnsSql = `select a.attname as name, format_type(base.oid, base.modifier) as type, not a.attnotnull as nullable,
    pg_get_expr(d.adbin, d.adrelid) as default, a.attidentity <> '' as identity, a.attgenerated <> '' as generated,
    (select array_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid in (base.oid, base.element)) as labels
  from pg_attribute a
  left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
  cross join lateral (
    with recursive chain(oid, modifier) as (
      select a.atttypid, a.atttypmod
      union all select t.typbasetype, t.typtypmod from chain join pg_type t using (oid) where t.typtype = 'd')
    select oid, modifier, t.typelem as element from chain join pg_type t using (oid) where t.typtype <> 'd') base
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped order by a.attnum`;

const indexesSql = `select x.relname as name, ${namesOf('(i.indkey::int2[])[0:i.indnkeyatts - 1]')} as columns,
    array(select flags & 1 = 1 from unnest(i.indoption::int2[]) flags) as descending,
    i.indisprimary as primary, i.indisunique as unique, not i.indimmediate as deferrable,
    i.indisvalid and i.indpred is null and x.relam = (select oid from pg_am where amname = 'btree') as complete
  from pg_index i join pg_class x on x.oid = i.indexrelid where i.indrelid = c.oid order by x.relname`;

const foreignKeysSql = `select f.conname as name, ${namesOf('f.conkey')} as columns, f.confrelid::text as "targetOid",
    case f.confdeltype when 'c' then 'cascade' when 'n' then 'set null' when 'd' then 'set default'
      when 'r' then 'restrict' else 'no action' end as "deleteRule"
  from pg_constraint f where f.conrelid = c.oid and f.contype = 'f' and f.conparentid = 0 order by f.conname`;

/** What PostgreSQL says of some tables. Reading it takes one statement, and no lock that a write would wait for. */
export class Catalog {
  private constructor(private readonly tables: ReadonlyMap<string, CatalogTable>) {}

  static async read(session: Session, tables: readonly Table[]): Promise<Catalog> {
    if (tables.length === 0) return new Catalog(new Map());
    const list = (sql: string) => `(select coalesce(json_agg(item), '[]') from (${sql}) item)`;
    const rows = await session.query<CatalogTable & { name: string }>(
      `select wanted.name, c.oid::text as oid, c.relkind in ('v', 'm', 'f') as "isView",
         has_any_column_privilege(c.oid, 'references') as referable,
         (select spcname from pg_tablespace where oid = c.reltablespace) as tablespace,
         ${list(columnsSql)} as columns, ${list(indexesSql)} as indexes, ${list(foreignKeysSql)} as "foreignKeys"
       from unnest(${arrayParam([...new Set(tables.map(tableSql))])}) wanted(name)
       join pg_class c on c.oid = to_regclass(wanted.name) and c.relkind in ('r', 'p', 'v', 'm', 'f')`,
    );
    return new Catalog(new Map(rows.map((row) => [row.name, row])));
  }

  get(table: Table): CatalogTable | undefined {
    return this.tables.get(tableSql(table));
  }

  column(table: Table, name: string): CatalogColumn | undefined {
    return this.get(table)?.columns.find((column) => column.name === name);
  }
}

export function sameMembers<T>(left: readonly T[], right: readonly T[]): boolean {
  return left.length === right.length && left.every((item) => right.includes(item));
}

/** The index that makes exactly these columns unique. */
export function uniqueIndexOn(table: CatalogTable, columns: readonly string[]): CatalogIndex | undefined {
  return table.indexes.find((index) => index.unique && index.complete && sameMembers(index.columns, columns));
}
