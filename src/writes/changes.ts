import { GrantlineError } from '../base/errors.js';
import { markChanged } from '../database/ormInternals.js';
import type { Judge } from '../decisions/Judge.js';
import type { Key, Model } from '../model/model.js';
import type { Args } from '../policy/Evaluator.js';
import type { Permission } from '../policy/permission.js';
import { defaultsFor, isLiteralDefault } from './defaultsFor.js';
import { copyOf, draftOf, loadEntities } from './draftOf.js';
import { planLinks, requireViewableTargets, writeLinks } from './links.js';
import { requireOwnRows } from './lockRows.js';
import {
  invalid,
  parseInput,
  parseLinks,
  parseValue,
  suppliedFields,
  type Assignment,
  type Input,
} from './parseInput.js';
import { applying, type Prepared, type RowChange } from './pipeline.js';
import { appendedPosition } from './positions.js';
import { watchSharedLinks } from './sharedLinks.js';
import { requireGuards, requireGuardsPossible, verdictOnChanged, verdictOnNew } from './verdicts.js';

export interface WriteOptions {
  readonly args?: Args;
  /** A hand-written resolver that runs in place of the write itself, between the same judgements. */
  readonly resolver?: ((judge: Judge) => Promise<unknown>) | undefined;
}

/** A new object, which the viewer must be allowed to add as it turns out, defaults and hooks included. */
export function creating(add: Permission, input: Input, { args, resolver }: WriteOptions = {}): RowChange {
  const { model } = add;
  async function prepare(judge: Judge): Promise<Prepared> {
    const { session, engine } = judge;
    const fields = suppliedFields(model, input);
    // Forms send every field. A hand-written resolver may treat a missing one differently, so there each counts.
    const chosen = fields.filter((field) => resolver || !isLiteralDefault(field, input[field.name]));
    await requireGuardsPossible(judge, chosen);
    const supplied = (resolver ? parseLinks : parseInput)(fields, input, engine.limits);
    await requireViewableTargets(judge, supplied);
    const verdict = verdictOnNew(judge, model, chosen, args);
    if (resolver) {
      const apply = async () => {
        const created = await resolver(judge);
        if (created === null || created === undefined) {
          throw new Error(`The resolver that creates a ${model.name} must return it, so that it can be judged.`);
        }
        await session.em.flush();
        const key = judge.keyOf(model, created);
        await requireOwnRows(judge, model, [key]);
        return [key];
      };
      return { verdict, ...intended(model, input), apply };
    }

    const assignments = [...supplied, ...(await defaultsFor(judge, model, input))];
    assignments.push(...(await appendedPosition(session, model, assignments)));
    const links = await planLinks(judge, assignments);
    const draft = await draftOf(judge, { model, storedKey: undefined, assignments, links });
    const requireSameLinks = await watchSharedLinks(judge, model, assignments);
    const apply = async () => {
      await draft.flush();
      const key = engine.storage.keyOf(model, draft.entity);
      if (!key) throw new Error(`The new ${model.name} got no key from its entity or its table.`);
      await requireOwnRows(judge, model, [key]);
      await requireSameLinks(key);
      await writeLinks(session, links, key);
      return [key];
    };
    return { verdict, draft: () => draft, linked: links.map(({ relation }) => relation), apply };
  }
  return { model, permission: add, runsResolver: Boolean(resolver), prepare };
}

/** New values for some fields. The viewer must be allowed to change the object both as it is and as it becomes. */
export function updating(change: Permission, key: Key, input: Input, { args, resolver }: WriteOptions = {}): RowChange {
  const { model } = change;
  const verdict = verdictOnChanged(change, args);
  async function prepare(judge: Judge): Promise<Prepared> {
    const { session, engine } = judge;
    const fields = suppliedFields(model, input);
    await requireGuards(judge, fields, key, args);
    if (resolver) {
      await requireViewableTargets(judge, parseLinks(fields, input, engine.limits));
      return { verdict, ...intended(model, input, key), apply: applying([key], () => resolver(judge)) };
    }

    const keyField = fields.find((field) => field.kind !== 'computed' && field.primary);
    if (keyField) throw invalid(keyField, 'is part of the key, so it cannot be changed');
    const assignments = parseInput(fields, input, engine.limits);
    await requireViewableTargets(judge, assignments);
    assignments.push(...(await appendedPosition(session, model, assignments, key)));
    const links = await planLinks(judge, assignments, key);
    const requireSameLinks = await watchSharedLinks(judge, model, assignments, key);
    const draft = await draftOf(judge, { model, storedKey: key, assignments, links });
    writeEvenIfEqual(judge, draft.entity, assignments);
    const apply = applying([key], async () => {
      // Links go first, so that a hook which loads them gets the new ones.
      await writeLinks(session, links, key);
      await draft.flush();
      await requireSameLinks(key);
    });
    return { verdict, draft: () => draft, linked: links.map(({ relation }) => relation), apply };
  }
  return { model, permission: change, keys: [key], args, runsResolver: Boolean(resolver), prepare };
}

/** What points at the object follows its own `onDelete`, whatever the viewer may do to it. */
export function deleting(permission: Permission, key: Key, { args, resolver }: WriteOptions = {}): RowChange {
  const { model } = permission;
  const remove = async (judge: Judge) => judge.session.em.remove(await loadEntities(judge, model, [key])).flush();
  const prepare = async (judge: Judge) => ({ apply: applying([key], () => (resolver ?? remove)(judge)) });
  return { model, permission, keys: [key], args, runsResolver: Boolean(resolver), prepare };
}

/** Writes nothing, but locks the objects and judges them, for the rest of the caller's own transaction. */
export function locking(permission: Permission, keys: readonly Key[], args: Args): RowChange {
  return { model: permission.model, permission, keys, args, prepare: async () => ({ apply: async () => keys }) };
}

/** The draft of an object that is written by other means than its entity: what a generated write would make of the input. */
export function intended(model: Model, input: Input, storedKey?: Key): Pick<Prepared, 'draft' | 'linked'> {
  const fields = suppliedFields(model, input).filter((field) => field.kind !== 'computed');
  async function draft(judge: Judge) {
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
    return copyOf(judge, { model, storedKey, assignments, links: await planLinks(judge, assignments, storedKey) });
  }
  return { draft, linked: fields.filter((field) => field.kind === 'relation').filter(({ through }) => through) };
}

/**
 * The ORM skips a value that it takes for the stored one. For times and fractions it compares too coarsely. And where
 * the stored value may be hidden, an `updatedAt` that stays put would confirm a guess at it.
 */
function writeEvenIfEqual({ engine, session: { em } }: Judge, entity: object, assignments: readonly Assignment[]) {
  const always = assignments.filter((assignment) => {
    const { field } = assignment;
    const coarse = assignment.kind === 'scalar' && /^(timestamp|decimal|float)/.test(assignment.field.column.kind);
    const unlinks = assignment.kind === 'relation' && assignment.keys.length === 0;
    const guarded = !field.filterable || Boolean(engine.policy.readGuards.get(field)?.length);
    return coarse || unlinks || guarded;
  });
  const names = always.map(({ field }) => field.name);
  markChanged(em, entity, names);
}
