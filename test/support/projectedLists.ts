/** How many lists were completed without graphql-js, going by a spy on `Projection.prototype.take`. */
export function projectedLists({ mock }) {
  return mock.results.filter(({ value }, call) => value !== mock.calls[call][0]).length;
}
