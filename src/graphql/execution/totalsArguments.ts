import { badInput, GrantlineError, quoted } from '../../base/errors.js';
import { didYouMean } from '../../base/wording.js';
import type { Judge } from '../../decisions/Judge.js';
import type { Field, Model, Relation, ScalarField } from '../../model/model.js';
import { canGroupBy, intervals, isTime, type TotalName } from '../../model/totals.js';
import type { Condition } from '../../policy/condition.js';
import type { Matching } from '../../reads/ListQuery.js';
import { unknownTimeZone, type GroupTotals } from '../../reads/readTotals.js';
import type { TotalsQuery } from '../../reads/totalsSql.js';
import { requireReadable, type Asker } from './listArguments.js';

export interface AskedTotal {
  readonly total: TotalName;
  readonly field: ScalarField;
}

/** Binds totals over a list. With `by` among `args`, they are for each group. */
export async function totalsQueryOf(
  asker: Asker,
  { plan, filter }: Matching,
  asked: readonly AskedTotal[],
  args: { readonly by?: unknown; readonly interval?: unknown; readonly timeZone?: unknown },
): Promise<TotalsQuery> {
  const { binder } = asker.judge;
  const fields = args.by === undefined ? [] : fieldsNamed(plan.model, args.by, 'by', canGroupBy);
  if (args.by !== undefined && fields.length === 0) throw badInput('"by" needs at least one field.', 'by');
  const buckets = bucketsOf(fields, args.interval ?? undefined, args.timeZone ?? undefined);
  const targets = new Map<Relation, Condition>();
  for (const field of fields) {
    await requireReadable(asker, field, 'group by');
    if (field.kind === 'relation') targets.set(field, await binder.model(field.target));
  }
  const by = await Promise.all(fields.map(async (field) => ({ field, visible: await binder.field(field) })));
  const totals = await Promise.all(asked.map(async (each) => ({ ...each, visible: await binder.field(each.field) })));
  return { plan, filter, totals, by, buckets, targets };
}

/** The fields that an argument lists, each once. */
export function fieldsNamed<Suited extends Field>(
  model: Model,
  names: unknown,
  argument: string,
  suits: (field: Field) => field is Suited,
): Suited[] {
  if (!Array.isArray(names)) throw badInput(`"${argument}" must be a list of field names.`, argument);
  const suited = [...model.fields.values()].filter(({ exposed }) => exposed).filter(suits);
  return [...new Set(names)].map((name) => {
    const field = suited.find((candidate) => candidate.name === name);
    if (field) return field;
    const hint = didYouMean(
      String(name),
      suited.map((candidate) => candidate.name),
    );
    throw badInput(`${model.name} has no field ${quoted(name)} that "${argument}" can take.${hint}`, argument);
  });
}

/** Groups are never cut short, since the rest would look as if they had no objects. */
export function allGroups({ engine: { limits } }: Judge, groups: GroupTotals[]): GroupTotals[] {
  if (groups.length <= limits.pageSize) return groups;
  throw new GrantlineError(
    'LIMIT_EXCEEDED',
    `There are more than ${limits.pageSize} groups. Narrow "where", group by fewer fields, or give a longer "interval".`,
  );
}

function bucketsOf(by: readonly Field[], given: unknown, timeZone: unknown): TotalsQuery['buckets'] {
  if (given === undefined) {
    if (timeZone !== undefined) throw badInput('"timeZone" has no effect without "interval".', 'timeZone');
    return undefined;
  }
  const interval = intervals.find((name) => name === given);
  if (!interval) throw badInput(`"interval" must be one of ${intervals.join(', ')}.`, 'interval');
  if (!by.some(isTime)) throw badInput('"interval" has no effect, since "by" has no date or time.', 'interval');
  if (timeZone !== undefined && !isTimeZone(timeZone)) throw unknownTimeZone(timeZone);
  return { interval, timeZone: timeZone ?? 'UTC' };
}

/** PostgreSQL also takes abbreviations, which ignore summer time, and offsets, whose sign it turns round. */
function isTimeZone(name: unknown): name is string {
  if (typeof name !== 'string' || !/^(UTC|[A-Za-z]+\/[\w+/-]+)$/.test(name)) return false;
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone: name }));
  } catch {
    return false;
  }
}
