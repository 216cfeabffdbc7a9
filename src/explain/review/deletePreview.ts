import { remember } from '../../base/maybePromise.js';
import type { Judge } from '../../decisions/Judge.js';
import { idOf } from '../../model/ids.js';
import type { Key, Model, Relation } from '../../model/model.js';
import { always, and, or, related, type Condition } from '../../policy/condition.js';
import { Ordering } from '../../reads/Ordering.js';
import { readKeys, readList } from '../../reads/readList.js';
import { keysPlan } from '../../reads/ReadPlan.js';
import { sameTable } from '../../model/model.js';
import { requireAllowed } from '../../writes/verdicts.js';
import { effectsOfDeleting, type Effect } from './effectsOfDeleting.js';

const SHOWN_IDS = 10;
const MAX_STEPS = 500;

/** Objects by their row, since several models may show the same one. */
type Objects = Map<string, { model: Model; key: Key }>;

/**
 * Follows the foreign keys from these objects, along the links that the caller could read one by one. A hidden object is not
 * counted, and nothing is found through it.
 */
export async function deletePreview(judge: Judge, start: Model, startKeys: readonly Key[]) {
  const { binder, session, objects, engine } = judge;
  const { policy, limits } = engine;
  await requireAllowed(judge, { permission: policy.of(start, 'delete'), keys: startKeys });
  const relations = policy.models
    .filter(({ exposed }) => exposed)
    .flatMap((model) => [...model.fields.values()])
    .filter((field) => field.kind === 'relation')
    .filter(({ target }) => target.exposed);
  const effects = await effectsOfDeleting(session, relations);
  const found: Record<Effect, Objects> = { deleted: new Map(), unlinked: new Map(), blocking: new Map() };
  const limit = limits.pageSize + 1;
  let truncated = false;

  function note(effect: Effect, model: Model, keys: readonly Key[]): Key[] {
    if (keys.length >= limit) truncated = true;
    return keys.filter((key) => {
      const row = JSON.stringify([model.table.schema, model.table.name, key]);
      return !found[effect].has(row) && found[effect].set(row, { model, key });
    });
  }

  async function pointingAt(relation: Relation, keys: readonly Key[]): Promise<Key[]> {
    const target = and(await binder.model(relation.target), isAmong(relation.target, keys));
    const filter = and(await binder.field(relation), related(relation, target));
    return readKeys(session, relation.model, { visible: await binder.model(relation.model), filter, limit });
  }

  async function linkedFrom(relation: Relation, keys: readonly Key[]): Promise<Key[]> {
    const { model, target } = relation;
    const readable = and(await binder.model(model), await binder.field(relation));
    const passed = await Promise.all(keys.map((key) => objects.test(model, key, readable)));
    const parents = { relation, keys: keys.filter((_, index) => passed[index]), visible: readable, limit };
    if (parents.keys.length === 0) return [];
    const plan = keysPlan(target, await binder.model(target));
    const order = { ordering: new Ordering(target, []), bounds: [], backwards: false, cursors: false };
    return (await readList(session, { plan, filter: always, limit, ...order }, parents)).flat().map(({ key }) => key);
  }

  const steps = [{ model: start, keys: note('deleted', start, startKeys) }];
  const given = new Set(found.deleted.keys());
  for (const [index, { model, keys }] of steps.entries()) {
    if (index >= MAX_STEPS || found.deleted.size > limits.listSize) {
      truncated = true;
      break;
    }
    for (const relation of relations) {
      if (relation.through && sameTable(relation.model.table, model.table)) {
        note('unlinked', relation.target, await linkedFrom(relation, keys));
      }
      const effect = effects.get(relation);
      if (!effect || !sameTable(relation.target.table, model.table)) continue;
      const fresh = note(effect, relation.model, await pointingAt(relation, keys));
      if (effect === 'deleted' && fresh.length > 0) steps.push({ model: relation.model, keys: fresh });
    }
  }
  return {
    deleted: byModel(found.deleted, given),
    unlinked: byModel(found.unlinked, found.deleted),
    blocking: byModel(found.blocking, found.deleted),
    truncated,
  };
}

function isAmong({ key: columns }: Model, keys: readonly Key[]): Condition {
  const [column, second] = columns;
  if (column && !second) return { kind: 'compare', column, operator: 'in', value: keys.flat() };
  const is = (key: Key) =>
    columns.map((part, index): Condition => ({
      kind: 'compare',
      column: part,
      operator: 'eq',
      value: key[index] ?? '',
    }));
  return or(...keys.map((key) => and(...is(key))));
}

function byModel(objects: Objects, except: { has(row: string): boolean }) {
  const ids = new Map<Model, string[]>();
  for (const [row, { model, key }] of objects) if (!except.has(row)) remember(ids, model, () => []).push(idOf(key));
  return [...ids].map(([{ label }, all]) => ({ model: label, count: all.length, ids: all.slice(0, SHOWN_IDS) }));
}
