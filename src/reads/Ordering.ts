import { createHash } from 'node:crypto';
import { badInput } from '../base/errors.js';
import { comparesAsText, type Column, type Model, type OrderTerm, type Relation } from '../model/model.js';
import { storedText } from '../model/values.js';
import { always, type Condition } from '../policy/condition.js';
import { columnText, readSql } from '../sql/columnValues.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import { operandType, type RowSql } from '../sql/sql.js';
import { join, param, sql, type Sql } from '../sql/template.js';
import type { Cells } from './Row.js';

export interface SortTerm {
  readonly column: Column;
  readonly descending: boolean;
  /** Where the reader may see the value. Elsewhere it sorts as null. */
  readonly visible: Condition;
  /** The to-one relations that lead to the column's row. */
  readonly path?: readonly SortStep[];
}

export interface SortStep {
  readonly relation: Relation;
  /** Where the reader may follow it. */
  readonly visible: Condition;
  /** The objects that the reader may see at its end. */
  readonly target: Condition;
}

/** The sort values of one row. */
export type Position = readonly (string | null)[];

const endless = /^(-?Infinity|NaN)$/;

/** A total order on a model's objects, and the cursors that point into it. */
export class Ordering {
  readonly terms: readonly SortTerm[];
  #signature: string | undefined;
  #isModels: boolean | undefined;

  constructor(
    private readonly model: Model,
    terms: readonly SortTerm[],
  ) {
    const all: SortTerm[] = [...terms, ...model.key.map((column) => ({ column, descending: false, visible: always }))];
    this.terms = all.filter((term) => all.find((other) => sortsAlike(term, other)) === term);
  }

  /** Whether it is the model's own order or that of its key, forwards or backwards. */
  get indexed(): boolean {
    return this.isModels || this.#follows([]);
  }

  /** The indexes of a model's relations and owners hold their rows in this order too. */
  get isModels(): boolean {
    return (this.#isModels ??= this.#follows(this.model.ordering));
  }

  /** The tie-break may run the other way, as when a client turns the order round: PostgreSQL then sorts each run of ties. */
  #follows(order: readonly OrderTerm[]): boolean {
    const terms = order.map(({ field, descending }) => ({ column: field.column, descending, visible: always }));
    const index = new Ordering(this.model, terms).terms;
    const flipped = index[0]?.descending !== this.terms[0]?.descending;
    return (
      this.isPlain &&
      this.terms.every(
        ({ column, descending }, i) =>
          column.name === index[i]?.column.name &&
          ((descending !== index[i].descending) === flipped || (terms.length > 0 && i >= terms.length)),
      )
    );
  }

  /** Whether it sorts by the row's own columns as they are, so that an index could hold it. */
  get isPlain(): boolean {
    return this.terms.every(({ visible, path }) => visible === always && !path?.length);
  }

  /** They include the key. */
  get columns(): Column[] {
    return this.terms.map(({ column }) => column);
  }

  expressions(writer: ConditionSql, row: RowSql): Sql[] {
    return this.terms.map((term) => valueSql(writer, term, row));
  }

  /** Nulls sort as the largest values, as in PostgreSQL's indexes, so reading backwards is an exact mirror. */
  orderSql(expressions: readonly Sql[], backwards: boolean): Sql {
    return join(
      this.terms.map(({ descending }, i) => sql`${expressions[i] ?? ''}${descending === backwards ? '' : ' desc'}`),
    );
  }

  /** The select list that `cursorOf` reads. */
  positionSql(expressions: readonly Sql[]): Sql[] {
    return this.terms.map(({ column }, index) => sql`${readSql(column, expressions[index] ?? '')} as p${index}`);
  }

  /** The rows that come after a position or, `backwards`, before it. */
  beyondSql(expressions: readonly Sql[], position: Position, backwards: boolean, inclusive: boolean): Sql {
    const terms = this.terms.map(({ column, descending, visible, path }, index) => ({
      subject: expressions[index] ?? '',
      value:
        position[index] === null
          ? undefined
          : param(position[index], comparesAsText(column) ? 'text' : operandType(column)),
      sign: descending === backwards ? '>' : '<',
      nullable:
        visible !== always ||
        Boolean(path?.length) ||
        (column.nullable && !this.model.key.some(({ name }) => name === column.name)),
    }));
    const rest = terms.reduceRight<Sql>((later, { subject, value, sign, nullable }) => {
      if (!value) return sql`(${sign === '<' ? sql`${subject} is not null or ` : ''}${subject} is null and ${later})`;
      const nulls = nullable && sign === '>' ? sql` or ${subject} is null` : '';
      return sql`(${subject} ${sign} ${value}${nulls} or ${subject} = ${value} and ${later})`;
    }, String(inclusive));

    // Says nothing new, but an index can start from it.
    const sign = terms[0]?.sign ?? '';
    const end = terms.findIndex((term) => !term.value || term.sign !== sign || (term.nullable && sign === '>'));
    const leading = end < 0 ? terms : terms.slice(0, end);
    if (leading.length === 0) return rest;
    return sql`(${join(leading.map((t) => t.subject))}) ${sign}= (${join(leading.map((t) => t.value ?? ''))}) and ${rest}`;
  }

  cursorOf(cells: Cells): string {
    const position = this.terms.map(({ column }, i) =>
      cells[`p${i}`] === null ? null : columnText(column, cells[`p${i}`]),
    );
    return Buffer.from(JSON.stringify([this.#sign(), ...position])).toString('base64url');
  }

  parseCursor(cursor: string, argument: string): Position {
    const [signature, ...position] = decode(cursor);
    const fits = (value: unknown, index: number): value is string | null => {
      const kind = this.terms[index]?.column.kind ?? 'text';
      if (typeof value !== 'string') return value === null;
      return storedText(kind, value) !== undefined || (/^(float|decimal)/.test(kind) && endless.test(value));
    };
    if (signature === this.#sign() && position.length === this.terms.length && position.every(fits)) return position;
    throw badInput(
      `"${argument}" is not a cursor of this list. Take one from the same list in the same order.`,
      argument,
    );
  }

  #sign(): string {
    const order = this.terms.map((term) => [term.column.name, term.descending, ...relationsOf(term)]);
    return (this.#signature ??= createHash('sha256')
      .update(JSON.stringify([this.model.name, order]))
      .digest('base64url')
      .slice(0, 6));
  }
}

function sortsAlike(one: SortTerm, other: SortTerm): boolean {
  return one === other || (one.column.name === other.column.name && `${relationsOf(one)}` === `${relationsOf(other)}`);
}

function relationsOf({ path = [] }: SortTerm): string[] {
  return path.map(({ relation }) => relation.name);
}

/** Null where the value, or any relation or object on the way to it, is hidden. */
function valueSql(writer: ConditionSql, term: SortTerm, row: RowSql, depth = 0): Sql {
  const step = term.path?.[depth];
  let value: Sql;
  if (step) {
    const { from, row: target, link } = writer.linked(step.relation, row);
    value = sql`(select ${valueSql(writer, term, target, depth + 1)} from ${from} where ${link} and ${writer.where(step.target, target, 'list')} limit 1)`;
  } else value = comparesAsText(term.column) ? `${row(term.column)}::text` : row(term.column);
  const { visible } = step ?? term;
  return visible === always ? value : sql`(case when ${writer.where(visible, row, 'list')} then ${value} end)`;
}

function decode(cursor: string): unknown[] {
  try {
    const parts: unknown = JSON.parse(Buffer.from(cursor, 'base64url').toString());
    return Array.isArray(parts) ? parts : [];
  } catch {
    return [];
  }
}
