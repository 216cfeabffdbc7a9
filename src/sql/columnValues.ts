import { instantFromSql } from '../base/instants.js';
import type { Column } from '../model/model.js';
import { isInstantKind } from '../model/values.js';
import { sql, type Sql } from './template.js';

const readAsText = new Set(['bigint', 'decimal', 'date', 'timestamp', 'timestamptz', 'other']);

/** Reads as text whatever JavaScript would round, or the driver would parse in the server's time zone. */
export function readSql({ kind, array }: Column, subject: Sql): Sql {
  if (!readAsText.has(kind)) return subject;
  if (kind !== 'timestamptz') return sql`${subject}::text${array ? '[]' : ''}`;
  if (!array) return sql`(${subject} at time zone 'UTC')::text`;
  return sql`case when ${subject} is not null then array(select (v at time zone 'UTC')::text from unnest(${subject}) v) end`;
}

/** Turns what `readSql` gave into the value that a client gets. */
export function columnValue({ kind, array }: Column, read: unknown): unknown {
  if (!isInstantKind(kind) || read === null) return read;
  if (array && Array.isArray(read)) return read.map((item) => (item === null ? null : instantFromSql(String(item))));
  return instantFromSql(String(read));
}

/** The same as the canonical text that keys and cursors hold. */
export function columnText(column: Column, read: unknown): string {
  return String(columnValue(column, read));
}
