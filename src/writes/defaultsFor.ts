import { isDeepStrictEqual } from 'node:util';
import { instantFromSql, parseInstant } from '../base/instants.js';
import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import { positionField, type Field, type Model, type Relation, type ScalarField } from '../model/model.js';
import { invalid, parseValue, type Assignment, type Input } from './parseInput.js';

/** The values of the fields that a create leaves out. Throws for a required one that has no default. */
export async function defaultsFor(judge: Judge, model: Model, input: Input): Promise<Assignment[]> {
  const defaulted: (ScalarField | Relation)[] = [];
  for (const field of model.fields.values()) {
    if (input[field.name] !== undefined || field.name === positionField) continue;
    if (field.kind !== 'computed' && field.default !== undefined) defaulted.push(field);
    else if (field.exposed && field.writable && field.required) throw invalid(field, 'is required');
  }
  const now = defaulted.some((field) => field.default === '$now') ? await databaseTime(judge.session) : undefined;
  return defaulted.map((field) => parseValue(field, valueOf(field, judge, now), judge.engine.limits));
}

/** Whether a create gives the field the very value that it would get if it were left out. */
export function isLiteralDefault(field: Field, value: unknown): boolean {
  if (field.kind !== 'scalar' || [undefined, '$now', '$user.id'].some((other) => field.default === other)) return false;
  return isDeepStrictEqual(value, literalOf(field, field.default));
}

function valueOf(field: ScalarField | Relation, judge: Judge, now: Date | undefined): unknown {
  if (field.default === '$now') return now;
  if (field.default !== '$user.id') return literalOf(field, field.default);
  const { viewer } = judge;
  const columns = field.kind === 'scalar' ? [field.column] : field.local;
  if (viewer) return viewer.id;
  if (columns.every(({ nullable }) => nullable)) return null;
  throw judge.denial(`a user to put in ${field.model.name}.${field.name}`);
}

function literalOf(field: ScalarField | Relation, value: unknown): unknown {
  const choices = field.kind === 'scalar' ? field.choices : undefined;
  const chosen = (item: unknown) => choices?.find(({ name }) => name === item)?.value ?? item;
  if (Array.isArray(value)) return value.map(chosen);
  return chosen(typeof value === 'string' ? value.replace(/^\$\$/, '$') : value);
}

/** Rules read "$now" from the database's clock. This server's may be ahead, which would put a new row in the future. */
async function databaseTime(session: Session): Promise<Date | undefined> {
  const [row] = await session.query<{ now: string }>(`select (statement_timestamp() at time zone 'UTC')::text as now`);
  return row && parseInstant(instantFromSql(row.now));
}
