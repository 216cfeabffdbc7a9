import {
  getNamedType,
  GraphQLList,
  GraphQLNonNull,
  isAbstractType,
  isInterfaceType,
  isIntrospectionType,
  isListType,
  isNonNullType,
  isObjectType,
  type GraphQLField,
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  type GraphQLType,
} from 'graphql';

export type AnyField = GraphQLField<unknown, unknown>;
export type FieldHolder = GraphQLObjectType | GraphQLInterfaceType;

export function typesOf(schema: GraphQLSchema): GraphQLNamedType[] {
  return Object.values(schema.getTypeMap()).filter((type) => !isIntrospectionType(type));
}

/** `named` in the lists and non-nulls of `type`. */
export function rewrapped<Type extends GraphQLType>(type: Type, named: GraphQLNamedType): Type {
  if (isNonNullType(type)) return new GraphQLNonNull(rewrapped(type.ofType, named)) as Type;
  return (isListType(type) ? new GraphQLList(rewrapped(type.ofType, named)) : named) as Type;
}

/** A type and the interfaces whose directives it takes on. */
export function lineageOf(type: FieldHolder): FieldHolder[] {
  return [type, ...type.getInterfaces().filter(isInterfaceType)];
}

/** A field as its type and each of its interfaces declare it. */
export function declarationsOf(type: FieldHolder, name: string): AnyField[] {
  return lineageOf(type).flatMap((holder) => holder.getFields()[name] ?? []);
}

/** The object types that a value of this type can have. */
export function possibleTypes(schema: GraphQLSchema, type: GraphQLType): readonly GraphQLObjectType[] {
  const named = getNamedType(type);
  if (isAbstractType(named)) return schema.getPossibleTypes(named).filter(isObjectType);
  return isObjectType(named) ? [named] : [];
}

export function rootKindOf(
  schema: GraphQLSchema,
  { name }: { name: string },
): 'query' | 'mutation' | 'subscription' | undefined {
  if (name === schema.getQueryType()?.name) return 'query';
  if (name === schema.getMutationType()?.name) return 'mutation';
  return name === schema.getSubscriptionType()?.name ? 'subscription' : undefined;
}
