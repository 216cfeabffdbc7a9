import { GrantlineError } from '../base/errors.js';
import { remember } from '../base/maybePromise.js';
import type { Session } from '../database/Session.js';
import { readOutlines } from '../database/SystemCatalog.js';
import type { Engine } from '../decisions/Engine.js';
import type { Model } from '../model/model.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { tableSql } from '../sql/sql.js';
import { arrayText, literal } from '../sql/template.js';
import { grantTableChanges, RENAME_GRANT_TABLES } from './grantTableChanges.js';
import { readGrantTables } from './readGrantTables.js';

/**
 * Stored grants may name other rows while a change that moves or ends them is pending, and from the moment that a
 * partition is dropped with `cascade`, which takes their foreign key along. Nothing may be decided then. Each operation
 * looks again, since another process may have migrated.
 */
export async function guardAgainstStaleGrants(engine: Engine, session: Session, migrated: boolean): Promise<void> {
  const { models } = engine.storage;
  const subjects = models.filter(({ objectGrants }) => objectGrants);
  const outlines = await readOutlines(
    session,
    subjects.map(({ table }) => table),
  );
  const watched = subjects.filter(({ table }) => outlines.get(tableSql(table))?.partitioned);
  let stale = !migrated && (await areStale(session, models));
  if (!stale && watched.length === 0) return;

  const checked = new WeakMap<Session, Promise<void>>();
  async function check(current: Session): Promise<void> {
    const isStale = (stale || (await lacksKey(current, watched))) && (await areStale(current, models));
    if (isStale) throw new GrantlineError('UNAVAILABLE', 'Grants no longer fit their tables. Run "grantline migrate".');
    stale = false;
    if (watched.length === 0) engine.requireMigrated = undefined;
  }
  engine.requireMigrated = (current) => (stale ? check(current) : remember(checked, current, () => check(current)));
}

async function lacksKey(session: Session, models: readonly Model[]): Promise<boolean> {
  const tables = literal(arrayText(models.map((model) => tableSql(grantTableOf(model)))), 'text[]');
  const lacking = await session.query(
    `select from unnest(${tables}) name
     where not exists (select from pg_constraint where conrelid = to_regclass(name) and conname = 'object')`,
    'once',
  );
  return lacking.length > 0;
}

async function areStale(session: Session, models: readonly Model[]): Promise<boolean> {
  const used = new Set(models.flatMap((model) => (model.objectGrants ? `drop-${grantTableOf(model).name}` : [])));
  const changes = await grantTableChanges(session, models, await readGrantTables(session, models));
  return changes.some(({ name, lossy }) => (lossy && used.has(name)) || name === RENAME_GRANT_TABLES);
}
