import { isInterfaceType, isObjectType, type GraphQLSchema } from 'graphql';
import type { Problems } from '../../base/problems.js';
import { addRule, type RuleOptions } from '../../policy/addRule.js';
import type { Policy } from '../../policy/Policy.js';
import { addValidation, type ValidateOptions } from '../../policy/validation.js';
import type { DirectiveReader } from './DirectiveReader.js';
import { possibleTypes, typesOf } from './typesOf.js';

/** Adds each `@allow`, `@deny` and `@validate` to its model or, from an interface, to every model that implements it. */
export function readRules(
  schema: GraphQLSchema,
  directives: DirectiveReader,
  policy: Policy,
  problems: Problems,
): void {
  const isModel = (type: Parameters<DirectiveReader['on']>[0]) => directives.on(type, 'model').length > 0;
  for (const type of typesOf(schema).filter((candidate) => isObjectType(candidate) || isInterfaceType(candidate))) {
    const holders = possibleTypes(schema, type);
    for (const { name, args, text, source } of directives.on<RuleOptions & ValidateOptions>(
      type,
      'allow',
      'deny',
      'validate',
    )) {
      if (holders.length === 0)
        problems.add(source, `@${name} has no effect on ${type.name}, which no type implements.`);
      for (const holder of holders) {
        const model = policy.modelOfType(holder.name);
        const effect = name === 'allow' ? 'allow' : 'deny';
        if (model && name === 'validate')
          addValidation(policy, model, { options: args, directive: text, source }, problems);
        else if (model) addRule(policy, model, { effect, options: args, directive: text, source }, problems);
        else if (!isModel(holder)) {
          problems.add(
            source,
            `@${name} has no effect on ${holder.name}, which is not a model. Add @model${name === 'validate' ? '' : ', or use a guard such as @hasRole'}.`,
          );
        }
      }
    }
    if (holders.some(isModel)) continue;
    for (const field of Object.values(type.getFields())) {
      for (const { source } of directives.on(field, 'field')) {
        problems.add(source, `@field has no effect on ${type.name}.${field.name}, since it belongs to no @model type.`);
      }
    }
  }
}
