import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  isEnumType,
  isListType,
  isNonNullType,
  isObjectType,
  isScalarType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../base/problems.js';
import type { FieldDeclaration, FieldOptions, ModelDeclaration, ModelOptions } from '../../model/declaration.js';
import type { BuiltinName } from '../../model/model.js';
import type { DirectiveReader } from './DirectiveReader.js';
import { OWN_SOURCE } from './locate.js';
import type { Names } from './Names.js';
import { ownScalars } from './scalars.js';
import { declarationsOf, rootKindOf, typesOf, type AnyField } from './typesOf.js';

const builtins: readonly BuiltinName[] = ['User', 'Group', 'Role', 'Grant', 'AuditEvent'];

interface Unchecked {
  schema: GraphQLSchema;
  /** Types that are not defined, or not generated yet. */
  unknown: ReadonlySet<string>;
  directives: DirectiveReader;
  names: Names;
}

export function customResolverOf({ resolve }: Pick<AnyField, 'resolve'>): AnyField['resolve'] {
  return resolve === defaultFieldResolver ? undefined : resolve;
}

/** What each `@model` type says of itself and its fields. */
export function readDeclarations(
  { schema, unknown, directives, names }: Unchecked,
  problems: Problems,
): ModelDeclaration[] {
  const types = typesOf(schema)
    .filter(isObjectType)
    .flatMap((type) => {
      const [model] = directives.on<ModelOptions>(type, 'model');
      if (!model) return [];
      if (!rootKindOf(schema, type)) return [{ type, options: model.args }];
      problems.add(model.source, `${type.name} is a root type, so it cannot be a model.`);
      return [];
    });
  const modelNames = new Set(types.map(({ type }) => type.name));
  const usualScalars = new Map(Object.keys(ownScalars).map((usual) => [names.type(usual), usual]));

  function declare(type: GraphQLObjectType, field: AnyField): FieldDeclaration {
    const named = getNamedType(field.type);
    const value = getNullableType(field.type);
    const flat = !isListType(value) || !isListType(getNullableType(value.ofType));
    const kind = isEnumType(named)
      ? 'enum'
      : isScalarType(named)
        ? 'scalar'
        : modelNames.has(named.name)
          ? 'model'
          : 'other';
    const options = declarationsOf(type, field.name).flatMap((declared) =>
      directives.on<FieldOptions>(declared, 'field'),
    );
    return {
      name: field.name,
      source: directives.locate(field.astNode),
      typeName: usualScalars.get(named.name) ?? named.name,
      typeKind: flat && !unknown.has(named.name) ? kind : 'other',
      list: isListType(value),
      nonNull: isNonNullType(field.type),
      choices: isEnumType(named) ? named.getValues().map(({ name, value }) => ({ name, value })) : undefined,
      hasResolver: customResolverOf(field) !== undefined,
      hasArguments: field.args.length > 0,
      options: unknown.has(named.name)
        ? { computed: true }
        : withTextBounds(Object.assign({}, ...options.toReversed().map(({ args }) => args))),
    };
  }

  return types.map(({ type, options }) => {
    const source = directives.locate(type.astNode);
    return {
      name: type.name,
      source,
      builtin: source?.startsWith(OWN_SOURCE) ? builtins.find((usual) => names.type(usual) === type.name) : undefined,
      options,
      fields: Object.values(type.getFields()).map((field) => declare(type, field)),
    };
  });
}

/** A schema's own `Decimal` may give a number or an object. */
function withTextBounds(options: FieldOptions): FieldOptions {
  const { min, max } = options;
  return { ...options, ...(min !== undefined && { min: String(min) }), ...(max !== undefined && { max: String(max) }) };
}
