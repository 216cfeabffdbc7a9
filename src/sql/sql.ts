import type { Column, Key, Relation, Table } from '../model/model.js';
import { bareType } from '../model/values.js';
import { arrayParam, ident, join, param, sql, stringConstant, type Sql } from './template.js';

export function tableSql({ schema, name }: Table): string {
  return schema === undefined ? ident(name) : `${ident(schema)}.${ident(name)}`;
}

/** The type in which a column's values are compared: wide enough that no valid operand is cut or overflows. */
export function operandType({ kind, type, base }: Column): string {
  if (base) return base.name;
  if (kind === 'text') return 'text';
  if (kind === 'int') return 'bigint';
  return bareType(type).replace(/^char(acter)?$/i, 'bpchar');
}

/** Names a row's columns in SQL. */
export type RowSql = (column: Column) => string;

export function rowSql(alias: string): RowSql {
  return (column) => {
    const part = column.partOfObjectId;
    if (!part) return `${alias}.${ident(column.name)}`;
    const text = part.index === undefined ? `${alias}.object_id` : `(${alias}.object_id::jsonb ->> ${part.index})`;
    return `(case when ${alias}.model = ${stringConstant(part.label)} then ${text}::${operandType(column)} end)`;
  };
}

/** Names the key of a relation's target by the columns of `source`; undefined where that row does not hold it. */
export function heldKeySql({ local, remote, through, target }: Relation, source: RowSql): RowSql | undefined {
  const holderOf = ({ name }: Column) => local[remote.findIndex((column) => column.name === name)];
  const isAlike = (part: Column) =>
    holderOf(part)?.type === part.type && holderOf(part)?.collation?.name === part.collation?.name;
  const holdsKey = remote.length === target.key.length && target.key.every(isAlike);
  return holdsKey && !through ? (part) => source(holderOf(part) ?? part) : undefined;
}

/**
 * A foreign key's value, to be compared as its constraint compares it. PostgreSQL would otherwise mind the padding of
 * `char(n)` where the constraint does not, or the other way round, and would not choose between two collations. The
 * `holder` of a join table's value is not known.
 */
function referringSql(value: string, referenced: Column | undefined, holder?: Column): string {
  if (!referenced) return value;
  const [wanted, held] = [operandType(referenced), holder && operandType(holder)];
  const cast = wanted !== held && (wanted === 'bpchar' || held === 'bpchar') ? `${value}::${wanted}` : value;
  const [own, other] = [holder?.collation, referenced.collation];
  if (!other) return own?.deterministic === false && referenced.kind === 'text' ? `${cast} collate "default"` : cast;
  return !holder || (own && own.name !== other.name) ? `${cast} collate ${other.name}` : cast;
}

/** Whether two equal values of it are the same in every other way too. */
export function isPlainKey({ kind, type, array, collation, partOfObjectId }: Column): boolean {
  const exact = ['int', 'bigint', 'uuid'].includes(kind) || /^(text|character varying|varchar)\b/.test(type);
  return exact && !array && !collation && !partOfObjectId;
}

/** Whether two rows are linked by a relation that has no join table. */
export function linkedSql({ local, remote, owning }: Relation, source: RowSql, target: RowSql): Sql {
  const side = (columns: readonly Column[], row: RowSql, others: readonly Column[], refers: boolean) =>
    columns.map((column, index) => (refers ? referringSql(row(column), others[index], column) : row(column)));
  const link = equalSql(side(remote, target, local, !owning), side(local, source, remote, owning));
  const [own, key] = [local[0], remote[0]];
  if (!own?.partOfObjectId || !key || remote.length > 1 || !isPlainKey(key)) return link;
  // Says the same as text, so that an index also leads from an object to its grants.
  const objectId = source({ ...own, name: 'object_id', partOfObjectId: undefined });
  return join([link, `${objectId} = ${target(key)}::text`], ' and ');
}

/** The columns of a join table's row, in the order of the relation's `local` and `remote`. */
export function linkColumnsSql({ local, remote, through }: Relation, alias: string): string[] {
  const referenced = [...local, ...remote];
  const names = through ? [...through.local, ...through.remote] : [];
  return names.map((name, index) => referringSql(`${alias}.${ident(name)}`, referenced[index]));
}

export function equalSql(left: readonly Sql[], right: readonly Sql[]): Sql {
  return join(
    left.map((expression, index) => sql`${expression} = ${right[index] as Sql}`),
    ' and ',
  );
}

/** Under `is true` the subquery is hashed once, and not joined again for each row. */
export function amongSql(parts: readonly string[], select: Sql): Sql {
  return sql`((${parts.join(', ')}) in (${select})) is true`;
}

/** Reads no further than it must to tell. */
export function hasOverSql(from: Sql, rows: number): Sql {
  return sql`exists (select from ${from} offset ${rows})`;
}

export function keySql(columns: readonly Column[], row: RowSql, key: Key): Sql {
  const values = columns.map((column, index) => param(key[index], operandType(column)));
  return equalSql(columns.map(row), values);
}

/** A FROM item with a row for each key. `n` counts from 1, so that answers are matched by position and not by text. */
export function keysSql(columns: readonly Column[], keys: readonly Key[], alias = 'k') {
  const names = columns.map((_, index) => `k${index}`);
  const part = (index: number) => keys.map((key) => key[index] ?? null);
  const [only] = keys.length === 1 ? keys : [];
  // The planner sees through a single row, and then uses its values to choose indexes.
  const source = only
    ? sql`(select ${join(columns.map((column, index) => param(only[index], operandType(column))))}, 1)`
    : sql`unnest(${join(columns.map((column, index) => arrayParam(part(index), operandType(column))))}) with ordinality`;
  return {
    from: sql`${source} as ${alias}(${names.join(', ')}, n)`,
    parts: names.map((name) => `${alias}.${name}`),
    position: `${alias}.n::int`,
  };
}

/**
 * `each` plans a statement for its values. `once` keeps one plan for all values, which saves more time than a quick
 * read takes. It suits only SQL that is written so that index look-ups in nested loops are good for every viewer.
 * `function` is for the mere call of a function that has its own settings.
 */
export type Planning = 'each' | 'once' | 'function';
