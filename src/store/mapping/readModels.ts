import type { EntityMetadata } from '@mikro-orm/postgresql';
import { permissionName } from '../../policy/permission.js';
import type { Mapping } from './Binding.js';
import { checkFields } from './checkFields.js';
import { checkJoinTables } from './checkJoinTables.js';
import { checkReferences } from './checkReferences.js';
import { checkTable } from './checkTable.js';
import { Drafts } from './Drafts.js';
import type { EntityPlan } from './entityPlan.js';
import type { ModelDraft } from './ModelDraft.js';
import { readFields, readInverseFields } from './readFields.js';
import { readOptions } from './readOptions.js';

/** Reads every model from the ORM's metadata, in the same way for supplied and for derived entities. */
export function readModels(
  mapping: Mapping,
  plans: readonly EntityPlan[],
  derived: ReadonlyMap<string, EntityMetadata>,
): ModelDraft[] {
  const drafts = new Drafts(mapping, new Map(plans.map((plan) => [plan.name, plan])), derived);
  // The list grows during this loop, as relations lead to further entities.
  for (const draft of drafts.all) readFields(drafts, draft);
  for (const draft of drafts.all) readInverseFields(drafts, draft);
  for (const draft of drafts.all) {
    readOptions(draft, mapping.problems);
    checkFields(drafts, draft);
    checkTable(mapping, draft);
    checkReferences(drafts, draft);
  }
  checkJoinTables(drafts);
  checkPermissionNames(mapping, drafts.all);
  return drafts.all;
}

/** With underscores in both, an action and a model can spell another pair's permission. */
function checkPermissionNames({ problems }: Mapping, drafts: readonly ModelDraft[]): void {
  const holders = new Map<string, string>();
  for (const { model } of drafts) {
    for (const name of model.actions.map((action) => permissionName(model, action))) {
      const holder = holders.get(name);
      if (holder)
        problems.add(model.source, `${holder} and ${model.name} both have the permission "${name}". Rename one.`);
      holders.set(name, model.name);
    }
  }
}
