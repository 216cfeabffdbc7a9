/** What later releases must repeat: the data, and the place and code of each error, but not its wording. */
export function essenceOf({ data = null, errors = [] }) {
  return { data, errors: errors.map(({ path = [], extensions }) => `${path.join('.')} ${extensions.code}`).toSorted() };
}
