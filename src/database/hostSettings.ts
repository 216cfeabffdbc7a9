import type { EntityManager } from '@mikro-orm/postgresql';
import type { Model } from '../model/model.js';

/** A setting of PostgreSQL that an answer rests on. */
interface Setting {
  readonly name: string;
  readonly value: string;
  /** A regular expression for all the values that do as well. */
  readonly fits: string;
}

const isoDates = { name: 'DateStyle', value: 'ISO', fits: '^ISO' };

/** Each read is sent with these, which end with it. */
export const pinnedForReads: readonly Setting[] = [
  isoDates,
  // Below 1 floats are rounded, and a cursor would miss its own row.
  { name: 'extra_float_digits', value: '1', fits: '^[1-3]$' },
  // The catalog would give the names of types in quotes.
  { name: 'quote_all_identifiers', value: 'off', fits: '^off$' },
  // Bytes are taken in this form alone, so they are served in it.
  { name: 'bytea_output', value: 'hex', fits: '^hex$' },
  // An index would return a sample of its matches, so that a denial could miss.
  { name: 'gin_fuzzy_search_limit', value: '0', fits: '^0$' },
];

/** These act on the statements of the ORM and of the application too, which Grantline cannot pin. */
const required: readonly (Setting & { harm: string })[] = [
  { ...isoDates, harm: 'MikroORM would misread dates' },
  { name: 'array_nulls', value: 'on', fits: '^on$', harm: 'a null in a list would be stored as the text "NULL"' },
  {
    name: 'session_replication_role',
    value: 'origin',
    fits: '^(origin|local)$',
    harm: 'foreign keys and triggers would be off, so that grants would outlive their objects',
  },
];

export function fitsSql({ name, fits }: Setting): string {
  return `current_setting('${name}') ~ '${fits}'`;
}

/** Throws, with each setting's name and the way out, where the database or the ORM would make an answer wrong. */
export async function refuseUnsafeSettings(em: EntityManager, models: readonly Model[]): Promise<void> {
  const columns = required.map((each) => `case when not ${fitsSql(each)} then current_setting('${each.name}') end`);
  // Not through a session, which would pin what is to be read.
  const [row] = await em
    .getConnection('write')
    .execute<{ unfit: string }[]>(`select json_build_array(${columns.join(', ')})::text as unfit`);
  const unfit: (string | null)[] = JSON.parse(row?.unfit ?? '');
  const refusals = required.flatMap(({ name, value, harm }, index) =>
    unfit[index] === null
      ? []
      : `PostgreSQL's ${name} is "${unfit[index]}", with which ${harm}. ` +
        `Remove that setting, or run: ALTER ROLE CURRENT_USER SET ${name} = '${value}'`,
  );
  refusals.push(...localTimes(em, models));
  if (refusals.length > 0) throw new Error(refusals.join('\n'));
}

/** Rules, filters and reads take a time without a zone as UTC, so the ORM must write it so. */
function localTimes(em: EntityManager, models: readonly Model[]): string[] {
  const zone = em.getPlatform().getTimezone() ?? 'local';
  const runsInUtc = [0, 6].every((month) => new Date(new Date().getFullYear(), month).getTimezoneOffset() === 0);
  if (zone === 'Z' || (runsInUtc && ['local', '+00:00'].includes(zone))) return [];
  const names = models.flatMap(({ name, fields }) =>
    [...fields.values()]
      .filter((field) => field.kind === 'scalar' && field.column.kind === 'timestamp')
      .map((field) => `${name}.${field.name}`),
  );
  if (names.length === 0) return [];
  return [
    `MikroORM's forceUtcTimezone is off, so it keeps local times in ${names.join(', ')}, which Grantline reads as UTC. ` +
      'Change the columns to timestamptz, or convert their values to UTC and turn forceUtcTimezone on.',
  ];
}
