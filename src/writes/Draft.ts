import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { isRaw, type EntityManager } from '@mikro-orm/postgresql';
import { Instant } from '../base/instants.js';
import { metadataOf, snapshotOf } from '../database/ormInternals.js';
import type { Key, Model } from '../model/model.js';
import type { LinkChange } from './links.js';
import type { Assignment } from './parseInput.js';

/** A write that is about to be sent. If the database refuses it, this is what is left to judge. */
export class Draft {
  readonly #before: Record<string, unknown>;

  /** For an update, make it before assigning to the entity. `storedKey` is undefined for a new object. */
  constructor(
    private readonly em: EntityManager,
    readonly model: Model,
    readonly entity: object,
    readonly storedKey: Key | undefined,
    readonly assignments: readonly Assignment[],
    readonly links: readonly LinkChange[],
  ) {
    this.#before = storedKey ? this.#columns() : {};
  }

  /** The columns that the write sets, hooks included, as values that JSON can carry. */
  changedColumns(): Record<string, unknown> {
    const changed = ([name, value]: [string, unknown]) => !isDeepStrictEqual(value, this.#before[name]);
    return Object.fromEntries(Object.entries(this.#columns()).filter(changed));
  }

  /** For a new object, makes up the parts that the database would have generated. */
  key(): Key {
    const columns = this.#columns();
    const madeUp = (kind: string) => (['int', 'bigint', 'decimal'].includes(kind) ? '-32768' : randomUUID());
    return this.storedKey ?? this.model.key.map(({ name, kind }) => String(columns[name] ?? madeUp(kind)));
  }

  /** Sends the entity to the database. */
  async flush(): Promise<void> {
    const { em, entity } = this;
    // The ORM writes a Date in milliseconds. A transaction has its own subscribers, so this one ends with it.
    em.getEventManager().registerSubscriber({
      onFlush({ uow }) {
        const payload = uow.getChangeSets().find((changeSet) => changeSet.entity === entity)?.payload ?? {};
        for (const name of Object.keys(payload)) {
          const value: unknown = Reflect.get(entity, name);
          if (value instanceof Instant && value.finerThanDate) Reflect.set(payload, name, value.exactText);
        }
      },
    });
    await em.persist(entity).flush();
  }

  #columns(): Record<string, unknown> {
    const snapshot = snapshotOf(this.em, this.entity);
    const columns: Record<string, unknown> = {};
    for (const { name, fieldNames = [], persist } of metadataOf(this.entity).props) {
      const value: unknown = Reflect.get(snapshot, name);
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
