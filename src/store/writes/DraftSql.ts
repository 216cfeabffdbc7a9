import type { Key, Model, Table } from '../../model/model.js';
import type { Condition } from '../../policy/condition.js';
import { ConditionSql, type Purpose } from '../ConditionSql.js';
import { keySql, rowSql, tableSql, type RowSql } from '../sql.js';
import type { Draft } from './Draft.js';
import { joinRowsSql } from './links.js';

/** Writes conditions over the tables as they would be after a draft, so that every kind of rule judges it unchanged. */
export class DraftSql extends ConditionSql {
  /** `values` is a jsonb expression with the columns that the draft sets. */
  constructor(
    private readonly draft: Draft,
    private readonly key: Key,
    private readonly values: string,
  ) {
    super();
  }

  override table(model: Pick<Model, 'table'>): { from: string; row: RowSql; alias: string } {
    const stored = super.table(model);
    const rows = this.#objectRows(model.table) ?? this.#joinRows(model.table);
    return rows ? { ...stored, from: `(${rows}) ${stored.alias}` } : stored;
  }

  /** The ORM's global filters arrive as SQL over the stored table, which cannot speak of a row that is not in it. */
  override where(condition: Condition, row: RowSql, purpose?: Purpose): string {
    const sql = super.where(condition, row, purpose);
    const { model } = this.draft;
    if (condition.kind !== 'keyIn' || !sameTable(condition.model.table, model.table)) return sql;
    return `(${sql} or ${keySql(model.key, row, this.key)})`;
  }

  #objectRows(table: Table): string | undefined {
    const { model, storedKey } = this.draft;
    if (!sameTable(table, model.table)) return undefined;
    const name = tableSql(table);
    const isIt = keySql(model.key, rowSql('stored'), this.key);
    const drafted = storedKey
      ? `select drafted.* from ${name} stored, jsonb_populate_record(stored.*, ${this.values}) drafted where ${isIt}`
      : `select * from jsonb_populate_record(null::${name}, ${this.values})`;
    return `select * from ${name} stored where not (${isIt}) union all ${drafted}`;
  }

  #joinRows(table: Table): string | undefined {
    const change = this.draft.links.find(({ through }) => sameTable(through.table, table));
    if (!change) return undefined;
    const given = joinRowsSql(change, this.key, change.given, this);
    const removed = joinRowsSql(change, this.key, change.removed, this);
    return `select ${given.columns.join(', ')} from ${tableSql(table)} link
      where not exists (select from ${removed.from} where ${removed.matches('link')})
      union all select ${given.values.join(', ')} from ${given.from}`;
  }
}

export function sameTable(a: Table, b: Table): boolean {
  return a.name === b.name && (a.schema ?? 'public') === (b.schema ?? 'public');
}
