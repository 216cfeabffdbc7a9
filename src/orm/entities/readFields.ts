import type { EntityProperty } from '@mikro-orm/postgresql';
import { didYouMean } from '../../base/wording.js';
import { isUnnamedInverse } from '../../database/ormInternals.js';
import { isComputed, type FieldDeclaration } from '../../model/declaration.js';
import type { Field, Model, Relation } from '../../model/model.js';
import type { EntityPlan } from '../declarations/entityPlan.js';
import type { ModelOutline } from '../declarations/ModelOutline.js';
import type { Outlines } from '../declarations/Outlines.js';
import { concreteOf, declaredField, reportField, type Binding } from './Binding.js';
import { blankInstance, isPlain, isRelation } from './propertyTraits.js';
import { readLink } from './readLink.js';
import { fieldBase, readProperty } from './readProperty.js';

/** Adds a field for each property of the entity, and for each declared field that code serves. */
export function readFields(outlines: Outlines, outline: ModelOutline): void {
  const { model, fields, entity, binding } = outline;
  const blank = model.derived ? {} : blankInstance(entity);
  const plan = model.derived && binding ? outlines.plans.get(binding.entityName) : undefined;
  const isLinkColumn = (name: string) => plan?.properties.some((p) => p.name === name && p.kind === 'scalar' && p.link);
  if (plan?.links.length) readLinks(outlines, outline, plan);
  const properties = new Map(
    Object.values(entity.properties)
      .filter((p) => isOwnProperty(p) && !isLinkColumn(p.name))
      .map((p) => [p.name, p]),
  );
  const computed = (declared: FieldDeclaration): Field => ({
    ...fieldBase(model, declared.name, declared),
    kind: 'computed',
    filterable: false,
    writable: false,
    required: false,
  });

  for (const declared of binding?.declaration.fields ?? []) {
    const { name } = declared;
    const property = properties.get(name);
    if (fields.has(name)) continue;
    if (isComputed(declared) || (property && reshapes(declared, property))) fields.set(name, computed(declared));
    else if (property) fields.set(name, readProperty(outlines, outline, property, declared, blank));
    else if (!binding || inverseName(binding, declared) !== undefined) continue;
    else if (declared.hasResolver || name in blank || name in entity.prototype) fields.set(name, computed(declared));
    else if (binding.proxyFor || binding.supplied) {
      const holder = binding.proxyFor ? concreteOf(binding).declaration.name : `the entity ${entity.className}`;
      const text = `has no resolver, and ${holder} stores nothing of that name.${didYouMean(name, properties.keys())}`;
      reportField(outlines.mapping.problems, binding.declaration, declared, text);
    }
  }
  for (const [name, property] of properties) {
    const usable = model.derived || (isPlain(property) && (!isRelation(property) || isPlainTable(property)));
    if (usable && !fields.has(name)) fields.set(name, readProperty(outlines, outline, property, undefined, blank));
  }
}

function readLinks(outlines: Outlines, outline: ModelOutline, plan: EntityPlan): void {
  const { model, fields, binding } = outline;
  // The entity lacks the sets that hold such a relation.
  model.uniqueTogether = plan.uniques;
  model.indexTogether = plan.indexes;
  for (const link of plan.links) {
    const declared = binding && declaredField(binding, link.name);
    if (declared && (isComputed(declared) || (declared.hasResolver && declared.typeKind !== 'model'))) continue;
    const field = readLink(outlines, outline, plan, link, declared);
    if (field) fields.set(link.name, field);
  }
}

/** Whether a resolver turns the property into something that it could not be stored as. */
function reshapes({ hasResolver, typeKind }: FieldDeclaration, property: EntityProperty): boolean {
  return hasResolver && (isRelation(property) ? typeKind !== 'model' : typeKind === 'model' || typeKind === 'other');
}

/** Leaves out what MikroORM adds for itself: the parts of embeddables, subtypes' properties and unnamed inverse sides. */
function isOwnProperty(property: EntityProperty): boolean {
  return !property.embedded && !property.inherited && !isUnnamedInverse(property);
}

function isPlainTable({ targetMeta }: EntityProperty): boolean {
  return (
    targetMeta !== undefined &&
    !targetMeta.virtual &&
    targetMeta.inheritanceType !== 'tpt' &&
    targetMeta.root.schema !== '*'
  );
}

function inverseName(binding: Binding, declared: FieldDeclaration): string | undefined {
  if (declared.typeKind !== 'model') return undefined;
  return declared.options.inverseOf ?? declaredField(concreteOf(binding), declared.name)?.options.inverseOf;
}

/** Adds the `inverseOf` fields that the entity has no property for, and puts all fields in the order of the type. */
export function readInverseFields(outlines: Outlines, { model, fields, binding }: ModelOutline): void {
  if (!binding) return;
  for (const declared of binding.declaration.fields) {
    const name = fields.has(declared.name) ? undefined : inverseName(binding, declared);
    const target = outlines.ofType(declared.typeName);
    if (name === undefined || !target?.binding) continue;
    const report = (text: string) => reportField(outlines.mapping.problems, binding.declaration, declared, text);
    const candidates = [...target.fields.values()].filter((field) => pointsTo(field, model));
    const owner = candidates.find((field) => field.name === name);
    const at = `${target.model.name}.${name}`;
    if (!owner) {
      // A declared field that is missing has had its own mistake reported.
      const lost =
        !target.fields.has(name) &&
        declaredField(target.binding, name)?.options.inverseOf === undefined &&
        declaredField(target.binding, name);
      if (!lost)
        report(
          `is the inverse of ${at}, which is not a stored relation to ${model.name}.${didYouMean(
            name,
            candidates.map((field) => field.name),
          )}`,
        );
    } else if (!declared.list && (owner.many || !owner.unique)) {
      report(
        `is one object, but many can point here through ${at}. Make it a list${owner.many ? '' : `, or make ${at} unique`}.`,
      );
    } else fields.set(declared.name, inverseOf(owner, model, declared));
  }
  const order = new Set([...binding.declaration.fields.map(({ name }) => name), ...fields.keys()]);
  for (const name of order) {
    const field = fields.get(name);
    if (field && fields.delete(name)) fields.set(name, field);
  }
}

function pointsTo(field: Field, model: Model): field is Relation {
  const concrete = (candidate: Model): Model => (candidate.proxyFor ? concrete(candidate.proxyFor) : candidate);
  return field.kind === 'relation' && field.owning && concrete(field.target).family.includes(concrete(model));
}

function inverseOf(owner: Relation, model: Model, declared: FieldDeclaration): Relation {
  const { local, remote, through } = owner;
  return {
    ...fieldBase(model, declared.name, declared),
    kind: 'relation',
    target: owner.model,
    many: declared.list,
    owning: false,
    local: remote,
    remote: local,
    through: through && { table: through.table, local: through.remote, remote: through.local },
    onDelete: undefined,
    primary: false,
    unique: false,
    writable: false,
    required: false,
    default: undefined,
  };
}
