import type { Change } from '../migrate.js';
import type { Session } from '../Session.js';
import { v1Functions } from './versions/v1Functions.js';
import { v1Tables } from './versions/v1Tables.js';

/** Version n is at index n - 1. Only ever append. */
const versions = [
  {
    description: 'Create the tables for grants, groups, roles, accounts and the audit trail',
    sql: [
      'create table grantline.migration (version integer primary key, applied_at timestamptz not null default now())',
      ...v1Tables,
      ...v1Functions,
    ],
  },
];

const ownTables = new Set(
  versions.flatMap(({ sql }) => sql.flatMap((text) => /^create table grantline\."?(\w+)/.exec(text)?.[1] ?? [])),
);

/** Whether a table of this name in the schema `grantline` is Grantline's own. */
export function isOwnTable(name: string): boolean {
  return ownTables.has(name) || name.startsWith('grant_on_');
}

/** The versions of Grantline's own tables that the database lacks. Throws for a database of a newer release. */
export async function builtinChanges(session: Session): Promise<Change[]> {
  const [found] = await session.query<{ schema: boolean; versioned: boolean }>(
    `select to_regnamespace('grantline') is not null as schema, to_regclass('grantline.migration') is not null as versioned`,
  );
  const [stored] = found?.versioned
    ? await session.query<{ version: number | null }>('select max(version) as version from grantline.migration')
    : [];
  const current = stored?.version ?? 0;
  if (current > versions.length) {
    throw new Error(
      `This database was set up by a newer release of Grantline: its tables are at version ${current}, ` +
        `and this release knows only version ${versions.length}. Upgrade Grantline.`,
    );
  }
  // "if not exists" would need the right to create schemas even where an operator has made this one.
  const createSchema = found?.schema ? [] : ['create schema grantline'];
  const changes = versions.map(({ description, sql }, index) => ({
    name: `grantline-version-${index + 1}`,
    description,
    sql: [...(index === 0 ? createSchema : []), ...sql, `insert into grantline.migration values (${index + 1})`],
    lossy: false,
  }));
  return changes.slice(current);
}
