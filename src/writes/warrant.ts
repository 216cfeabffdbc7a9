import { GrantlineError } from '../base/errors.js';
import { remember } from '../base/maybePromise.js';
import { sqlState } from '../database/databaseErrors.js';
import type { Judge } from '../decisions/Judge.js';
import { partsOf, thisValuesOf } from '../model/filter.js';
import { idOf } from '../model/ids.js';
import type { Key, Model } from '../model/model.js';
import { CodeError } from '../policy/code.js';
import { needsCheck, rulesOf, type Rule } from '../policy/permission.js';
import type { RowChange, Intent, Prepared } from './RowChange.js';
import type { Draft } from './Draft.js';
import { copyOf } from './draftsOf.js';
import { isWatched } from './flush.js';
import { asDrafted, asStored, keepAsItIs } from './overlays.js';
import { reachOf } from './reach.js';
import { supposing } from './supposing.js';
import type { Validator } from './validate.js';
import type { Verdict } from './verdicts.js';

// A write is never its own warrant: what it asks must hold on its result, and also without its effect on other rows.

/** Stops a change of several objects before it is applied, so that they are written one by one instead. */
export class NeedsOrder extends Error {}

type JudgeResult = (keys: readonly Key[]) => Promise<void>;

/**
 * Call it before a change, what it gives just before applying that, and what that gives afterwards. The stored result
 * is judged as it is, and with every path back to it finding it as it was. But views, triggers, hooks and checks that
 * query can carry its effect by other roads. Where there are such, its drafts are also tried on untouched data.
 */
export async function judgeAround(
  judge: Judge,
  { model, keys: storedKeys = [], runsResolver, oneByOne }: RowChange,
  { verdict, linked = [] }: Intent,
  validator: Validator,
  isLast: boolean,
): Promise<(prepared: Prepared) => Promise<JudgeResult>> {
  const onResult: JudgeResult = async (keys) => verdict?.require(judge.renewed(), keys);
  const rules = [...(verdict?.rules ?? []), ...validator.asking.map((rule) => ({ rule }))];
  if (!verdict || judge.binder.isSuperuser || !looksBeyondRow({ rules })) return async () => onResult;

  const { session } = judge;
  // A fork, so that no query of a scope or a check flushes the write.
  const before = judge.renewed(session.fork());
  await before.binder.runScopes(rules);
  const surveyed = !runsResolver && !model.builtin;
  const [reach, asItWas] = await session.together(
    () => (surveyed ? reachOf(before, model, linked, rules) : undefined),
    // Objects that are written together do not reach one another.
    () => (oneByOne ? () => asStored : keepAsItIs(session, model, storedKeys, linked)),
  );
  const needsTrial = !reach || reach.unseen || reach.filtered || (reach.beyond && isWatched(judge, model));
  const seesEffect = needsTrial || reach.back || before.binder.hasAskedScopes;
  // Validations are asked after later changes too.
  if (!seesEffect && (isLast || validator.asking.length === 0)) return async () => onResult;

  return async (prepared) => {
    const drafts = needsTrial ? await prepared.drafts?.(judge) : undefined;
    const tryDrafts = drafts && (await trialOf(before, verdict, model, drafts));
    const refusal = await tryDrafts?.();
    if (refusal && oneByOne) throw new NeedsOrder();
    return async (keys) => {
      const withoutEffect = supposing(before, { model, keys, linked, own: asStored, beyond: asItWas(keys) });
      const result = onResult(keys);
      await session.together(
        () => result,
        // A check is not run again once it has refused.
        async () => {
          if (rules.some(({ rule }) => needsCheck(rule))) await result;
          await verdict.require(withoutEffect, keys);
        },
        () => validator.noteWithoutEffect(withoutEffect, keys),
      );
      // The very same draft passes now, so it is the write that has opened the way.
      if (refusal && !(await tryDrafts?.())) throw refusal;
    };
  };
}

/** A judge that finds drafts as if they were stored. */
export async function asIfWritten(outer: Judge, model: Model, drafts: readonly Draft[]) {
  // A draft's own entity may be a mere reference, unless hooks have had it.
  const entityOf = async (draft: Draft) =>
    isWatched(outer, model) ? draft.entity : (await copyOf(outer, model, draft)).entity;
  const supposition = await supposed(outer, model, drafts, entityOf);
  return { supposition, judge: supposing(outer, { ...supposition, beyond: supposition.own }) };
}

/** Judges drafts that are not stored: as their result would be, and without their effect. */
export async function judgeDrafts(
  outer: Judge,
  verdict: Verdict,
  { judge, supposition }: Awaited<ReturnType<typeof asIfWritten>>,
): Promise<void> {
  const { keys } = supposition;
  await verdict.require(judge, keys);
  if (looksBeyondRow(verdict)) await verdict.require(supposing(outer, { ...supposition, beyond: asStored }), keys);
}

/** A draft lacks what hooks and the database will fill in, on which a check or a column's type may fail. */
export function lacksValues(error: unknown): boolean {
  return error instanceof CodeError || /^2[23]/.test(sqlState(error) ?? '');
}

/** Judges the drafts as they stand now, each time against the data of that time, and gives the refusal. */
async function trialOf(judge: Judge, verdict: Verdict, model: Model, drafts: readonly Draft[]) {
  const supposition = await supposed(judge, model, drafts, async (draft) => (await copyOf(judge, model, draft)).entity);
  return async (): Promise<Error | undefined> => {
    const trial = supposing(judge, { ...supposition, beyond: asStored });
    try {
      await judge.session.transaction(() => verdict.require(trial, supposition.keys));
      return undefined;
    } catch (error) {
      if (error instanceof Error && (lacksValues(error) || isDenial(error))) return error;
      throw error;
    }
  };
}

async function supposed(
  { session }: Judge,
  model: Model,
  drafts: readonly Draft[],
  entityOf: (draft: Draft) => Promise<object>,
) {
  const keys = drafts.map((draft, place) => draft.key(place));
  const ids = keys.map(idOf);
  const entities = new Map<string, Promise<object>>();
  const entity = (key: Key) => remember(entities, idOf(key), () => entityOf(drafts[ids.indexOf(idOf(key))] as Draft));
  const linked = [...new Set(drafts.flatMap(({ links }) => links.map(({ relation }) => relation)))];
  return { model, keys, linked, own: await asDrafted(session, model, drafts, keys), entity };
}

function isDenial(error: Error): boolean {
  return error instanceof GrantlineError && (error.code === 'FORBIDDEN' || error.code === 'UNAUTHENTICATED');
}

function looksBeyondRow({ rules }: Pick<Verdict, 'rules'>): boolean {
  return rules.some(({ rule }) => readsBeyondRow(rule));
}

function readsBeyondRow({ requirements }: Rule): boolean {
  return requirements.some((requirement) => {
    if (requirement.kind === 'filter')
      return (
        [...partsOf(requirement.filter)].some(({ kind }) => kind === 'some' || kind === 'can') ||
        thisValuesOf(requirement.filter).length > 0
      );
    if (requirement.kind === 'holds') return rulesOf(requirement.permission).some(readsBeyondRow);
    return requirement.kind !== 'audience' && requirement.kind !== 'role';
  });
}
