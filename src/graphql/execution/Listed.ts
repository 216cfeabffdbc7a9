import type { Model } from '../../model/model.js';
import type { Matching } from '../../reads/ListQuery.js';

/** What `access.list` gives. A node has `_id` and the stored scalar fields, with null for those that are hidden. */
export interface Listing<Node extends object = Record<string, unknown>> {
  readonly nodes: readonly Readonly<Node>[];
  readonly edges: readonly { readonly cursor: string; readonly node: Readonly<Node> }[];
  readonly pageInfo: {
    readonly hasNextPage: boolean;
    readonly hasPreviousPage: boolean;
    readonly startCursor: string | null;
    readonly endCursor: string | null;
  };
  /** Counts when it is called. */
  totalCount(): Promise<number>;
}

/** Frozen throughout, so that `whole` stays true of it. A resolver that wants other nodes makes a copy. */
export class Listed implements Listing<ListedObject> {
  readonly nodes;
  readonly edges;
  readonly pageInfo;
  readonly #whole: Matching;

  constructor(
    whole: Matching,
    edges: Listing<ListedObject>['edges'],
    more: Pick<Listing['pageInfo'], 'hasNextPage' | 'hasPreviousPage'>,
    readonly totalCount: () => Promise<number>,
  ) {
    this.#whole = whole;
    this.nodes = Object.freeze(edges.map(({ node }) => node));
    this.edges = Object.freeze(edges.map((edge) => Object.freeze(edge)));
    this.pageInfo = Object.freeze({
      ...more,
      startCursor: edges[0]?.cursor ?? null,
      endCursor: edges.at(-1)?.cursor ?? null,
    });
    Object.freeze(this);
  }

  /** All objects of the list, whatever the page. */
  static whole(listed: Listed): Matching {
    return listed.#whole;
  }
}

/** Where a resolver returns one, it stands for its key alone: its nulls are not the stored values. */
export class ListedObject {
  readonly #model: Model;

  constructor(model: Model, values: object) {
    this.#model = model;
    Object.freeze(Object.assign(this, values));
  }

  get __typename(): string {
    return this.#model.name;
  }
}
