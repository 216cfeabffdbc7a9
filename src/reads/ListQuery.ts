import type { Key, Relation } from '../model/model.js';
import type { Condition } from '../policy/condition.js';
import type { Ordering, Position } from './Ordering.js';
import type { BoundPlan } from './ReadPlan.js';

export interface Matching {
  readonly plan: BoundPlan;
  readonly filter: Condition;
}

export interface ListQuery extends Matching {
  readonly ordering: Ordering;
  readonly bounds: readonly { position: Position; before: boolean; inclusive?: boolean }[];
  /** Reads from the end, last row first. */
  readonly backwards: boolean;
  readonly limit: number;
  /** Whether the rows carry what a cursor needs. */
  readonly cursors: boolean;
  /** Set where the filter finds few rows, so that the rules are tested on those and not searched. */
  readonly few?: boolean;
}

/** Asks for one list for each of these objects. */
export interface Parents {
  readonly relation: Relation;
  readonly keys: readonly Key[];
  /** What all of them were read under. */
  readonly visible: Condition;
  /** The most rows of all lists together. */
  readonly limit: number;
}
