import { Collection } from '@mikro-orm/postgresql';
import { GrantlineError, notFound } from '../base/errors.js';
import { fillAsLoaded, metadataOf } from '../database/ormInternals.js';
import type { Judge } from '../decisions/Judge.js';
import type { Key, Model } from '../model/model.js';
import type { Prepared } from './RowChange.js';
import { Draft, type NewValues } from './Draft.js';
import { entityData, plainReference, propertyOf, referenceTo } from './entityData.js';
import { isWatched } from './flush.js';
import { planLinks } from './links.js';
import { parseValue } from './parseValue.js';
import type { Input } from './WriteInput.js';

/** Sets the values on entities of the judge's session, and sends nothing. The objects are all new, or all stored. */
export async function draftsOf(judge: Judge, model: Model, objects: readonly NewValues[]): Promise<Draft[]> {
  const keys = objects.flatMap(({ storedKey }) => (storedKey ? [storedKey] : []));
  const entities = await entitiesOf(judge, model, keys);
  return Promise.all(objects.map((values, index) => draftOf(judge, model, values, entities[index])));
}

/** The same on a whole entity that no flush and no hook will touch. */
export async function copyOf(outer: Judge, model: Model, values: NewValues): Promise<Draft> {
  const judge = outer.with({ session: outer.session.fork() });
  const [entity] = await loadEntities(judge, model, values.storedKey ? [values.storedKey] : []);
  return draftOf(judge, model, values, entity);
}

/** The draft of an object that is written by other means than its entity: what a generated write would make of the input. */
export function intended(model: Model, input: Input, storedKey?: Key): Pick<Prepared, 'drafts' | 'linked'> {
  const fields = [...model.fields.values()]
    .filter((field) => field.kind !== 'computed')
    .filter(({ name }) => Object.hasOwn(input, name) && input[name] !== undefined);
  async function drafts(judge: Judge) {
    const assignments = fields.flatMap((field) => {
      if (!model.builtin && (!field.writable || (storedKey && field.primary))) return [];
      try {
        return parseValue(field, input[field.name], judge.engine.limits);
      } catch (error) {
        // A resolver decides for itself what such a value means.
        if (error instanceof GrantlineError) return [];
        throw error;
      }
    });
    const planned = await planLinks(judge, [{ storedKey, assignments }]);
    return Promise.all(planned.map((values) => copyOf(judge, model, values)));
  }
  return { drafts, linked: fields.filter((field) => field.kind === 'relation') };
}

/** Entities to write. Where no code of the application can look at them, references spare a read. */
export async function entitiesOf(judge: Judge, model: Model, keys: readonly Key[]): Promise<object[]> {
  const references = isWatched(judge, model) ? [] : keys.flatMap((key) => plainReference(judge, model, key) ?? []);
  return references.length === keys.length ? references : loadEntities(judge, model, keys);
}

/** The objects' entities, in the session's identity map and each of its row's own class. */
async function loadEntities(judge: Judge, model: Model, keys: readonly Key[]): Promise<object[]> {
  const entities = await judge.engine.storage.load(judge.session, model, keys, { refresh: true });
  return entities.map((entity) => {
    if (!entity) throw notFound(model);
    return entity;
  });
}

async function draftOf(judge: Judge, model: Model, values: NewValues, stored: object | undefined): Promise<Draft> {
  const { session, engine } = judge;
  if (stored) {
    const draft = new Draft(session.em, model, stored, values);
    const data = await entityData(judge, metadataOf(stored), values.assignments);
    session.em.assign(stored, data, { mergeObjectProperties: false, onlyProperties: true });
    return draft;
  }
  const meta = engine.storage.entityOf(model);
  const data = await entityData(judge, meta, values.assignments);
  // `create` reuses what the identity map holds under the key, and the insert would become an update.
  const { em } = meta.primaryKeys.some((name) => name in data) ? session.fork() : session;
  const draft = new Draft(session.em, model, em.create(meta.class, data, { persist: false }), values);
  if (!model.derived) await showLinksToHooks(judge, draft);
  return draft;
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
