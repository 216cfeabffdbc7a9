import { InputError } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { idOf } from '../model/ids.js';
import type { Key, Model } from '../model/model.js';
import { automaticValues, isLiteralDefault } from './automaticValues.js';
import type { RowChange, ChangeOptions, Prepared } from './RowChange.js';
import { draftsOf, intended } from './draftsOf.js';
import { flush } from './flush.js';
import { planLinks, relationsOf, requireViewableTargets, writeLinks } from './links.js';
import { requireOwnRows } from './lock.js';
import { appendedPositions } from './positions.js';
import { watchSharedLinks } from './sharedLinks.js';
import { requireGuardsPossible, verdictOnNew } from './verdicts.js';
import { assignmentsOf, type ObjectInput, type WriteInput } from './WriteInput.js';

/** New objects, which the viewer must be allowed to add as they turn out, defaults and hooks included. */
export function creating(
  model: Model,
  objects: readonly ObjectInput[],
  whole: WriteInput,
  options: ChangeOptions = {},
): RowChange[] {
  return withNested(objects, whole, creatingOnly(model, objects, whole, options));
}

/**
 * Puts the changes for nested objects around that of their parents. Each object is written after those that it points
 * at, so the new targets of a many-to-many list come first.
 */
export function withNested(parents: readonly ObjectInput[], whole: WriteInput, own: RowChange): RowChange[] {
  const nested = parents.flatMap((parent) => parent.nested).filter(({ objects }) => objects.length > 0);
  const changesFor = (pointsBack: boolean) =>
    [...new Set(nested.map(({ list }) => list))]
      .filter(({ back }) => Boolean(back) === pointsBack)
      .flatMap((list) => {
        const objects = nested.flatMap((each) => (each.list === list ? each.objects : []));
        return creating(list.relation.target, objects, whole);
      });
  return [...changesFor(false), own, ...changesFor(true)];
}

/** What `Prepared` says of the objects' input. Throws where they cannot be judged. */
export function soundnessOf(objects: readonly ObjectInput[], { failures }: WriteInput) {
  if (objects.some(({ state }) => state === 'malformed')) throw new InputError(failures);
  return {
    failures: objects.some(({ state }) => state === 'invalid') ? failures : undefined,
    incomplete: objects.some(({ nested }) => nested.some(({ list }) => list.back)),
  };
}

function creatingOnly(
  model: Model,
  objects: readonly ObjectInput[],
  whole: WriteInput,
  options: ChangeOptions,
): RowChange {
  const { resolver } = options;
  const { policy, storage } = whole.engine;
  // Forms send every field. A hand-written resolver may treat a missing one differently, so there each counts.
  const chosen = objects.map(({ fields, input }) =>
    fields.filter((field) => resolver || !isLiteralDefault(field, input[field.name])),
  );
  const args = () => options.args ?? { input: inputAlone(objects[0]) };
  const verdict = verdictOnNew(policy, model, chosen, args);
  const linked = relationsOf(objects);

  async function prepare(judge: Judge, allowed: Promise<unknown>): Promise<Prepared> {
    const { session } = judge;
    await requireGuardsPossible(judge, [...new Set(chosen.flat())]);
    const known = { verdict, linked, ...soundnessOf(objects, whole) };
    const supplied = objects.map(assignmentsOf);
    const [, , defaults] = await session.together(
      () => allowed,
      () => requireViewableTargets(judge, supplied.flat()),
      () => (resolver ? [] : automaticValues(judge, model, 'CREATE', objects)),
    );
    if (resolver) {
      const { drafts } = intended(model, objects[0]?.input ?? {});
      return { ...known, drafts, apply: async () => noteKeys([await createdBy(resolver, judge)]) };
    }

    const values = supplied.map((own, index) => ({ assignments: [...own, ...(defaults[index] ?? [])] }));
    const planned = await planLinks(judge, await appendedPositions(judge, model, values));
    const drafts = await draftsOf(judge, model, planned);
    const requireSameLinks = await watchSharedLinks(judge, model, planned);
    const apply = async () => {
      await flush(judge, drafts);
      const keys = drafts.map(({ entity }) => {
        const key = storage.keyOf(model, entity);
        if (!key) throw new Error(`The new ${model.name} got no key from its entity or its table.`);
        return key;
      });
      await requireOwnRows(judge, model, keys);
      await requireSameLinks(keys);
      await writeLinks(session, drafts, keys);
      return noteKeys(keys);
    };
    return { ...known, drafts: () => drafts, apply };
  }

  async function createdBy(run: (judge: Judge) => Promise<unknown>, judge: Judge): Promise<Key> {
    const created = await run(judge);
    if (created === null || created === undefined) {
      throw new Error(`The resolver that creates a ${model.name} must return it, so that it can be judged.`);
    }
    await judge.session.em.flush();
    const key = judge.keyOf(model, created);
    await requireOwnRows(judge, model, [key]);
    return key;
  }

  function noteKeys(keys: Key[]): Key[] {
    for (const [index, object] of objects.entries()) object.key = keys[index];
    return keys;
  }

  return {
    model,
    permission: policy.of(model, 'add'),
    runsResolver: Boolean(resolver),
    validated: { on: 'CREATE', paths: objects.map(({ path }) => path) },
    intent: { verdict, linked },
    oneByOne: objects.length > 1 ? () => objects.map((object) => creatingOnly(model, [object], whole, {})) : undefined,
    prepare,
  };
}

/** The input that would create the object alone. */
function inputAlone(object: ObjectInput | undefined) {
  const { input, parent } = object ?? {};
  const id = idOf(parent?.object.key ?? []);
  return parent ? { ...input, [parent.back.name]: parent.back.many ? [id] : id } : input;
}
