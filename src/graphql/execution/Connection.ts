import type { MaybePromise } from '../../base/maybePromise.js';
import type { Row } from '../../reads/Row.js';
import type { WholeList } from './Reader.js';
import { reading, type Resolve } from './Resolve.js';

export interface ConnectionParts {
  /** The page. */
  readonly rows: readonly Row[];
  /** All objects of the list, for its totals. Undefined where only a resolver knows them. */
  readonly whole: { readonly list: WholeList; readonly parent?: Row } | undefined;
  cursorOf(row: Row): string;
  totalCount(): Promise<number>;
  hasNextPage(): MaybePromise<boolean>;
  hasPreviousPage(): MaybePromise<boolean>;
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
  nodes: reading((parent) => partsOf(parent).rows),
  edges: reading((parent) => partsOf(parent).rows.map((row) => new Edge(partsOf(parent), row))),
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

export function partsOf(parent: unknown): ConnectionParts {
  if (parent instanceof Connection) return parent.parts;
  throw new TypeError('A generated connection type can only be the direct result of a field, not an item of a list.');
}

function edgeOf(parent: unknown): Edge {
  if (parent instanceof Edge) return parent;
  throw new TypeError('A generated edge type can only be served as part of its connection.');
}
