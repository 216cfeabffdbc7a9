import type { ScalarField } from '../model/model.js';
import { readSql } from '../sql/columnValues.js';
import type { ConditionSql, Purpose } from '../sql/ConditionSql.js';
import type { RowSql } from '../sql/sql.js';
import { sql, type Sql } from '../sql/template.js';
import type { BoundPlan } from './ReadPlan.js';

/** The select list of a plan, and the joins that it needs. */
export function planSql(
  writer: ConditionSql,
  plan: BoundPlan,
  row: RowSql,
  { omit, purpose }: { omit?: (field: ScalarField) => boolean; purpose?: Purpose } = {},
): { columns: Sql[]; joins: Sql } {
  const columns: Sql[] = plan.model.key.map(
    (column, index) => sql`${readSql(column, row(column))} as ${plan.keyNames[index] ?? ''}`,
  );
  for (const [field, name] of plan.fields) {
    if (!plan.keyNames.includes(name) && !omit?.(field))
      columns.push(sql`${readSql(field.column, row(field.column))} as ${name}`);
  }
  for (const [name, condition] of new Map([...plan.flags.values()].map((flag) => [flag.name, flag.condition]))) {
    if (condition.kind !== 'constant') columns.push(sql`(${writer.where(condition, row, purpose)}) is true as ${name}`);
  }
  let joins: Sql = '';
  for (const [relation, related] of plan.joins) {
    const { from, alias, row: target } = writer.table(relation.target);
    const where = sql`${writer.link(relation, row, target)} and ${writer.where(related.visible, target, purpose)}`;
    const joined = planSql(writer, related, target, { purpose });
    // Lateral, so that the target's rules are tested on the linked rows alone.
    joins = sql`${joins} left join lateral (select * from ${from} where ${where} limit 1) ${alias} on true${joined.joins}`;
    columns.push(...joined.columns);
  }
  return { columns, joins };
}
