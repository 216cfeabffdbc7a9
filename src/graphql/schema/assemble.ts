import {
  buildASTSchema,
  extendSchema,
  introspectionTypes,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  specifiedScalarTypes,
  type DefinitionNode,
  type DocumentNode,
  type GraphQLSchema,
  type InputValueDefinitionNode,
  type TypeNode,
} from 'graphql';

/**
 * Builds a schema even from faulty definitions, so that later stages can report their problems in the same run. Each
 * type that is not defined, or not generated yet, becomes a scalar and is listed in `unknown`.
 */
export function assemble(base: GraphQLSchema | undefined, given: readonly DefinitionNode[]) {
  const kinds = new Map(given.filter(isTypeDefinitionNode).map(({ name, kind }) => [name.value, kind]));
  const standard = new Set([...specifiedScalarTypes, ...introspectionTypes].map(({ name }) => name));
  const isKnown = (name: string) => kinds.has(name) || standard.has(name) || Boolean(base?.getType(name));
  const definitions = given.filter((node) => {
    if (!isTypeExtensionNode(node)) return true;
    const kind = kinds.get(node.name.value);
    return kind ? node.kind.replace('Extension', 'Definition') === kind : isKnown(node.name.value);
  });

  const unknown = new Set(
    definitions
      .flatMap(typesIn)
      .map(nameOf)
      .filter((name) => !isKnown(name)),
  );
  for (const value of unknown)
    definitions.push({ kind: Kind.SCALAR_TYPE_DEFINITION, name: { kind: Kind.NAME, value } });

  const options = { assumeValidSDL: true };
  const document = documentOf(definitions);
  return { schema: base ? extendSchema(base, document, options) : buildASTSchema(document, options), unknown };
}

function typesIn(node: DefinitionNode): readonly TypeNode[] {
  const ofArguments = (holder: object) =>
    ((holder as { arguments?: readonly InputValueDefinitionNode[] }).arguments ?? []).map(({ type }) => type);
  return [
    ...(('interfaces' in node && node.interfaces) || []),
    ...(('types' in node && node.types) || []),
    ...(('operationTypes' in node && node.operationTypes) || []).map(({ type }) => type),
    ...(('fields' in node && node.fields) || []).flatMap((field) => [...ofArguments(field), field.type]),
    ...ofArguments(node),
  ];
}

function nameOf(type: TypeNode): string {
  return type.kind === Kind.NAMED_TYPE ? type.name.value : nameOf(type.type);
}

export function documentOf(definitions: readonly DefinitionNode[]): DocumentNode {
  return { kind: Kind.DOCUMENT, definitions };
}
