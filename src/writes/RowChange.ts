import type { Failure, InputPath } from '../base/errors.js';
import type { Losers } from '../database/locks.js';
import type { Judge } from '../decisions/Judge.js';
import type { WriteKind } from '../model/fieldRules.js';
import type { Key, Model, Relation } from '../model/model.js';
import type { Condition } from '../policy/condition.js';
import type { Args } from '../policy/Evaluator.js';
import type { Permission } from '../policy/permission.js';
import type { Draft } from './Draft.js';
import type { Verdict } from './verdicts.js';

/** One thing that a mutation does to the objects of one model. */
export interface RowChange {
  readonly model: Model;
  /** What the viewer must hold beforehand: on each of `keys` or, without them, on some new object. */
  readonly permission?: Permission;
  readonly keys?: readonly Key[];
  /** What checks get as the field's arguments. */
  readonly args?: Args;
  /** Set where it takes permissions away: from one user or, without `userId`, from anyone. */
  readonly takesAway?: Losers;
  /** A resolver may have effects outside the database, so such a change is never tried again. */
  readonly runsResolver?: boolean;
  /** Which validations its objects must pass, and where each object stands in the arguments. */
  readonly validated?: { readonly on: WriteKind; readonly paths?: readonly InputPath[] };
  /** Set where this is known without the database. `prepare` then starts beside the judging, to share its round trip. */
  readonly intent?: Intent;
  /** The same change for each of its objects alone, for where their order could matter. */
  oneByOne?(): RowChange[];
  /** Whether an earlier change of the same write has left nothing to do. */
  isDone?(judge: Judge): Promise<boolean>;
  /** Locks other rows than `keys`. What its judge learns decides nothing, since permissions are not yet held. */
  pin?(judge: Judge): Promise<void>;
  /** Works out what to write, and writes nothing. With an `intent`, it must await `allowed` before it runs user's code. */
  prepare(judge: Judge, allowed: Promise<unknown>): Promise<Prepared>;
}

export interface Intent {
  /** What must hold of the objects that `apply` gives. */
  readonly verdict?: Verdict;
  /** The relations that it sets. */
  readonly linked?: readonly Relation[];
}

export interface Prepared extends Intent {
  /** The objects as they are meant to become, where that is known. */
  drafts?(judge: Judge): readonly Draft[] | Promise<readonly Draft[]>;
  /** Set where its input has failed. It is then judged as drafted, and not applied. */
  readonly failures?: readonly Failure[];
  /** Set where nested objects are still to come, so that its drafts cannot be validated. */
  readonly incomplete?: boolean;
  apply(): Promise<readonly Key[]>;
}

/** Changes to the viewable objects that match. Those are found, and locked, inside the write's transaction. */
export interface Search {
  readonly permission: Permission;
  where(judge: Judge): Promise<Condition>;
  /** Gets the keys in their order. */
  changesFor(keys: readonly Key[]): RowChange[];
}

export interface ChangeOptions {
  readonly args?: Args;
  /** A hand-written resolver that runs in place of the write itself, between the same judgements. */
  readonly resolver?: ((judge: Judge) => Promise<unknown>) | undefined;
  /** What the stored object must still match. */
  readonly expect?: ((judge: Judge) => Promise<Condition>) | undefined;
}

/** For a change whose objects are all that there is to tell about it. */
export function applying(keys: readonly Key[], work: () => Promise<unknown>): Prepared['apply'] {
  return async () => {
    await work();
    return keys;
  };
}
