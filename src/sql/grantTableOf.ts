import { createHash } from 'node:crypto';
import type { Model, Table } from '../model/model.js';
import { tableLabel } from './tableNames.js';

/** PostgreSQL cuts longer names short without a word. */
const MAX_NAME_BYTES = 63;

/** The table of the grants on a model's objects. Models that share a table share it, with the key in `key_0`, `key_1`… */
export function grantTableOf({ table }: Pick<Model, 'table'>): Table {
  return { schema: 'grantline', name: fitName(`grant_on_${tableLabel(table)}`) };
}

/** Keeps a generated name within PostgreSQL's limit, and distinct from other long names. */
export function fitName(name: string): string {
  if (Buffer.byteLength(name) <= MAX_NAME_BYTES) return name;
  const hash = createHash('sha256').update(name).digest('hex').slice(0, 10);
  const start = Buffer.from(name).subarray(0, MAX_NAME_BYTES - hash.length - 1);
  return `${start.toString().replace(/\uFFFD+$/, '')}_${hash}`;
}
