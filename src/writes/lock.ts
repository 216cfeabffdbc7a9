import { GrantlineError, notFound } from '../base/errors.js';
import { sqlState } from '../database/databaseErrors.js';
import { lockPermissions } from '../database/locks.js';
import { LockBusy } from '../database/poolShares.js';
import type { Judge } from '../decisions/Judge.js';
import type { Key, Model } from '../model/model.js';
import { followsSearchPath } from '../orm/entities/pinEntities.js';
import { branchesOf } from '../policy/branchesOf.js';
import { and, never, type Condition } from '../policy/condition.js';
import type { Permission } from '../policy/permission.js';
import { columnText, readSql } from '../sql/columnValues.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { equalSql, keysSql, rowSql, tableSql } from '../sql/sql.js';
import { ident, param, sql } from '../sql/template.js';
import type { RowChange, Search } from './RowChange.js';
import { requireAllowed } from './verdicts.js';
import { tooMany } from './WriteInput.js';

export class RowsBusy extends LockBusy {}

const LOCK_NOT_AVAILABLE = '55P03';

export interface Manner {
  readonly rowsFirst: boolean;
  /** Without it, a lock that somebody else holds is `LockBusy`. */
  readonly mayWait: boolean;
}

export interface Locked {
  readonly changes: readonly RowChange[];
  /** Takes the locks that are still missing. Its first statement is sent before it returns, so others can follow at once. */
  takeLocks(): Promise<void>;
}

/**
 * A revoke must never wait for a write that is itself waiting for a row. So a write takes its rows without waiting,
 * after its permissions, or else throws `RowsBusy` to start again with `rowsFirst`, at the price of reading
 * the viewer twice.
 */
export async function lock(judge: Judge, given: readonly RowChange[] | Search, manner: Manner): Promise<Locked> {
  const { rowsFirst, mayWait } = manner;
  if ('where' in given) {
    const changes = given.changesFor(await lockMatching(judge, given, manner));
    return { changes, takeLocks: async () => {} };
  }
  for (const change of given) await change.pin?.(judge.with());
  if (rowsFirst) await (await rowLocks(judge.with(), given, manner))();
  for (const { takesAway } of given) {
    if (takesAway) await lockPermissions(judge.session, takesAway, mayWait);
  }
  await holdPermissions(judge, manner);
  return { changes: given, takeLocks: rowsFirst ? async () => {} : await rowLocks(judge, given, manner) };
}

/** The facts are read after the lock is taken, in the same round trip. */
async function holdPermissions(judge: Judge, { mayWait }: Manner): Promise<void> {
  await judge.session.together(
    () => judge.hold(mayWait),
    () => judge.binder.asksRules && judge.binder.facts(),
  );
}

async function rowLocks(judge: Judge, changes: readonly RowChange[], manner: Manner): Promise<() => Promise<void>> {
  const wanted: { permission: Permission; keys: readonly Key[]; viewable: Condition }[] = [];
  for (const change of changes) {
    const { model, permission, keys } = change;
    // The built-in models lock their own rows, since a request moves to another table when it is approved.
    if (model.builtin || !permission || !keys) continue;
    if (!(await judge.binder.possible(permission))) await requireAllowed(judge, change);
    wanted.push({ permission, keys, viewable: await judge.binder.model(model) });
  }
  return async () => {
    for (const { permission, keys, viewable } of wanted) {
      const locked = await lockRows(judge, permission, keys, viewable, manner);
      if (locked.length < keys.length) throw manner.rowsFirst ? notFound(permission.model) : new RowsBusy();
    }
  };
}

/** The keys of the objects that match, and still do once they are locked. */
async function lockMatching(judge: Judge, search: Search, manner: Manner): Promise<Key[]> {
  const { rowsFirst } = manner;
  const { permission } = search;
  if (!rowsFirst) await holdPermissions(judge, manner);
  const finder = rowsFirst ? judge.with() : judge;
  const found = await findKeys(finder, search);
  if (found.length > 0 && !(await finder.binder.possible(permission)))
    throw finder.denial(`the permission "${permission.name}"`);
  const { writeRows } = judge.engine.limits;
  if (found.length > writeRows) throw tooMany(writeRows, 'objects');
  const locked = await lockRows(finder, permission, found, await finder.binder.model(permission.model), manner);
  if (rowsFirst) await holdPermissions(judge, manner);
  else if (locked.length < found.length) throw new RowsBusy();
  const matching = and(await judge.binder.model(permission.model), await search.where(judge));
  const matches = await Promise.all(locked.map((key) => judge.objects.test(permission.model, key, matching)));
  return locked.filter((_, index) => matches[index]);
}

/** In their order, and one more than a write may have. */
export async function findKeys(judge: Judge, { permission: { model }, where }: Search): Promise<Key[]> {
  const filter = await where(judge);
  const viewable = await judge.binder.model(model);
  if (and(viewable, filter) === never) return [];
  const writer = new ConditionSql();
  const { from, row } = writer.table(model);
  const purpose = branchesOf(viewable).length === 1 ? 'search' : 'list';
  const statement = writer.sharing(
    () => sql`select ${model.key.map((column, index) => `${readSql(column, row(column))} as k${index}`).join(', ')}
     from ${from} where ${writer.where(filter, row, 'list')} and ${writer.where(viewable, row, purpose)}
     order by ${model.key.map(row).join(', ')} limit ${judge.engine.limits.writeRows + 1}`,
  );
  const rows = await judge.session.query(statement);
  return rows.map((record) => model.key.map((column, index) => columnText(column, record[`k${index}`])));
}

/** Gives the keys that it has locked. Only viewable rows are: waiting for a hidden one would give it away. */
async function lockRows(
  { session }: Judge,
  { model, action }: Permission,
  keys: readonly Key[],
  viewable: Condition,
  { rowsFirst, mayWait }: Manner,
): Promise<Key[]> {
  if (keys.length === 0) return [];
  const writer = new ConditionSql();
  const given = keysSql(model.key, keys);
  const { from, row, alias } = writer.table(model);
  const ifBusy = rowsFirst ? (mayWait ? '' : ' nowait') : ' skip locked';
  const locking = sql`select ${given.position} as n from ${given.from}, ${from}
    where ${equalSql(model.key.map(row), given.parts)} and ${writer.where(viewable, row)}
    order by ${model.key.map(row).join(', ')} for ${action === 'delete' ? 'update' : 'no key update'} of ${alias}${ifBusy}`;
  const rows = await session.query<{ n: number }>(locking).catch((error: unknown) => {
    throw ifBusy === ' nowait' && sqlState(error) === LOCK_NOT_AVAILABLE ? new LockBusy() : error;
  });
  const locked = new Set(rows.map(({ n }) => n - 1));
  return keys.filter((_, index) => locked.has(index));
}

/** The ORM writes by a table's name and a key. Throws unless those name just the rows that are judged. */
export async function requireOwnRows({ engine, session }: Judge, model: Model, keys: readonly Key[]): Promise<void> {
  const table = tableSql(model.table);
  if (followsSearchPath(session.em, engine.storage.entityOf(model))) {
    const [found] = await session.query<{ same: boolean | null }>(
      sql`select to_regclass(${param(ident(model.table.name))}) = to_regclass(${param(table)}) as same`,
    );
    if (!found?.same) throw new Error(`The search path no longer leads to ${table}, the table of ${model.name}.`);
  }
  if (model.uniqueKey) return;
  const given = keysSql(model.key, keys);
  const repeats = await session.query(
    sql`select ${given.position} from ${given.from} join ${table} stored on ${equalSql(model.key.map(rowSql('stored')), given.parts)}
     group by 1 having count(*) > 1`,
  );
  if (repeats.length > 0) throw new GrantlineError('CONFLICT', `Another ${model.name} has this key.`);
}
