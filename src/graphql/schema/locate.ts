import { isAbsolute, relative, sep } from 'node:path';
import type { ASTNode, GraphQLError } from 'graphql';

/** Gives the `file:line` of a definition or an error. */
export type Locate = (at: ASTNode | GraphQLError | null | undefined) => string | undefined;

/** `file:line`, with the file relative to `root`. */
export function sourceText(file: string, line: number, root = process.cwd()): string {
  return `${(isAbsolute(file) ? relative(root, file) : file).replaceAll(sep, '/')}:${line}`;
}

export function locator(root: string | undefined): Locate {
  return function locate(at): string | undefined {
    if (at instanceof Error) {
      const [place] = at.locations ?? [];
      // Of two definitions that clash, the later one is at fault.
      const node = at.nodes?.findLast(({ loc }) => loc && !loc.source.name.startsWith(OWN_SOURCE));
      return node ? locate(node) : place && at.source && text(at.source.name, place.line);
    }
    // The name's line, since a definition starts at its description.
    const loc = (at && 'name' in at ? at.name?.loc : undefined) ?? at?.loc;
    return loc && text(loc.source.name, loc.startToken.line);
  };

  function text(file: string, line: number): string {
    return sourceText(file === 'GraphQL request' ? 'typeDefs' : file, line, root);
  }
}

/** Starts the name of each source that Grantline supplies. */
export const OWN_SOURCE = 'grantline:';
