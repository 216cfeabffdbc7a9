import type { EntityManager } from '@mikro-orm/postgresql';

interface Table {
  /** Quoted, with its schema. */
  name: string;
  columns: { name: string; type: string; sequence: string | null }[];
}

const BATCH_ROWS = 1000;

/** Ordinary tables and their stored columns, apart from the record of Grantline's own migrations. */
const TABLES = `
  select format('%I.%I', n.nspname, c.relname) as name,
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
  return server.fork({ disableTransactions: false }).transactional(async (target) => {
    const present = new Map((await target.execute<Table[]>(TABLES)).map((table) => [table.name, table]));
    for (const { name } of tables) {
      if (!present.has(name)) throw new Error(`The server has no table ${name}. Create it there first.`);
      await target.execute(`lock table ${name}`);
      const [row] = await target.execute(`select 1 from ${name} limit 1`);
      if (row) throw new Error(`The server's table ${name} has rows already, so nothing was copied.`);
    }

    // Rows may refer to one another in any order. Dropping the keys needs only the tables' owner, not a superuser.
    const keys = await target.execute<{ owner: string; name: string; definition: string }[]>(
      `select conrelid::regclass::text as owner, quote_ident(conname) as name, pg_get_constraintdef(oid) as definition
       from pg_constraint where contype = 'f' and conrelid in (select unnest(array[?]::regclass[]))`,
      [tables.map(({ name }) => name)],
    );
    for (const { owner, name } of keys) await target.execute(`alter table ${owner} drop constraint ${name}`);
    let rows = 0;
    const reader = embedded.fork({ disableTransactions: false });
    for (const table of tables) rows += await reader.transactional((source) => copyTable(table, source, target));
    for (const { owner, name, definition } of keys)
      await target.execute(`alter table ${owner} add constraint ${name} ${definition}`);
    return rows;
  });
}

async function copyTable({ name, columns }: Table, source: EntityManager, target: EntityManager): Promise<number> {
  // Each value travels as PostgreSQL's own text, which keeps every digit and microsecond.
  const texts = columns.map((column) => `${column.name}::text`).join(', ');
  const values = columns.map((column, i) => `(entry->>${i})::${column.type}`).join(', ');
  const insert = `insert into ${name} (${columns.map((column) => column.name).join(', ')}) overriding system value
    select ${values} from json_array_elements(?::json) as entry`;

  // Whatever the triggers did for these rows is among the copied rows.
  await target.execute(`alter table ${name} disable trigger user`);
  await source.execute(`declare moving cursor for select array[${texts}] as texts from only ${name}`);
  let copied = 0;
  for (;;) {
    const rows = await source.execute<{ texts: (string | null)[] }[]>(`fetch ${BATCH_ROWS} from moving`);
    if (rows.length === 0) break;
    await target.execute(insert, [JSON.stringify(rows.map((row) => row.texts))]);
    copied += rows.length;
  }
  await target.execute(`alter table ${name} enable trigger user`);

  for (const { sequence } of columns) {
    if (sequence === null) continue;
    const [state] = await source.execute(`select last_value, is_called from ${sequence}`);
    await target.execute('select setval(?, ?, ?)', [sequence, state?.last_value, state?.is_called]);
  }
  return copied;
}
