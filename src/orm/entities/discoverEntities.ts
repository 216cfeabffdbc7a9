import type { EntityClass, EntityMetadata, EntitySchema, MikroORM } from '@mikro-orm/postgresql';
import { remember } from '../../base/maybePromise.js';
import type { EntityPlan } from '../declarations/entityPlan.js';
import { entitySchemaOf } from '../declarations/entitySchemaOf.js';

interface Derived {
  plan: EntityPlan;
  schema: EntitySchema;
}

/** What earlier start-ups have added to an ORM, by entity name. */
const derivedByOrm = new WeakMap<MikroORM, Map<string, Derived>>();

/** The application's own entities, by name. */
export function suppliedEntities(orm: MikroORM): Map<string, EntityMetadata[]> {
  const derived = derivedByOrm.get(orm);
  const byName = new Map<string, EntityMetadata[]>();
  for (const entity of orm.getMetadata()) {
    if (entity.embeddable || derived?.get(entity.className)?.schema.meta.class === entity.class) continue;
    remember(byName, entity.className, () => []).push(entity);
  }
  return byName;
}

/** Those of the application's entities that have a table or a view. */
export function storedEntities(orm: MikroORM): EntityMetadata[] {
  return [...suppliedEntities(orm).values()].flat().filter((entity) => entity.root.tableName && !entity.virtual);
}

/** Adds the planned entities to the ORM. One that an earlier start-up added in the same shape stays as it is. */
export function discoverEntities(orm: MikroORM, plans: readonly EntityPlan[]): Map<string, EntityMetadata> {
  const derived = remember(derivedByOrm, orm, () => new Map<string, Derived>());
  const supplied = suppliedEntities(orm);
  const changed = changedPlans(plans, derived);
  const classOf = (name: string): EntityClass => {
    const found = derived.get(name)?.schema.meta ?? supplied.get(name)?.[0];
    if (!found) throw new Error(`No entity is named ${name}.`);
    return found.class;
  };

  const stale = changed.flatMap(({ name }) => derived.get(name)?.schema.meta.class ?? []);
  const added = changed.map((plan) => ({ plan, schema: entitySchemaOf(plan, classOf) as EntitySchema }));
  for (const entry of added) derived.set(entry.plan.name, entry);
  if (added.length > 0) {
    // A join table may be a model's table too. Models that share a table by mistake have been reported already.
    const options = orm.config.get('discovery');
    const { checkDuplicateTableNames } = options;
    options.checkDuplicateTableNames = false;
    try {
      orm.discoverEntity(
        added.map(({ schema }) => schema),
        stale,
      );
    } catch (error) {
      orm.discoverEntity(
        [],
        added.map(({ schema }) => schema.meta.class),
      );
      for (const { plan } of added) derived.delete(plan.name);
      throw error;
    } finally {
      options.checkDuplicateTableNames = checkDuplicateTableNames;
    }
  }
  return new Map(plans.map(({ name }) => [name, orm.getMetadata().get(classOf(name))]));
}

/** An entity holds on to those it refers to, so it is replaced along with them. */
function changedPlans(plans: readonly EntityPlan[], derived: ReadonlyMap<string, Derived>): EntityPlan[] {
  const referrers = new Map<string, EntityPlan[]>();
  for (const plan of plans) {
    for (const property of plan.properties) {
      if (property.kind !== 'scalar') remember(referrers, property.target, () => []).push(plan);
      if (property.kind !== 'manyToMany') continue;
      remember(referrers, property.pivot, () => []).push(plan);
      // The ORM gives the target an inverse side.
      remember(referrers, plan.name, () => []).push(...plans.filter(({ name }) => name === property.target));
    }
  }
  const changed = new Set(
    plans.filter((plan) => JSON.stringify(plan) !== JSON.stringify(derived.get(plan.name)?.plan)),
  );
  for (const { name } of changed) for (const referrer of referrers.get(name) ?? []) changed.add(referrer);
  return plans.filter((plan) => changed.has(plan));
}
