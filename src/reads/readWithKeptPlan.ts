import { BoundedCache } from '../base/BoundedCache.js';
import type { Session } from '../database/Session.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import type { Planning } from '../sql/sql.js';
import { compile, withoutNul, type Compiled, type Sql } from '../sql/template.js';
import type { ListQuery, Parents } from './ListQuery.js';
import type { Cells } from './Row.js';
import { Stencil } from './Stencil.js';

export type WriteList = (writer: ConditionSql, query: ListQuery, parents?: Parents) => Sql;

const CACHED_CHARACTERS = 4_000_000;

/** By way and stencil. They hold no parameter's value. */
const statements = new BoundedCache<Compiled & { planning: Planning }>(CACHED_CHARACTERS);

/** Runs a read that has one plan for all viewers. Their values are parameters, so they share its text and its plan. */
export function readWithKeptPlan<Row = Record<string, unknown>>(
  session: Session,
  write: (writer: ConditionSql) => Sql,
): Promise<Row[]> {
  return session.query<Row>(...ConditionSql.forAllViewers(write));
}

/** The same for a list in a plain order, whose text is kept too. `way` names all that `write` adds to the query. */
export function readWithKeptText(
  session: Session,
  query: ListQuery,
  way: string,
  write: WriteList,
  parents?: Parents,
): Promise<Cells[]> {
  const stencil = new Stencil(query, parents);
  const key = `${way}:${stencil.key}`;
  let statement = statements.get(key);
  if (!statement) {
    const [written, planning] = ConditionSql.forAllViewers((writer) => write(writer, stencil.query, stencil.parents));
    statement = { ...compile(written), planning };
    statements.set(key, statement, key.length + statement.text.length);
  }
  const values = statement.values.map((standIn) => stencil.values.get(standIn));
  // A parameter that is made from a value, as a pattern is, has no stand-in.
  return values.every((value) => value !== undefined)
    ? session.run(statement.text, values.map(withoutNul), statement.planning)
    : readWithKeptPlan(session, (writer) => write(writer, query, parents));
}
