import {
  Kind,
  type DefinitionNode,
  type GraphQLSchema,
  type ObjectTypeDefinitionNode,
  type ObjectTypeExtensionNode,
} from 'graphql';
import { guardDirectives } from './DirectiveReader.js';
import type { Names } from './Names.js';

type Block = ObjectTypeDefinitionNode | ObjectTypeExtensionNode;

/** Any file may say `type Query` or `extend type Query`. The first block defines it, and the others extend it. */
export function joinRootBlocks(
  definitions: readonly DefinitionNode[],
  roots: readonly string[],
  schema: GraphQLSchema | undefined,
  names: Names,
) {
  const defined = new Set(roots.filter((name) => schema?.getType(name)));
  return definitions.map((node): DefinitionNode => {
    if (node.kind !== Kind.OBJECT_TYPE_DEFINITION && node.kind !== Kind.OBJECT_TYPE_EXTENSION) return node;
    if (!roots.includes(node.name.value)) return node;
    const block = publicOnFields(node, names);
    if (defined.has(node.name.value)) return { ...block, kind: Kind.OBJECT_TYPE_EXTENSION };
    defined.add(node.name.value);
    return { ...block, kind: Kind.OBJECT_TYPE_DEFINITION };
  });
}

/** `@public` on a block opens that block's unguarded fields alone, so that one file cannot open those of another. */
function publicOnFields(block: Block, names: Names): Block {
  const open = block.directives?.find(({ name }) => name.value === names.directive('public'));
  if (!open) return block;
  const deciding = [open.name.value, ...guardDirectives.map((name) => names.directive(name))];
  return {
    ...block,
    directives: block.directives?.filter((directive) => directive !== open),
    fields: block.fields?.map((field) => {
      const own = field.directives ?? [];
      return own.some(({ name }) => deciding.includes(name.value)) ? field : { ...field, directives: [...own, open] };
    }),
  };
}
