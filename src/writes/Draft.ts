import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { isRaw, type EntityManager } from '@mikro-orm/postgresql';
import { finerText } from '../base/instants.js';
import { metadataOf, snapshotOf } from '../database/ormInternals.js';
import type { Key, Model } from '../model/model.js';
import type { LinkChange } from './links.js';
import type { Assignment } from './parseValue.js';

/** What a write gives one object. */
export interface NewValues {
  /** Undefined for a new object. */
  readonly storedKey?: Key | undefined;
  readonly assignments: readonly Assignment[];
  readonly links: readonly LinkChange[];
}

/** An object that is about to be written. If the database refuses it, this is what is left to judge. */
export class Draft implements NewValues {
  readonly storedKey: Key | undefined;
  readonly assignments: readonly Assignment[];
  readonly links: readonly LinkChange[];
  readonly #before: Record<string, unknown>;

  /** For an update, make it before assigning to the entity. */
  constructor(
    private readonly em: EntityManager,
    readonly model: Model,
    readonly entity: object,
    { storedKey, assignments, links }: NewValues,
  ) {
    this.storedKey = storedKey;
    this.assignments = assignments;
    this.links = links;
    this.#before = storedKey ? this.#columns() : {};
  }

  /** The columns that the write sets, hooks included, as values that JSON can carry. */
  changedColumns(): Record<string, unknown> {
    // A given time counts anyway, since the stored one was loaded without its microseconds.
    const given = this.assignments.flatMap((it) => (it.kind === 'scalar' ? it.field.column.name : []));
    const changed = ([name, value]: [string, unknown]) =>
      given.includes(name) || !isDeepStrictEqual(value, this.#before[name]);
    return Object.fromEntries(Object.entries(this.#columns()).filter(changed));
  }

  /** For a new object, makes up the parts that the database would have generated, each after its `place` in the write. */
  key(place: number): Key {
    if (this.storedKey) return this.storedKey;
    const columns = this.#columns();
    const madeUp = (kind: string) =>
      ['int', 'bigint', 'decimal'].includes(kind) ? (place % 32_768) - 32_768 : randomUUID();
    return this.model.key.map(({ name, kind }) => String(columns[name] ?? madeUp(kind)));
  }

  #columns(): Record<string, unknown> {
    const snapshot = snapshotOf(this.em, this.entity);
    const columns: Record<string, unknown> = {};
    for (const { name, fieldNames = [], persist } of metadataOf(this.entity).props) {
      const value: unknown = finerText(Reflect.get(this.entity, name)) ?? Reflect.get(snapshot, name);
      if (value === undefined || persist === false || isRaw(value)) continue;
      const parts = fieldNames.length > 1 && value !== null ? keyParts(value) : fieldNames.map(() => value);
      for (const [index, column] of fieldNames.entries()) columns[column] = jsonValue(parts[index]);
    }
    return columns;
  }
}

function keyParts(value: unknown): unknown[] {
  const nested = typeof value === 'object' && value !== null && !(value instanceof Date);
  return nested ? Object.values(value).flatMap(keyParts) : [value];
}

function jsonValue(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'bigint' ? String(value) : value;
}
