import type { CatalogInput } from '../../graphql/describe/catalog/catalogTypes.js';

export type ValueRules = Pick<CatalogInput, 'min' | 'max' | 'minLength' | 'pattern' | 'format'>;

export const valueRulesSelection = 'min max minLength pattern format';

/** What `@field` asks of a value, in short phrases. */
export function describeValueRules({ min, max, minLength, pattern, format }: ValueRules): string[] {
  return [
    format && { EMAIL: 'An email address', URL: 'A URL' }[format],
    min && `At least ${min}`,
    max && `At most ${max}`,
    minLength && `At least ${minLength} ${minLength === 1 ? 'character' : 'characters'}`,
    pattern && `Matches ${pattern}`,
  ].filter((phrase): phrase is string => Boolean(phrase));
}
