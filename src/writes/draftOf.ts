import { Collection } from '@mikro-orm/postgresql';
import { notFound } from '../base/errors.js';
import { fillAsLoaded, metadataOf } from '../database/ormInternals.js';
import type { Judge } from '../decisions/Judge.js';
import type { Key, Model } from '../model/model.js';
import { Draft } from './Draft.js';
import { entityData, propertyOf, referenceTo } from './entityData.js';
import type { LinkChange } from './links.js';
import type { Assignment } from './parseInput.js';

interface NewValues {
  readonly model: Model;
  /** Undefined for a new object. */
  readonly storedKey: Key | undefined;
  readonly assignments: readonly Assignment[];
  readonly links: readonly LinkChange[];
}

/** Sets the values on an entity of the judge's session, and sends nothing. */
export async function draftOf(judge: Judge, { model, storedKey, assignments, links }: NewValues): Promise<Draft> {
  const { session, engine } = judge;
  if (storedKey) {
    const [entity = {}] = await loadEntities(judge, model, [storedKey]);
    const draft = new Draft(session.em, model, entity, storedKey, assignments, links);
    const data = await entityData(judge, metadataOf(entity), assignments);
    session.em.assign(entity, data, { mergeObjectProperties: false, onlyProperties: true });
    return draft;
  }
  const meta = engine.storage.entityOf(model);
  const data = await entityData(judge, meta, assignments);
  // In a fork, since `create` reuses what the identity map holds under the key: the insert would become an update.
  const entity: object = session.fork().em.create(meta.class, data, { persist: false });
  const draft = new Draft(session.em, model, entity, undefined, assignments, links);
  if (!model.derived) await showLinksToHooks(judge, draft);
  return draft;
}

/** The same on an entity that no flush and no hook will touch. */
export function copyOf(judge: Judge, values: NewValues): Promise<Draft> {
  return draftOf(judge.with({ session: judge.session.fork() }), values);
}

/** The objects' entities, in the transaction's identity map and each of its row's own class. */
export async function loadEntities(judge: Judge, model: Model, keys: readonly Key[]): Promise<object[]> {
  const entities = await judge.engine.storage.load(judge.session, model, keys, { refresh: true });
  return entities.map((entity) => {
    if (!entity) throw notFound(model);
    return entity;
  });
}

/** Links can be stored only after the row, so until then its collections hold them as if they had been loaded. */
async function showLinksToHooks(judge: Judge, { model, entity, links }: Draft): Promise<void> {
  const meta = judge.engine.storage.entityOf(model);
  for (const { relation, given } of links) {
    const property = propertyOf(meta, relation.name);
    const items = await Promise.all(given.map((key) => referenceTo(judge, relation, property, key)));
    const collection: unknown = Reflect.get(entity, relation.name);
    if (collection instanceof Collection) fillAsLoaded(collection, items);
  }
}
