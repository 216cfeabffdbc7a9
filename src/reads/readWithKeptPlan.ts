import type { Session } from '../database/Session.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import type { Sql } from '../sql/template.js';

/** Runs a read that has one plan for all viewers. Their values are parameters, so they share its text and its plan. */
export function readWithKeptPlan<Row = Record<string, unknown>>(
  session: Session,
  write: (writer: ConditionSql) => Sql,
): Promise<Row[]> {
  return session.query<Row>(...ConditionSql.forAllViewers(write));
}
