import type { Model, Relation } from '../model/model.js';
import type { Condition } from '../policy/condition.js';
import { compareSql } from './compareSql.js';
import { givesSql, heldBySql, inForceSql } from './grantedSql.js';
import { grantTableOf } from './grantTableOf.js';
import { reachDownSql, reachUpSql } from './reachSql.js';
import { equalSql, ident, rowSql, tableSql, verbatim, type RowSql } from './sql.js';

/**
 * `test` suits rows that are at hand: recursion walks up from each. `search` suits finding rows in a whole table:
 * recursion walks down once, from what the viewer holds.
 */
export type Purpose = 'test' | 'search';

/** Writes the conditions of one statement. The SQL may be null where the condition is false. */
export class ConditionSql {
  #aliases = 0;

  /** Unlike any alias of the ORM, whose queries may hold this SQL. */
  alias(): string {
    return `gl${this.#aliases++}`;
  }

  /** A FROM item for the model's table, and its row. */
  table(model: Pick<Model, 'table'>): { from: string; row: RowSql; alias: string } {
    const alias = this.alias();
    return { from: `${tableSql(model.table)} ${alias}`, row: rowSql(alias), alias };
  }

  where(condition: Condition, row: RowSql, purpose: Purpose = 'test'): string {
    switch (condition.kind) {
      case 'constant':
        return String(condition.value);
      case 'and':
        return `(${condition.items.map((item) => this.where(item, row, purpose)).join(' and ')})`;
      case 'or':
        return `(${condition.items.map((item) => this.where(item, row)).join(' or ')})`;
      case 'not': {
        const item = this.where(condition.item, row);
        return condition.item.kind === 'related' ? `not ${item}` : `(${item}) is not true`;
      }
      case 'present':
        return `${row(condition.column)} is not null`;
      case 'compare':
        return compareSql(condition, row(condition.column));
      case 'related': {
        const target = this.linked(condition.relation, row);
        return `exists (select from ${target.from} where ${target.link} and ${this.where(condition.condition, target.row, purpose)})`;
      }
      case 'granted': {
        const { model, action, holder } = condition;
        const { from, alias } = this.table({ table: grantTableOf(model) });
        const key = model.key.map((_, index) => `${alias}.key_${index}`);
        const tests = [heldBySql(alias, holder), givesSql(alias, model, action), inForceSql(alias, holder.until)];
        return `exists (select from ${from} where ${equalSql(key, model.key.map(row))} and ${tests.join(' and ')})`;
      }
      case 'reach':
        return (purpose === 'search' ? reachDownSql : reachUpSql)(this, condition, row);
      case 'keyIn':
        return `(${condition.model.key.map(row).join(', ')}) in (${verbatim(condition.subquery)})`;
    }
  }

  /** The rows that a relation leads to from `source`. */
  linked(relation: Relation, source: RowSql): { from: string; row: RowSql; link: string } {
    const { from, row } = this.table(relation.target);
    return { from, row, link: this.link(relation, source, row) };
  }

  link({ local, remote, through }: Relation, source: RowSql, target: RowSql): string {
    if (!through) return equalSql(remote.map(target), local.map(source));
    const { from, alias } = this.table(through);
    const columns = [...through.local, ...through.remote].map((name) => `${alias}.${ident(name)}`);
    return `exists (select from ${from} where ${equalSql(columns, [...local.map(source), ...remote.map(target)])})`;
  }
}
