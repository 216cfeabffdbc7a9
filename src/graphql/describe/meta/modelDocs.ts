import { isInterfaceType, isObjectType, type GraphQLInterfaceType } from 'graphql';
import { plural, verboseName } from '../../../base/wording.js';
import type { Model, OrderTerm } from '../../../model/model.js';
import { rulesOf, type Rule } from '../../../policy/permission.js';
import { validationsOf } from '../../../policy/validation.js';
import { tableLabel } from '../../../sql/tableNames.js';
import type { Blueprint } from '../../Blueprint.js';
import { guardDirectives } from '../../schema/DirectiveReader.js';
import { lineageOf, type FieldHolder } from '../../schema/typesOf.js';
import { fieldDoc } from './fieldDoc.js';
import { joinTableDoc } from './joinTableDoc.js';
import type { ModelDoc, RuleDoc } from './metaTypes.js';

interface Described {
  readonly doc: ModelDoc;
  readonly type: FieldHolder;
  /** For an interface, the first model that implements it. */
  readonly model: Model;
}

/** Each model, each interface that one implements, and each join table, by label. */
export function modelDocs(blueprint: Blueprint): ModelDoc[] {
  const { policy } = blueprint.engine;
  const all = new Map<string, Described>();
  for (const model of policy.models) {
    const type = blueprint.unguarded.getType(model.name);
    if (!isObjectType(type)) continue;
    all.set(model.name, { doc: concreteDoc(blueprint, model, type), type, model });
    for (const parent of type.getInterfaces().filter(({ name }) => !all.has(name))) {
      all.set(parent.name, { doc: abstractDoc(blueprint, model, parent), type: parent, model });
    }
  }
  const docOf = (typeName: string) => all.get(typeName)?.doc;

  for (const { doc, type, model } of all.values()) {
    const bases = isInterfaceType(type) ? [] : [model.proxyFor ?? entityParent(blueprint, model) ?? []].flat();
    doc.parents.push(...[...bases, ...type.getInterfaces()].flatMap(({ name }) => docOf(name) ?? []));
    if (isObjectType(type)) {
      doc.proxyFor = model.proxyFor && docOf(model.proxyFor.name);
      doc.concreteModel = docOf(concreteOf(model).name);
    }
    for (const field of model.fields.values()) {
      const inKey = isObjectType(type) && field.kind !== 'computed' && field.primary;
      if (inKey || field.name in type.getFields())
        doc.members.push(fieldDoc({ blueprint, model: doc, type, docOf }, field));
    }
  }

  const docs = [...all.values()].map(({ doc }) => doc);
  const tables = new Set(policy.models.map(({ table }) => tableLabel(table)));
  for (const { doc, type, model } of all.values()) {
    if (isInterfaceType(type) || model.proxyFor) continue;
    for (const member of doc.members) {
      const relation = model.fields.get(member.name);
      if (relation?.kind !== 'relation' || !relation.owning || !relation.exposed) continue;
      for (const target of policy.models) {
        if (concreteOf(target) === concreteOf(relation.target)) docOf(target.name)?.relatedObjects.push(member);
      }
      if (!relation.through || tables.has(tableLabel(relation.through.table))) continue;
      tables.add(tableLabel(relation.through.table));
      docs.push(joinTableDoc(relation, relation.through, docOf));
    }
  }
  return docs.toSorted((a, b) => (a.label < b.label ? -1 : 1));
}

function concreteDoc({ engine: { policy, storage } }: Blueprint, model: Model, type: FieldHolder): ModelDoc {
  const permissions = policy.allOf(model);
  const entity = storage.entityOf(model);
  const term = ({ field, descending }: OrderTerm) => (descending ? '-' : '') + field.name;
  return {
    objectName: model.name,
    modelName: model.modelName,
    appLabel: model.app,
    label: model.label,
    description: type.description ?? entity.comment,
    verboseName: model.verboseName,
    verboseNamePlural: model.verboseNamePlural,
    table: model.table,
    managed: model.managed,
    abstract: entity.abstract ?? false,
    autoCreated: false,
    ordering: model.ordering.map(term),
    getLatestBy: model.latestBy && term(model.latestBy),
    orderWithRespectTo: model.orderWithRespectTo?.name,
    uniqueSets: model.uniqueTogether,
    indexSets: model.indexTogether,
    existingTable: !model.builtin && !(concreteOf(model).derived && model.managed),
    permissions,
    rules: distinct(permissions.flatMap(rulesOf)),
    validations: validationsOf(policy, model),
    operations: [],
    parents: [],
    members: [],
    relatedObjects: [],
  };
}

function abstractDoc(
  { engine: { policy }, directives }: Blueprint,
  first: Model,
  type: GraphQLInterfaceType,
): ModelDoc {
  const written = lineageOf(type).flatMap((holder) =>
    directives.on(holder, 'allow', 'deny', 'validate', ...guardDirectives),
  );
  const isOwn = (rule: RuleDoc) =>
    written.some(({ text, source }) => text === rule.directive && source === rule.source);
  return {
    objectName: type.name,
    modelName: type.name.toLowerCase(),
    appLabel: first.app,
    label: `${first.app}.${type.name.toLowerCase()}`,
    description: type.description,
    verboseName: verboseName(type.name),
    verboseNamePlural: plural(verboseName(type.name)),
    table: undefined,
    managed: false,
    abstract: true,
    autoCreated: false,
    ordering: [],
    uniqueSets: [],
    indexSets: [],
    existingTable: false,
    permissions: [],
    rules: distinct(policy.allOf(first).flatMap(rulesOf).filter(isOwn)),
    validations: validationsOf(policy, first).filter(isOwn),
    operations: [],
    parents: [],
    members: [],
    relatedObjects: [],
  };
}

/** A directive is compiled once for each of its actions. */
function distinct(rules: readonly Rule[]): RuleDoc[] {
  return [...new Map(rules.map((rule) => [`${rule.directive} ${rule.text}`, rule])).values()];
}

function concreteOf(model: Model): Model {
  return model.proxyFor ? concreteOf(model.proxyFor) : model;
}

/** The nearest model above this one in single-table inheritance. */
function entityParent({ engine: { storage } }: Blueprint, model: Model): Model | undefined {
  const depth = (member: Model) => member.discriminator?.values.length ?? Infinity;
  const values = model.discriminator?.values ?? [];
  const covers = (member: Model) => values.every((value) => member.discriminator?.values.includes(value) ?? true);
  return model.family
    .filter((member) => member.exposed && storage.entityOf(member) !== storage.entityOf(model) && !member.proxyFor)
    .filter((member) => depth(member) > depth(model) && covers(member))
    .toSorted((a, b) => depth(a) - depth(b))[0];
}
