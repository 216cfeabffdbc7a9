import { isDeepStrictEqual } from 'node:util';
import { isObjectType, type GraphQLObjectType, type GraphQLSchema } from 'graphql';
import type { Problems } from '../../base/problems.js';
import type { Field, Model } from '../../model/model.js';
import type { RuleOptions } from '../../policy/addRule.js';
import type { Policy } from '../../policy/Policy.js';
import type { DirectiveReader } from './DirectiveReader.js';
import { isBuiltIn } from './readGuards.js';
import { declarationsOf, lineageOf, type AnyField } from './typesOf.js';

const writeActions = ['add', 'change', 'delete', 'approve'];

/** Built-in models have fixed tables and mutations of their own. Reports the directives that those would pass over. */
export function checkBuiltInModels(
  schema: GraphQLSchema,
  directives: DirectiveReader,
  policy: Policy,
  problems: Problems,
): void {
  function checkRules(type: GraphQLObjectType, model: Model): void {
    const rules = lineageOf(type).flatMap((holder) => directives.on<RuleOptions>(holder, 'allow', 'deny'));
    for (const { name, args, source } of rules) {
      const named = writeActions.filter((action) => model.actions.includes(action) && args.actions.includes(action));
      const covered = args.actions.includes('*') ? writeActions.filter((a) => model.actions.includes(a)) : named;
      // With a role or an owner, the rule promises nothing to anonymous callers.
      if (covered.length > 0 && args.to === 'ANYONE' && args.role === undefined && args.owner === undefined) {
        const signUp =
          model.builtin === 'User' && covered.includes('add')
            ? ' For sign-up, use an identity provider and JWT or, in your own server, call grantline.accounts.create from a @public mutation.'
            : '';
        problems.add(
          source,
          `@allow on ${model.name}: "to: ANYONE" cannot be in force for ${covered.join(', ')}, since the built-in mutations need an account. Write "to: AUTHENTICATED".${signUp}`,
        );
      } else if (named.length > 0 && model.builtin === 'AuditEvent') {
        problems.warn(
          source,
          `@${name} on ${model.name}: no built-in operation asks for ${named.join(', ')}. Grantline alone writes the audit trail. Take that out of "actions", unless your own code asks for it.`,
        );
      }
    }
  }

  function checkWriteGuards(field: Field): void {
    for (const { requirements, directive, source } of policy.writeGuards.get(field) ?? []) {
      // `@authenticated` holds anyway.
      if (requirements.every(({ kind }) => kind === 'audience')) continue;
      problems.add(
        source,
        `${directive} is never asked when ${field.model.name}.${field.name} is written, since ${field.model.name} is built in. Give it "on: READ", and limit writes with a @deny on ${field.model.name}.`,
      );
    }
  }

  function checkOptions(type: GraphQLObjectType, declared: AnyField, field: Field): void {
    const given = declarationsOf(type, declared.name).flatMap((each) => directives.on(each, 'field'));
    const own = isBuiltIn(declared, directives);
    // The mapping judges an added field, unless its resolver alone has kept it from being stored.
    if (!own && (field.kind !== 'computed' || declared.args.length > 0 || given.some(({ args }) => args.computed))) {
      return;
    }
    const actual: Record<string, unknown> = {
      ...(own && directives.on(declared, 'field')[0]?.args),
      primary: field.kind !== 'computed' && field.primary,
    };
    for (const { args, source } of given) {
      for (const [option, value] of Object.entries(args)) {
        if (option === 'verboseName' || isDeepStrictEqual(value, actual[option] ?? false)) continue;
        problems.add(
          source,
          `@field(${option}:) has no effect on ${type.name}.${field.name}, since ${type.name} is built in and its table is fixed. Keep the option to models of your own.`,
        );
      }
    }
  }

  for (const model of policy.models.filter(({ builtin }) => builtin)) {
    const type = schema.getType(model.name);
    if (!isObjectType(type)) continue;
    checkRules(type, model);
    for (const declared of Object.values(type.getFields())) {
      const field = model.fields.get(declared.name);
      if (!field) continue;
      checkWriteGuards(field);
      checkOptions(type, declared, field);
    }
  }
}
