import { sql } from '../support/database.js';
import { hostileRole } from '../support/hostileHost.js';

export async function setup() {
  const server = process.env.DATABASE_URL;
  if (!server) throw new Error('Set DATABASE_URL to a PostgreSQL server.');
  const [present] = await sql(server, 'select from pg_roles where rolname = $1', [hostileRole]);
  if (!present) await sql(server, `create role ${hostileRole}`);
}
