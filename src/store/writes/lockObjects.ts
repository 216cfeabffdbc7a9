import { notFound } from '../../model/errors.js';
import type { Key, Model } from '../../model/model.js';
import type { Permission } from '../../policy/permission.js';
import type { Args } from '../../policy/Evaluator.js';
import { ConditionSql } from '../ConditionSql.js';
import type { Judge } from '../Judge.js';
import { equalSql, keysSql } from '../sql.js';
import { transactionFor, type Replacement } from './Replacement.js';
import { requireOwnRows } from './requireOwnRows.js';

/**
 * Runs `work` in a transaction in which the objects are locked, and the viewer holds the permission on each of them.
 * Rows are locked before permissions, so that a revoke never waits for a write that is itself still waiting.
 */
export async function lockObjects<T>(
  caller: Judge,
  permission: Permission,
  keys: readonly Key[],
  { args, replacement }: { args: Args; replacement: Replacement | undefined },
  work: (judge: Judge) => Promise<T>,
): Promise<T> {
  const { model, action } = permission;
  // Whoever is refused anyway takes no lock. `require` tells a hidden object from a forbidden one.
  if (!(await caller.binder.possible(permission))) await requireEach(caller, permission, keys, args);
  // Only viewable rows are locked: waiting for a hidden one would give it away.
  const viewable = await caller.binder.model(model);
  const sql = new ConditionSql();
  const given = keysSql(model.key, keys);
  const { from, row, alias } = sql.table(model);
  const lock = `select from ${given.from}, ${from}
    where ${equalSql(model.key.map(row), given.parts)} and ${sql.where(viewable, row)}
    order by ${model.key.map(row).join(', ')} for ${action === 'delete' ? 'update' : 'no key update'} of ${alias}`;

  return transactionFor(caller, replacement, async (judge) => {
    if ((await judge.session.query(lock)).length < keys.length) throw notFound(model);
    await judge.hold();
    await requireEach(judge, permission, keys, args);
    await requireOwnRows(judge, model, keys);
    return work(judge);
  });
}

/** The objects' entities, in the transaction's identity map and each of its row's own class. */
export async function loadEntities(judge: Judge, model: Model, keys: readonly Key[]): Promise<object[]> {
  const entities = await judge.engine.storage.load(judge.session, model, keys, { refresh: true });
  return entities.map((entity) => {
    if (!entity) throw notFound(model);
    return entity;
  });
}

/** The first refusal in the order of `keys`, once no statement is under way. */
async function requireEach(judge: Judge, permission: Permission, keys: readonly Key[], args: Args): Promise<void> {
  const outcomes = await Promise.allSettled(keys.map((key) => judge.require(permission, key, args)));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}
