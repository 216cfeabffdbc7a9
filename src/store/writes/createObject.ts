import type { Key, Model } from '../../model/model.js';
import type { Args } from '../../policy/Evaluator.js';
import type { Judge } from '../Judge.js';
import { defaultsFor, isLiteralDefault } from './defaultsFor.js';
import { draftOf } from './draftOf.js';
import { planLinks, requireViewableTargets, writeLinks } from './links.js';
import { parseInput, parseLinks, suppliedFields, type Input } from './parseInput.js';
import { appendedPosition } from './positions.js';
import { runReplacement, transactionFor, type Replacement } from './Replacement.js';
import { requireOwnRows } from './requireOwnRows.js';
import { watchSharedLinks } from './sharedLinks.js';
import { requireGuardsPossible, verdictOnNew } from './verdicts.js';
import { judgeAroundResolver, writeDraft } from './writeDraft.js';

/** Creates an object if the viewer may add it as it turns out, defaults and hooks included. */
export async function createObject(
  caller: Judge,
  model: Model,
  input: Input,
  args: Args,
  replacement?: Replacement,
): Promise<Key> {
  const { policy, storage, limits } = caller.engine;
  const add = policy.of(model, 'add');
  if (!(await caller.binder.possible(add))) throw caller.denial(`the permission "${add.name}"`);
  const fields = suppliedFields(model, input);
  // Forms send every field. A hand-written resolver may treat a missing one differently, so there each counts.
  const chosen = fields.filter((field) => replacement || !isLiteralDefault(field, input[field.name]));
  await requireGuardsPossible(caller, chosen);
  const supplied = (replacement ? parseLinks : parseInput)(fields, input, limits);
  const verdict = verdictOnNew(caller, model, chosen, args);

  return writeDraft(caller, verdict, (send) =>
    transactionFor(caller, replacement, async (judge) => {
      const { session } = judge;
      await judge.hold();
      await requireViewableTargets(judge, supplied);
      if (replacement) {
        const judgeResult = await judgeAroundResolver(judge, verdict, model, input);
        const created = await runReplacement(judge, replacement);
        if (created === null || created === undefined) {
          throw new Error(`The resolver that creates a ${model.name} must return it, so that it can be judged.`);
        }
        const key = judge.keyOf(model, created);
        await judgeResult([key]);
        return key;
      }
      const assignments = [...supplied, ...(await defaultsFor(judge, model, input))];
      assignments.push(...(await appendedPosition(session, model, assignments)));
      const links = await planLinks(judge, assignments);
      const draft = await draftOf(judge, { model, storedKey: undefined, assignments, links });
      const requireSameLinks = await watchSharedLinks(judge, model, assignments);

      return send(judge, draft, async () => {
        await draft.flush();
        const key = storage.keyOf(model, draft.entity);
        if (!key) throw new Error(`The new ${model.name} got no key from its entity or its table.`);
        await requireOwnRows(judge, model, [key]);
        await requireSameLinks(key);
        await writeLinks(session, draft.links, key);
        return key;
      });
    }),
  );
}
