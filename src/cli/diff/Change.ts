import type { Line } from './subjectsOf.js';

export type Direction = 'wider' | 'narrower' | 'both' | 'unknown';

export interface Count {
  /** Null for a caller who is not signed in. */
  user: string | null;
  objects: number;
  /** The ids of a few of them. */
  examples: string[];
}

export interface Change {
  /** A permission's name, or a coordinate such as `Customer.email`. */
  subject: string;
  direction: Direction;
  source: string | undefined;
  /** The rules that are gone and that are new: its own, and those of the permissions behind it. */
  removed: Line[];
  added: Line[];
  /** Who can do what now, and could not before. */
  example?: string;
  notes: string[];
  /** Only where it was counted on a database. */
  gained?: Count[];
  lost?: Count[];
  /** What the counts leave out, or why there are none. */
  uncounted?: string[];
}
