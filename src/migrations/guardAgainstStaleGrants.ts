import { GrantlineError } from '../base/errors.js';
import type { Session } from '../database/Session.js';
import type { Engine } from '../decisions/Engine.js';
import type { Model } from '../model/model.js';
import { grantTableChanges, RENAME_GRANT_TABLES } from './grantTableChanges.js';

/**
 * For a start without migrations. Until a pending change has moved or ended them, stored grants may name the rows of
 * another table, so nothing may be decided. Each decision looks again, since another process may have migrated.
 */
export async function guardAgainstStaleGrants(engine: Engine, session: Session): Promise<void> {
  if (!(await areStale(session, engine.storage.models))) return;
  engine.requireMigrated = async (current) => {
    if (await areStale(current, engine.storage.models)) {
      throw new GrantlineError('UNAVAILABLE', 'Grants no longer fit their tables. Run "grantline migrate".');
    }
    engine.requireMigrated = undefined;
  };
}

async function areStale(session: Session, models: readonly Model[]): Promise<boolean> {
  return (await grantTableChanges(session, models)).some(({ name, lossy }) => lossy || name === RENAME_GRANT_TABLES);
}
