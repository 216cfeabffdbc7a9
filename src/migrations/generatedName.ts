import { createHash } from 'node:crypto';
import type { Table } from '../model/model.js';
import { fitName } from '../sql/grantTableOf.js';

/** Names an index or a constraint, so that the migrator knows its own from those that people add. */
export function generatedName(table: Table, columns: readonly string[], definition: unknown): string {
  const hash = createHash('sha256')
    .update(JSON.stringify([table.name, columns, definition]))
    .digest('hex');
  return fitName(`gl_${table.name}_${columns.join('_')}_${hash.slice(0, 10)}`);
}

export function isGeneratedName(name: string): boolean {
  return /^gl_.*_[0-9a-f]{10}$/s.test(name);
}
