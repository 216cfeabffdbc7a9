import type { Judge } from '../decisions/Judge.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { equalSql, keysSql, rowSql, tableSql } from '../sql/sql.js';
import { param, sql } from '../sql/template.js';
import type { Subjects } from './requireHolding.js';

/** The stored rows that some keys name, as SQL for writing grants on them. `k.n` is a key's position, from 1. */
export function subjectRows({ model, keys }: Subjects) {
  const given = keysSql(model.key, keys);
  const stored = model.key.map(rowSql('s'));
  const columns = model.key.map((_, index) => `key_${index}`);
  const copied = model.sortCopy?.columns ?? [];
  const texts = model.key.map(({ kind }, index) => {
    if (kind === 'timestamp') return `grantline.instant_text(${stored[index]} at time zone 'UTC')`;
    return kind === 'timestamptz' ? `grantline.instant_text(${stored[index]})` : `${stored[index]}::text`;
  });
  return {
    from: sql`${given.from} join ${tableSql(model.table)} s on ${equalSql(stored, given.parts)}`,
    /** The grant table's key columns, and their values. */
    columns: columns.join(', '),
    values: stored.join(', '),
    /** To follow those in an insert. A trigger would fill them in, but row by row. */
    copies: copied.map(({ name }) => `, ${name}`).join(''),
    copiedValues: copied.map(({ column }) => `, ${rowSql('s')(column)}`).join(''),
    objectId: texts.length === 1 ? texts.join('') : `array_to_json(array[${texts.join(', ')}])::text`,
    /** Whether the grant `g` is on the row. */
    isGranted: equalSql(
      columns.map((column) => `g.${column}`),
      stored,
    ),
  };
}

/**
 * Keeps the objects from being replaced by others with the same keys between the decision and the write, and their
 * sort values from changing. PostgreSQL lets only those lock a row who may update its table.
 */
export async function pinSubjects({ session, binder }: Judge, subjects: Subjects): Promise<void> {
  if (!binder.asksRules && !subjects.model.sortCopy) return;
  const { model } = subjects;
  const [table] = await session.query<{ lockable: boolean; copies: boolean }>(
    sql`select has_any_column_privilege(${param(tableSql(model.table))}, 'update') as lockable, exists (
      select from pg_constraint
      where conrelid = to_regclass(${param(tableSql(grantTableOf(model)))}) and conname = ${param(model.sortCopy?.name)}) as copies`,
  );
  // Another schema's migration may have dropped it.
  if (!table?.copies) model.sortCopy = undefined;
  if (!table?.lockable) return;
  // Only viewable rows are locked: waiting for a hidden one would give it away.
  const viewable = new ConditionSql().where(await binder.model(subjects.model), rowSql('s'));
  await session.query(
    sql`select count(*) from (select from ${subjectRows(subjects).from} where ${viewable} for key share of s) pinned`,
  );
}
