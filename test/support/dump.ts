/** Every row of every table, Grantline's own too. */
export async function dump(app) {
  const tables = await app.sql(
    `select format('%I.%I', schemaname, tablename) as name from pg_tables where schemaname in ('public', 'grantline')`,
  );
  const selects = tables.map(({ name }) => `select '${name} ' || t::text as row from only ${name} t`);
  return (await app.sql(`${selects.join(' union all ')} order by 1`)).map(({ row }) => row);
}
