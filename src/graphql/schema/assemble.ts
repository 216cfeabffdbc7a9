import {
  buildASTSchema,
  extendSchema,
  introspectionTypes,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  specifiedScalarTypes,
  visit,
  type DefinitionNode,
  type DocumentNode,
  type GraphQLSchema,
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

  const unknown = new Set<string>();
  visit(documentOf(definitions), {
    NamedType({ name }) {
      if (!isKnown(name.value)) unknown.add(name.value);
    },
    Directive: () => false,
  });
  for (const value of unknown)
    definitions.push({ kind: Kind.SCALAR_TYPE_DEFINITION, name: { kind: Kind.NAME, value } });

  const options = { assumeValidSDL: true };
  const document = documentOf(definitions);
  return { schema: base ? extendSchema(base, document, options) : buildASTSchema(document, options), unknown };
}

export function documentOf(definitions: readonly DefinitionNode[]): DocumentNode {
  return { kind: Kind.DOCUMENT, definitions };
}
