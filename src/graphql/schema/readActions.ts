import { isInterfaceType, isObjectType, type GraphQLSchema } from 'graphql';
import type { Problems } from '../../base/problems.js';
import { didYouMean } from '../../base/wording.js';
import type { Model } from '../../model/model.js';
import type { Policy } from '../../policy/Policy.js';
import type { DirectiveReader } from './DirectiveReader.js';
import { rootKindOf, typesOf } from './typesOf.js';

/** A root field that `@action` offers on a model's pages. */
export interface Action {
  readonly model: Model;
  readonly title: string;
  readonly root: 'query' | 'mutation';
  readonly field: string;
}

export function readActions(
  schema: GraphQLSchema,
  directives: DirectiveReader,
  policy: Policy,
  problems: Problems,
): Action[] {
  const actions: Action[] = [];
  for (const type of typesOf(schema).filter((named) => isObjectType(named) || isInterfaceType(named))) {
    const root = rootKindOf(schema, type);
    for (const field of Object.values(type.getFields())) {
      for (const { args, source } of directives.on<{ model: string; title: string }>(field, 'action')) {
        const model = policy.findModel(args.model);
        const known = policy.models.map(({ name }) => name);
        if (root !== 'query' && root !== 'mutation') {
          problems.add(
            source,
            `@action has no effect on ${type.name}.${field.name}, which is not a query or mutation.`,
          );
        } else if (model) actions.push({ model, title: args.title, root, field: field.name });
        else problems.add(source, `@action names the unknown model "${args.model}".${didYouMean(args.model, known)}`);
      }
    }
  }
  return actions;
}
