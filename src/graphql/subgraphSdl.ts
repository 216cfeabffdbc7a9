import {
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  parse,
  print,
  printSchema,
  valueFromASTUntyped,
  visit,
  type DefinitionNode,
  type FieldDefinitionNode,
  type GraphQLSchema,
  type TypeDefinitionNode,
} from 'graphql';
import { documentOf } from './schema/assemble.js';

const nameOf = (node: { name: { value: string } }) => node.name.value;

/**
 * What a Federation subgraph publishes. Its builder printed `given` before Grantline added operations and made fields
 * nullable, and that text holds the rules, which are no business of whoever may ask for it.
 */
export function subgraphSdl(given: string, served: GraphQLSchema, isOwnDirective: (name: string) => boolean): string {
  const types = parse(printSchema(served)).definitions.filter(isTypeDefinitionNode);
  const unpublished = new Map(
    types.map((type) => {
      const fields =
        type.kind === Kind.OBJECT_TYPE_DEFINITION || type.kind === Kind.INTERFACE_TYPE_DEFINITION ? type.fields : [];
      return [nameOf(type), new Map(fields?.map((field) => [nameOf(field), field]))];
    }),
  );

  function asServed(field: FieldDefinitionNode, typeName: string): FieldDefinitionNode {
    const { type, arguments: all = [] } = unpublished.get(typeName)?.get(nameOf(field)) ?? field;
    unpublished.get(typeName)?.delete(nameOf(field));
    const own = field.arguments ?? [];
    return { ...field, type, arguments: [...own, ...all.slice(own.length)] };
  }

  let typeName = '';
  const drop = (node: { name: { value: string } }) => (isOwnDirective(nameOf(node)) ? null : undefined);
  const { definitions } = visit(parse(given), {
    enter(node) {
      if (isTypeDefinitionNode(node) || isTypeExtensionNode(node)) typeName = nameOf(node);
    },
    Directive: drop,
    DirectiveDefinition: drop,
    FieldDefinition: { leave: (field) => asServed(field, typeName) },
  });

  const published = new Set(
    definitions.filter((node) => isTypeDefinitionNode(node) || isTypeExtensionNode(node)).map(nameOf),
  );
  const added = types.flatMap((type): DefinitionNode[] => {
    if (!published.has(nameOf(type))) return [nameOf(type) === 'PageInfo' ? shareable(type, definitions) : type];
    const fields = [...(unpublished.get(nameOf(type))?.values() ?? [])];
    return fields.length === 0 ? [] : [{ kind: Kind.OBJECT_TYPE_EXTENSION, name: type.name, fields }];
  });
  // An extension that held nothing but a rule is left empty, which is not valid.
  const blocks = [...definitions, ...added]
    .map((node) => print(documentOf([node])))
    .filter((text) => !/^extend \w+ \w+$/.test(text));
  const mutation = served.getMutationType()?.name ?? '';
  const namesRoots = definitions.some(({ kind }) => kind === Kind.SCHEMA_DEFINITION);
  return [
    ...blocks,
    ...(namesRoots && !published.has(mutation) ? [`extend schema { mutation: ${mutation} }`] : []),
  ].join('\n\n');
}

/** Federation 2 lets subgraphs have the same type only if each marks it, by the name that its `@link` gives the mark. */
function shareable(type: TypeDefinitionNode, definitions: readonly DefinitionNode[]): TypeDefinitionNode {
  const link = definitions
    .flatMap((node) =>
      node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION ? (node.directives ?? []) : [],
    )
    .map((directive) =>
      Object.fromEntries((directive.arguments ?? []).map((it) => [nameOf(it), valueFromASTUntyped(it.value)])),
    )
    .find(({ url }) => String(url).includes('specs.apollo.dev/federation/v2'));
  if (!link) return type;
  const imports = [link.import ?? []].flat().map((item) => (typeof item === 'string' ? { name: item } : Object(item)));
  const imported = imports.find(({ name }) => name === '@shareable');
  const value = imported ? String(imported.as ?? imported.name).slice(1) : `${link.as ?? 'federation'}__shareable`;
  return { ...type, directives: [{ kind: Kind.DIRECTIVE, name: { kind: Kind.NAME, value } }] };
}
