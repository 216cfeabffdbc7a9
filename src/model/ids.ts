import { badInput, quoted } from '../base/errors.js';
import type { Key, Model } from './model.js';
import { expectation, storedText } from './values.js';

/** A single key is its own id; a composite key is a JSON array of its parts. */
export function idOf(key: Key): string {
  return key.length === 1 ? (key[0] ?? '') : JSON.stringify(key);
}

export function keyFromParts(model: Model, parts: readonly unknown[]): Key | undefined {
  if (parts.length !== model.key.length) return undefined;
  const key = model.key.map((column, index) => storedText(column.kind, parts[index]));
  return key.every((part) => part !== undefined) ? key : undefined;
}

export function parseId(model: Model, id: unknown, field?: string): Key {
  const [first, second] = model.key;
  const key = keyFromParts(model, second ? compositeParts(id) : [id]);
  if (key) return key;
  const expected =
    second || !first
      ? `a JSON array of ${model.key.length} values, such as ${JSON.stringify(model.key.map((_, i) => `${i + 1}`))}`
      : expectation(first.kind);
  throw badInput(`${quoted(id)} is not an id of ${model.name}: expected ${expected}.`, field);
}

/** Parses ids and drops repeats, also those that are only spelled differently. */
export function parseIds(model: Model, ids: readonly unknown[], field?: string): Key[] {
  const keys = ids.map((id) => parseId(model, id, field));
  return [...new Map(keys.map((key) => [idOf(key), key])).values()];
}

function compositeParts(id: unknown): readonly unknown[] {
  try {
    const parts: unknown = typeof id === 'string' ? JSON.parse(id) : id;
    return Array.isArray(parts) ? parts : [];
  } catch {
    return [];
  }
}
