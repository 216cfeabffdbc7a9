import { GrantlineError } from '../base/errors.js';
import { sqlState } from '../database/databaseErrors.js';
import type { Judge } from '../decisions/Judge.js';
import { partsOf } from '../model/filter.js';
import type { Key, Model, Relation } from '../model/model.js';
import { CodeError } from '../policy/code.js';
import { rulesOf, type Rule } from '../policy/permission.js';
import type { Draft } from './Draft.js';
import { copyOf } from './draftOf.js';
import { asDrafted, asStored, keepAsItIs } from './overlays.js';
import { supposing } from './supposing.js';
import type { Verdict } from './verdicts.js';

// A write is never its own warrant: what it asks must hold on its result, and also without its effect on other rows.

export interface Intent {
  readonly model: Model;
  /** Empty for a create. */
  readonly storedKeys: readonly Key[];
  /** What is known of the write ahead of it; asked for only where the rules read beyond the row. */
  draft?(judge: Judge): Draft | Promise<Draft>;
  readonly linked?: readonly Relation[];
}

/**
 * Call it before a write, and what it returns after. Before, the draft is judged against untouched data, which is the
 * only time when views, triggers and checks that query know nothing of it. But hooks and the database may yet change the
 * row, so afterwards it is judged as stored, with every path back to it finding it as it was.
 */
export async function judgeAround(
  judge: Judge,
  verdict: Verdict,
  intent: Intent,
): Promise<(keys: readonly Key[]) => Promise<void>> {
  const onResult = (keys: readonly Key[]) => verdict.require(judge.renewed(), keys);
  if (judge.binder.isSuperuser || !looksBeyondRow(verdict)) return onResult;

  const { session } = judge;
  const { model, storedKeys, linked = [] } = intent;
  // A fork, so that no query of a scope or a check flushes the write.
  const before = judge.renewed(session.fork());
  await before.binder.runScopes(verdict.rules);
  const asItWas = await keepAsItIs(session, model, storedKeys, linked);
  const draft = await intent.draft?.(judge);
  const tryDraft = draft && (await trialOf(before, verdict, draft));
  const refusal = await tryDraft?.();

  return async (keys) => {
    await onResult(keys);
    // The very same draft passes now, so it is the write that has opened the way.
    if (refusal && !(await tryDraft?.())) throw refusal;
    await verdict.require(supposing(before, { model, keys, linked, own: asStored, beyond: asItWas(keys) }), keys);
  };
}

/** Judges a draft that is not stored: as its result would be, and without its effect. */
export async function judgeDraft(judge: Judge, verdict: Verdict, draft: Draft): Promise<void> {
  const supposition = await supposed(judge, draft, async () => draft.entity);
  for (const beyond of looksBeyondRow(verdict) ? [supposition.own, asStored] : [supposition.own]) {
    await verdict.require(supposing(judge, { ...supposition, beyond }), supposition.keys);
  }
}

/** Judges the draft as it stands now, each time against the data of that time, and gives the refusal. */
async function trialOf(judge: Judge, verdict: Verdict, draft: Draft): Promise<() => Promise<Error | undefined>> {
  let copy: Promise<Draft> | undefined;
  const supposition = await supposed(judge, draft, async () => (await (copy ??= copyOf(judge, draft))).entity);
  return async () => {
    const trial = supposing(judge, { ...supposition, beyond: asStored });
    try {
      await judge.session.transaction(() => verdict.require(trial, supposition.keys));
      return undefined;
    } catch (error) {
      // A draft lacks what hooks and the database will fill in, on which a check or a column's type may fail.
      const incomplete = error instanceof CodeError || /^2[23]/.test(sqlState(error) ?? '');
      if (error instanceof Error && (incomplete || isDenial(error))) return error;
      throw error;
    }
  };
}

async function supposed({ session }: Judge, draft: Draft, entity: () => Promise<object>) {
  const key = draft.key();
  const linked = draft.links.map(({ relation }) => relation);
  return { model: draft.model, keys: [key], linked, own: await asDrafted(session, draft, key), entity };
}

function isDenial(error: Error): boolean {
  return error instanceof GrantlineError && (error.code === 'FORBIDDEN' || error.code === 'UNAUTHENTICATED');
}

function looksBeyondRow({ rules }: Verdict): boolean {
  return rules.some(({ rule }) => readsBeyondRow(rule));
}

function readsBeyondRow({ requirements }: Rule): boolean {
  return requirements.some((requirement) => {
    if (requirement.kind === 'filter')
      return [...partsOf(requirement.filter)].some(({ kind }) => kind === 'some' || kind === 'can');
    if (requirement.kind === 'holds') return rulesOf(requirement.permission).some(readsBeyondRow);
    return requirement.kind !== 'audience' && requirement.kind !== 'role';
  });
}
