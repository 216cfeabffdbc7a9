import type { Session } from '../database/Session.js';
import { versions } from '../database/versions/versions.js';
import type { Change } from './migrate.js';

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
