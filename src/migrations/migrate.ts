import type { MikroORM } from '@mikro-orm/postgresql';
import { didYouMean } from '../base/wording.js';
import { sqlState } from '../database/databaseErrors.js';
import { Session } from '../database/Session.js';
import { SystemCatalog } from '../database/SystemCatalog.js';
import type { Storage } from '../orm/Storage.js';
import type { Policy } from '../policy/Policy.js';
import { builtinChanges } from './builtinChanges.js';
import { enumChanges } from './enumChanges.js';
import { grantTableChanges } from './grantTableChanges.js';
import { managedChanges } from './managedChanges.js';
import { underMigrationLock } from './migrationLock.js';
import { readGrantTables } from './readGrantTables.js';
import { renameChanges } from './renameChanges.js';
import { sortCopyChanges } from './sortCopyChanges.js';
import { wantedTables } from './wantedTables.js';

export interface Change {
  /** What `allow` takes. */
  name: string;
  description: string;
  /** One statement each. */
  sql: string[];
  /** Whether it could lose data. */
  lossy: boolean;
  /** Set where it takes away what a newer schema may need. Start-up leaves those to `migrate`. */
  removes?: boolean;
}

/** A change, with what only the migrator needs of it. */
export interface Step extends Change {
  /** Set for an index on a large table. It is built after the transaction, while the table takes writes. */
  whileServing?: (orm: MikroORM) => Promise<void>;
}

interface MigrateOptions {
  allow?: readonly string[];
  policy?: Policy;
  /** With this, no change that removes something is applied. It gets each of them instead. */
  leave?: (change: Change) => void;
}

/** Stops a migration before anything is applied. */
export class MigrationRefused extends Error {
  override readonly name = 'MigrationRefused';
  /** The lossy changes that were not allowed. */
  readonly changes: readonly Change[];

  constructor(changes: readonly Change[], unknown: readonly string[] = []) {
    const names = changes.map(({ name }) => name);
    const lines = [
      `Nothing was changed, because ${changes.length === 1 ? 'this change' : 'these changes'} could lose data:`,
      ...changes.map(({ name, description }) => `  ${name}: ${description}`),
      ...unknown.map((name) => `No change is named "${name}".${didYouMean(name, names)}`),
      `To go ahead, run: grantline migrate ${names.map((name) => `--allow ${shellWord(name)}`).join(' ')}`,
    ];
    super(lines.join('\n'));
    this.changes = changes;
  }
}

function shellWord(text: string): string {
  return /^[\w.:-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

/**
 * What the database lacks, or only the renames while there are any. With `policy`, the columns that its rules compare
 * with the viewer get indexes too.
 */
export async function planMigration(orm: MikroORM, storage: Storage, policy?: Policy): Promise<Change[]> {
  const session = new Session(orm.em.fork());
  const renames = await renameChanges(session, storage.models);
  return renames.length > 0 ? renames : plan(session, storage, policy);
}

/** Applies all pending changes in one transaction, or none, then builds the indexes of large tables. Returns them all. */
export async function migrate(orm: MikroORM, storage: Storage, options: MigrateOptions = {}): Promise<Change[]> {
  const { leave, policy } = options;
  const isLeft = ({ removes }: Change) => removes && leave;
  let steps: Step[] = await planMigration(orm, storage, policy);
  if (steps.some((step) => !isLeft(step) && !step.whileServing)) steps = await applyTogether(orm, storage, options);
  for (const { whileServing, description } of steps.filter((step) => !isLeft(step))) {
    await whileServing?.(orm).catch((cause: unknown) => {
      throw stepFailed('The changes before it were made, but this step failed', description, cause);
    });
  }
  for (const step of steps.filter(isLeft)) leave?.(step);
  return steps.filter((step) => !isLeft(step));
}

/** Returns the whole plan, with the steps that are not for this transaction. */
function applyTogether(
  orm: MikroORM,
  storage: Storage,
  { allow = [], policy, leave }: MigrateOptions,
): Promise<Step[]> {
  return underMigrationLock(orm, async (session) => {
    const renames = await renameChanges(session, storage.models);
    for (const change of renames) await apply(session, change);
    const changes = await plan(session, storage, policy, allow);
    const due = changes.filter(({ removes, whileServing }) => !(removes && leave) && !whileServing);
    const refused = due.filter(({ name, lossy }) => lossy && !allow.includes(name));
    const unknown = allow.filter((name) => !changes.some((change) => change.name === name));
    if (refused.length > 0) throw new MigrationRefused(refused, unknown);
    for (const change of due) await apply(session, change);
    return [...renames, ...changes];
  });
}

async function plan(
  session: Session,
  storage: Storage,
  policy: Policy | undefined,
  allow: readonly string[] = [],
): Promise<Step[]> {
  const builtin = await builtinChanges(session);
  const grantTables = await readGrantTables(session, storage.models);
  const sortCopies = await sortCopyChanges(session, storage.models, grantTables);
  const tables = wantedTables(storage, policy);
  const catalog = await SystemCatalog.read(
    session,
    tables.flatMap(({ table, foreignKeys }) => [table, ...foreignKeys.map(({ target }) => target)]),
  );
  return [
    ...builtin,
    ...sortCopies.drops,
    ...(await managedChanges(session, tables, catalog)),
    ...(await enumChanges(session, storage.models, catalog)),
    ...(await grantTableChanges(session, storage.models, grantTables, allow)),
    ...sortCopies.adds,
  ];
}

const adviceByState: Record<string, string> = {
  '23502': ' Make the field nullable or, if it is new, give it a default; or fill the column first.',
  '23503': ' Correct the rows that point at nothing first.',
  '23505': ' Remove the duplicates first.',
  '55P03': ' A long transaction holds the table. Try again once it has ended.',
};

async function apply(session: Session, { description, sql }: Change): Promise<void> {
  try {
    for (const statement of sql) await session.query(statement);
  } catch (cause) {
    throw stepFailed('Nothing was changed, because this step failed', description, cause);
  }
}

function stepFailed(outcome: string, description: string, cause: unknown): Error {
  const reason = cause instanceof Error ? cause.message : String(cause);
  const advice = adviceByState[sqlState(cause) ?? ''] ?? '';
  return new Error(`${outcome}: ${description}. PostgreSQL says: ${reason}.${advice}`, { cause });
}
