import type { GraphQLObjectType } from 'graphql';
import type { Model } from '../../../model/model.js';
import type { Blueprint } from '../../Blueprint.js';
import { actionOf, rootOf, type GeneratedOperation } from '../../schema/generated/generatedNames.js';
import { totalsTypesOf } from '../../schema/generated/listNames.js';
import { OWN_SOURCE } from '../../schema/locate.js';
import { customResolverOf } from '../../schema/readDeclarations.js';
import { isBuiltIn } from '../../schema/readGuards.js';
import type { AnyField } from '../../schema/typesOf.js';

export interface ResolverFacts {
  readonly name: string;
  readonly kind: 'CUSTOM' | 'GENERATED' | 'DEFAULT';
  readonly source: string | null;
}

/** What serves a field of the unguarded schema. What is generated for a model cites the model's definition. */
export function resolverOf(blueprint: Blueprint, type: GraphQLObjectType, field: AnyField): ResolverFacts {
  const { directives, engine, sources } = blueprint;
  const name = `${type.name}.${field.name}`;
  const declared = directives.locate(field.astNode) ?? null;
  const generated = declared?.startsWith(`${OWN_SOURCE}generated`);
  const source = generated ? (modelBehind(blueprint, type, field)?.source ?? null) : declared;
  const supplied = (type === blueprint.unguarded.getSubscriptionType() && field.subscribe) || customResolverOf(field);
  if (supplied && isBuiltIn(field, directives)) return { name, kind: 'GENERATED', source };
  if (supplied) {
    const own = sources.of(supplied);
    const named = !['', 'resolve', 'subscribe'].includes(own.name);
    return { name: named ? own.name : name, kind: 'CUSTOM', source: own.source ?? source };
  }
  const isRelation = engine.policy.modelOfType(type.name)?.fields.get(field.name)?.kind === 'relation';
  return { name, kind: generated || isRelation ? 'GENERATED' : 'DEFAULT', source };
}

/** The model and the kind of a generated root field. */
export function generatedOperationAt({ generated, names }: Blueprint, typeName: string, fieldName: string) {
  for (const [model, { operations, lookUps }] of generated) {
    if (typeName === names.roots.Query && [...lookUps.values()].includes(fieldName))
      return { model, operation: 'get' as GeneratedOperation, action: actionOf('get') };
    for (const [operation, field] of Object.entries(operations) as [GeneratedOperation, string][]) {
      if (field !== fieldName || names.roots[rootOf(operation)] !== typeName) continue;
      return { model, operation, action: actionOf(operation) };
    }
  }
  return undefined;
}

function modelBehind(blueprint: Blueprint, type: GraphQLObjectType, field: AnyField): Model | undefined {
  for (const [model, { connection, edge, permissions, totals, batch }] of blueprint.generated) {
    if ([model.name, connection, edge, permissions, batch, ...totalsTypesOf(totals)].includes(type.name)) return model;
  }
  return generatedOperationAt(blueprint, type.name, field.name)?.model;
}
