import { sql } from '../support/database.js';
import { hostileRole } from '../support/hostileHost.js';

export async function setup() {
  const server = process.env.DATABASE_URL;
  if (!server) throw new Error('Set DATABASE_URL to a server that trusts local connections.');
  const [present] = await sql(server, 'select from pg_roles where rolname = $1', [hostileRole]);
  // Other tests make the same role, and leave it for each other.
  await sql(server, `${present ? 'alter' : 'create'} role ${hostileRole} login superuser`);
  return () => sql(server, `alter role ${hostileRole} nologin nosuperuser`);
}
