import { Collection } from '@mikro-orm/postgresql';
import type { Key, Model } from '../../model/model.js';
import type { Args } from '../../policy/Evaluator.js';
import type { Judge } from '../Judge.js';
import { defaultsFor, isLiteralDefault } from './defaultsFor.js';
import { Draft } from './Draft.js';
import { entityData, propertyOf, referenceTo } from './entityData.js';
import { planLinks, requireViewableTargets, writeLinks } from './links.js';
import { parseInput, parseLinks, suppliedFields, type Input } from './parseInput.js';
import { appendedPosition } from './positions.js';
import { runReplacement, transactionFor, type Replacement } from './Replacement.js';
import { requireOwnRows } from './requireOwnRows.js';
import { watchSharedLinks } from './sharedLinks.js';
import { requireAdded, requireGuards, requireGuardsPossible } from './verdicts.js';
import { writeDraft } from './writeDraft.js';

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

  async function verdict(judge: Judge, key: Key): Promise<void> {
    await requireAdded(judge, model, key, args);
    await requireGuards(judge, chosen, key, args);
  }

  return writeDraft(caller, verdict, (send) =>
    transactionFor(caller, replacement, async (judge) => {
      const { session } = judge;
      await judge.hold();
      await requireViewableTargets(judge, supplied);
      if (replacement) {
        const created = await runReplacement(judge, replacement);
        if (created === null || created === undefined) {
          throw new Error(`The resolver that creates a ${model.name} must return it, so that it can be judged.`);
        }
        const key = judge.keyOf(model, created);
        await verdict(judge.with(), key);
        return key;
      }
      const assignments = [...supplied, ...(await defaultsFor(judge, model, input))];
      assignments.push(...(await appendedPosition(session, model, assignments)));
      const meta = storage.entityOf(model);
      const data = await entityData(judge, meta, assignments);
      // In a fork, since `create` reuses what the identity map holds under the key: the insert would become an update.
      const entity: object = session.fork().em.create(meta.class, data, { persist: false });
      const draft = new Draft(session.em, model, entity, undefined, assignments, await planLinks(judge, assignments));
      if (!model.derived) await showLinksToHooks(judge, draft);
      const requireSameLinks = await watchSharedLinks(judge, model, assignments);

      return send(judge, draft, async () => {
        await draft.flush();
        const key = storage.keyOf(model, entity);
        if (!key) throw new Error(`The new ${model.name} got no key from its entity or its table.`);
        await requireOwnRows(judge, model, [key]);
        await requireSameLinks(key);
        await writeLinks(session, draft.links, key);
        return key;
      });
    }),
  );
}

/** Links can be stored only after the row, so until then its collections hold them as if they had been loaded. */
async function showLinksToHooks(judge: Judge, { model, entity, links }: Draft): Promise<void> {
  const meta = judge.engine.storage.entityOf(model);
  for (const { relation, given } of links) {
    const property = propertyOf(meta, relation.name);
    const items = await Promise.all(given.map((key) => referenceTo(judge, relation, property, key)));
    const collection: unknown = Reflect.get(entity, relation.name);
    if (collection instanceof Collection) collection.hydrate(items);
  }
}
