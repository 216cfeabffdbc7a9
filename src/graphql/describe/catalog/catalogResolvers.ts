import type { IResolvers } from '@graphql-tools/utils';
import type { GraphQLResolveInfo } from 'graphql';
import type { BuiltinName } from '../../../model/model.js';
import type { Blueprint } from '../../Blueprint.js';
import { operationOf } from '../../Operation.js';
import { fieldsOf } from '../../schema/generated/generatedNames.js';
import { isBuiltIn } from '../../schema/readGuards.js';
import { Abilities } from './Abilities.js';
import { usable } from './CatalogContext.js';
import { catalogModel } from './catalogModel.js';
import type { Catalog, CatalogModel, Persona } from './catalogTypes.js';
import { coverageOf } from './coverageOf.js';
import { flowsOf } from './flowsOf.js';

/** Anyone may ask, so an operation pays once however many aliases it uses. */
const newCatalog = (): { models?: Promise<CatalogModel[]> } => ({});

export const catalogResolvers: IResolvers = {
  Query: {
    _catalog(_parent: unknown, _args: unknown, context: unknown, { schema }: GraphQLResolveInfo) {
      const operation = operationOf(context);
      const { blueprint, caller, judge } = operation;
      const { policy } = blueprint.engine;
      const setting = { ...blueprint, schema, policy, abilities: new Abilities(judge) };
      const models = (operation.once(newCatalog).models ??= usable(policy.models, (model) =>
        catalogModel(setting, model),
      ));
      const label = (name: BuiltinName) => policy.models.find(({ builtin }) => builtin === name)?.label ?? '';
      return models.then((found): Catalog => ({
        models: found,
        accounts: label('User') !== '',
        meta: caller.mayReadMeta,
        introspection: caller.mayIntrospect,
        renamed: renamedBuiltIns(blueprint),
        builtIn: {
          user: label('User'),
          group: label('Group'),
          role: label('Role'),
          grant: label('Grant'),
          auditEvent: label('AuditEvent'),
        },
      }));
    },
  },
  Meta: {
    _coverage: (_parent: unknown, { holders }: { holders: Persona[] }, context: unknown) =>
      holders.map((holder) => coverageOf(operationOf(context).blueprint.engine.policy, holder)),
    _flows: (_parent: unknown, _args: unknown, context: unknown) =>
      flowsOf(operationOf(context).blueprint.engine.policy),
  },
};

/** Without the generated names, which would give away closed models. */
function renamedBuiltIns({ names, unguarded, directives }: Blueprint): Record<string, string> {
  const entries = Object.entries(names.renamed).filter(([usual, name]) => {
    const root = (['Query', 'Mutation'] as const).find((candidate) => usual.startsWith(`${candidate}.`));
    const element = root ? fieldsOf(unguarded, names.roots[root])[name] : unguarded.getType(name);
    return element && isBuiltIn(element, directives);
  });
  return Object.fromEntries(entries);
}
