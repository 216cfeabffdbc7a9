import { idOf } from '../../model/ids.js';
import type { Model } from '../../model/model.js';
import type { Blueprint } from '../Blueprint.js';
import { fieldsOf, rootOf, type GeneratedNames, type GeneratedOperation } from '../schema/generated/generatedNames.js';
import { customResolverOf } from '../schema/readDeclarations.js';
import { connectionResolvers, edgeResolvers } from './Connection.js';
import { connectionResolver } from './connectionResolver.js';
import { getResolver, latestResolver, toManyResolver, toOneResolver, uniqueResolver } from './listResolvers.js';
import { reading, rowOf, type Resolve } from './Resolve.js';
import { totalsResolvers } from './totalsResolvers.js';
import { userResolver } from './userResolver.js';
import { writeResolver } from './writeResolver.js';

/**
 * By coordinate. What these return has passed the view rules. A resolver that the user supplies under one of these
 * names is left to take its place, except that a mutation's runs inside the generated one.
 */
export function generatedResolvers(blueprint: Blueprint): Map<string, Resolve> {
  const { unguarded, generated, names: served } = blueprint;
  const resolvers = new Map<string, Resolve>();
  const suppliedFor = (type: string, field: string) => customResolverOf(fieldsOf(unguarded, type)[field] ?? {});
  const add = (type: string, fields: Record<string, Resolve | undefined>) => {
    for (const [field, resolve] of Object.entries(fields)) {
      if (resolve && fieldsOf(unguarded, type)[field] && !suppliedFor(type, field))
        resolvers.set(`${type}.${field}`, resolve);
    }
  };

  for (const [model, names] of generated) {
    for (const [operation, field] of Object.entries(names.operations) as [GeneratedOperation, string][]) {
      const root = served.roots[rootOf(operation)];
      if (operation === 'get') add(root, { [field]: getResolver(model) });
      else if (operation === 'list') add(root, { [field]: connectionResolver(model) });
      else if (operation === 'latest') add(root, { [field]: model.latestBy && latestResolver(model, model.latestBy) });
      else {
        const supplied = suppliedFor(root, field);
        resolvers.set(
          `${root}.${field}`,
          writeResolver(model, operation, supplied && userResolver(supplied, undefined)),
        );
      }
    }
    add(model.name, relationResolvers(model, names, generated));
    add(model.name, { _id: reading((parent) => idOf(rowOf(parent).key)), viewerCan: reading(rowOf) });
    for (const permission of blueprint.engine.policy.allOf(model)) {
      const holds = reading(
        (parent) => rowOf(parent).flag(permission),
        ({ operation, parent }) => operation.judge.evaluator.holds(permission.alone, rowOf(parent).key),
      );
      add(names.permissions, { [permission.action]: permission.action === 'view' ? reading(() => true) : holds });
    }
    add(names.connection, connectionResolvers);
    add(names.edge, edgeResolvers);
    for (const [field, name] of names.lookUps) add(served.roots.Query, { [name]: uniqueResolver(field) });
    if (names.totals) for (const entry of totalsResolvers(model, names.connection, names.totals)) add(...entry);
  }
  return resolvers;
}

function relationResolvers(
  model: Model,
  names: GeneratedNames,
  generated: Blueprint['generated'],
): Record<string, Resolve> {
  const resolvers: Record<string, Resolve> = {};
  for (const field of model.fields.values()) {
    if (field.kind !== 'relation' || !generated.has(field.target)) continue;
    const connection = names.connections.get(field);
    resolvers[field.name] = field.many ? toManyResolver(field, connection) : toOneResolver(field);
    if (connection) resolvers[connection] = connectionResolver(field.target, field);
  }
  return resolvers;
}
