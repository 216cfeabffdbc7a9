import { isComputed, type FieldDeclaration } from '../../model/declaration.js';
import { positionField } from '../../model/model.js';
import { concreteOf, hasExistingTable, reportField, type Binding, type Mapping } from '../entities/Binding.js';
import { hasColumns, type EntityPlan, type InversePlan, type PropertyPlan, type ScalarPlan } from './entityPlan.js';
import { Keys } from './Keys.js';
import { planColumns } from './planColumns.js';
import { planJoinTable } from './planJoinTable.js';
import { planLinks } from './planLinks.js';
import { planTogether } from './planTogether.js';
import { isStorableScalar, storableTypes } from './scalarTypes.js';

/** An entity for each type that has no supplied one, and one for each of their join tables. */
export function planEntities(mapping: Mapping): EntityPlan[] {
  const keys = new Keys(mapping);
  const plans = new Map<string, EntityPlan>();
  const derived = [...mapping.bindings.values()].filter((binding) => !binding.supplied && !binding.proxyFor);
  const supplied = [...mapping.bindings.values()].flatMap((binding) => (binding.supplied ? binding.entityName : []));

  for (const binding of derived) {
    if (!keys.columns(binding)) continue;
    const properties: PropertyPlan[] = [];
    for (const field of binding.declaration.fields) {
      if (!ownsStorage(mapping, binding, field)) continue;
      if (field.typeKind !== 'model' || !field.list) {
        const property = planColumns(mapping, keys, binding, field);
        if (property) properties.push(property);
        continue;
      }
      const pivot = planJoinTable(mapping, keys, binding, field);
      const target = mapping.bindings.get(field.typeName)?.entityName;
      if (!pivot || !target) continue;
      plans.set(pivot.name, pivot);
      properties.push({ kind: 'manyToMany', name: field.name, target, pivot: pivot.name });
    }
    if (properties.filter((p) => hasColumns(p) && p.primary).length < keys.fields(binding).length) continue;
    addPosition(mapping, binding, properties);
    markMirrors(mapping, binding, properties);
    const { entityName: name, table } = binding;
    plans.set(name, { name, table, properties, links: [], ...planTogether(mapping, binding, properties) });
  }
  dropDangling(plans, new Set(supplied));
  planLinks(mapping, plans);
  for (const binding of derived) {
    const inverses = binding.declaration.fields.flatMap((field) => planInverse(mapping, plans, binding, field) ?? []);
    plans.get(binding.entityName)?.properties.push(...inverses);
  }
  return [...plans.values()];
}

function ownsStorage(mapping: Mapping, binding: Binding, field: FieldDeclaration): boolean {
  if (isComputed(field) || field.options.inverseOf !== undefined) return false;
  const { declaration } = binding;
  const refuse = (text: string) => {
    if (!field.hasResolver || field.options.computed === false) reportField(mapping.problems, declaration, field, text);
    return false;
  };
  if (declaration.builtin && fileOf(field.source) !== fileOf(declaration.source)) {
    return refuse(
      `cannot be stored, since ${declaration.name} is built in. Give it a resolver, or move it to a model of your own that points to ${declaration.name}.`,
    );
  }
  if (field.typeKind === 'model' || isStorableScalar(field)) return true;
  // A custom scalar is stored as text, or as its existing column says. On a managed table, a resolver computes it.
  const computes = field.hasResolver && field.options.computed !== false;
  if (field.typeKind === 'scalar' && (hasExistingTable(binding) || !computes)) return true;
  return refuse(
    `has a type that cannot be stored. Give it a resolver, or use one or a flat list of these: a model, ${storableTypes}.`,
  );
}

function fileOf(source: string | undefined): string | undefined {
  return source?.replace(/:\d+$/, '');
}

function addPosition(mapping: Mapping, binding: Binding, properties: PropertyPlan[]): void {
  if (binding.declaration.options.orderWithRespectTo === undefined) return;
  const stored = mapping.catalog?.column(binding.table, positionField);
  if (mapping.catalog && hasExistingTable(binding) && !stored) return;
  const declared = properties.findIndex(({ name }) => name === positionField);
  if (declared >= 0) properties.splice(declared, 1);
  // The time, since a sequence would show through cursors how many hidden rows were added.
  const defaultSql = '(extract(epoch from clock_timestamp()) * 1000000)::bigint';
  const flags = { primary: false, nullable: false, unique: false, identity: false, generated: false };
  const position: ScalarPlan = {
    kind: 'scalar',
    name: positionField,
    columns: [positionField],
    type: 'bigint',
    defaultSql,
    ...flags,
  };
  properties.push(stored ? { ...position, type: stored.type, defaultSql: stored.default ?? undefined } : position);
}

/** A scalar and a relation may share a column, as `authorId` and `author` do. The key writes it, or else the relation. */
function markMirrors({ problems }: Mapping, { declaration }: Binding, properties: readonly PropertyPlan[]): void {
  const rank = (property: { primary: boolean; kind: string }) =>
    property.primary ? 0 : property.kind === 'toOne' ? 1 : 2;
  const writers = new Map<string, PropertyPlan>();
  for (const property of properties.filter(hasColumns).toSorted((a, b) => rank(a) - rank(b))) {
    const others = property.columns.map((column) => writers.get(column));
    const [other] = others;
    if (other && others.every((writer) => writer !== undefined)) {
      if (others.length > 1) continue;
      property.mirror = true;
      if (other.kind !== property.kind && !property.primary) continue;
      const { source } = declaration.fields.find(({ name }) => name === property.name) ?? declaration;
      problems.add(
        source,
        `${declaration.name}.${property.name} uses the column "${property.columns[0]}", which belongs to ${declaration.name}.${other.name}.`,
      );
      property.primary = false;
    } else for (const column of property.columns) if (!writers.has(column)) writers.set(column, property);
  }
}

/** Leaves out what leads to an entity that a mistake has cost. */
function dropDangling(plans: Map<string, EntityPlan>, supplied: ReadonlySet<string>): void {
  const dangles = (property: PropertyPlan) =>
    (property.kind !== 'scalar' && !plans.has(property.target) && !supplied.has(property.target)) ||
    (property.kind === 'manyToMany' && !plans.has(property.pivot));
  for (let before = -1; before !== plans.size;) {
    before = plans.size;
    for (const plan of plans.values()) {
      if (plan.properties.some((p) => hasColumns(p) && p.primary && dangles(p))) plans.delete(plan.name);
    }
  }
  for (const plan of plans.values()) {
    plan.properties = plan.properties.filter((property) => !dangles(property));
    const stays = (names: string[]) => names.every((name) => plan.properties.some((p) => p.name === name));
    plan.uniques = plan.uniques.filter(stays);
    plan.indexes = plan.indexes.filter(stays);
  }
}

/** Only for the use of resolvers: a model reads its inverse fields off the owning side, and mistakes are reported there. */
function planInverse(
  mapping: Mapping,
  plans: ReadonlyMap<string, EntityPlan>,
  binding: Binding,
  field: FieldDeclaration,
): InversePlan | undefined {
  const declared = isComputed(field) || field.typeKind !== 'model' ? undefined : mapping.bindings.get(field.typeName);
  const target = declared && plans.get(concreteOf(declared).entityName);
  const owner = target?.properties.find(({ name }) => name === field.options.inverseOf);
  if (!target || !owner || owner.kind === 'scalar' || owner.kind === 'inverse' || owner.target !== binding.entityName)
    return undefined;
  if (owner.kind === 'toOne' && (owner.mirror || owner.unique === field.list)) return undefined;
  if (owner.kind === 'manyToMany' && !field.list) return undefined;
  const cardinality = owner.kind === 'manyToMany' ? 'm:n' : field.list ? '1:m' : '1:1';
  return { kind: 'inverse', name: field.name, target: target.name, mappedBy: owner.name, cardinality };
}
