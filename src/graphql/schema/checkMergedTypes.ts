import {
  GraphQLError,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  parse,
  visit,
  type ASTNode,
  type DefinitionNode,
  type GraphQLSchema,
  type Source,
} from 'graphql';
import { remember } from '../../base/maybePromise.js';
import type { Problems } from '../../base/problems.js';
import { guardDirectives, type Applied, type DirectiveReader, type Element } from './DirectiveReader.js';
import { OWN_SOURCE } from './locate.js';
import { typesOf } from './typesOf.js';

const deciding = ['allow', 'deny', ...guardDirectives] as const;

/**
 * graphql-tools' `mergeTypeDefs` fuses two uses of a directive, and keeps one of two declarations of an argument. What
 * it leaves still points into the texts that were parsed, so this reports each rule and guard that only those have.
 */
export function checkMergedTypes(schema: GraphQLSchema, directives: DirectiveReader, problems: Problems): void {
  const elements = elementsOf(schema);
  const blocks = new Map<string, DefinitionNode[]>();
  for (const block of [...sourcesOf(elements.values())].flatMap(definitionsIn)) {
    if ('fields' in block) remember(blocks, block.name.value, () => []).push(block);
  }

  // A type of one block was not merged, so whoever changed its directives meant to.
  const merged = [...blocks.values()].filter(({ length }) => length > 1).flat();
  for (const [coordinate, written] of merged.flatMap(writtenIn)) {
    const element = elements.get(coordinate);
    if (!element) continue;
    const kept = new Set(directives.on(element, ...deciding).flatMap(meaningsOf));
    for (const applied of directives.on(written, ...deciding)) {
      if (meaningsOf(applied).every((meaning) => kept.has(meaning))) continue;
      problems.add(
        applied.source,
        `${applied.text} on ${coordinate} was lost or changed before Grantline saw it, as happens in graphql-tools' mergeTypeDefs. Pass the parts as a list in "typeDefs", or merge them together with directiveTypeDefs() and declare each field once.`,
      );
    }
  }
}

function elementsOf(schema: GraphQLSchema): Map<string, Element> {
  const elements = new Map<string, Element>();
  for (const type of typesOf(schema)) {
    if (!isObjectType(type) && !isInterfaceType(type) && !isInputObjectType(type)) continue;
    elements.set(type.name, type);
    for (const field of Object.values(type.getFields())) {
      elements.set(`${type.name}.${field.name}`, field);
      for (const argument of 'args' in field ? field.args : []) {
        elements.set(`${type.name}.${field.name}(${argument.name}:)`, argument);
      }
    }
  }
  return elements;
}

function writtenIn(block: DefinitionNode): [string, Element][] {
  if (!('fields' in block)) return [];
  const found: [string, Element][] = [[block.name.value, { astNode: block }]];
  for (const field of block.fields ?? []) {
    const coordinate = `${block.name.value}.${field.name.value}`;
    found.push([coordinate, { astNode: field }]);
    for (const argument of ('arguments' in field && field.arguments) || []) {
      found.push([`${coordinate}(${argument.name.value}:)`, { astNode: argument }]);
    }
  }
  return found;
}

function sourcesOf(elements: Iterable<Element>): Set<Source> {
  const sources = new Set<Source>();
  const enter = ({ loc }: ASTNode) => {
    if (loc && !loc.source.name.startsWith(OWN_SOURCE)) sources.add(loc.source);
  };
  for (const { astNode, extensionASTNodes = [] } of elements) {
    for (const node of astNode ? [astNode, ...extensionASTNodes] : extensionASTNodes) {
      enter(node);
      // One value may be all that is left of a text.
      for (const directive of node.directives ?? []) visit(directive, { enter });
    }
  }
  return sources;
}

function definitionsIn(source: Source): readonly DefinitionNode[] {
  try {
    return parse(source).definitions;
  } catch (error) {
    // The text of a node that `parseValue` or `parseType` made is no document.
    if (error instanceof GraphQLError) return [];
    throw error;
  }
}

/** One for each action, since two rules that differ in nothing else are fused without loss. */
function meaningsOf({ name, args: { actions, ...others } }: Applied): string[] {
  return [actions].flat().map((action) => unordered({ name, action, others }));
}

/** The merge drops a repeat that differs only in order, on which no rule or guard depends. */
function unordered(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(JSON.stringify(value));
  const parts = Array.isArray(value)
    ? value.map(unordered)
    : Object.entries(value).map(([key, item]) => `${key}: ${unordered(item)}`);
  return `(${parts.toSorted().join(', ')})`;
}
