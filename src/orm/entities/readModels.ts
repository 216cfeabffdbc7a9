import type { EntityMetadata } from '@mikro-orm/postgresql';
import { permissionName } from '../../policy/permission.js';
import { checkFields } from '../declarations/checkFields.js';
import type { EntityPlan } from '../declarations/entityPlan.js';
import type { ModelOutline } from '../declarations/ModelOutline.js';
import { Outlines } from '../declarations/Outlines.js';
import { checkJoinTables } from '../tables/checkJoinTables.js';
import { checkReferences } from '../tables/checkReferences.js';
import { checkTable } from '../tables/checkTable.js';
import type { Mapping } from './Binding.js';
import { readFields, readInverseFields } from './readFields.js';
import { readOptions } from './readOptions.js';

/** Reads every model from the ORM's metadata, in the same way for supplied and for derived entities. */
export function readModels(
  mapping: Mapping,
  plans: readonly EntityPlan[],
  derived: ReadonlyMap<string, EntityMetadata>,
): ModelOutline[] {
  const outlines = new Outlines(mapping, new Map(plans.map((plan) => [plan.name, plan])), derived);
  // The list grows during this loop, as relations lead to further entities.
  for (const outline of outlines.all) readFields(outlines, outline);
  for (const outline of outlines.all) readInverseFields(outlines, outline);
  for (const outline of outlines.all) {
    readOptions(outline, mapping.problems);
    checkFields(outlines, outline);
    checkTable(mapping, outline);
    checkReferences(outlines, outline);
  }
  checkJoinTables(outlines);
  checkPermissionNames(mapping, outlines.all);
  checkRenames(mapping, outlines.all);
  return outlines.all;
}

/** With underscores in both, an action and a model can spell another pair's permission. */
function checkPermissionNames({ problems }: Mapping, outlines: readonly ModelOutline[]): void {
  const holders = new Map<string, string>();
  for (const { model } of outlines) {
    for (const name of model.actions.map((action) => permissionName(model, action))) {
      const holder = holders.get(name);
      if (holder)
        problems.add(model.source, `${holder} and ${model.name} both have the permission "${name}". Rename one.`);
      holders.set(name, model.name);
    }
  }
}

/** Each start-up moves the grants of a former name, so no other model may have it or claim it. */
function checkRenames({ problems }: Mapping, outlines: readonly ModelOutline[]): void {
  const holders = new Map(outlines.flatMap(({ model }) => (model.exposed ? [[model.label, model.name]] : [])));
  for (const { model, binding, fields } of outlines) {
    for (const { name, renamedFrom } of binding?.supplied ? fields.values() : []) {
      if (renamedFrom === undefined) continue;
      problems.add(model.source, `${model.name}.${name} has renamedFrom, but its entity's table is yours to migrate.`);
    }
    if (!model.renamedFrom) continue;
    const label = `${model.renamedFrom.app}.${model.renamedFrom.name.toLowerCase()}`;
    const holder = holders.get(label);
    if (holder) {
      problems.add(
        model.source,
        `${model.name} is renamed from ${label}, which is the name of ${holder} too. Remove renamedFrom.`,
      );
    }
    holders.set(label, model.name);
  }
}
