/** In rows. They choose between ways to the same answer, so they decide only speed. They suit a table of a million. */
export const readSizes = {
  /** Up to this many rows of a branch are sorted without a look at any other way. */
  few: 250,
  /** A short scan is tried where two of the list's first rows match, among this many. */
  sample: 50,
  shortScan: (page: number) => 20 * page,
  /** Sorting this many rows costs as much as a long scan for a page of them. Grants take a look-up each. */
  many: (page: number, granted: boolean) => Math.ceil((granted ? 400 : 1000) * Math.sqrt(page)),
  /** Three times what fills a page where `many` rows are spread evenly. */
  longScan: (page: number, many: number) => 20 * page + Math.ceil((3 * page * 1_000_000) / many),
  /** Up to this many grants, a long scan is quicker against a hash of them than with a look-up for each row. */
  hashable: (many: number) => 5 * many,
  /** Rows at hand are tested against a walk down that ends within this many objects, and otherwise walk up. */
  shortWalk: 200,
};
