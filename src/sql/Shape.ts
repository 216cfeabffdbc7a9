import { randomUUID } from 'node:crypto';
import { remember } from '../base/maybePromise.js';
import type { Key } from '../model/model.js';
import { arrayText, verbatim } from './sql.js';

/** Starts each blank. It never leaves the process, so no real value holds it. */
export const BLANK = randomUUID();

/** Properties that lead into the schema, which never changes. */
const schemaParts = new Set(['model', 'relation', 'column']);
/** Their operand reaches SQL as it is, unlike that of a pattern. */
const plainOperators = new Set<unknown>(['eq', 'ne', 'lt', 'lte', 'gt', 'gte', 'in', 'notIn']);

const identities = new WeakMap<object, number>();
let identified = 0;

/**
 * What a statement is written from, with blanks for the viewer's values, keys and cursors. It follows every property,
 * so two shapes have the same `key` only if what `add` returned for them is alike in all that is not private.
 */
export class Shape {
  key = '';
  /** The text of each parameter that is left blank, and at the same index the real one. */
  readonly blanks: string[] = [];
  readonly values: string[] = [];
  readonly #seen = new Map<object, { order: number; copy: unknown }>();

  /** Returns the input with its blanks. */
  add<Input extends object>(input: Input): Input {
    return this.#copy(input) as Input;
  }

  /** Returns `value` itself where it holds no blank, since `always` and `never` are known by their identity. */
  #copy(value: unknown): unknown {
    if (typeof value === 'function') return this.#identify(value);
    if (typeof value !== 'object' || value === null) {
      this.key += typeof value === 'string' ? `"${value.length}"${value}` : `=${String(value)},`;
      return value;
    }
    const seen = this.#seen.get(value);
    if (seen) {
      this.key += `^${seen.order},`;
      return seen.copy;
    }
    this.key += '(';
    const copy =
      value instanceof Map ? this.#map(value) : Array.isArray(value) ? this.#list(value) : this.#object(value);
    this.key += ')';
    this.#seen.set(value, { order: this.#seen.size, copy });
    return copy;
  }

  #list(items: readonly unknown[]): unknown[] {
    return items.map((item) => this.#copy(item));
  }

  #map(map: ReadonlyMap<object, unknown>): unknown {
    const copy = new Map<object, unknown>();
    for (const [key, value] of map) copy.set(this.#identify(key), this.#copy(value));
    return copy;
  }

  #object(object: object): unknown {
    const properties = object as Record<string, unknown>;
    let copy: Record<string, unknown> | undefined;
    for (const name of Object.keys(properties)) {
      this.key += name;
      const value = this.#property(properties, name);
      if (value === properties[name]) continue;
      (copy ??= Object.assign(Object.create(Object.getPrototypeOf(object)) as typeof properties, object))[name] = value;
    }
    return copy ?? object;
  }

  #property(holder: Readonly<Record<string, unknown>>, name: string): unknown {
    const value = holder[name];
    if (schemaParts.has(name) && value) return this.#identify(value);
    // Flags are known by objects that may last for one operation, and that mean nothing to SQL.
    if (name === 'flags') return new Map(this.#list([...(value as Map<object, unknown>).values()]).entries());
    if (name === 'keys') return this.#keys(value as Key[]);
    if (name === 'position') return (value as unknown[]).map((part) => this.#blank(part));
    const varies = name === 'value' ? plainOperators.has(holder.operator) : name === 'userId' || name === 'groupIds';
    return varies ? this.#blank(value) : this.#copy(value);
  }

  /** SQL is written one way for a single key, and one way for any more. */
  #keys(keys: readonly Key[]): unknown {
    const [first = [], second] = keys;
    this.key += `*${Math.min(keys.length, 2)}`;
    if (!second) return keys.map((key) => key.map((part) => this.#blank(part)));
    const columns = first.map((_, index) => keys.map((key) => key[index] ?? null));
    const blanked = columns.map((column) => this.#leaveBlank(arrayText(column), (blank) => arrayText([blank, blank])));
    return [blanked, blanked];
  }

  #blank(value: unknown): unknown {
    if (typeof value === 'string') return this.#leaveBlank(value, (blank) => blank);
    if (!Array.isArray(value) || value.length === 0) return this.#copy(value);
    this.key += '*';
    return [this.#leaveBlank(arrayText(value), (blank) => arrayText([blank]))];
  }

  #leaveBlank(value: string, asParameter: (blank: string) => string): string {
    const blank = `${BLANK}${this.values.length}`;
    this.key += '?';
    this.values.push(verbatim(value));
    this.blanks.push(asParameter(blank));
    return blank;
  }

  #identify<Part extends object>(part: Part): Part {
    this.key += `#${remember(identities, part, () => identified++)},`;
    return part;
  }
}
