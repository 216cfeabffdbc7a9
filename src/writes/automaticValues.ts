import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { instantFromSql, parseInstant } from '../base/instants.js';
import { remember } from '../base/maybePromise.js';
import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import { fieldRulesOf, type WriteKind } from '../model/fieldRules.js';
import { columnsOf, positionField, type Field, type Model } from '../model/model.js';
import { invalid, parseValue, type Assignment } from './parseValue.js';

const variables: readonly unknown[] = ['$now', '$user.id', '$uuid'];

/** For each object, the `default` or the `onUpdate` of each field that it leaves out. */
export async function automaticValues(
  judge: Judge,
  model: Model,
  kind: WriteKind,
  objects: readonly { readonly fields: readonly Field[] }[],
): Promise<Assignment[][]> {
  const automatic = [...model.fields.values()].flatMap((field) => {
    const value =
      kind === 'UPDATE' ? fieldRulesOf(field).onUpdate : field.kind === 'computed' ? undefined : field.default;
    return value === undefined || field.name === positionField ? [] : { field, value };
  });
  const wanted = objects.map(({ fields }) => automatic.filter(({ field }) => !fields.includes(field)));
  const now = wanted.flat().some(({ value }) => value === '$now') ? await databaseTime(judge.session) : undefined;
  function assign({ field, value }: (typeof automatic)[number]): Assignment[] {
    const given = value === '$now' ? now : value === '$user.id' ? userFor(judge, field, kind) : valueOf(field, value);
    // The field's rules are for what clients give.
    const onBreach = value === '$user.id' ? undefined : () => {};
    return given === undefined ? [] : [parseValue(field, given, judge.engine.limits, onBreach)];
  }
  const shared = new Map<Field, Assignment[]>();
  return wanted.map((own) =>
    own.flatMap((it) => (it.value === '$uuid' ? assign(it) : remember(shared, it.field, () => assign(it)))),
  );
}

/** Whether a create gives the field the very value that it would get if it were left out. */
export function isLiteralDefault(field: Field, value: unknown): boolean {
  if (field.kind !== 'scalar' || field.default === undefined || variables.includes(field.default)) return false;
  return isDeepStrictEqual(value, valueOf(field, field.default));
}

/** Undefined to leave the field as it is. */
function userFor(judge: Judge, field: Field, kind: WriteKind): string | null | undefined {
  const { viewer } = judge;
  if (viewer?.id) return viewer.id;
  if (columnsOf(field).every(({ nullable }) => nullable)) return null;
  if (!viewer) throw judge.denial(`a user to put in ${field.model.name}.${field.name}`);
  if (kind === 'UPDATE') return undefined;
  throw invalid(field, 'is required, since no user is signed in for it to default to');
}

function valueOf(field: Field, value: unknown): unknown {
  if (value === '$uuid') return randomUUID();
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
