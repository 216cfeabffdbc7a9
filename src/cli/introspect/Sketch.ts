import type { ExistingColumn } from '../../database/SystemCatalog.js';
import type { FoundKey } from './keyOf.js';
import type { NamePool } from './names.js';
import type { FoundTable } from './readTables.js';

/** Arguments of a directive, each as GraphQL text. */
export type Arguments = Record<string, string | false | undefined>;

export interface FieldSketch {
  name: string;
  type: string;
  description?: string | null;
  options: Arguments;
  note?: string;
}

/** A type in the making. */
export interface Sketch {
  readonly table: FoundTable;
  readonly name: string;
  /** Its table's name, in the singular. */
  readonly words: readonly string[];
  readonly key: FoundKey;
  /** Those that may be served. */
  readonly columns: readonly ExistingColumn[];
  readonly fieldNames: NamePool;
  readonly fields: FieldSketch[];
  /** What was guessed or left out. */
  readonly notes: string[];
}

export interface EnumSketch {
  readonly name: string;
  readonly values: readonly { name: string; label: string }[];
}

export const text = (value: string) => JSON.stringify(value);
