import {
  GraphQLError,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  parse,
  visit,
  type ASTNode,
  type DefinitionNode,
  type GraphQLNamedType,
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
  const blocks = new Map<string, DefinitionNode[]>();
  for (const block of [...sourcesOf(schema)].flatMap(definitionsIn)) {
    if ('fields' in block) remember(blocks, block.name.value, () => []).push(block);
  }

  // A type of one block was not merged, so whoever changed its directives meant to.
  const merged = [...blocks.values()].filter(({ length }) => length > 1).flat();
  for (const [path, written] of merged.flatMap(writtenIn)) {
    const element = elementAt(schema, path);
    if (!element) continue;
    const kept = new Set(directives.on(element, ...deciding).flatMap(meaningsOf));
    for (const applied of directives.on(written, ...deciding)) {
      if (meaningsOf(applied).every((meaning) => kept.has(meaning))) continue;
      problems.add(
        applied.source,
        `${applied.text} on ${coordinateOf(path)} was lost or changed before Grantline saw it, as happens in graphql-tools' mergeTypeDefs. Pass the parts as a list in "typeDefs", or merge them together with directiveTypeDefs() and declare each field once.`,
      );
    }
  }
}

/** The names of a type, and then perhaps of its field and that field's argument. */
type Path = [type: string, field?: string, argument?: string];

function fieldsIn(type: GraphQLNamedType | null | undefined) {
  return isObjectType(type) || isInterfaceType(type) || isInputObjectType(type) ? type.getFields() : undefined;
}

function elementAt(schema: GraphQLSchema, [typeName, fieldName, argumentName]: Path): Element | undefined {
  const type = schema.getType(typeName);
  const fields = fieldsIn(type);
  if (!type || !fields) return undefined;
  if (fieldName === undefined) return type;
  const field = fields[fieldName];
  if (!field || argumentName === undefined) return field;
  return 'args' in field ? field.args.find(({ name }) => name === argumentName) : undefined;
}

function coordinateOf([type, field, argument]: Path): string {
  return `${type}${field ? `.${field}` : ''}${argument ? `(${argument}:)` : ''}`;
}

function writtenIn(block: DefinitionNode): [Path, Element][] {
  if (!('fields' in block)) return [];
  const type = block.name.value;
  const found: [Path, Element][] = [[[type], { astNode: block }]];
  for (const field of block.fields ?? []) {
    found.push([[type, field.name.value], { astNode: field }]);
    for (const argument of ('arguments' in field && field.arguments) || []) {
      found.push([[type, field.name.value, argument.name.value], { astNode: argument }]);
    }
  }
  return found;
}

function sourcesOf(schema: GraphQLSchema): Set<Source> {
  const sources = new Set<Source>();
  const enter = ({ loc }: ASTNode) => {
    if (loc && !loc.source.name.startsWith(OWN_SOURCE)) sources.add(loc.source);
  };
  function read({ astNode, extensionASTNodes = [] }: Element): void {
    for (const node of astNode ? [astNode, ...extensionASTNodes] : extensionASTNodes) {
      enter(node);
      // One value may be all that is left of a text.
      for (const directive of node.directives ?? []) visit(directive, { enter });
    }
  }
  for (const type of typesOf(schema)) {
    const fields = fieldsIn(type);
    if (fields) read(type);
    for (const field of Object.values(fields ?? {})) {
      read(field);
      if ('args' in field) field.args.forEach(read);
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
