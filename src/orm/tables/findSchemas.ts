import type { Problems } from '../../base/problems.js';
import type { Session } from '../../database/Session.js';
import { isOwnTable } from '../../database/versions/versions.js';
import type { Table } from '../../model/model.js';
import { grantTableOf } from '../../sql/grantTableOf.js';
import { tableSql } from '../../sql/sql.js';
import { arrayParam, join, param, sql } from '../../sql/template.js';

const OWN = 'grantline';

export interface Found {
  /** The schema of each name: where its table is, or else where a new one would go. */
  readonly schemas: ReadonlyMap<string, string>;
  /** Whether a schema and a name need no qualifier on this connection, now and once Grantline has its own tables. */
  isOnPath(schema: string | undefined, name: string): boolean;
}

interface Surroundings {
  path: string[];
  writable: string[];
  /** Whether the search path has Grantline's schema, or will have it once that exists. */
  namesOwn: boolean;
  /** For each name, the schemas that have such a table. */
  holders: Record<string, string[]> | null;
  /** The schemas of the tables that grants point at, which were found under these names before. */
  former: string[];
}

/**
 * Finds the tables that were named without a schema. The search path decides, but it never leads to Grantline's own
 * tables, and it loses no table when it changes: under the role `grantline`, release 0.1 made its tables in that schema.
 */
export async function findSchemas(session: Session, tables: readonly Table[], problems: Problems): Promise<Found> {
  const { path, writable, namesOwn, holders, former } = await readSurroundings(session, tables);
  const names = tables.flatMap(({ schema, name }) => (schema === undefined ? name : []));
  const holdersOf = (name: string) => (holders && Object.hasOwn(holders, name) && holders[name]) || [];
  const firstOf = (schemas: readonly string[], name: string) =>
    schemas.find((schema) => holdersOf(name).includes(schema) && !(schema === OWN && isOwnTable(name)));

  const usual = path.find((schema) => schema !== OWN) ?? 'public';
  // A role that may create tables nowhere else still has the schema that it owns.
  const home = (name: string) => (namesOwn && !writable.includes(usual) && !isOwnTable(name) ? OWN : usual);
  const schemas = new Map(names.map((name) => [name, firstOf([...path, OWN, ...former], name) ?? home(name)]));

  const twins = [...schemas].filter(([name, schema]) => schema !== OWN && firstOf([OWN], name));
  if (await holdsOriginals(session, twins, problems)) for (const [name] of twins) schemas.set(name, OWN);

  return {
    schemas,
    isOnPath: (schema, name) => firstOf(path, name) === schema && !(namesOwn && isOwnTable(name)),
  };
}

async function readSurroundings(session: Session, tables: readonly Table[]): Promise<Surroundings> {
  const names = tables.map(({ name }) => name);
  const grantTables = tables.map((table) => (table.schema === undefined ? grantTableOf({ table }).name : null));
  const [found] = await session.query<Surroundings>(
    sql`select array(select s::text from unnest(current_schemas(false)) s where s !~ '^pg_') as path,
       array(select nspname::text from pg_namespace where has_schema_privilege(oid, 'create')) as writable,
       current_setting('search_path') ~* '\\m${OWN}\\M'
         or (current_user = '${OWN}' and strpos(current_setting('search_path'), '$user') > 0) as "namesOwn",
       (select json_object_agg(relname, schemas) from (
          select relname, array_agg(nspname) as schemas from pg_class join pg_namespace n on n.oid = relnamespace
          where relname = any(${arrayParam(names)}) and relkind in ('r', 'p', 'v', 'm', 'f') group by relname) held
       ) as holders,
       array(
         select distinct nspname::text from unnest(${arrayParam(names)}, ${arrayParam(grantTables)}) wanted(name, grants)
         join pg_class g on g.relname = wanted.grants and g.relnamespace = to_regnamespace('${OWN}')
         join pg_constraint link on link.conrelid = g.oid and link.conname = 'object'
         join pg_class subject on subject.oid = link.confrelid and subject.relname = wanted.name
         join pg_namespace n on n.oid = subject.relnamespace order by 1) as former`,
  );
  if (!found) throw new Error('The database did not tell its search path.');
  return found;
}

/**
 * Whether to serve those in Grantline's schema, of tables that also have a namesake on the search path. Release 0.1 made
 * such namesakes, empty, after a restore under another role. Tables refer to each other, so they all go the same way.
 */
async function holdsOriginals(
  session: Session,
  twins: readonly (readonly [name: string, schema: string])[],
  problems: Problems,
): Promise<boolean> {
  if (twins.length === 0) return false;
  const hasRows = (schema: string, name: string) => `exists (select from ${tableSql({ schema, name })})`;
  const tests = twins.map(
    ([name, schema]) =>
      sql`select ${param(name)} as name, ${param(schema)} as schema, ${hasRows(OWN, name)} as inside, ${hasRows(schema, name)} as outside`,
  );
  const rows = await session.query<{ name: string; schema: string; inside: boolean; outside: boolean }>(
    join(tests, ' union all '),
  );
  if (!rows.some(({ outside }) => outside)) return true;
  for (const { name, schema } of rows.filter(({ inside }) => inside)) {
    problems.add(
      undefined,
      `The table "${name}" exists twice: "${OWN}.${name}" has rows, and "${schema}" has tables in use too. ` +
        `Move the rows that you need into one of "${OWN}.${name}" and "${schema}.${name}", and drop or rename the other.`,
    );
  }
  return false;
}
