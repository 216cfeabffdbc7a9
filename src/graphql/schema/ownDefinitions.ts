import { readFileSync } from 'node:fs';
import {
  isTypeDefinitionNode,
  Kind,
  parse,
  Source,
  visit,
  type DefinitionNode,
  type DocumentNode,
  type NameNode,
} from 'graphql';
import type { SchemaOptions } from '../SchemaOptions.js';
import { OWN_SOURCE } from './locate.js';
import { laterTypes, Names } from './Names.js';

const sdlFile = (name: string) => new URL(`../sdl/${name}.graphql`, import.meta.url);

/** The definitions of Grantline's directives and scalars, for a schema that is built before Grantline sees it. */
export function directiveTypeDefs({ rename }: Pick<SchemaOptions, 'rename'> = {}): DocumentNode {
  // The user's own names are not known here, so later ones keep out of their way. And a merge with their own `@validate`
  // joins the arguments of the two, so none may be required.
  const definitions = read([sdlFile('directives')], new Names(rename, undefined, new Set(laterTypes)));
  return visit({ kind: Kind.DOCUMENT, definitions } as DocumentNode, {
    InputValueDefinition: (node) =>
      node.name.value === 'message' && node.type.kind === Kind.NON_NULL_TYPE
        ? { ...node, type: node.type.type }
        : undefined,
  });
}

/** All that Grantline adds to every schema, under the names that are served. */
export function ownDefinitions(names: Names, extraFiles: readonly URL[]): readonly DefinitionNode[] {
  return read([...['directives', 'access', 'review', 'meta', 'catalog'].map(sdlFile), ...extraFiles], names);
}

function read(files: readonly URL[], names: Names): readonly DefinitionNode[] {
  const definitions = files.flatMap(
    (file) => parse(new Source(readFileSync(file, 'utf8'), OWN_SOURCE + file.pathname.split('/').at(-1))).definitions,
  );
  const types = new Set(definitions.filter(isTypeDefinitionNode).map(({ name }) => name.value));
  const named = <Node extends { name: NameNode }>(node: Node, value: string): Node => ({
    ...node,
    name: { ...node.name, value },
  });
  const document: DocumentNode = { kind: Kind.DOCUMENT, definitions };
  return visit(document, {
    leave(node) {
      if (node.kind === Kind.DIRECTIVE || node.kind === Kind.DIRECTIVE_DEFINITION)
        return named(node, names.directive(node.name.value));
      if (node.kind === Kind.OBJECT_TYPE_EXTENSION && (node.name.value === 'Query' || node.name.value === 'Mutation')) {
        const root = node.name.value;
        const fields = node.fields?.map((field) => named(field, names.builtinField(root, field.name.value)));
        return { ...named(node, names.roots[root]), fields };
      }
      const namesType =
        node.kind === Kind.NAMED_TYPE || node.kind === Kind.OBJECT_TYPE_EXTENSION || isTypeDefinitionNode(node);
      return namesType && types.has(node.name.value) ? named(node, names.type(node.name.value)) : undefined;
    },
  }).definitions;
}
