import { holdsForeignKey, type Column, type Model } from '../model/model.js';
import { always, and, type Condition } from '../policy/condition.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import { equalSql, heldKeySql, type RowSql } from '../sql/sql.js';
import { join, sql, type Sql } from '../sql/template.js';

/** Whether the rows that match are found from another table, so that no index holds them in the order of a list. */
export function startsElsewhere(condition: Condition): boolean {
  if (condition.kind === 'and') return condition.items.some(startsElsewhere);
  if (condition.kind === 'related') return condition.condition !== always || !holdsForeignKey(condition.relation);
  return condition.kind === 'granted' || condition.kind === 'reach';
}

/**
 * Selects the keys of the rows that match, some perhaps twice. It joins outwards from what the viewer holds, where
 * `exists` would first gather all of that, so a reader that stops early pays only for the keys that it took.
 */
export function matchingKeysSql(writer: ConditionSql, model: Model, condition: Condition): Sql {
  if (condition.kind === 'reach') return writer.reachedKeys(condition);
  if (condition.kind === 'granted') {
    const { from, key, where } = writer.grants(condition);
    return sql`select ${key.join(', ')} from ${from} where ${where}`;
  }
  return matchingRowsSql(writer, model, condition, model.key);
}

/** The same with any columns, or all, at the cost of reading the model's table or one of its indexes. */
export function matchingRowsSql(
  writer: ConditionSql,
  model: Model,
  condition: Condition,
  columns?: readonly Column[],
): Sql {
  const { from, row, alias } = writer.table(model);
  const joined = joinSql(writer, model, condition, row);
  return sql`select ${columns?.map(row).join(', ') ?? `${alias}.*`} from ${join([...joined.from, from])} where ${joined.where}`;
}

function joinSql(writer: ConditionSql, model: Model, condition: Condition, row: RowSql): { from: Sql[]; where: Sql } {
  if (!startsElsewhere(condition)) return { from: [], where: writer.where(condition, row, 'scan') };
  if (condition.kind === 'and') {
    // From the end, where a permission keeps the rules that allow.
    const start = condition.items.findLastIndex(startsElsewhere);
    const { from, where } = joinSql(writer, model, condition.items[start] as Condition, row);
    return { from, where: sql`${where} and ${writer.where(and(...condition.items.toSpliced(start, 1)), row, 'scan')}` };
  }
  if (condition.kind === 'related') {
    const { relation } = condition;
    const key = condition.condition.kind === 'reach' && heldKeySql(relation, row);
    if (key) return joinSql(writer, relation.target, condition.condition, key);
    const target = writer.table(relation.target);
    const link = writer.join(relation, row, target.row);
    const { from, where } = joinSql(writer, relation.target, condition.condition, target.row);
    return { from: [...from, target.from, ...link.from], where: sql`${link.where} and ${where}` };
  }
  const { from, parts } = writer.keyList(model, matchingKeysSql(writer, model, condition));
  return { from: [from], where: equalSql(model.key.map(row), parts) };
}
