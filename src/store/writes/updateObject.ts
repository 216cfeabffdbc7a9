import { wrap } from '@mikro-orm/postgresql';
import type { Key, Model } from '../../model/model.js';
import type { Args } from '../../policy/Evaluator.js';
import type { Judge } from '../Judge.js';
import { draftOf } from './draftOf.js';
import { planLinks, requireViewableTargets, writeLinks } from './links.js';
import { lockObjects } from './lockObjects.js';
import { invalid, parseInput, parseLinks, suppliedFields, type Assignment, type Input } from './parseInput.js';
import { appendedPosition } from './positions.js';
import { runReplacement, type Replacement } from './Replacement.js';
import { watchSharedLinks } from './sharedLinks.js';
import { requireGuards, verdictOnChanged } from './verdicts.js';
import { judgeAroundResolver, writeDraft } from './writeDraft.js';

/** Changes the supplied fields, if the viewer may change the object both as it is and as it becomes. */
export async function updateObject(
  caller: Judge,
  model: Model,
  key: Key,
  input: Input,
  args: Args,
  replacement?: Replacement,
): Promise<void> {
  const { policy, limits } = caller.engine;
  const change = policy.of(model, 'change');
  const verdict = verdictOnChanged(change, args);

  await writeDraft(caller, verdict, (send) =>
    lockObjects(caller, change, [key], { args, replacement }, async (judge) => {
      const { session } = judge;
      const fields = suppliedFields(model, input);
      await requireGuards(judge, fields, key, args);
      if (replacement) {
        await requireViewableTargets(judge, parseLinks(fields, input, limits));
        const judgeResult = await judgeAroundResolver(judge, verdict, model, input, key);
        await runReplacement(judge, replacement);
        return judgeResult([key]);
      }
      const keyField = fields.find((field) => field.kind !== 'computed' && field.primary);
      if (keyField) throw invalid(keyField, 'is part of the key, so it cannot be changed');
      const assignments = parseInput(fields, input, limits);
      await requireViewableTargets(judge, assignments);
      assignments.push(...(await appendedPosition(session, model, assignments, key)));
      const links = await planLinks(judge, assignments, key);
      const requireSameLinks = await watchSharedLinks(judge, model, assignments, key);
      const draft = await draftOf(judge, { model, storedKey: key, assignments, links });
      writeEvenIfEqual(judge, draft.entity, assignments);

      await send(judge, draft, async () => {
        // Links go first, so that a hook which loads them gets the new ones.
        await writeLinks(session, links, key);
        await draft.flush();
        await requireSameLinks(key);
        return key;
      });
    }),
  );
}

/**
 * The ORM skips a value that it takes for the stored one. For times and fractions it compares too coarsely. And where
 * the stored value may be hidden, an `updatedAt` that stays put would confirm a guess at it.
 */
function writeEvenIfEqual({ engine, session: { em } }: Judge, entity: object, assignments: readonly Assignment[]) {
  const original = em.getUnitOfWork().getOriginalEntityData(entity) ?? {};
  const comparator = em.getComparator();
  const changed = comparator.diffEntities(wrap(entity, true).__meta.class, original, comparator.prepareEntity(entity));
  for (const assignment of assignments) {
    const { field } = assignment;
    const coarse = assignment.kind === 'scalar' && /^(timestamp|decimal|float)/.test(assignment.field.column.kind);
    const unlinks = assignment.kind === 'relation' && assignment.keys.length === 0;
    const guarded = !field.filterable || Boolean(engine.policy.readGuards.get(field)?.length);
    if ((coarse || unlinks || guarded) && !(field.name in changed)) Reflect.deleteProperty(original, field.name);
  }
}
