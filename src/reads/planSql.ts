import type { ScalarField } from '../model/model.js';
import { readSql } from '../sql/columnValues.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import type { RowSql } from '../sql/sql.js';
import type { BoundPlan } from './ReadPlan.js';

/** The select list of a plan, and the joins that it needs. */
export function planSql(
  sql: ConditionSql,
  plan: BoundPlan,
  row: RowSql,
  omit?: (field: ScalarField) => boolean,
): { columns: string[]; joins: string } {
  const columns = plan.model.key.map((column, index) => `${readSql(column, row(column))} as ${plan.keyNames[index]}`);
  for (const [field, name] of plan.fields) {
    if (!plan.keyNames.includes(name) && !omit?.(field))
      columns.push(`${readSql(field.column, row(field.column))} as ${name}`);
  }
  for (const { name, condition } of plan.flags.values()) {
    if (condition.kind !== 'constant') columns.push(`(${sql.where(condition, row)}) is true as ${name}`);
  }
  let joins = '';
  for (const [relation, related] of plan.joins) {
    const { from, alias, row: target } = sql.table(relation.target);
    const where = `${sql.link(relation, row, target)} and ${sql.where(related.visible, target)}`;
    const joined = planSql(sql, related, target);
    // Lateral, so that the target's rules are tested on the linked rows alone.
    joins += ` left join lateral (select * from ${from} where ${where} limit 1) ${alias} on true${joined.joins}`;
    columns.push(...joined.columns);
  }
  return { columns, joins };
}
