import type { Mapping } from '../entities/Binding.js';
import { isPlain, isRelation } from '../entities/propertyTraits.js';
import { hasColumns, type EntityPlan, type ScalarPlan, type ToOnePlan } from './entityPlan.js';

/**
 * Replans the relations that refer to other columns than their target's key. The ORM can follow one unique property.
 * Any other relation leaves the entity, which would load the wrong rows by it, and keeps only its columns there.
 */
export function planLinks(mapping: Mapping, plans: ReadonlyMap<string, EntityPlan>): void {
  for (const plan of plans.values()) {
    for (const property of plan.properties.filter((each) => each.kind === 'toOne')) {
      if (!property.reference) continue;
      property.targetKey = targetKeyOf(mapping, plans, property);
      if (property.targetKey !== undefined) continue;
      const columns = columnPlans(mapping, plan, property);
      plan.properties.splice(plan.properties.indexOf(property), 1, ...columns);
      plan.links.push(property);
    }
  }
  for (const plan of plans.values()) {
    for (const property of plan.properties.filter((each) => each.kind === 'manyToMany')) {
      if (!plans.get(property.pivot)?.links.length) continue;
      plan.properties.splice(plan.properties.indexOf(property), 1);
      plan.links.push(property);
    }
  }
}

/** The property that keeps a column for a relation that is not on the entity. */
export function linkProperty(relation: string, column: string): string {
  return `${relation}__${column}`;
}

function targetKeyOf(
  { bindings }: Mapping,
  plans: ReadonlyMap<string, EntityPlan>,
  { reference, primary, target }: ToOnePlan,
): string | undefined {
  const [column, second] = reference?.remote ?? [];
  if (second !== undefined || primary) return undefined;
  const planned = plans.get(target)?.properties;
  if (planned) {
    return planned.find((p) => p.kind === 'scalar' && p.columns[0] === column && p.unique && !p.mirror && !p.link)
      ?.name;
  }
  const supplied = bindings.get(target)?.supplied?.props;
  return supplied?.find((p) => !isRelation(p) && isPlain(p) && p.fieldNames[0] === column && p.unique)?.name;
}

/** A scalar for each column of the foreign key that no other property writes. */
function columnPlans({ catalog }: Mapping, plan: EntityPlan, relation: ToOnePlan): ScalarPlan[] {
  const others = plan.properties.filter(hasColumns).filter((other) => other !== relation && !other.mirror);
  const isOwn = (name: string) => {
    const sharers = others.filter((other) => other.columns.includes(name));
    if (!relation.columns.includes(name)) return sharers.length === 0;
    return relation.primary ? !sharers.some((other) => other.primary) : sharers.length === 0;
  };
  return (relation.reference?.local ?? []).filter(isOwn).map((name) => {
    const stored = catalog?.column(plan.table, name);
    const primary = relation.primary && relation.columns.includes(name);
    return {
      kind: 'scalar',
      name: linkProperty(relation.name, name),
      link: relation.name,
      columns: [name],
      type: stored?.type ?? 'text',
      primary,
      nullable: !primary,
      unique: false,
      defaultSql: stored?.default ?? undefined,
      identity: false,
      generated: false,
    };
  });
}
