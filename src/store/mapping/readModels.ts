import type { EntityMetadata } from '@mikro-orm/postgresql';
import type { Mapping } from './Binding.js';
import { checkFields } from './checkFields.js';
import { checkTable } from './checkTable.js';
import { Drafts } from './Drafts.js';
import type { ModelDraft } from './ModelDraft.js';
import { readFields, readInverseFields } from './readFields.js';
import { readOptions } from './readOptions.js';

/** Reads every model from the ORM's metadata, in the same way for supplied and for derived entities. */
export function readModels(mapping: Mapping, derived: ReadonlyMap<string, EntityMetadata>): ModelDraft[] {
  const drafts = new Drafts(mapping, derived);
  // The list grows during this loop, as relations lead to further entities.
  for (const draft of drafts.all) readFields(drafts, draft);
  for (const draft of drafts.all) readInverseFields(drafts, draft);
  for (const draft of drafts.all) {
    readOptions(draft, mapping.problems);
    checkFields(drafts, draft);
    checkTable(mapping, draft);
  }
  return drafts.all;
}
