import type { EntityMetadata } from '@mikro-orm/postgresql';
import { remember } from '../../base/maybePromise.js';
import type { Model, Table } from '../../model/model.js';
import { tableLabel } from '../../sql/tableNames.js';
import type { Mapping } from '../entities/Binding.js';
import { EntityColumns } from '../entities/EntityColumns.js';
import type { EntityPlan } from './entityPlan.js';
import type { ModelOutline } from './ModelOutline.js';
import { outlineModel } from './outlineModel.js';

/** All models in the making. An entity without a type joins them when a relation first leads to it. */
export class Outlines {
  readonly all: ModelOutline[] = [];
  readonly columns: EntityColumns;
  readonly #byType = new Map<string, ModelOutline>();
  readonly #byClass = new Map<unknown, ModelOutline>();
  readonly #names = new Set<string>();
  readonly #tables = new Set<string>();

  constructor(
    readonly mapping: Mapping,
    /** By entity name. */
    readonly plans: ReadonlyMap<string, EntityPlan>,
    derived: ReadonlyMap<string, EntityMetadata>,
  ) {
    this.columns = new EntityColumns(mapping);
    for (const [name, binding] of mapping.bindings) {
      const entity = binding.supplied ?? derived.get(binding.entityName);
      if (!entity) continue;
      this.#byType.set(name, this.#add(outlineModel(mapping, this.columns, entity, name, binding)));
      this.#tables.add(tableLabel(binding.table));
    }
    const families = new Map<unknown, Model[]>();
    for (const { model, entity, binding } of this.all) {
      if (binding?.proxyFor) model.proxyFor = this.ofType(binding.proxyFor.declaration.name)?.model;
      else {
        const family = remember(families, entity.root.class, () => []);
        family.push(model);
        model.family = family;
      }
    }
  }

  ofType(name: string): ModelOutline | undefined {
    return this.#byType.get(name);
  }

  ofEntity(target: EntityMetadata): ModelOutline {
    const known = this.#byClass.get(target.class);
    if (known) return known;
    // A relation may hold a copy of its target's metadata.
    const entity = this.mapping.orm.getMetadata().get(target.class);
    let name = entity.className;
    while (this.#names.has(name.toLowerCase())) name += 'Entity';
    return this.#add(outlineModel(this.mapping, this.columns, entity, name));
  }

  /** Whether a `@model` type, with rules of its own, stands on this table. */
  isModelTable(table: Table): boolean {
    return this.#tables.has(tableLabel(table));
  }

  #add(outline: ModelOutline): ModelOutline {
    this.all.push(outline);
    this.#names.add(outline.model.modelName);
    if (!outline.binding?.proxyFor) this.#byClass.set(outline.entity.class, outline);
    return outline;
  }
}
