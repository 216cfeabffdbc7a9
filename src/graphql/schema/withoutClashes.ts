import {
  isEnumType,
  isObjectType,
  isScalarType,
  isTypeDefinitionNode,
  Kind,
  type ASTNode,
  type DefinitionNode,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../base/problems.js';
import type { Locate } from './locate.js';
import { Names } from './Names.js';

interface Setting {
  schema: GraphQLSchema | undefined;
  names: Names;
  locate: Locate;
  problems: Problems;
}

/** A name, and enough of what it stands for to tell a copy of Grantline's definition from something else. */
interface Claim {
  name: string;
  shape: string | undefined;
  node: ASTNode | null | undefined;
}

/** Joins the two sets of definitions. Drops the user's copies of Grantline's, and throws for every real clash. */
export function withoutClashes(written: readonly DefinitionNode[], own: readonly DefinitionNode[], setting: Setting) {
  const { schema, names, locate, problems } = setting;
  const ours = new Map(own.flatMap((node) => claimsOf(node, names)).map((claim) => [claim.name, claim]));
  const built = schema ? claimsOfSchema(schema, names) : [];
  for (const { name, shape, node } of [...built, ...written.flatMap((definition) => claimsOf(definition, names))]) {
    const rival = ours.get(name);
    if (!rival || (shape !== undefined && shape === rival.shape) || isEarlierCopy(name, shape, rival, names)) continue;
    const example = `my${name.replace(/^@|^\w+\./, '').replace(/^./, (first) => first.toUpperCase())}`;
    const other =
      name === 'User'
        ? ' To add to the built-in accounts, write "extend type User"; with JWT identity there is no built-in User.'
        : '';
    const wish = `rename: { "${name}": "${/^[A-Z]\w*$/.test(name) ? `Auth${name}` : example.replace('my', 'auth')}" }`;
    problems.add(
      locate(node),
      `Grantline has a "${name}" of its own. Rename yours, or Grantline's with the option ${wish}.${other}`,
    );
  }
  problems.throwIfAny();

  const outside = (claimed: { has(name: string): boolean }) => (node: DefinitionNode) =>
    !claimsOf(node, names).some(({ name }) => claimed.has(name));
  return [...written.filter(outside(ours)), ...own.filter(outside(new Set(built.map(({ name }) => name))))];
}

/** The directives that have gained arguments, with the arguments and places that they were first released with. */
const firstShapes = {
  model: `OBJECT app table managed verboseName verboseNamePlural display ordering getLatestBy orderWithRespectTo
    uniqueTogether indexTogether permissions operations proxyFor`,
  field: `FIELD_DEFINITION column primary unique default maxLength verboseName inverseOf through throughColumns onDelete
    computed`,
};

function isEarlierCopy(name: string, shape: string | undefined, ours: Claim, names: Names): boolean {
  const [, first] = Object.entries(firstShapes).find(([usual]) => `@${names.directive(usual)}` === name) ?? [];
  const has = (whole: string | undefined, part: string) =>
    part.split(/\s+/).every((it) => whole?.split(' ').includes(it));
  return first !== undefined && shape !== undefined && has(shape, first) && has(ours.shape, shape);
}

/** The user's directives, as `@name`, that are no copies of the definitions in `own`. */
export function usersDirectives(
  written: readonly DefinitionNode[],
  schema: GraphQLSchema | undefined,
  own: readonly DefinitionNode[],
) {
  const names = new Names();
  const claims = (nodes: readonly DefinitionNode[]) => nodes.flatMap((node) => claimsOf(node, names));
  const ours = new Map(claims(own).map(({ name, shape }) => [name, shape]));
  return [...claims(written), ...(schema ? claimsOfSchema(schema, names) : [])]
    .filter(({ name, shape }) => name.startsWith('@') && shape !== ours.get(name))
    .map(({ name }) => name);
}

const shapeOf = (parts: readonly string[]) => parts.toSorted().join(' ');

function claimsOf(node: DefinitionNode, names: Names): Claim[] {
  if (node.kind === Kind.DIRECTIVE_DEFINITION) {
    const parts = [
      ...(node.arguments ?? []).map(({ name }) => name.value),
      ...node.locations.map(({ value }) => value),
    ];
    return [{ name: `@${node.name.value}`, shape: shapeOf(parts), node }];
  }
  if (node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION) {
    const [root] = Object.entries(names.roots).find(([, name]) => name === node.name.value) ?? [];
    if (root)
      return (node.fields ?? []).map((field) => ({
        name: `${root}.${field.name.value}`,
        shape: undefined,
        node: field,
      }));
  }
  if (!isTypeDefinitionNode(node)) return [];
  const values =
    node.kind === Kind.ENUM_TYPE_DEFINITION ? shapeOf((node.values ?? []).map(({ name }) => name.value)) : undefined;
  return [{ name: node.name.value, shape: node.kind === Kind.SCALAR_TYPE_DEFINITION ? 'scalar' : values, node }];
}

function claimsOfSchema(schema: GraphQLSchema, names: Names): Claim[] {
  const directives = schema.getDirectives().map(({ name, args, locations, astNode }) => ({
    name: `@${name}`,
    shape: shapeOf([...args.map((argument) => argument.name), ...locations]),
    node: astNode,
  }));
  const types = Object.values(schema.getTypeMap()).map((type) => ({
    name: type.name,
    shape: isScalarType(type)
      ? 'scalar'
      : isEnumType(type)
        ? shapeOf(type.getValues().map(({ name }) => name))
        : undefined,
    node: type.astNode,
  }));
  const fields = Object.entries(names.roots).flatMap(([root, typeName]) => {
    const type = schema.getType(typeName);
    const declared = isObjectType(type) ? Object.values(type.getFields()) : [];
    return declared.map(({ name, astNode }) => ({ name: `${root}.${name}`, shape: undefined, node: astNode }));
  });
  return [...directives, ...types, ...fields];
}
