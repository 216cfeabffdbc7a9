import { badInput, GrantlineError, notFound } from '../../base/errors.js';
import type { LookUp } from '../../policy/permission.js';
import { lookUpKeys } from '../../reads/lookUpKeys.js';
import { locking } from '../../writes/updating.js';
import { write } from '../../writes/pipeline.js';
import type { Call } from './Resolve.js';

/** Decides `@hasPermission(object:)`, and keeps the entity for the resolver. A hidden object is as absent as a missing one. */
export async function lookUpObject(call: Call, lookUp: LookUp): Promise<boolean | 'absent'> {
  const { operation, info } = call;
  const found = await operation.reader.once(info, lookUp, () => find(call, lookUp));
  if (typeof found !== 'object') return found;
  if (!operation.lookedUp.has(info.path)) operation.lookedUp.set(info.path, found);
  return true;
}

async function find({ operation: { judge }, args, info }: Call, lookUp: LookUp): Promise<object | false | 'absent'> {
  const { permission } = lookUp;
  const { model } = permission;
  const { session, binder, engine } = judge;
  const writing = info.parentType === info.schema.getMutationType();
  const keys = (await binder.possible(permission)) ? await lookUpKeys(session, binder, lookUp, args) : undefined;
  if (!keys) return false;
  const [key, second] = keys;
  if (second) throw badInput(`The arguments match more than one ${model.verboseName}.`);

  try {
    if (!key) throw notFound(model);
    if (writing && session.em.isInTransaction()) {
      await write(judge, locking(permission, [key], args));
    } else await judge.require(permission, key, args);
    const [entity] = await engine.storage.load(session, model, [key], { refresh: true });
    if (!entity) throw notFound(model);
    return entity;
  } catch (error) {
    if (!writing && error instanceof GrantlineError && error.code === 'NOT_FOUND') return 'absent';
    throw error;
  }
}
