import type { GraphQLSchema } from 'graphql';
import type { Model } from '../../model/model.js';
import type { Policy } from '../../policy/Policy.js';
import type { GeneratedNames } from '../schema/generatedNames.js';
import type { Guards } from '../schema/Guards.js';
import type { Names } from '../schema/Names.js';
import type { Action } from '../schema/readActions.js';
import type { Prospects } from './Prospects.js';

/** The served schema, and what one viewer could use of it. */
export interface CatalogContext {
  readonly schema: GraphQLSchema;
  readonly policy: Policy;
  readonly names: Names;
  readonly generated: ReadonlyMap<Model, GeneratedNames>;
  readonly guards: Guards;
  readonly actions: readonly Action[];
  readonly prospects: Prospects;
}

/** Describes each item, and leaves out those that the viewer could not use. */
export async function usable<Item, Result>(
  items: Iterable<Item>,
  describe: (item: Item) => Promise<Result | null>,
): Promise<Result[]> {
  return (await Promise.all([...items].map(describe))).filter((result) => result !== null);
}
