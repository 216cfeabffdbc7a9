import type { Row } from '../../reads/Row.js';
import { reading, type Resolve } from './Resolve.js';

interface ConnectionParts {
  /** The page. */
  readonly rows: readonly Row[];
  cursorOf(row: Row): string;
  totalCount(): unknown;
  hasNextPage(): unknown;
  hasPreviousPage(): unknown;
}

/** The value of a connection field. Its parts are worked out only if the query selects them. */
export class Connection {
  constructor(readonly parts: ConnectionParts) {}
}

class Edge {
  constructor(
    readonly parts: ConnectionParts,
    readonly row: Row,
  ) {}
}

export const connectionResolvers: Record<string, Resolve> = {
  nodes: ({ parent }) => partsOf(parent).rows,
  edges: ({ parent }) => partsOf(parent).rows.map((row) => new Edge(partsOf(parent), row)),
  pageInfo: ({ parent }) => pageInfoOf(partsOf(parent)),
  totalCount: ({ parent }) => partsOf(parent).totalCount(),
};

export const edgeResolvers: Record<string, Resolve> = {
  node: reading((parent) => edgeOf(parent).row),
  cursor: reading((parent) => edgeOf(parent).parts.cursorOf(edgeOf(parent).row)),
};

/** Functions, which the default resolver calls, since `PageInfo` may be the user's own type. */
function pageInfoOf({ rows, cursorOf, hasNextPage, hasPreviousPage }: ConnectionParts) {
  const cursor = (row: Row | undefined) => () => (row ? cursorOf(row) : null);
  return { hasNextPage, hasPreviousPage, startCursor: cursor(rows[0]), endCursor: cursor(rows.at(-1)) };
}

function partsOf(parent: unknown): ConnectionParts {
  if (parent instanceof Connection) return parent.parts;
  throw new TypeError('A generated connection type can only be the direct result of a field, not an item of a list.');
}

function edgeOf(parent: unknown): Edge {
  if (parent instanceof Edge) return parent;
  throw new TypeError('A generated edge type can only be served as part of its connection.');
}
