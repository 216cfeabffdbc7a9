import type { Model, SortCopy } from '../model/model.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { grantColumnOf } from '../sql/sortCopy.js';
import { operandType, tableSql } from '../sql/sql.js';
import { ident, stringConstant, type Sql, sql } from '../sql/template.js';
import { isGrantOnSql } from './grantTableSql.js';
import { listIndex, termsSql } from './wantedIndexes.js';

export const holders = ['user_id', 'group_id'] as const;

/** The statements that make and mend one copy. */
export class SortCopySql {
  readonly table: string;
  /** The grant table's columns in the order of the list, each with the object's. */
  readonly #pairs: readonly { own: string; other: string; descending: boolean }[];
  readonly #first: string;

  constructor(
    private readonly model: Model,
    private readonly copy: SortCopy,
  ) {
    this.table = tableSql(grantTableOf(model));
    this.#first = `${copy.name}_0`;
    this.#pairs = listIndex(model, []).terms.map(({ name, descending }) => ({
      own: grantColumnOf(model, copy, name) ?? '',
      other: ident(name),
      descending,
    }));
  }

  /** From then on, every grant that is written has its copy. None of this reads a row. */
  get begin(): string[] {
    const { model, copy, table } = this;
    const columns = copy.columns.map(({ column, name }) => `add column ${name} ${operandType(column)}`);
    const [own, other] = [this.#pairs.map((it) => it.own), this.#pairs.map((it) => it.other)];
    const keyOf = (row: string) => `row(${model.key.map((_, index) => `${row}.key_${index}`).join(', ')})`;
    const lacks = copy.columns.map(({ name }) => `new.${name} is null`).join(' or ');
    const fill = `execute function grantline.copy_sort_values(${stringConstant(copy.name)})`;
    return [
      `alter table ${table} ${columns.join(', ')},
        add constraint ${copy.name}_set check (num_nulls(${own.join(', ')}) = 0) not valid,
        add constraint ${copy.name} foreign key (${own.join(', ')}) references ${tableSql(model.table)} (${other.join(', ')})
          on update cascade on delete cascade not valid`,
      `create trigger ${copy.name} before insert on ${table} for each row when (${lacks}) ${fill}`,
      `create trigger ${copy.name}_move before update on ${table}
        for each row when (${lacks} or ${keyOf('new')} <> ${keyOf('old')}) ${fill}`,
    ];
  }

  /** Selects the id and the true values of each grant, among those that `where` names as `g`, whose copy is wrong. */
  wrong(where: Sql = 'true'): Sql {
    const { model, copy, table } = this;
    const values = copy.columns.map(({ column }) => `o.${ident(column.name)}`).join(', ');
    return sql`select g.id, ${values} from ${table} g join ${tableSql(model.table)} o on ${isGrantOnSql(model)}
      where ${where} and row(${copy.columns.map(({ name }) => `g.${name}`).join(', ')}) is distinct from row(${values})`;
  }

  /** The lock makes a change of the values wait, and then find these grants. */
  mend(where?: Sql): Sql {
    const names = this.copy.columns.map(({ name }) => name);
    return sql`update ${this.table} t set ${names.map((name) => `${name} = due.${name}`).join(', ')}
      from (${this.wrong(where)} for key share of o) due(id, ${names.join(', ')}) where t.id = due.id`;
  }

  /** Follows `create index`. Only a list asks for the copy, so no look-up of one grant takes this index. */
  index(holder: string): string {
    const terms = termsSql(this.#pairs.map(({ own, descending }) => ({ name: own, descending })));
    return `on ${this.table} (${holder}, ${terms}) include (permission, role_id, model, status, expires_at)
      where ${holder} is not null and ${this.#first} is not null`;
  }

  /** A valid foreign key says that the copy is complete. */
  get finish(): string {
    return `alter table ${this.table} validate constraint ${this.copy.name}_set, validate constraint ${this.copy.name}`;
  }
}
