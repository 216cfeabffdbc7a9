import type { GraphQLSchema } from 'graphql';
import type { Policy } from '../../../policy/Policy.js';
import type { Blueprint } from '../../Blueprint.js';
import type { Abilities } from './Abilities.js';

/** The served schema, and what one viewer could use of it. */
export interface CatalogContext extends Blueprint {
  readonly schema: GraphQLSchema;
  readonly policy: Policy;
  readonly abilities: Abilities;
}

/** Describes each item, and leaves out those that the viewer could not use. */
export async function usable<Item, Result>(
  items: Iterable<Item>,
  describe: (item: Item) => Promise<Result | null>,
): Promise<Result[]> {
  return (await Promise.all([...items].map(describe))).filter((result) => result !== null);
}
