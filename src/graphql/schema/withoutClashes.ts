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
    if (!rival || isCopy(shape, rival.shape)) continue;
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

/** The names, each with its `@`, of the user's directives that are no copies of Grantline's. */
export function foreignDirectives(
  written: readonly DefinitionNode[],
  schema: GraphQLSchema | undefined,
  own: readonly DefinitionNode[],
): string[] {
  const names = new Names();
  const ours = new Map(own.flatMap((node) => claimsOf(node, names)).map(({ name, shape }) => [name, shape]));
  return [...(schema ? claimsOfSchema(schema, names) : []), ...written.flatMap((node) => claimsOf(node, names))]
    .filter(({ name, shape }) => name.startsWith('@') && !isCopy(shape, ours.get(name)))
    .map(({ name }) => name);
}

/** `@model` and `@field` as they were first released. They only ever gain arguments. */
const firstShapes = [
  'OBJECT app table managed verboseName verboseNamePlural display ordering getLatestBy orderWithRespectTo uniqueTogether indexTogether permissions operations proxyFor',
  'FIELD_DEFINITION column primary unique default maxLength verboseName inverseOf through throughColumns onDelete computed',
].map((shape) => shape.split(' '));

/** Of this release's definition, or of an earlier one's. */
function isCopy(theirs: string | undefined, ours: string | undefined): boolean {
  if (theirs === undefined || ours === undefined || theirs === ours) return theirs !== undefined && theirs === ours;
  const [given, own] = [theirs.split(' '), ours.split(' ')];
  return (
    given.every((part) => own.includes(part)) && firstShapes.some((it) => it.every((part) => given.includes(part)))
  );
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
