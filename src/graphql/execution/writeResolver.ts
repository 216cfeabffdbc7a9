import type { Judge } from '../../decisions/Judge.js';
import { idOf, parseId } from '../../model/ids.js';
import type { Key, Model } from '../../model/model.js';
import { isPlainObject } from '../../model/values.js';
import { creating, deleting, updating } from '../../writes/changes.js';
import { write } from '../../writes/pipeline.js';
import { reordering } from '../../writes/reordering.js';
import { traceWrite } from '../provenance/traceWrite.js';
import { enforceGuards, isAboutViewer } from './enforceGuards.js';
import type { Call, Resolve } from './Resolve.js';

const actions = { create: 'add', update: 'change', delete: 'delete', reorder: 'change' } as const;

/** A generated mutation. `custom` is the user's resolver of that name, which runs in place of the write itself. */
export function writeResolver(model: Model, kind: keyof typeof actions, custom: Resolve | undefined): Resolve {
  return async (call) => {
    const { operation, args } = call;
    const { judge } = operation;
    const permission = judge.engine.policy.of(model, actions[kind]);
    await enforceGuards(call, permission.guards.filter(isAboutViewer), 'viewer');
    const input = isPlainObject(args.input) ? args.input : {};
    const options = { args, resolver: custom && ((inner: Judge) => operation.within(inner, () => custom(call))) };
    if (kind === 'create') {
      const [[key = []] = []] = await write(judge, creating(permission, input, options));
      await traceWrite(call, judge.with(), permission, key);
      return written(call, model, key);
    }
    if (kind === 'reorder') {
      const keys = [args.ids].flat().map((id) => parseId(model, id, 'ids'));
      if (keys.length > 0) await write(judge, reordering(permission, keys, judge.engine.limits, options));
      return keys.map(idOf);
    }
    const key = parseId(model, args.id, 'id');
    await traceWrite(call, judge, permission, key);
    if (kind === 'delete') {
      await write(judge, deleting(permission, key, options));
      return idOf(key);
    }
    await write(judge, updating(permission, key, input, options));
    return written(call, model, key);
  };
}

/** An error on a mutation's field promises that nothing was written, so a failure to read the object back is only reported. */
async function written({ operation, info }: Call, model: Model, key: Key) {
  operation.reset();
  try {
    const [row] = await operation.reader.objects(model, [{ key }], info);
    return row;
  } catch (error) {
    operation.setting.clientError(error);
    return null;
  }
}
