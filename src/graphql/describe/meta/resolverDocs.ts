import { getNamedType, isObjectType, type GraphQLObjectType } from 'graphql';
import type { Model } from '../../../model/model.js';
import type { Blueprint } from '../../Blueprint.js';
import { customResolverOf } from '../../schema/readDeclarations.js';
import { isBuiltIn } from '../../schema/readGuards.js';
import { rootKindOf, typesOf, type AnyField } from '../../schema/typesOf.js';
import { guardsOf } from './guardsOf.js';
import type { ModelDoc, ResolverDoc } from './metaTypes.js';
import { generatedOperationAt, resolverOf } from './resolverOf.js';

/** Each root field, relation, aggregate, custom resolver and guarded field. Root fields are added to their models' `operations`. */
export function resolverDocs(blueprint: Blueprint, models: readonly ModelDoc[]): ResolverDoc[] {
  const { unguarded, engine, directives, guards } = blueprint;
  const byName = new Map(models.map((doc) => [doc.objectName, doc]));
  return typesOf(unguarded)
    .filter(isObjectType)
    .flatMap((type) =>
      Object.values(type.getFields()).flatMap((field) => {
        if (rootKindOf(unguarded, type)) {
          const doc = resolverDoc(blueprint, type, field);
          for (const name of modelsOf(blueprint, type, field)) byName.get(name)?.operations.push(doc);
          return doc;
        }
        const notable =
          totalledAt(blueprint, type, field) ||
          customResolverOf(field) ||
          guards.fields.has(`${type.name}.${field.name}`) ||
          engine.policy.modelOfType(type.name)?.fields.get(field.name)?.kind === 'relation';
        return notable && !isBuiltIn(field, directives) ? resolverDoc(blueprint, type, field) : [];
      }),
    )
    .toSorted((a, b) => (a.coordinate < b.coordinate ? -1 : 1));
}

function resolverDoc(blueprint: Blueprint, type: GraphQLObjectType, field: AnyField): ResolverDoc {
  const generated = rootKindOf(blueprint.unguarded, type) && generatedOperationAt(blueprint, type.name, field.name);
  const model = generated ? generated.model : totalledAt(blueprint, type, field);
  const needed = model ? [blueprint.engine.policy.of(model, generated ? generated.action : 'view').name] : [];
  const facts = () => resolverOf(blueprint, type, field);
  return {
    coordinate: `${type.name}.${field.name}`,
    description: field.description,
    guards: [...guardsOf(blueprint, type, field), ...needed],
    name: () => facts().name,
    kind: () => facts().kind,
    source: () => facts().source,
  };
}

/** The model whose `aggregate` or `groups` this is. */
function totalledAt({ generated }: Blueprint, type: GraphQLObjectType, { name }: AnyField): Model | undefined {
  if (!type.getFields().totalCount) return undefined;
  const [model, names] = [...generated].find(([, { connection }]) => connection === type.name) ?? [];
  return [names?.totals?.aggregateField, names?.totals?.groupsField].includes(name) ? model : undefined;
}

/** The names of the models that a root field is generated for, returns, looks up or is an action of. */
function modelsOf(blueprint: Blueprint, type: GraphQLObjectType, field: AnyField): Set<string> {
  const { directives, engine, guards, generated } = blueprint;
  const returned = getNamedType(field.type).name;
  const required = (guards.fields.get(`${type.name}.${field.name}`) ?? []).flatMap(({ requirements }) => requirements);
  const models = [
    generatedOperationAt(blueprint, type.name, field.name)?.model,
    [...generated].find(([, { connection }]) => connection === returned)?.[0],
    ...required.map((requirement) => (requirement.kind === 'lookUp' ? requirement.permission.model : undefined)),
    ...directives.on<{ model: string }>(field, 'action').map(({ args }) => engine.policy.findModel(args.model)),
  ];
  return new Set([returned, ...models.flatMap((model) => model?.name ?? [])]);
}
