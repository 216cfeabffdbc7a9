import { thisValuesOf, variablesOf } from '../model/filter.js';
import type { Model } from '../model/model.js';
import { parseFilter } from '../model/parseFilter.js';
import { requirementFor } from './forms.js';
import type { FilterRequirement } from './permission.js';
import type { Policy } from './Policy.js';

/**
 * Compiles a directive's filter that belongs to no rule. Call it at start-up, before the permissions are analysed.
 * `Binder.filter` turns the result into a condition, which reads all data as rules do. A filter that `looksUp` an
 * object has "$args" in place of "$this".
 */
export function compileFilter(
  policy: Policy,
  model: Model,
  input: unknown,
  report: (message: string) => void,
  { looksUp = false } = {},
): FilterRequirement {
  const filter = parseFilter(model, input, { kind: 'directive', report });
  if (looksUp && thisValuesOf(filter).length > 0) report('"object" finds its own object, so it has no "$this".');
  if (!looksUp && variablesOf(filter).some(({ root }) => root === 'args'))
    report('"$args" exists only in @hasPermission(object:).');
  const requirement = requirementFor(policy, filter);
  policy.sqlFilters.push({ requirement, report });
  return requirement;
}
