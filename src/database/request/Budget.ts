import { GrantlineError } from '../../base/errors.js';
import { Lifetime } from './Lifetime.js';
import type { Limits } from '../../base/limits.js';

/** What one request, with all operations of its batch, may still read and send. Once it is over a limit, it stays so. */
export class Budget {
  readonly #lifetime = Lifetime.current;
  #exceeded: GrantlineError | undefined;
  #rows = 0;
  #bytesRead = 0;
  #bytesSent = 0;
  #fields = 0;

  constructor(private readonly limits: Limits) {}

  /** Why no more work is to be done, if that is so. */
  get refusal(): Error | undefined {
    return this.#exceeded ?? this.#lifetime?.reason;
  }

  get rowsLeft(): number {
    return this.limits.rows - this.#rows;
  }

  spendRows(rows: number): void {
    if ((this.#rows += rows) <= this.limits.rows) return;
    const message = `One response may hold at most ${this.limits.rows} objects. Ask for smaller pages.`;
    throw new GrantlineError('LIMIT_EXCEEDED', message);
  }

  /** Counts what comes from the database for the response, as it arrives. */
  read(bytes: number): void {
    if ((this.#bytesRead += bytes) > this.limits.responseBytes) this.#exceed('responseBytes', 'bytes');
    if (this.#exceeded) throw this.#exceeded;
  }

  /** Counts a part of the response before it is built. A value that was read once may be sent many times. */
  send(bytes: number, fields = 0): void {
    if ((this.#bytesSent += bytes) > this.limits.responseBytes) this.#exceed('responseBytes', 'bytes');
    if ((this.#fields += fields) > this.limits.responseFields) this.#exceed('responseFields', 'fields');
    if (this.#exceeded) throw this.#exceeded;
  }

  #exceed(limit: keyof Limits, unit: string): void {
    const message = `One response may hold at most ${this.limits[limit]} ${unit}. Ask for less at once (limits.${limit}).`;
    this.#exceeded ??= new GrantlineError('LIMIT_EXCEEDED', message);
  }
}

const ITEM_BYTES = 16;
const [COMMA, BRACKET, BRACE] = Buffer.from(',[{');

/** A row as it arrives from the database. */
export interface DataRow {
  readonly length: number;
  readonly fields: readonly (string | null)[];
}

/** JSON and lists are parsed, and their small items then take up to twenty times the memory of their text. */
export function rowBytes({ length, fields }: DataRow): number {
  let items = 0;
  for (const text of fields) {
    if (!text || (text[0] !== '[' && text[0] !== '{')) continue;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code === COMMA || code === BRACKET || code === BRACE) items++;
    }
  }
  return length + items * ITEM_BYTES;
}

const PLAIN_BYTES = 8;
const MAX_DEPTH = 200;

/** About the length of a value as JSON. It stops counting above `most`, since parts may be shared or form a cycle. */
export function sizeOf(value: unknown, most = Infinity, depth = 0): number {
  if (typeof value === 'string') return Buffer.byteLength(value) + 2;
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return PLAIN_BYTES;
  if (ArrayBuffer.isView(value)) return value.byteLength;
  const isList = Array.isArray(value);
  // What an instance of a class becomes is up to its scalar.
  if (!isList && ![Object.prototype, null].includes(Object.getPrototypeOf(value))) return PLAIN_BYTES;
  let size = 2;
  for (const [key, item] of isList ? value.entries() : Object.entries(value)) {
    size += (typeof key === 'string' ? key.length + 4 : 1) + sizeOf(item, most - size, depth + 1);
    if (size > most) break;
  }
  return size;
}
