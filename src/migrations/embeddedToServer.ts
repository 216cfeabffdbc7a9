import type { EntityManager } from '@mikro-orm/postgresql';
import { Problems } from '../base/problems.js';
import { Session } from '../database/Session.js';
import { findSchemas } from '../orm/tables/findSchemas.js';
import { sortCopyName } from '../sql/sortCopy.js';

interface Table {
  /** Quoted, with its schema. */
  name: string;
  schema: string;
  relname: string;
  columns: { name: string; type: string; sequence: string | null }[];
}

const BATCH_ROWS = 1000;

/** Ordinary tables and their stored columns, apart from the record of Grantline's own migrations. */
const TABLES = `
  select format('%I.%I', n.nspname, c.relname) as name, n.nspname as schema, c.relname,
    json_agg(json_build_object(
      'name', quote_ident(a.attname),
      'type', format_type(a.atttypid, a.atttypmod),
      'sequence', pg_get_serial_sequence(format('%I.%I', n.nspname, c.relname), a.attname)) order by a.attnum) as columns
  from pg_class c
  join pg_namespace n on n.oid = c.relnamespace
  join pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped and a.attgenerated = ''
  where c.relkind = 'r' and n.nspname !~ '^(pg_|information_schema$)' and (n.nspname, c.relname) <> ('grantline', 'migration')
  group by n.nspname, c.relname`;

/**
 * Copies every row into the same, empty tables of a server, in one transaction, and returns their number. `pg_dump`
 * cannot do this: the embedded database has no socket, and its major is often newer than the server's.
 */
export async function embeddedToServer(embedded: EntityManager, server: EntityManager): Promise<number> {
  const tables = await embedded.execute<Table[]>(TABLES);
  const written = tables.flatMap(({ schema, relname }) =>
    schema === 'public' ? { schema: undefined, name: relname } : [],
  );
  const problems = new Problems();
  const { schemas } = await findSchemas(new Session(server), written, problems);
  problems.throwIfAny();
  return server.fork({ disableTransactions: false }).transactional(async (target) => {
    const present = await target.execute<Table[]>(TABLES);
    const pairs = tables.map((from) => {
      // The server's search path may have put a table elsewhere than in `public`.
      const isFound = ({ schema, relname }: Table) =>
        from.schema === 'public' && relname === from.relname && schema === schemas.get(relname);
      const to = present.find(isFound) ?? present.find(({ name }) => name === from.name);
      if (!to) throw new Error(`The server has no table ${from.name}. Create it there first.`);
      return { from, to };
    });
    for (const { name } of pairs.map(({ to }) => to)) {
      await target.execute(`lock table ${name}`);
      const [row] = await target.execute(`select 1 from ${name} limit 1`);
      if (row) throw new Error(`The server's table ${name} has rows already, so nothing was copied.`);
    }

    // Rows may refer to one another in any order. Dropping the keys needs only the tables' owner, not a superuser.
    const keys = await target.execute<{ owner: string; name: string; definition: string }[]>(
      `select conrelid::regclass::text as owner, quote_ident(conname) as name, pg_get_constraintdef(oid) as definition
       from pg_constraint where contype = 'f' and conrelid in (select unnest(array[?]::regclass[]))`,
      [pairs.map(({ to }) => to.name)],
    );
    for (const { owner, name } of keys) await target.execute(`alter table ${owner} drop constraint ${name}`);
    let rows = 0;
    const reader = embedded.fork({ disableTransactions: false });
    for (const { from, to } of pairs)
      rows += await reader.transactional((source) => copyTable(from, to, source, target));
    for (const { owner, name, definition } of keys)
      await target.execute(`alter table ${owner} add constraint ${name} ${definition}`);
    return rows;
  });
}

async function copyTable(from: Table, to: Table, source: EntityManager, target: EntityManager): Promise<number> {
  const { name } = to;
  // The embedded database may still have the sort copy of an earlier ordering.
  const isLeftOver = (column: string) =>
    from.schema === 'grantline' &&
    sortCopyName.test(column.replace(/_\d+$/, '')) &&
    !to.columns.some((it) => it.name === column);
  const columns = from.columns.filter((column) => !isLeftOver(column.name));
  // A type's name, too, depends on the search path.
  const there = (column: Table['columns'][number]) => to.columns.find((other) => other.name === column.name) ?? column;
  // Each value travels as PostgreSQL's own text, which keeps every digit and microsecond.
  const texts = columns.map((column) => `${column.name}::text`).join(', ');
  const values = columns.map((column, i) => `(entry->>${i})::${there(column).type}`).join(', ');
  const insert = `insert into ${name} (${columns.map((column) => column.name).join(', ')}) overriding system value
    select ${values} from json_array_elements(?::json) as entry`;

  // Whatever the triggers did for these rows is among the copied rows.
  await target.execute(`alter table ${name} disable trigger user`);
  await source.execute(`declare moving cursor for select array[${texts}] as texts from only ${from.name}`);
  let copied = 0;
  for (;;) {
    const rows = await source.execute<{ texts: (string | null)[] }[]>(`fetch ${BATCH_ROWS} from moving`);
    if (rows.length === 0) break;
    await target.execute(insert, [JSON.stringify(rows.map((row) => row.texts))]);
    copied += rows.length;
  }
  await target.execute(`alter table ${name} enable trigger user`);

  for (const column of columns) {
    const { sequence } = column;
    if (sequence === null) continue;
    const [state] = await source.execute(`select last_value, is_called from ${sequence}`);
    await target.execute('select setval(?, ?, ?)', [
      there(column).sequence ?? sequence,
      state?.last_value,
      state?.is_called,
    ]);
  }
  return copied;
}
