import { v1Functions } from './v1Functions.js';
import { v1Tables } from './v1Tables.js';
import { v2 } from './v2.js';

/** Version n is at index n - 1. Only ever append. */
export const versions = [
  {
    description: 'Create the tables for grants, groups, roles, accounts and the audit trail',
    sql: [
      'create table grantline.migration (version integer primary key, applied_at timestamptz not null default now())',
      ...v1Tables,
      ...v1Functions,
    ],
  },
  { description: 'Audit the grants that a delete ends with one statement, and prepare for grant indexes', sql: v2 },
];

const ownTables = new Set(
  versions.flatMap(({ sql }) => sql.flatMap((text) => /^create table grantline\."?(\w+)/.exec(text)?.[1] ?? [])),
);

/** Whether a table of this name in the schema `grantline` is Grantline's own. */
export function isOwnTable(name: string): boolean {
  return ownTables.has(name) || name.startsWith('grant_on_');
}
