import type { Session } from '../../database/Session.js';
import { SystemCatalog, type ExistingForeignKey, type ExistingTable } from '../../database/SystemCatalog.js';
import type { Table } from '../../model/model.js';
import { arrayParam, sql } from '../../sql/template.js';

/** A table or view of the database, with all that its type is made from. */
export interface FoundTable extends Omit<ExistingTable, 'foreignKeys'>, Listed {
  foreignKeys: (ExistingForeignKey & { ofPartition?: boolean })[];
}

interface Listed extends Table {
  schema: string;
  comment: string | null;
  /** The columns that this role may select. */
  readable: string[];
  extension: string | null;
  partitions: { schema: string; name: string }[];
}

const listSql = (schemas: readonly string[]) => sql`
  select n.nspname::text as schema, c.relname::text as name, obj_description(c.oid, 'pg_class') as comment,
    array(select attname::text from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped
      and has_column_privilege(c.oid, attnum, 'select')) as readable,
    (select extname::text from pg_depend d join pg_extension e on e.oid = d.refobjid
      where d.classid = 'pg_class'::regclass and d.objid = c.oid and d.deptype = 'e') as extension,
    (select coalesce(json_agg(json_build_object('schema', pn.nspname, 'name', p.relname) order by p.relname), '[]')
      from pg_partition_tree(c.oid) tree join pg_class p on p.oid = tree.relid join pg_namespace pn on pn.oid = p.relnamespace
      where tree.level > 0) as partitions
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where n.nspname = any(${arrayParam(schemas)}) and c.relkind in ('r', 'p', 'v', 'm', 'f') and not c.relispartition
  order by c.relkind in ('v', 'm'), array_position(${arrayParam(schemas)}, n.nspname::text), c.relname`;

/** Tables come before views, so that they get the plainer names. A partitioned table stands for its partitions. */
export async function readTables(session: Session, schemas: readonly string[]): Promise<FoundTable[]> {
  const listed = await session.query<Listed>(listSql(schemas));
  const catalog = await SystemCatalog.read(session, [...listed, ...listed.flatMap(({ partitions }) => partitions)]);
  return listed.flatMap((table) => {
    const stored = catalog.get(table);
    if (!stored) return [];
    const below = table.partitions.flatMap((partition) => catalog.get(partition)?.foreignKeys ?? []);
    const all = [
      ...stored.foreignKeys,
      ...below.filter((key) => key.toPrimaryKey).map((key) => ({ ...key, ofPartition: true })),
    ];
    const foreignKeys = all.filter(
      (key, index) => all.findIndex((it) => it.columns.join() === key.columns.join()) === index,
    );
    return [{ ...stored, ...table, foreignKeys }];
  });
}
