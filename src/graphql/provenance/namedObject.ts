import { GrantlineError, quoted } from '../../base/errors.js';
import type { Judge } from '../../decisions/Judge.js';
import { idOf } from '../../model/ids.js';
import type { Key, Model } from '../../model/model.js';
import type { ServedObject } from './provenanceTypes.js';

/** What the application says it served. With `stored` it is a model's object, which must not be told unless viewable. */
export interface NamedObject {
  readonly object: ServedObject;
  readonly stored?: { readonly model: Model; readonly key: Key };
}

/** `type` is a model's name or label, or any other name. `id` may also be a model's entity. */
export interface ObjectName {
  type: string;
  id: string | number | bigint | object;
}

/** Undefined for an id that no object of the model can have. It may come from a URL, so it is no mistake in the code. */
export function namedObject(judge: Judge, name: ObjectName): NamedObject | undefined {
  const { type, id }: Record<string, unknown> = Object(name);
  if (typeof type !== 'string' || type === '') {
    throw new TypeError(`A served object needs the name of its type, but got ${quoted(type)}.`);
  }
  const model = judge.engine.policy.findModel(type);
  if (model) {
    try {
      const key = judge.keyOf(model, id);
      return { object: { type: model.label, id: idOf(key) }, stored: { model, key } };
    } catch (error) {
      if (error instanceof GrantlineError) return undefined;
      throw error;
    }
  }
  if (!['string', 'number', 'bigint'].includes(typeof id)) {
    throw new TypeError(`${quoted(type)} is no model, so its id must be a string or a number, but is a ${typeof id}.`);
  }
  return { object: { type, id: String(id) } };
}

export async function isViewable(judge: Judge, { stored }: NamedObject): Promise<boolean> {
  return !stored || judge.sees(stored.model, stored.key);
}
