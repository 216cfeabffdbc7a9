import type { Key, Model } from '../../model/model.js';
import type { Args } from '../../policy/Evaluator.js';
import type { Judge } from '../Judge.js';
import { referenceError } from './constraintError.js';
import { loadEntities, lockObjects } from './lockObjects.js';
import { runReplacement, type Replacement } from './Replacement.js';

/** Deletes an object. What points at it follows its own `onDelete`, whatever the viewer may do to it. */
export async function deleteObject(
  caller: Judge,
  model: Model,
  key: Key,
  args: Args,
  replacement?: Replacement,
): Promise<void> {
  try {
    await lockObjects(caller, caller.engine.policy.of(model, 'delete'), [key], { args, replacement }, async (judge) => {
      if (replacement) await runReplacement(judge, replacement);
      else await judge.session.em.remove(await loadEntities(judge, model, [key])).flush();
    });
  } catch (error) {
    throw await referenceError(caller, model, error);
  }
}
