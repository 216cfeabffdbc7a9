import {
  Kind,
  Lexer,
  parse,
  Source,
  TokenKind,
  type DocumentNode,
  type ExecutableDefinitionNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';
import type { HttpLimits } from './httpLimits.js';
import { limitExceeded } from './limitExceeded.js';

/** A field with `first` or `last`, and those below it. */
export interface RequestedList {
  sizes: ValueNode[];
  lists: RequestedList[];
}

export interface MeasuredDocument {
  document: DocumentNode;
  lists: ReadonlyMap<ExecutableDefinitionNode, RequestedList[]>;
}

/** One path of the response, which several selections may ask for. */
interface Path {
  children: Map<string, Path>;
  depth: number;
  selections: number;
  spreads: number;
  sizes: ValueNode[];
}

const OPENING = new Set([TokenKind.BRACE_L, TokenKind.BRACKET_L, TokenKind.PAREN_L]);
const CLOSING = new Set([TokenKind.BRACE_R, TokenKind.BRACKET_R, TokenKind.PAREN_R]);
const COMPARISONS_PER_FIELD = 20;

/**
 * Parses a document and refuses one that is too large. This precedes validation, whose time grows with the square of
 * repeated fields, so it assumes nothing that validation would establish.
 */
export function measureDocument(query: string, limits: HttpLimits): MeasuredDocument {
  measureText(query, limits);
  const document = parse(query);
  const fragments = document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
  const fragmentsByName = new Map(fragments.map((fragment) => [fragment.name.value, fragment]));
  const unreached = new Set(fragments);
  const open = new Set<FragmentDefinitionNode>();
  let fields = 0;
  let aliases = 0;
  let comparisons = 0;

  function walk({ selections }: SelectionSetNode, path: Path, fragmentDepth: number): void {
    for (const node of selections) {
      if (++fields > limits.fields) throw limitExceeded('fields', `The document has over ${limits.fields} fields`);
      // Validation compares the selections of one path in pairs, and again for each fragment around them.
      comparisons += fragmentDepth;
      if (node.kind === Kind.FIELD) {
        if (node.alias && ++aliases > limits.aliases) {
          throw limitExceeded('aliases', `The operation has over ${limits.aliases} aliases`);
        }
        const child = childOf(path, node);
        if (child.depth > limits.depth)
          throw limitExceeded('depth', `The operation is over ${limits.depth} fields deep`);
        comparisons += child.selections++ * (fragmentDepth + 1) * argumentWeight(node);
        if (node.selectionSet) walk(node.selectionSet, child, 0);
      } else if (node.kind === Kind.INLINE_FRAGMENT) {
        walk(node.selectionSet, path, fragmentDepth + 1);
      } else {
        comparisons += path.spreads++;
        const fragment = fragmentsByName.get(node.name.value);
        if (fragment && !open.has(fragment)) walkFragment(fragment, path, fragmentDepth + 1);
      }
      if (comparisons > limits.fields * COMPARISONS_PER_FIELD) {
        throw limitExceeded('fields', 'The document repeats its fields or fragments too often');
      }
    }
  }

  function walkFragment(fragment: FragmentDefinitionNode, path: Path, fragmentDepth: number): void {
    unreached.delete(fragment);
    open.add(fragment);
    walk(fragment.selectionSet, path, fragmentDepth);
    open.delete(fragment);
  }

  const lists = new Map<ExecutableDefinitionNode, RequestedList[]>();
  for (const node of document.definitions) {
    if (node.kind !== Kind.OPERATION_DEFINITION) continue;
    const root = pathAt(0);
    aliases = 0;
    walk(node.selectionSet, root, 0);
    lists.set(node, listsBelow(root));
  }
  for (const fragment of unreached) walkFragment(fragment, pathAt(0), 0);
  return { document, lists };
}

function measureText(query: string, limits: HttpLimits): void {
  if (query.length > limits.queryLength) {
    throw limitExceeded(
      'queryLength',
      `The document has over ${limits.queryLength} characters; send long values as variables`,
    );
  }
  const lexer = new Lexer(new Source(query));
  let nesting = 0;
  for (let count = 1, token = lexer.advance(); token.kind !== TokenKind.EOF; count++, token = lexer.advance()) {
    if (count > limits.tokens || token.line > limits.tokens) {
      throw limitExceeded('tokens', `The document has over ${limits.tokens} tokens or lines`);
    }
    if (CLOSING.has(token.kind)) nesting--;
    else if (OPENING.has(token.kind) && ++nesting > limits.nesting) {
      throw limitExceeded('nesting', `The document nests brackets over ${limits.nesting} deep`);
    }
  }
}

function pathAt(depth: number): Path {
  return { children: new Map(), depth, selections: 0, spreads: 0, sizes: [] };
}

function childOf(parent: Path, field: FieldNode): Path {
  const key = (field.alias ?? field.name).value;
  const child = parent.children.get(key) ?? pathAt(parent.depth + 1);
  parent.children.set(key, child);
  for (const { name, value } of field.arguments ?? []) {
    if (name.value === 'first' || name.value === 'last') child.sizes.push(value);
  }
  return child;
}

/** Each comparison prints both fields' arguments. */
function argumentWeight({ arguments: given = [] }: FieldNode): number {
  return 1 + ((given.at(-1)?.loc?.end ?? 0) - (given[0]?.loc?.start ?? 0)) / 2;
}

function listsBelow(path: Path): RequestedList[] {
  return [...path.children.values()].flatMap((child) => {
    const lists = listsBelow(child);
    return child.sizes.length > 0 ? { sizes: child.sizes, lists } : lists;
  });
}
