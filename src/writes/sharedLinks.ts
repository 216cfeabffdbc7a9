import { isDeepStrictEqual } from 'node:util';
import { inOrder } from '../base/maybePromise.js';
import type { Judge } from '../decisions/Judge.js';
import { columnsOf, refersToKey, type Field, type Key, type Model } from '../model/model.js';
import type { NewValues } from './Draft.js';
import { invalid } from './parseValue.js';

/**
 * A link can share a column with another field, as `team` and `tenant` do under a key of both. The ORM then writes only
 * the link's own columns, so the row could end up pointing at an object that nobody checked. So could one whose foreign
 * key holds other values than the key, which may have passed to another object since. Call this before the write,
 * and what it returns after it.
 */
export async function watchSharedLinks(judge: Judge, model: Model, objects: readonly NewValues[]) {
  const watches = await Promise.all(objects.map((values) => watch(judge, model, values)));
  return async (keys: readonly Key[]): Promise<void> => {
    const after = judge.renewed();
    await inOrder(watches.map((requireSame, index) => requireSame(after, keys[index] ?? [])));
  };
}

async function watch(judge: Judge, model: Model, { assignments, storedKey }: NewValues) {
  const fields = [...model.fields.values()];
  const watched = fields.flatMap((relation) => {
    if (relation.kind !== 'relation' || !assignments.some(({ field }) => overlap(field, relation))) return [];
    const other = columnsOf(relation)[1] && fields.find((field) => field !== relation && overlap(field, relation));
    return other || !refersToKey(relation.remote, relation.target) ? { relation, other } : [];
  });
  const expected = await Promise.all(
    watched.map(({ relation }) => {
      const given = assignments.find(({ field }) => field === relation);
      return given?.kind === 'relation' ? given.keys : storedKey && judge.objects.relatedKeys(relation, storedKey);
    }),
  );

  return async (after: Judge, key: Key): Promise<void> => {
    for (const [index, { relation, other }] of watched.entries()) {
      const keys = expected[index];
      if (!keys || isDeepStrictEqual(keys, await after.objects.relatedKeys(relation, key))) continue;
      if (other) throw invalid(relation, `shares a column with ${other.name}, so the two must agree`);
      throw invalid(relation, `cannot point at this ${relation.target.name}`);
    }
  };
}

function overlap(a: Field, b: Field): boolean {
  return columnsOf(a).some((column) => columnsOf(b).some(({ name }) => name === column.name));
}
