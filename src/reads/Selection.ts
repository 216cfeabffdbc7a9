import type { Session } from '../database/Session.js';
import type { Model, Relation, ScalarField } from '../model/model.js';
import type { Condition } from '../policy/condition.js';
import { readSql } from '../sql/columnValues.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import type { RowSql } from '../sql/sql.js';
import { sql, type Sql } from '../sql/template.js';
import { narrowingFor, type GrantsAtHand } from './narrowingFor.js';

/** What to read of each object: columns, the answers to conditions, and related objects in the same row. */
export class Selection {
  readonly keyNames: readonly string[];
  readonly fields = new Map<ScalarField, string>();
  /** By the rule or permission that a condition stands for. */
  readonly flags = new Map<object, { name: string; condition: Condition }>();
  readonly joins = new Map<Relation, Selection>();

  /** `visible` says which objects the reader may see. */
  constructor(
    readonly model: Model,
    readonly visible: Condition,
    private readonly statement = { columns: 0, joins: 0 },
  ) {
    this.keyNames = model.key.map(() => this.#name());
  }

  addField(field: ScalarField): void {
    if (this.fields.has(field)) return;
    const keyName = this.keyNames[this.model.key.findIndex(({ name }) => name === field.column.name)];
    this.fields.set(field, keyName ?? this.#name());
  }

  addFlag(subject: object, condition: Condition): void {
    if (!this.flags.has(subject)) this.flags.set(subject, { name: this.#name(), condition });
  }

  /** Undefined once the statement is large enough; the relation then gets a statement of its own. */
  addJoin(relation: Relation, visible: Condition): Selection | undefined {
    if (this.statement.joins >= MAX_JOINS || this.statement.columns >= MAX_COLUMNS) return undefined;
    this.statement.joins++;
    const joined = new Selection(relation.target, visible, this.statement);
    this.joins.set(relation, joined);
    return joined;
  }

  /** The same, with no more rules than these rows need. */
  async narrowedTo(session: Session, atHand: GrantsAtHand): Promise<Selection> {
    const flags = [...this.flags];
    const conditions = [this.visible, ...flags.map(([, { condition }]) => condition)];
    const narrow = await narrowingFor(session, this.model, conditions, atHand);
    if (!narrow) return this;
    // A constant flag has no column, but the rows are read by the names of this selection.
    const tested = (condition: Condition): Condition =>
      condition.kind === 'constant' ? condition : { kind: 'and', items: [narrow(condition)] };
    return Object.assign(new Selection(this.model, this.visible), this, {
      visible: narrow(this.visible),
      flags: new Map(flags.map(([subject, flag]) => [subject, { ...flag, condition: tested(flag.condition) }])),
    });
  }

  /** The select list and the joins that it needs. */
  toSql(writer: ConditionSql, row: RowSql, omit?: (field: ScalarField) => boolean): { columns: Sql[]; joins: Sql } {
    const columns: Sql[] = this.model.key.map(
      (column, index) => sql`${readSql(column, row(column))} as ${this.keyNames[index] ?? ''}`,
    );
    for (const [field, name] of this.fields) {
      if (!this.keyNames.includes(name) && !omit?.(field))
        columns.push(sql`${readSql(field.column, row(field.column))} as ${name}`);
    }
    for (const { name, condition } of this.flags.values()) {
      if (condition.kind !== 'constant') columns.push(sql`(${writer.where(condition, row)}) is true as ${name}`);
    }
    let joins: Sql = '';
    for (const [relation, selection] of this.joins) {
      const { from, alias, row: target } = writer.table(relation.target);
      const where = sql`${writer.link(relation, row, target)} and ${writer.where(selection.visible, target)}`;
      const joined = selection.toSql(writer, target);
      // Lateral, so that the target's rules are tested on the linked rows alone.
      joins = sql`${joins} left join lateral (select * from ${from} where ${where} limit 1) ${alias} on true${joined.joins}`;
      columns.push(...joined.columns);
    }
    return { columns, joins };
  }

  #name(): string {
    return `c${this.statement.columns++}`;
  }
}

const MAX_JOINS = 12;
const MAX_COLUMNS = 500;
