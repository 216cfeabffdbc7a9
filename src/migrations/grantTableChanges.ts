import type { Session } from '../database/Session.js';
import type { Model } from '../model/model.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { tableSql } from '../sql/sql.js';
import { ident, join, param, sql, stringConstant } from '../sql/template.js';
import { commentSql, grantTableSql, isGrantOnSql, objectKeySql } from './grantTableSql.js';
import type { Change } from './migrate.js';
import type { GrantTables, StoredGrantTable } from './readGrantTables.js';

export const RENAME_GRANT_TABLES = 'rename-grant-tables';

const own = (name: string) => tableSql({ schema: 'grantline', name });
const nameOf = (model: Model) => grantTableOf(model).name;

/**
 * Gives each table that takes object grants its grant table. A grant table follows its subject through a rename. One
 * that has lost its foreign key is replaced, because its keys may now name other objects, unless `allow` asks to
 * keep it.
 */
export async function grantTableChanges(
  session: Session,
  models: readonly Model[],
  { subjects, stored, linkedTo }: GrantTables,
  allow: readonly string[] = [],
): Promise<Change[]> {
  const pairs = subjects.map((model) => {
    const rescued = allow.includes(`keep-${nameOf(model)}`)
      ? stored.find(({ name, serves }) => serves === null && name === nameOf(model))
      : undefined;
    return { model, table: rescued ?? linkedTo(model) };
  });
  const kept = new Set(pairs.map(({ table }) => table));
  const wanted = new Set(subjects.map(nameOf));
  const declined = new Set(models.filter(declinesGrants).map(nameOf));
  const stale = stored.filter(
    (table) => !kept.has(table) && (table.abandoned || wanted.has(table.name) || declined.has(table.name)),
  );
  const filled = await withRows(session, stale);
  const moves = pairs.flatMap(({ model, table }) =>
    table && table.name !== nameOf(model) ? { model, from: table.name } : [],
  );
  return [
    ...stale.map((table) =>
      drop(
        table,
        filled.has(table.name) && !table.abandoned,
        models,
        moves.some(({ model }) => nameOf(model) === table.name),
      ),
    ),
    ...(moves.length > 0 ? [rename(moves)] : []),
    ...pairs.flatMap(({ model, table }) => (!table ? create(model) : table.serves === null ? relink(model) : [])),
  ];
}

function declinesGrants({ objectGrants, referable, exposed, builtin, proxyFor }: Model): boolean {
  return !objectGrants && referable && exposed && !builtin && !proxyFor;
}

async function withRows(session: Session, tables: readonly StoredGrantTable[]): Promise<Set<string>> {
  if (tables.length === 0) return new Set();
  const tests = tables.map(({ name }) => sql`select ${param(name)} as name where exists (select from ${own(name)})`);
  const rows = await session.query<{ name: string }>(join(tests, ' union all '));
  return new Set(rows.map(({ name }) => name));
}

function create(model: Model): Change {
  return {
    name: `create-${nameOf(model)}`,
    description: `Create the table for grants on ${model.name} objects`,
    sql: grantTableSql(model),
    lossy: false,
  };
}

/** `makesWay` where the grants of a renamed table are to take its name. */
function drop(
  { name, abandoned }: StoredGrantTable,
  lossy: boolean,
  models: readonly Model[],
  makesWay: boolean,
): Change {
  const labels = models
    .filter((model) => nameOf(model) === name && !makesWay)
    .map(({ label }) => stringConstant(label));
  const cause = abandoned
    ? 'their table was dropped'
    : models.some((model) => model.objectGrants && nameOf(model) === name)
      ? `their table was recreated or its key has changed, or a partition was dropped (if no row has taken an old one's key, allow keep-${name} instead)`
      : 'their model takes none on objects';
  return {
    name: `drop-${name}`,
    description: `End the grants in grantline.${name}, since ${cause}`,
    sql: [
      // Truncating first writes the audit trail.
      `truncate ${own(name)}`,
      `drop table ${own(name)}`,
      // The ids in requests may not even be of the new key's type.
      ...labels.map((label) => `delete from only grantline."grant" where object_id is not null and model = ${label}`),
    ],
    lossy,
    removes: !abandoned && !makesWay && !models.some((model) => model.objectGrants && nameOf(model) === name),
  };
}

/** Ends only the grants whose rows are gone. */
function relink(model: Model): Change {
  const table = own(nameOf(model));
  return {
    name: `keep-${nameOf(model)}`,
    description: `Link the grants on ${model.name} objects to their table again, and end those whose rows are gone`,
    sql: [
      `with ended as (delete from ${table} g where not exists (select from ${tableSql(model.table)} o where ${isGrantOnSql(model)})
         returning model, object_id, grantline.grant_details(g) as details)
       insert into grantline.audit_event (action, model, object_id, details) select 'grant.end', * from ended`,
      `alter table ${table} drop constraint if exists object, add ${objectKeySql(model)}`,
    ],
    lossy: true,
  };
}

/** In two rounds, since two tables may have swapped names. */
function rename(moves: readonly { model: Model; from: string }[]): Change {
  return {
    name: RENAME_GRANT_TABLES,
    description: `Keep the grants on the renamed tables of ${moves.map(({ model }) => model.name).join(', ')}`,
    sql: [
      ...moves.map(({ from }, index) => `alter table ${own(from)} rename to moving_${index}`),
      ...moves.map(({ model }, index) => `alter table grantline.moving_${index} rename to ${ident(nameOf(model))}`),
      ...moves.map(({ model }) => commentSql(model)),
    ],
    lossy: false,
  };
}
