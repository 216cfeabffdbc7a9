import { quoted } from '../base/errors.js';
import { remember } from '../base/maybePromise.js';
import { Problems } from '../base/problems.js';
import { didYouMean } from '../base/wording.js';
import type { Session } from '../database/Session.js';
import { readOutlines, SystemCatalog, type TableOutline } from '../database/SystemCatalog.js';
import type { Engine } from '../decisions/Engine.js';
import { columnsOf, type Model, type Relation, type Table } from '../model/model.js';
import { relationsRead, type RelationRead } from '../orm/tables/relationsRead.js';
import { rowSecurity, type RowSecurity } from '../orm/tables/rowSecurity.js';
import { rulesOf, type Rule } from '../policy/permission.js';
import { tableSql } from '../sql/sql.js';
import { tableLabel } from '../sql/tableNames.js';

/** Stops start-up where the database would answer a rule wrongly. `guards` has the rules that no permission holds. */
export async function requireSoundTables(engine: Engine, session: Session, guards: readonly Rule[]): Promise<void> {
  const { policy } = engine;
  const problems = new Problems();
  const reads = relationsRead([...[...policy.permissions.values()].flatMap(rulesOf), ...guards]);
  const models = [...new Set([...policy.models, ...reads.map(({ relation }) => relation.target)])];
  const outlines = await readOutlines(
    session,
    models.map(({ table }) => table),
  );
  for (const model of models) checkChildren(outlines.get(tableSql(model.table)), model, problems);
  await checkLanguages(session, policy.models, problems);
  const catalog = await SystemCatalog.read(
    session,
    reads.map(({ relation }) => relation.target.table).filter((table) => outlines.get(tableSql(table))?.hasOwnTypes),
  );
  for (const read of reads) checkOperators(catalog, read, problems);

  const exclusions = reads.filter(({ excludes }) => excludes);
  const tables = exclusions.flatMap(({ relation }) => tablesRead(relation));
  const secured = tables.length === 0 ? [] : await rowSecurity(session, tables);
  checkHiddenRows(exclusions, secured, problems);
  problems.throwIfAny();
  if (secured.length === 0) return;

  // The policies spare this role, but an operation may run under another.
  const checked = new WeakMap<Session, Promise<void>>();
  engine.requireAllRows = (current) =>
    remember(checked, current, async () => {
      const found = new Problems();
      checkHiddenRows(exclusions, await rowSecurity(current, tables), found);
      found.throwIfAny();
    });
}

async function checkLanguages(session: Session, models: readonly Model[], problems: Problems): Promise<void> {
  const fields = models.flatMap((model) => [...model.fields.values()]);
  const named = fields.flatMap((field) =>
    columnsOf(field).flatMap(({ language }) => (language === undefined ? [] : { field, language })),
  );
  if (named.length === 0) return;
  const rows = await session.query<{ names: string[] }>(
    `select array[oid::regconfig::text, cfgnamespace::regnamespace || '.' || quote_ident(cfgname)] as names from pg_ts_config`,
  );
  const known = rows.flatMap(({ names }) => names);
  for (const { field, language } of named.filter((it) => !known.includes(it.language))) {
    const mistake = `the database has no text search configuration ${quoted(language)}.${didYouMean(language, known)}`;
    problems.add(field.model.source, `${field.model.name}.${field.name} has @field(search:), but ${mistake}`);
  }
}

function tablesRead({ target, through }: Relation): Table[] {
  return through ? [target.table, through.table] : [target.table];
}

/** A key that two rows can share would let the rules of one decide on the other. */
function checkChildren(
  outline: TableOutline | undefined,
  { name, source, table, builtin, proxyFor }: Model,
  problems: Problems,
): void {
  const [child] = builtin || proxyFor ? [] : (outline?.children ?? []);
  if (child === undefined) return;
  problems.add(
    source,
    `${name} uses the table "${tableLabel(table)}", from which "${child}" inherits. No key is unique across such tables. ` +
      `Use declarative partitioning, end the inheritance, or serve a child table or a view with a unique key.`,
  );
}

/** Without its own `=`, a type such as citext is joined as text, and a row in other letter case is missed. */
function checkOperators(catalog: SystemCatalog, { rule, relation }: RelationRead, problems: Problems): void {
  for (const { name } of relation.remote) {
    const column = catalog.column(relation.target.table, name);
    if (!column?.hidesOperators) continue;
    problems.add(
      rule.source,
      `A rule follows ${relation.model.name}.${relation.name}, whose type ${column.type} has its operators in the schema ` +
        `"${column.base.operators}". Add that to the role's search_path.`,
    );
  }
}

function checkHiddenRows(exclusions: readonly RelationRead[], found: readonly RowSecurity[], problems: Problems): void {
  for (const { rule, relation } of exclusions) {
    const names = tablesRead(relation).map(tableSql);
    for (const { secured, role } of found.filter(({ name, hides }) => hides && names.includes(name))) {
      problems.add(
        rule.source,
        `A rule refuses for what it finds in ${relation.model.name}.${relation.name}, but row-level security on ` +
          `"${secured}" can hide those rows from the role "${role}". Give that role BYPASSRLS, or a policy "for select using (true)".`,
      );
    }
  }
}
