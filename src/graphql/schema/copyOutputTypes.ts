import {
  getNamedType,
  GraphQLInterfaceType,
  GraphQLObjectType,
  GraphQLSchema,
  GraphQLUnionType,
  isInterfaceType,
  isObjectType,
  isUnionType,
  type GraphQLAbstractType,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigMap,
  type GraphQLNamedType,
} from 'graphql';
import { rewrapped, typesOf, type FieldHolder } from './typesOf.js';

type FieldConfig = GraphQLFieldConfig<unknown, unknown>;

/** What differs in the copy. Each is given, and may return, types of the original. */
interface Differences {
  field(config: FieldConfig, name: string, holder: FieldHolder): FieldConfig;
  isTypeOf(type: GraphQLObjectType): GraphQLObjectType['isTypeOf'];
  resolveType(type: GraphQLAbstractType): GraphQLAbstractType['resolveType'];
}

/**
 * A schema with object types, interfaces and unions of its own, which shares all others with the original. `mapSchema`
 * of graphql-tools would copy every type eight times.
 */
export function copyOutputTypes(schema: GraphQLSchema, differences: Differences): GraphQLSchema {
  const copies = new Map(typesOf(schema).map((type) => [type, copy(type)]));
  const copyOf = <Type extends GraphQLNamedType>(type: Type) => (copies.get(type) ?? type) as Type;

  function members(holder: FieldHolder, fields: GraphQLFieldConfigMap<unknown, unknown>) {
    const changed = Object.entries(fields).map(
      ([name, field]) => [name, differences.field(field, name, holder)] as const,
    );
    const linked = (field: FieldConfig) => ({
      ...field,
      type: rewrapped(field.type, copyOf(getNamedType(field.type))),
    });
    return {
      interfaces: () => holder.getInterfaces().map(copyOf),
      fields: () => Object.fromEntries(changed.map(([name, field]) => [name, linked(field)])),
    };
  }

  function copy(type: GraphQLNamedType): GraphQLNamedType {
    if (isObjectType(type)) {
      const config = type.toConfig();
      return new GraphQLObjectType({
        ...config,
        ...members(type, config.fields),
        isTypeOf: differences.isTypeOf(type),
      });
    }
    if (isInterfaceType(type)) {
      const config = type.toConfig();
      const resolveType = differences.resolveType(type);
      return new GraphQLInterfaceType({ ...config, ...members(type, config.fields), resolveType });
    }
    if (!isUnionType(type)) return type;
    const types = () => type.getTypes().map(copyOf);
    return new GraphQLUnionType({ ...type.toConfig(), types, resolveType: differences.resolveType(type) });
  }

  const config = schema.toConfig();
  return new GraphQLSchema({
    ...config,
    query: config.query && copyOf(config.query),
    mutation: config.mutation && copyOf(config.mutation),
    subscription: config.subscription && copyOf(config.subscription),
    types: [...copies.values()],
  });
}
