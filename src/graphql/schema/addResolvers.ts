import type { IResolvers } from '@graphql-tools/utils';
import {
  GraphQLScalarType,
  isEnumType,
  isInterfaceType,
  isLeafType,
  isObjectType,
  isScalarType,
  isUnionType,
  type GraphQLNamedType,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../base/problems.js';
import { didYouMean } from '../../base/wording.js';
import { giveLeafValues } from './giveLeafValues.js';
import type { Names } from './Names.js';
import { ownScalars } from './scalars.js';
import { typesOf } from './typesOf.js';

type Members = Record<string, unknown>;

/** Grantline's own resolver maps, under the names that are served. */
export function renamedResolvers(maps: readonly IResolvers[], names: Names): IResolvers[] {
  const rename = ([type, members]: [string, unknown]) => {
    if (type !== 'Query' && type !== 'Mutation') return [names.type(type), members];
    const fields = Object.entries(members as Members).map(([name, resolve]) => [
      names.builtinField(type, name),
      resolve,
    ]);
    return [names.roots[type], Object.fromEntries(fields)];
  };
  return maps.map((map) => Object.fromEntries(Object.entries(map).map(rename)));
}

/** Adds the resolvers that fit, in place. The others are reported, if there is somewhere to report them. */
export function addResolvers(
  schema: GraphQLSchema,
  maps: readonly IResolvers[],
  names: Names,
  problems?: Problems,
): void {
  const merged: Record<string, Members | GraphQLScalarType> = {};
  const report = (message: string) => problems?.add(undefined, `Resolvers: ${message}`);

  for (const [typeName, given] of maps.flatMap((map) => Object.entries<unknown>(map))) {
    const type = schema.getType(typeName);
    if (!type)
      report(
        `The schema has no type "${typeName}".${didYouMean(
          typeName,
          typesOf(schema).map(({ name }) => name),
        )}`,
      );
    else if (typeof given !== 'object' || given === null)
      report(`${typeName} must be an object, but is a ${typeof given}.`);
    else if (isScalarType(type)) merged[typeName] = given as Members;
    else {
      const members = (merged[typeName] ??= {}) as Members;
      const holdsFields = isObjectType(type) || isInterfaceType(type);
      const known = holdsFields
        ? Object.keys(type.getFields())
        : isEnumType(type)
          ? type.getValues().map(({ name }) => name)
          : [];
      for (const [name, member] of Object.entries(given)) {
        const at = `${typeName}.${name}`;
        if (!name.startsWith('__') && !known.includes(name))
          report(`The schema has no ${at}.${didYouMean(name, known)}`);
        else if (Object.hasOwn(members, name) && members[name] !== member) report(`${at} is given twice.`);
        else if (holdsFields && typeof member !== 'function' && (typeof member !== 'object' || member === null)) {
          report(`${at} must be a function, but is ${member === null ? 'null' : `a ${typeof member}`}.`);
        } else members[name] = member;
      }
    }
  }

  // A scalar of the user's own keeps its meaning.
  const { parseValue: unset } = new GraphQLScalarType({ name: 'Unset' });
  for (const [usual, coercion] of Object.entries(ownScalars)) {
    const type = schema.getType(names.type(usual));
    if (isScalarType(type) && type.parseValue === unset && type.serialize === unset) merged[type.name] ??= coercion;
  }
  const leaves = Object.entries(merged).filter(([name]) => isLeafType(schema.getType(name)));
  giveLeafValues(schema, Object.fromEntries(leaves) as IResolvers);
  for (const [name, members] of Object.entries(merged)) addMembers(schema.getType(name), members as Members);
}

function addMembers(type: GraphQLNamedType | null | undefined, members: Members): void {
  const { __isTypeOf: isTypeOf, __resolveType: resolveType } = members;
  if (isTypeOf && isObjectType(type)) Object.assign(type, { isTypeOf });
  if (resolveType && (isInterfaceType(type) || isUnionType(type))) Object.assign(type, { resolveType });
  if (!isObjectType(type) && !isInterfaceType(type)) return;
  for (const [name, member] of Object.entries(members)) {
    const field = type.getFields()[name];
    if (field) Object.assign(field, typeof member === 'function' ? { resolve: member.bind(members) } : member);
  }
}
