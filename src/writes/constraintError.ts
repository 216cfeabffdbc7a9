import { GrantlineError } from '../base/errors.js';
import { listOf } from '../base/wording.js';
import { sqlState } from '../database/databaseErrors.js';
import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import { columnsOf, sameTable, type Field, type Model, type Table } from '../model/model.js';
import { tableSql } from '../sql/sql.js';
import { arrayParam, arrayText, param, sql } from '../sql/template.js';
import { invalid, type Assignment } from './parseValue.js';

/** Names the fields behind a broken constraint, and never its values. Any other error comes back as it is. */
export async function constraintError(judge: Judge, model: Model, cause: unknown): Promise<unknown> {
  const state = sqlState(cause);
  const fields = await fieldsAtFault(judge.session, [model], cause);
  const [field] = fields;
  if (!field) return cause;
  const names = listOf(
    fields.map(({ name }) => name),
    'and',
  );
  const error = (code: 'CONFLICT' | 'BAD_USER_INPUT', message: string) =>
    new GrantlineError(code, message, { field: field.name, cause });
  if (state === '23502') return error('BAD_USER_INPUT', `${model.name}.${field.name} is required.`);
  if (state === '23514') return error('BAD_USER_INPUT', `This ${names} breaks a constraint of ${model.name}.`);
  if (state === '23505' || state === '23P01') return error('CONFLICT', `Another ${model.name} has this ${names}.`);
  return error('CONFLICT', `${model.name}.${field.name} would point at an object that does not exist.`);
}

/** For a delete: names the field that still points at the object, or at one that would go with it. */
export async function referenceError(judge: Judge, model: Model, cause: unknown): Promise<unknown> {
  if (!['23503', '23001'].includes(sqlState(cause) ?? '')) return cause;
  const exposed = judge.engine.policy.models.filter((candidate) => candidate.exposed && !candidate.proxyFor);
  const [field] = await fieldsAtFault(judge.session, exposed, cause);
  const holder = field ? `${field.model.name}.${field.name}` : 'another object';
  return new GrantlineError('CONFLICT', `This ${model.name} cannot be deleted: ${holder} still needs it.`, { cause });
}

/** PostgreSQL does not say which value was out of range or malformed, so each field is tried alone. */
export async function valueError(
  session: Session,
  assignments: readonly Assignment[],
  cause: unknown,
): Promise<unknown> {
  const scalars = assignments.filter((assignment) => assignment.kind === 'scalar');
  for (const field of new Set(scalars.map((assignment) => assignment.field))) {
    const texts = scalars.flatMap((it) => (it.field === field && it.text !== null ? [it.text] : []));
    // A cast would pad or cut a string of bits, which an assignment refuses.
    const bits = /^bit\((\d+)\)$/.exec(field.column.type)?.[1];
    if (bits && texts.some((text) => text.length !== Number(bits))) return invalid(field, `must have ${bits} bits`);
    const values = arrayParam(texts.map((text) => (typeof text === 'string' ? text : arrayText(text))));
    try {
      // In a transaction of its own, so that a failure does not spoil the caller's.
      await session.transaction((trial) =>
        trial.query(sql`select count(value::${field.column.type}) from unnest(${values}) value`),
      );
    } catch (error) {
      const state = sqlState(error);
      if (!state?.startsWith('22')) continue;
      return invalid(field, state === '22003' || state === '22008' ? 'is out of range' : 'cannot hold this value');
    }
  }
  return cause;
}

async function fieldsAtFault(session: Session, models: readonly Model[], error: unknown): Promise<Field[]> {
  if (!sqlState(error)?.startsWith('23')) return [];
  const [schema, name, constraint, column] = ['schema', 'table', 'constraint', 'column'].map((part) => {
    const value: unknown = Reflect.get(Object(error), part);
    return typeof value === 'string' ? value : undefined;
  });
  if (name === undefined) return [];
  const table = { schema, name };
  const model = models.find((candidate) => sameTable(candidate.table, table));
  if (!model) return [];
  const columns = column === undefined ? await constraintColumns(session, table, constraint) : [column];
  return [...model.fields.values()].filter(
    (field) => field.exposed && columnsOf(field).some((own) => columns.includes(own.name)),
  );
}

/** A unique index need not be a constraint, and one over an expression has its columns only as dependencies. */
async function constraintColumns(session: Session, table: Table, constraint: string | undefined): Promise<string[]> {
  const [relation, name] = [sql`to_regclass(${param(tableSql(table))})`, param(constraint)];
  const rows = await session.query<{ name: string }>(
    sql`select attname::text as name from pg_attribute where attrelid = ${relation} and attnum in (
       select unnest(conkey) from pg_constraint where conrelid = ${relation} and conname = ${name}
       union all
       select refobjsubid from pg_depend join pg_class on pg_class.oid = objid and classid = 'pg_class'::regclass
       where refobjid = ${relation} and relname = ${name})`,
  );
  return rows.map((row) => row.name);
}
