/** In rows. They choose between ways to the same answer, so they decide only speed. */
export const readSizes = {
  /** A trial merges the lists of up to this many parents. */
  parents: 250,
  /** A merge finds out how far its runs have to go where there are more of groups and parents than this, */
  uncutRuns: 5,
  /** and it needs more rows than this. A trial has few runs as a rule, and then pays more to set that up than it saves. */
  uncutDepth: { trial: 100, whole: 10 },
  /** A trial sorts up to this many rows of a branch that no index holds in the list's order. */
  unordered: (page: number) => Math.ceil(400 * Math.sqrt(page)),
  /** A trial tests a client's filter on this many visible rows more than the page holds. */
  spare: (page: number) => page + 30,
  /** A second trial goes this far. */
  filtered: (page: number) => 10 * page + 100,
  /** A scan goes on where two of the list's first rows are visible, among this many. */
  sample: 50,
  scan: (page: number) => 30 * page + 500,
  /** Rows are tested against a walk down that ends within this many objects, and otherwise each walks up. */
  walkDown: { page: 200, list: 5000 },
  /** Up to this many keys in a filter may each be looked for among the links of each row. */
  shortList: 100,
};
