import { snakeCase } from '../base/wording.js';
import type { Session } from '../database/Session.js';
import { SystemCatalog } from '../database/SystemCatalog.js';
import { columnsOf, type Field, type Model, type Table } from '../model/model.js';
import { permissionName } from '../policy/permission.js';
import { fitName } from '../sql/grantTableOf.js';
import { tableSql } from '../sql/sql.js';
import { tableLabel } from '../sql/tableNames.js';
import { ident, stringConstant } from '../sql/template.js';
import type { Change } from './migrate.js';
import { isMigrated } from './wantedTables.js';

/** A table and its columns, each with the names that it may have had. */
interface Renaming {
  table: Table;
  formerly: string[];
  columns: { name: string; formerly: string }[];
}

/** What `renamedFrom` still asks for. The other changes can be planned only once these are made. */
export async function renameChanges(session: Session, models: readonly Model[]): Promise<Change[]> {
  const changes: Change[] = [];
  const inUse = new Set(models.map(({ table }) => tableSql(table)));
  const renamings = models.filter((model) => isMigrated(model) && !model.proxyFor).flatMap(renamingsOf);
  for (const renaming of renamings) changes.push(...(await tableChanges(session, renaming, inUse)));
  for (const model of models) changes.push(...(await grantChanges(session, model)));
  return changes;
}

const formerName = ({ renamedFrom, name }: Model) => (renamedFrom?.name ?? name).toLowerCase();

function renamingsOf(model: Model): Renaming[] {
  const { table, renamedFrom } = model;
  const isDefault = table.name === fitName(`${model.app}_${model.modelName}`);
  const tableNames = renamedFrom && isDefault ? [fitName(`${renamedFrom.app}_${formerName(model)}`)] : [];
  const fields = [...model.fields.values()];
  const own = {
    table,
    formerly: tableNames,
    columns: fields.flatMap((field) =>
      withPrefix(
        columnsOf(field).map(({ name }) => name),
        snakeCase(field.name),
        snakeCase(field.renamedFrom ?? field.name),
      ),
    ),
  };
  const all = [own, ...fields.flatMap((field) => joinTableRenaming(field, tableNames) ?? [])];
  return all.filter(({ formerly, columns }) => formerly.length + columns.length > 0);
}

function joinTableRenaming(field: Field, formerTables: readonly string[]): Renaming | undefined {
  if (field.kind !== 'relation' || !field.owning || !field.through) return undefined;
  const { model, through } = field;
  const target = field.target.proxyFor ?? field.target;
  const [usual, ...others] = [model.table.name, ...formerTables].flatMap((table) =>
    [field.name, field.renamedFrom ?? []].flat().map((name) => fitName(`${table}_${snakeCase(name)}`)),
  );
  const side = (names: readonly string[], end: Model, direction: string) => {
    const start = target === model ? direction : '';
    return withPrefix(names, start + end.modelName, start + formerName(end));
  };
  return {
    table: through.table,
    formerly: through.table.name === usual ? others : [],
    columns: [...side(through.local, model, 'from_'), ...side(through.remote, target, 'to_')],
  };
}

/** The columns whose default names start with `now`, and started with `before`. */
function withPrefix(names: readonly string[], now: string, before: string): Renaming['columns'] {
  return names
    .filter((name) => now !== before && `${name}_`.startsWith(`${now}_`))
    .map((name) => ({ name, formerly: fitName(before + name.slice(now.length)) }));
}

async function tableChanges(session: Session, renaming: Renaming, inUse: ReadonlySet<string>): Promise<Change[]> {
  const { table, columns } = renaming;
  const candidates = renaming.formerly
    .map((name) => ({ schema: table.schema, name }))
    .filter((it) => !inUse.has(tableSql(it)));
  const catalog = await SystemCatalog.read(session, [table, ...candidates]);
  const label = tableLabel(table);
  const changes: Change[] = [];
  const add = (name: string, description: string, ...sql: string[]) =>
    changes.push({ name, description, sql, lossy: false });

  let old = candidates.find((candidate) => catalog.get(candidate));
  if (old && catalog.get(table)) {
    // A start before renamedFrom was written has made the new table.
    if (!(await hasRows(session, tableSql(old)))) old = undefined;
    else if (await hasRows(session, tableSql(table))) {
      throw new Error(
        `"${old.name}" cannot be renamed to "${label}", since both have rows. Empty one, or remove renamedFrom.`,
      );
    } else {
      // The constraint fails if a row has come since.
      const stillEmpty = `alter table ${tableSql(table)} add constraint still_empty check (false)`;
      add(`drop-empty:${label}`, `Drop the empty table ${label}`, stillEmpty, `drop table ${tableSql(table)} cascade`);
    }
  }
  if (old) {
    add(
      `rename-table:${label}`,
      `Rename the table ${old.name} to ${label}`,
      `alter table ${tableSql(old)} rename to ${ident(table.name)}`,
    );
  }
  for (const { name, formerly } of columns) {
    if (catalog.column(old ?? table, name) || !catalog.column(old ?? table, formerly)) continue;
    const statement = `alter table ${tableSql(table)} rename column ${ident(formerly)} to ${ident(name)}`;
    add(`rename-column:${label}.${name}`, `Rename the column ${formerly} of ${label} to ${name}`, statement);
  }
  return changes;
}

/** Grants, requests and roles name permissions as text. The audit trail keeps the names of its day. */
async function grantChanges(session: Session, model: Model): Promise<Change[]> {
  if (!model.renamedFrom) return [];
  const former = { ...model, app: model.renamedFrom.app, modelName: formerName(model) };
  const label = stringConstant(`${former.app}.${former.modelName}`);
  const pairs = model.actions.map((action) => [permissionName(former, action), permissionName(model, action)] as const);
  const renamed = (value: string) =>
    `case ${value} ${pairs.map(([from, to]) => `when ${stringConstant(from)} then ${stringConstant(to)}`).join(' ')} else ${value} end`;
  const inGrants = `model = ${label}`;
  const inRoles = `permissions && array[${pairs.map(([from]) => stringConstant(from)).join(', ')}]`;
  const pending =
    (await hasRows(session, `(select where to_regclass('grantline.role') is not null) present`)) &&
    ((await hasRows(session, `grantline."grant" where ${inGrants}`)) ||
      (await hasRows(session, `grantline.role where ${inRoles}`)));
  if (!pending) return [];
  const sql = [
    `update grantline."grant" set model = ${stringConstant(model.label)}, permission = ${renamed('permission')} where ${inGrants}`,
    `update grantline.role set permissions = array(select distinct ${renamed('held')} from unnest(permissions) held order by 1) where ${inRoles}`,
  ];
  const description = `Move the grants and roles of ${former.app}.${former.modelName} to ${model.label}`;
  return [{ name: `rename-model:${model.label}`, description, sql, lossy: false }];
}

async function hasRows(session: Session, from: string): Promise<boolean> {
  return (await session.query(`select from ${from} limit 1`)).length > 0;
}
