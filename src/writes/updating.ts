import { GrantlineError } from '../base/errors.js';
import { inOrder } from '../base/maybePromise.js';
import type { Judge } from '../decisions/Judge.js';
import { idOf } from '../model/ids.js';
import type { Key, Model } from '../model/model.js';
import { always } from '../policy/condition.js';
import type { Args } from '../policy/Evaluator.js';
import { needsCheck, type Permission } from '../policy/permission.js';
import { automaticValues } from './automaticValues.js';
import { applying, type RowChange, type ChangeOptions, type Prepared } from './RowChange.js';
import { soundnessOf, withNested } from './creating.js';
import { draftsOf, entitiesOf, intended } from './draftsOf.js';
import { flush, remove } from './flush.js';
import { planLinks, relationsOf, requireViewableTargets, writeLinks } from './links.js';
import { appendedPositions } from './positions.js';
import { watchSharedLinks } from './sharedLinks.js';
import { requireGuards, verdictOnChanged } from './verdicts.js';
import { assignmentsOf, type ObjectInput, type WriteInput } from './WriteInput.js';

/** New values for some fields. The viewer must be allowed to change each object both as it is and as it becomes. */
export function updating(
  model: Model,
  objects: readonly ObjectInput[],
  whole: WriteInput,
  options: ChangeOptions = {},
): RowChange[] {
  const own = updatingOnly(model, objects, whole, options);
  const changes = withNested(objects, whole, own);
  const { permission, keys = [], args } = own;
  // Nothing is created for someone who may not change the object.
  return changes[0] === own || !permission ? changes : [locking(permission, keys, args), ...changes];
}

function updatingOnly(
  model: Model,
  objects: readonly ObjectInput[],
  whole: WriteInput,
  options: ChangeOptions,
): RowChange {
  const { resolver } = options;
  const { policy } = whole.engine;
  const permission = policy.of(model, 'change');
  const keys = objects.map(({ key = [] }) => key);
  const args = options.args ?? { id: idOf(keys[0] ?? []), input: objects[0]?.input };
  const guards = [...new Set(objects.flatMap(({ fields }) => fields))].flatMap(
    (it) => policy.writeGuards.get(it) ?? [],
  );
  const intent = { verdict: verdictOnChanged(permission, args, guards), linked: relationsOf(objects) };

  async function prepare(judge: Judge, allowed: Promise<unknown>): Promise<Prepared> {
    const { session } = judge;
    const supplied = objects.map(assignmentsOf);
    const [, , , soundness, , stamps, placed] = await session.together(
      () => allowed,
      async () => {
        if (guards.some(needsCheck)) await allowed;
        await inOrder(objects.map(({ fields, key = [] }) => requireGuards(judge, fields, key, args)));
      },
      () => requireExpected(judge, model, keys, options),
      () => soundnessOf(objects, whole),
      () => requireViewableTargets(judge, supplied.flat()),
      () => automaticValues(judge, model, 'UPDATE', objects),
      async () => {
        const values = keys.map((storedKey, index) => ({
          storedKey,
          assignments: (!resolver && supplied[index]) || [],
        }));
        return planLinks(judge, await appendedPositions(judge, model, values));
      },
    );
    const planned = placed.map((own, index) => ({
      ...own,
      assignments: [...own.assignments, ...(stamps[index] ?? [])],
    }));
    if (resolver) {
      const apply = applying(keys, async () => {
        // They are sent with the resolver's own changes to the entity, or else after them.
        if (stamps.flat().length > 0) await draftsOf(judge, model, planned);
        await resolver(judge);
      });
      return { ...intent, ...soundness, drafts: intended(model, objects[0]?.input ?? {}, keys[0]).drafts, apply };
    }

    const requireSameLinks = await watchSharedLinks(judge, model, planned);
    const drafts = await draftsOf(judge, model, planned);
    const apply = applying(keys, async () => {
      // Links go first, so that a hook which loads them gets the new ones.
      await writeLinks(session, drafts, keys);
      await flush(judge, drafts, { changesLists: intent.linked.some(({ many }) => many) });
      await requireSameLinks(keys);
    });
    return { ...intent, ...soundness, drafts: () => drafts, apply };
  }

  return {
    model,
    permission,
    keys,
    args,
    runsResolver: Boolean(resolver),
    validated: { on: 'UPDATE', paths: objects.map(({ path }) => path) },
    intent,
    oneByOne: objects.length > 1 ? () => objects.map((object) => updatingOnly(model, [object], whole, {})) : undefined,
    prepare,
  };
}

/** What points at the objects follows its own `onDelete`, whatever the viewer may do to it. */
export function deleting(permission: Permission, keys: readonly Key[], options: ChangeOptions = {}): RowChange {
  const { model } = permission;
  const { resolver, args = { id: idOf(keys[0] ?? []) } } = options;
  async function prepare(judge: Judge): Promise<Prepared> {
    await requireExpected(judge, model, keys, options);
    const work = async () => (resolver ? resolver(judge) : remove(judge, await entitiesOf(judge, model, keys)));
    return { apply: applying(keys, work) };
  }
  const alone = (key: Key): RowChange => ({
    ...deleting(permission, [key]),
    // It may have gone with an earlier one.
    isDone: async (judge) => !(await judge.objects.test(model, key, always)),
  });
  const oneByOne = keys.length > 1 ? () => keys.map(alone) : undefined;
  return { model, permission, keys, args, runsResolver: Boolean(resolver), oneByOne, prepare };
}

/** Writes nothing, but locks the objects and judges them, for the rest of the transaction. */
export function locking(permission: Permission, keys: readonly Key[], args?: Args): RowChange {
  return { model: permission.model, permission, keys, args, prepare: async () => ({ apply: async () => keys }) };
}

async function requireExpected(judge: Judge, model: Model, keys: readonly Key[], { expect }: ChangeOptions) {
  if (!expect) return;
  const condition = await expect(judge);
  if (!(await Promise.all(keys.map((key) => judge.objects.test(model, key, condition)))).includes(false)) return;
  throw new GrantlineError('CONFLICT', `This ${model.name} has changed: it does not match "expect".`, {
    field: 'expect',
  });
}
